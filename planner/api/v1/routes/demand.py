"""The running sales history and the working forecast."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import BaseModel, Field, model_validator

from planner.api.v1.bodies import distinct, refuse
from planner.api.v1.errors import Absent
from planner.api.v1.importing import Day, Stored, Text, imported, stored
from planner.api.v1.routes.forecasts import ProductForecast
from planner.api.v1.storing import Saved, writing
from planner.common.http import Request
from planner.demand.models import Forecast, ForecastRow
from planner.demand.overrides import override
from planner.demand.storing import save_figures
from planner.demand.working import running_history, working_forecast
from planner.facts.calendar import planning_week, today_in
from planner.facts.models import MAX_RECORDS
from planner.imports.batch import Batch
from planner.imports.storing.demand import LONGEST_HISTORY, forecast_to_renew
from planner.plants.access import needs
from planner.plants.models import Role
from planner.scenarios.changes import IsoWeek
from planner.sheets import results
from planner.sheets.screening import screen_history
from solvers.formats.errors import Fault
from solvers.formats.fields import Amount, Record
from solvers.formats.problem import Monday, Name
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import Message

router = Router(tags=["Facts"])


class ProductSales(Record):
    sku: Name = Field(examples=["BOLT/8"])
    sales: list[Amount | None] = Field(
        min_length=1, max_length=LONGEST_HISTORY, description="`null` where it is not known.", examples=[[104, 97]]
    )


class Sales(Record):
    start: Day = Field(description="The Monday of the first week, or the first day of the first month.")
    period: Literal["week", "month"] = "week"
    products: Annotated[list[ProductSales], distinct("sku", MAX_PRODUCTS), Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.start.weekday() if self.period == "week" else self.start.day - 1) != 0:
            refuse([Fault(_("must be a Monday, or for months the first of one"), ("start",))])
        refuse(_uneven([product.sales for product in self.products], "sales", len(self.products[0].sales)))
        return self


class Override(Record):
    sku: Name = Field(examples=["BOLT/8"])
    week: IsoWeek = Field(examples=["2027-W03"])
    mean: Amount | None = Field(description="`null` takes the override away.", examples=[400])
    reason: Text = Field("", examples=["Trade fair"])

    @property
    def cell(self) -> tuple[str, str]:
        return self.sku, self.week


class Overrides(Record):
    items: Annotated[list[Override], distinct("cell", MAX_RECORDS, "week")]


class StoredOverride(BaseModel):
    sku: str
    week: str
    mean: float
    original: float
    author: str
    reason: str
    date: date | None


class WorkingForecast(Record):
    id: int | None = Field(None, description="For a scenario's `forecast`.", json_schema_extra={"readOnly": True})
    start: Monday = Field(description="The Monday of the first week.", examples=["2027-01-04"])
    uncertainty: float | None = Field(
        None, ge=0, le=10, description="`sd` as a share of `mean`, if the forecast has none yet.", examples=[0.25]
    )
    products: Annotated[list[ProductForecast], distinct("sku", MAX_PRODUCTS), Field(min_length=1)] = Field(
        examples=[[{"sku": "BOLT/8", "mean": [100, 120, 90, 140]}]]
    )
    overrides: list[StoredOverride] = Field(
        [], max_length=MAX_RECORDS, fail_fast=True, json_schema_extra={"readOnly": True}
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        weeks = len(self.products[0].mean)
        refuse(_uneven([product.mean for product in self.products], "mean", weeks))
        refuse(_uneven([product.sd for product in self.products], "sd", weeks))
        return self


def _uneven(rows: Sequence[Sequence[float | None] | None], key: str, periods: int) -> Iterator[Fault]:
    for row, figures in enumerate(rows):
        if figures is not None and len(figures) != periods:
            template = _("has {count} figures, but the first product has {periods}")
            yield Fault(Message(template, count=len(figures), periods=periods), ("products", row, key))


@router.get("sales", response=Sales, url_name="sales")
def get_sales(request: Request) -> HttpResponse:
    """The plant's running history."""
    history = running_history(request.plant)
    if history is None:
        raise Absent(_("No sales are stored yet."))
    rows = history.rows.order_by("pk").values_list("product__sku", "sales")
    products = [{"sku": sku, "sales": sales} for sku, sales in rows]
    return JsonResponse({"start": history.start, "period": history.period, "products": products})


