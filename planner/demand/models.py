from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Product
from planner.common.journal import LoggedModel
from planner.common.logged import Logged, Series
from planner.common.models import Editable
from planner.demand.budget import Budget as Budget
from planner.demand.events import events_of
from planner.demand.hidden import Borrowing, happenings_of, lists_stamp
from planner.demand.weekly import WeeklyForecast, first_week_after, forecast_weeks
from planner.jobs.models import Job
from planner.sheets.values.dates import iso_week, period_labels
from planner.workdays import weeks_between
from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.interface import Events, Floats

if TYPE_CHECKING:
    from planner.jobs.attempt import Attempt


class History(Editable):
    """Past sales in consecutive periods from `start`, which is a Monday or the first of a month."""

    class Period(models.TextChoices):
        WEEK = "week"
        MONTH = "month"

    name = models.CharField(max_length=200)
    period = models.CharField(max_length=5, choices=Period, default=Period.WEEK)
    start = models.DateField()
    periods = models.PositiveIntegerField()

    logged = Logged(gettext_noop("Sales history"), {"name": gettext_noop("Name")}, name="name", parts="rows")

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("demand:history", args=[self.pk])

    @property
    def labels(self) -> list[str]:
        return period_labels(self.start, self.periods, self.period)

    @property
    def next_week(self) -> date:
        return first_week_after(self.start, self.period, self.periods)

    def foresee(
        self, start: date, weeks: int, progress: Callable[[float], None] | None, cancelled: Callable[[], bool] | None
    ) -> "Foreseen":
        """Forecast the weeks from `start`, from the periods that end before it. Raises `InputError`."""
        periods = self.periods
        while periods and first_week_after(self.start, self.period, periods) > start:
            periods -= 1
        if not periods:
            raise InputError(Message(gettext_noop("There are no sales from before {week}."), week=iso_week(start)))
        stamp = lists_stamp(self.plant_id)
        products, sales, events = self.with_events()
        made = forecast_weeks(
            sales[:, :periods],
            "month" if self.period == History.Period.MONTH else "week",
            self.start,
            weeks,
            skip=weeks_between(first_week_after(self.start, self.period, periods), start),
            events=events,
            calendar=calendar_of(self.plant_id),
            progress=progress,
            cancelled=cancelled,
        )
        return Foreseen(products, made, stamp)

    def with_events(self, products: Sequence[int] | None = None) -> tuple[list[int], Floats, Events]:
        """The ids of `products`, their sales, and what those hide. By default all with sales or a borrowed history."""
        sales = dict(self.rows.values_list("product_id", "sales"))
        sku_of = dict(Product.objects.filter(plant_id=self.plant_id).order_by("sku").values_list("pk", "sku"))
        if products is None:
            lent = Borrowing.objects.filter(like__history_rows__history=self)
            wanted = sales.keys() | set(lent.values_list("product_id", flat=True))
            products = [product for product in sku_of if product in wanted]
        table = np.array([sales.get(product, [None] * self.periods) for product in products], dtype=float)
        skus = [sku_of.get(product, "") for product in products]
        events = events_of(happenings_of(self.plant_id), skus, self.start, self.period, self.periods)
        return list(products), table.reshape(-1, self.periods), events


class HistoryRow(LoggedModel):
    """One product's past `sales`: an entry for each period, null where it is missing."""

    history = models.ForeignKey(History, on_delete=models.CASCADE, related_name="rows")
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="history_rows")
    sales = models.JSONField()

    logged = Logged(
        gettext_noop("Sales of a product"),
        {"sales": Series(gettext_noop("Sales"), "history__start", "history__period")},
        name="history__name",
        sku="product__sku",
        plant="history__plant",
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["history", "product"], name="one_history_row_a_product")]

    def __str__(self) -> str:
        return str(self.product)


class Forecast(Editable):
    """Weekly demand from the Monday `start`. `uncertainty` is sd over mean, for rows that state no sd.

    A plant's `working` forecast is remade in place each week. One that is `kept` never is, because its scenarios were
    stored when no forecast moved; the working forecast is then `copied_from` it. `lists_stamp` tells which promotions,
    stock-outs and new products it was made with.
    """

    name = models.CharField(max_length=200)
    start = models.DateField()
    weeks = models.PositiveIntegerField()
    uncertainty = models.FloatField(null=True)
    history = models.ForeignKey(History, null=True, on_delete=models.SET_NULL, related_name="forecasts")
    working = models.BooleanField(default=False)
    kept = models.BooleanField(default=False)
    copied_from = models.ForeignKey("self", null=True, on_delete=models.SET_NULL, related_name="+")
    lists_stamp = models.CharField(max_length=200, blank=True)

    logged = Logged(
        gettext_noop("Forecast"),
        {
            "name": gettext_noop("Name"),
            "start": gettext_noop("First week"),
            "weeks": gettext_noop("Weeks"),
            "uncertainty": gettext_noop("Uncertainty"),
        },
        name="name",
        parts="rows",
    )

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(fields=["plant"], condition=models.Q(working=True), name="one_working_forecast")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("demand:forecast", args=[self.pk])

    @property
    def labels(self) -> list[str]:
        return period_labels(self.start, self.weeks)


