"""What a plant means to sell, by product group and month."""

from django.db import models
from django.utils.translation import gettext_noop

from planner.common.journal import LoggedModel
from planner.common.logged import Logged
from planner.plants.models import Plant

# Of one plant: ten years of 400 groups.
MAX_BUDGET_ROWS = 48_000


class Budget(LoggedModel):
    """One group's budget for the month that begins on `month`, in as many of three measures as the plant states.

    `group` is the text that its products carry, and empty for the products without a group.
    """

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+", db_index=False)
    group = models.CharField(max_length=200, blank=True)
    month = models.DateField()
    units = models.FloatField(null=True)
    revenue = models.FloatField(null=True)
    margin = models.FloatField(null=True)

    MEASURES = ("units", "revenue", "margin")

    logged = Logged(
        gettext_noop("Budget"),
        {
            "month": gettext_noop("Month"),
            "units": gettext_noop("Units"),
            "revenue": gettext_noop("Revenue"),
            "margin": gettext_noop("Margin"),
        },
        name="group",
    )

    class Meta:
        ordering = ["group", "month"]
        constraints = [models.UniqueConstraint(fields=["plant", "group", "month"], name="one_budget_a_group_and_month")]

    def __str__(self) -> str:
        return f"{self.group} {self.month:%Y-%m}".strip()