@router.patch("sales", response=Stored)
def save_sales(request: Request, body: Sales) -> HttpResponse:
    """Replace the periods that are sent, and keep the others."""
    skus = [product.sku for product in body.products]
    sales = np.array([product.sales for product in body.products], dtype=float)
    screened = screen_history(sales, skus, body.start, body.period, today_in(planning_week(request.plant)))
    reading = results.History(
        products={sku: {} for sku in skus},
        quantity=sales[:, : screened.periods],
        period=body.period,
        start=body.start,
        part_periods=tuple(screened.part),
        layout=results.Layout(warnings=[*screened.warnings]),
    )
    return stored(imported(request, Batch(data=reading, running=True, name="Sales")))


@router.get("working-forecast", response=WorkingForecast, url_name="working_forecast")
def get_working_forecast(request: Request) -> HttpResponse:
    """Its figures have the overrides in them."""
    forecast = _present(working_forecast(request.plant))
    rows = list(forecast.rows.select_related("product").order_by("pk"))
    weeks = forecast.labels
    head = {"id": forecast.pk, "start": forecast.start, "uncertainty": forecast.uncertainty}
    products = [{"sku": row.product.sku, "mean": row.mean, "sd": row.sd} for row in rows]
    overrides = [_shown_override(row, week, weeks) for row in rows for week in sorted(row.originals)]
    return JsonResponse(head | {"products": products, "overrides": overrides})


@router.patch("working-forecast", response=Stored)
@needs(Role.FORECASTER)
def save_working_forecast(request: Request, body: WorkingForecast) -> HttpResponse:
    """Replace the products and weeks that are sent. Overrides stay."""
    nothing = [None] * len(body.products[0].mean)
    reading = results.Forecast(
        products={product.sku: {} for product in body.products},
        quantity=np.array([product.mean for product in body.products], dtype=float),
        sd=np.array([product.sd or nothing for product in body.products], dtype=float),
        start=body.start,
    )
    sent = Batch(data=reading, running=True, name="Working forecast", uncertainty=body.uncertainty)
    return stored(imported(request, sent))


@router.patch("working-forecast/overrides", response=Saved, url_name="overrides")
@needs(Role.FORECASTER)
def save_overrides(request: Request, body: Overrides) -> HttpResponse:
    """Set or take away single figures. They are kept when the forecast is remade or sent anew."""
    with writing(request.plant):
        forecast = _present(forecast_to_renew(request.plant))
        rows = {row.product.sku: row for row in forecast.rows.select_related("product")}
        columns = {week: index for index, week in enumerate(forecast.labels)}
        refuse(
            Fault(_("is not in the working forecast"), ("items", index, key))
            for index, item in enumerate(body.items)
            for key, known in (("sku", rows), ("week", columns))
            if getattr(item, key) not in known
        )
        differing = [item for item in body.items if _differs(item, rows[item.sku], columns[item.week])]
        created = sum(item.week not in rows[item.sku].originals for item in differing)
        for item in differing:
            override(rows[item.sku], columns[item.week], item.week, item.mean, item.reason)
        if differing:
            forecast.advance()
            save_figures([rows[sku] for sku in {item.sku for item in differing}])
    saved = Saved(created=created, changed=len(differing) - created, unchanged=len(body.items) - len(differing))
    return JsonResponse(saved.model_dump())


def _present(forecast: Forecast | None) -> Forecast:
    if forecast is None:
        raise Absent(_("There is no working forecast yet. Send one, or put a plan in force."))
    return forecast


def _differs(item: Override, row: ForecastRow, column: int) -> bool:
    if item.week not in row.originals:
        return item.mean not in (None, row.mean[column])
    return item.mean != row.mean[column] or item.reason != row.reasons.get(item.week, {}).get("reason")


def _shown_override(row: ForecastRow, week: str, weeks: list[str]) -> dict[str, object]:
    figures = {"mean": row.mean[weeks.index(week)], "original": row.originals[week][0]}
    signed = {"author": "", "reason": "", "date": None} | row.reasons.get(week, {})
    return {"sku": row.product.sku, "week": week, **figures, **signed}
