from typing import Any

from django.apps import AppConfig


class ConnectorsConfig(AppConfig):
    name = "planner.connectors"

    def ready(self) -> None:
        from planner.monday.signals import released

        released.connect(_push)


def _push(release: Any, **_signal: object) -> None:
    from planner.connectors.starting import push_after_release

    push_after_release(release.plant_id)
