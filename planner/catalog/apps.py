from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CatalogConfig(AppConfig):
    name = "planner.catalog"
    verbose_name = _("Catalogs")

    def ready(self) -> None:
        import_module("planner.catalog.crews")
        import_module("planner.catalog.changeovers")
