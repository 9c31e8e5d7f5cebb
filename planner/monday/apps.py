from contextlib import suppress
from typing import TYPE_CHECKING

from django.apps import AppConfig

if TYPE_CHECKING:
    from planner.runs.models import Run


class MondayConfig(AppConfig):
    name = "planner.monday"

    def ready(self) -> None:
        from planner.runs.signals import plan_stored

        plan_stored.connect(_review)


def _review(run: "Run", **_signal: object) -> None:
    """In the worker, so that the page need not unpack two plans. The import waits because SciPy is slow to load."""
    from planner.monday.models import WeeklyPlan
    from planner.monday.review import review_of

    # A newer plan may have replaced this one already.
    with suppress(run.DoesNotExist, WeeklyPlan.DoesNotExist):
        review_of(WeeklyPlan.objects.get(run=run))
