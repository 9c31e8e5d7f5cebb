from django.db import models
from django.urls import reverse

from planner.catalog.models import Product
from planner.common.models import Editable


class History(Editable):
    """Past sales in consecutive periods from `start`, which is a Monday or the first of a month."""

    class Period(models.TextChoices):
        WEEK = "week"
        MONTH = "month"

    name = models.CharField(max_length=200)
    period = models.CharField(max_length=5, choices=Period, default=Period.WEEK)
    start = models.DateField()
    periods = models.PositiveIntegerField()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("demand:history", args=[self.pk])


class HistoryRow(models.Model):
    """`sales` has one entry for each period, null where it is missing."""

    history = models.ForeignKey(History, on_delete=models.CASCADE, related_name="rows")
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="history_rows")
    sales = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["history", "product"], name="one_history_row_a_product")]

    def __str__(self) -> str:
        return str(self.product)


class Forecast(Editable):
    """Weekly demand from the Monday `start`. `uncertainty` is sd over mean, for rows that state no sd."""

    name = models.CharField(max_length=200)
    start = models.DateField()
    weeks = models.PositiveIntegerField()
    uncertainty = models.FloatField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("demand:forecast", args=[self.pk])


class ForecastRow(models.Model):
    """`mean` and `sd` have one entry for each week, with any overrides already in them."""

    forecast = models.ForeignKey(Forecast, on_delete=models.CASCADE, related_name="rows")
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="forecast_rows")
    mean = models.JSONField()
    sd = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["forecast", "product"], name="one_forecast_row_a_product")]

    def __str__(self) -> str:
        return str(self.product)
