from django.apps import AppConfig
from django.conf import settings
from django.db.models.signals import post_delete
from django.utils.translation import gettext_lazy as _


class PlantsConfig(AppConfig):
    name = "planner.plants"
    verbose_name = _("Plants")

    def ready(self) -> None:
        from planner.plants.succession import pass_on_plants

        post_delete.connect(pass_on_plants, sender=settings.AUTH_USER_MODEL)
