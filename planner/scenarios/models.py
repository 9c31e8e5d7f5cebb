from typing import cast

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_noop

from planner.common.fields import CHOICE_LABELS
from planner.common.logged import Choice, Logged, Row, Worded
from planner.common.models import Editable
from planner.demand.models import Forecast
from planner.scenarios.changes import describe
from solvers.interface import METHODS

MAX_CHANGES = 200


def _changes_in_words(row: Row) -> str:
    changes = cast(list[dict[str, object]], row["changes"])
    return "; ".join(describe(change, str(row["plant__currency"])) for change in changes)


class Scenario(Editable):
    """A forecast with its products and their lines, the changes made to them, and how to plan.

    A copy takes over its parent's changes, so it stays as it is when the parent is edited or deleted.
    """

    name = models.CharField(max_length=200)
    parent = models.ForeignKey("self", null=True, on_delete=models.SET_NULL, related_name="copies")
    forecast = models.ForeignKey(Forecast, on_delete=models.CASCADE, related_name="scenarios")
    # Null: from the forecast's first week, and to its last.
    start = models.DateField(null=True)
    weeks = models.PositiveIntegerField(null=True)
    execution = models.CharField(max_length=10, default="top_up")
    # Null: automatic.
    capacity_reserve = models.FloatField(null=True)
    method = models.CharField(max_length=30, default="optimize")
    # Null: automatic, which is longer for a larger plant.
    time_limit = models.FloatField(null=True)
    changes = models.JSONField(default=list)

    logged = Logged(
        gettext_noop("Scenario"),
        {
            "name": gettext_noop("Name"),
            "forecast__name": gettext_noop("Forecast"),
            "start": gettext_noop("First week"),
            "weeks": gettext_noop("Weeks"),
            "execution": Choice(gettext_noop("Execution"), CHOICE_LABELS),
            "capacity_reserve": gettext_noop("Capacity reserve"),
            "method": Choice(gettext_noop("Method"), METHODS),
            "time_limit": gettext_noop("Time limit"),
            "changes": Worded(gettext_noop("What-ifs"), _changes_in_words, "plant__currency"),
        },
        name="name",
    )

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("scenarios:detail", args=[self.pk])
