from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_noop

from planner.common.logged import Logged
from planner.common.models import Owned
from planner.runs.models import Run
from planner.scenarios.models import Scenario


class Sweep(Owned):
    """One setting of a scenario, tried over a range. Each value is an ordinary run."""

    scenario = models.ForeignKey(Scenario, null=True, on_delete=models.SET_NULL, related_name="+")
    # The scenario's name at the time.
    name = models.CharField(max_length=200)
    # A key of `sweeping.SETTINGS`, and the line or the products that it was applied to.
    setting = models.CharField(max_length=30)
    line = models.CharField(max_length=200, blank=True)
    skus = models.JSONField(default=list)

    logged = Logged(gettext_noop("Sweep"), name="name")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("decisions:sweep", args=[self.pk])

    @property
    def runs(self) -> models.QuerySet[Run]:
        return Run.objects.filter(sweep_point__sweep=self)


class SweepPoint(models.Model):
    sweep = models.ForeignKey(Sweep, on_delete=models.CASCADE, related_name="points")
    run = models.OneToOneField(Run, on_delete=models.CASCADE, related_name="sweep_point")
    value = models.FloatField()

    class Meta:
        ordering = ["value"]

    def __str__(self) -> str:
        return self.run.name
