from contextlib import suppress
from typing import TYPE_CHECKING

from django.apps import AppConfig

if TYPE_CHECKING:
    from planner.runs.models import Run


class PlansConfig(AppConfig):
    name = "planner.plans"

    def ready(self) -> None:
        from planner.facts.baseline import find_with
        from planner.plans.baseline import baseline_in_force
        from planner.runs.signals import plan_stored

        find_with(baseline_in_force)
        plan_stored.connect(_simulate)


def _simulate(run: "Run", **_signal: object) -> None:
    """In the worker, so that no page has to. The import waits because SciPy would slow every command's start."""
    from planner.plans.simulated import simulation_of

    # Its owner may delete the run as soon as it has ended.
    with suppress(run.DoesNotExist):
        simulation_of(run)
