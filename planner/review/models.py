from django.db import models
from django.utils.translation import gettext_noop

from planner.common.logged import Logged
from planner.common.models import Owned
from planner.plans.models import Adoption


class PlanRecord(models.Model):
    """What a plan said of its first weeks when it was put in force. It outlives the plan.

    `rows` is an array of `recording.ROW`, so that a year of them is read in a moment. `week` is the plan's first
    Monday, and None if its weeks have no dates.
    """

    adoption = models.OneToOneField(Adoption, primary_key=True, on_delete=models.CASCADE, related_name="record")
    week = models.DateField(null=True)
    rows = models.BinaryField()

    def __str__(self) -> str:
        return str(self.adoption)


class ClosedMonth(Owned):
    """The review's figures by group, past and planned, as they stood when `month` was closed; see `closing`."""

    month = models.DateField()
    plan_name = models.CharField(max_length=200, blank=True)
    first_month = models.DateField()
    groups = models.JSONField()
    arrays = models.BinaryField()

    logged = Logged(gettext_noop("Closed month"), {"plan_name": gettext_noop("Plan")}, name="month")

    class Meta:
        ordering = ["-month"]
        constraints = [models.UniqueConstraint(fields=["plant", "month"], name="one_closing_a_month")]

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"