class ForecastRow(LoggedModel):
    """One product's forecast. `mean` and `sd` have an entry for each week, with any overrides already in them.

    A row made from history has a `pattern`, and the mean absolute errors that its method and a naive forecast had
    on that history. For each overridden ISO week, `originals` has the `[mean, sd]` that the override hides, and
    `reasons` its "author", "reason" and "date". `persistence` and `distribution` are the problem file's keys, and
    `lift` is what the history's promotions added to demand, as a share.
    """

    class Pattern(models.TextChoices):
        STEADY = "steady", _("No season")
        SEASONAL = "seasonal", _("Seasonal")
        INTERMITTENT = "intermittent", _("Intermittent")
        SHORT = "short", _("Short history")
        STALE = "stale", _("No recent figures")
        ENDED = "ended", _("Ended")
        NONE = "none", _("Never sold")
        BORROWED = "borrowed", _("Borrowed history")

    forecast = models.ForeignKey(Forecast, on_delete=models.CASCADE, related_name="rows")
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="forecast_rows")
    mean = models.JSONField()
    sd = models.JSONField(null=True)
    pattern = models.CharField(max_length=12, choices=Pattern, blank=True)
    error = models.FloatField(null=True)
    naive_error = models.FloatField(null=True)
    persistence = models.FloatField(default=0.0)
    distribution = models.CharField(max_length=20, blank=True)
    lift = models.FloatField(null=True)
    originals = models.JSONField(default=dict)
    reasons = models.JSONField(default=dict)

    logged = Logged(
        gettext_noop("Forecast of a product"),
        {
            "mean": Series(gettext_noop("Forecast (units)"), "forecast__start"),
            "sd": Series(gettext_noop("Uncertainty (units)"), "forecast__start"),
        },
        name="forecast__name",
        sku="product__sku",
        plant="forecast__plant",
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["forecast", "product"], name="one_forecast_row_a_product")]

    def __str__(self) -> str:
        return str(self.product)

    def get_absolute_url(self) -> str:
        return reverse("demand:row", args=[self.forecast_id, self.pk])


@dataclass(frozen=True)
class Foreseen:
    """What a history gave, before it is stored. `products` are the ids of the rows of `made`."""

    products: list[int]
    made: WeeklyForecast
    lists_stamp: str = ""

    def rows(self, forecast: Forecast) -> list[ForecastRow]:
        """The forecast's rows, unsaved, without any product that was deleted while it was made."""
        made = self.made
        remaining = set(Product.objects.filter(plant_id=forecast.plant_id).values_list("pk", flat=True))
        return [
            ForecastRow(
                forecast=forecast,
                product_id=product,
                mean=made.mean[index].tolist(),
                sd=made.sd[index].tolist(),
                pattern=made.patterns[index],
                error=None if np.isnan(made.error[index]) else made.error[index],
                naive_error=None if np.isnan(made.naive_error[index]) else made.naive_error[index],
                persistence=made.persistence[index],
                distribution="" if made.distribution[index] == "auto" else made.distribution[index],
                lift=made.lift[index] or None,
            )
            for index, product in enumerate(self.products)
            if product in remaining
        ]


class ForecastJob(Job):
    """A request to forecast a history. `forecast` is its result, or the one that it `remakes` in place."""

    history = models.ForeignKey(History, on_delete=models.CASCADE, related_name="jobs")
    name = models.CharField(max_length=200)
    start = models.DateField()
    weeks = models.PositiveIntegerField()
    forecast = models.ForeignKey(Forecast, null=True, on_delete=models.SET_NULL, related_name="+")
    remakes = models.BooleanField(default=False)
    percent_done = models.PositiveSmallIntegerField(default=0)

    logged = Logged(gettext_noop("Forecast"), {"history__name": gettext_noop("Sales history")}, name="name")

    def __str__(self) -> str:
        return self.name

    def compute(self, attempt: "Attempt") -> Foreseen:
        def report(share: float) -> None:
            attempt.report(percent_done=round(100 * share))

        start = self.start if self.remakes else max(self.start, self.history.next_week)
        return self.history.foresee(start, self.weeks, report, attempt.should_stop)

    def store(self, result: Foreseen) -> None:
        if self.remakes:
            self._renew(result)
            return
        self.forecast = Forecast.objects.create(
            plant_id=self.plant_id,
            author_id=self.author_id,
            name=self.name,
            start=result.made.start or self.start,
            weeks=self.weeks,
            history=self.history,
            lists_stamp=result.lists_stamp,
        )
        ForecastRow.objects.bulk_create(result.rows(self.forecast), batch_size=1000)
        self.save(update_fields=["forecast"])

    def _renew(self, result: Foreseen) -> None:
        from planner.demand.working import renew

        self.plant.take_turn()
        forecast = Forecast.objects.filter(pk=self.forecast_id or 0, start=self.start, weeks=self.weeks).first()
        if forecast is None:
            raise InputError(gettext_noop("The forecast was deleted or moved to other weeks while it was made again."))
        renew(forecast, self.start, self.weeks, result)
