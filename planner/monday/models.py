from typing import TYPE_CHECKING

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_noop

from planner.common.logged import Logged
from planner.common.models import Owned
from planner.demand.models import Foreseen
from planner.jobs.models import Job
from planner.runs.models import Run
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week

if TYPE_CHECKING:
    from planner.jobs.attempt import Attempt


class WeeklyPlan(Job):
    """The plan for `week` that follows `based_on`, the plan then in force.

    As a job it remakes the forecast and starts the search, which is `run`. One that was edited by hand is done at once.
    """

    week = models.DateField()
    based_on = models.ForeignKey(Run, null=True, on_delete=models.SET_NULL, related_name="+")
    # None if the plan in force has no scenario.
    scenario = models.ForeignKey(Scenario, null=True, on_delete=models.SET_NULL, related_name="+")
    run = models.OneToOneField(Run, null=True, on_delete=models.CASCADE, related_name="weekly")
    # What building its problem had to say, stored as a job's faults are.
    notes = models.JSONField(default=list)
    # A `review.Review`, once it has been worked out.
    review = models.JSONField(null=True)

    logged = Logged(gettext_noop("Plan for the week"), name="week")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return iso_week(self.week)

    def compute(self, attempt: "Attempt") -> Foreseen | None:
        # Imported here, because SciPy would slow every command's start.
        from planner.monday.next_plan import forecast_the_week

        return forecast_the_week(self, attempt)

    def store(self, result: Foreseen | None) -> None:
        from planner.monday.next_plan import start_search

        start_search(self, result)

    def clear_away_earlier(self) -> None:
        """Delete the earlier proposals that nobody took up or shared, and the reviews that no page shows any more."""
        earlier = WeeklyPlan.objects.filter(plant_id=self.plant_id, pk__lt=self.pk)
        Run.objects.filter(weekly__in=earlier, adoptions=None, shared=None).delete()
        earlier.filter(models.Q(run=None) | models.Q(run__adoptions=None)).delete()
        earlier.filter(run__valid_adoption=None, review__isnull=False).update(review=None)


class Release(Owned):
    """What the ERP was told at one time: the orders that were new, changed or cancelled since the release before."""

    # The weeks whose runs were released.
    week = models.DateField()
    weeks = models.PositiveSmallIntegerField()
    # Each a `facts.book.erp.Entry`.
    entries = models.JSONField()
    new = models.PositiveIntegerField()
    changed = models.PositiveIntegerField()
    cancelled = models.PositiveIntegerField()

    logged = Logged(
        gettext_noop("Release"),
        {"new": gettext_noop("New"), "changed": gettext_noop("Changed"), "cancelled": gettext_noop("Cancelled")},
        name="week",
    )

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return iso_week(self.week)

    def get_absolute_url(self) -> str:
        return reverse("monday:erp_file", args=[self.pk, "csv"])
