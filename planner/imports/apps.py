from importlib import import_module

from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "planner.imports"

    def ready(self) -> None:
        # Its job needs the rest of the package, which in turn needs the other models.
        import_module("planner.imports.calls")
