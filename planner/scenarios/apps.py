from importlib import import_module

from django.apps import AppConfig


class ScenariosConfig(AppConfig):
    name = "planner.scenarios"

    def ready(self) -> None:
        import_module("planner.scenarios.renaming")
