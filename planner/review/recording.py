"""Keeps what each plan in force said of its first weeks, so that it can later be set against what happened."""

import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db import IntegrityError, transaction
from django.db.models import Max
from numpy.typing import NDArray

from planner.catalog.models import Product
from planner.demand.models import Forecast
from planner.demand.overrides import underlying
from planner.facts.opening import Source
from planner.plans.models import Adoption
from planner.plans.reading import Reading, read
from planner.plants.models import Plant
from planner.review.models import PlanRecord
from planner.review.periods import Periods, shifted
from planner.review.products import NO_ID, Products
from planner.runs.models import Run
from planner.workdays import WEEK, weeks_between
from solvers.interface import Floats

# Forecasts are judged so many weeks ahead. The week that a Monday begins is one week ahead.
WEEKS_AHEAD = (1, 4)
# A plan's promise and production are kept for a month, for plants that do not plan every week.
_WEEKS_KEPT = 5
# Stored records have this layout, so it must never change. `unaided` is the forecast without its overrides, and
# `backlog` what customers were known to be waiting for as the plan began.
ROW = np.dtype(
    [
        ("product", "<i8"),
        ("backlog", "<f4"),
        *((name, "<f4", len(WEEKS_AHEAD)) for name in ("forecast", "unaided")),
        *((name, "<f4", _WEEKS_KEPT) for name in ("demand", "short", "production")),
    ]
)
_AHEAD_COLUMNS = [weeks - 1 for weeks in WEEKS_AHEAD]
# A page spends about this long on plans that were put in force before records were kept.
_CATCHING_UP_SECONDS = 3.0


@dataclass(frozen=True)
class Said:
    """What the plans in force said of each of a review's weeks. Tables are products by weeks, NaN where none did.

    `forecast` and `unaided` have a table for each of `WEEKS_AHEAD`. `backlog` is that at a week's start.
    """

    forecast: Floats
    unaided: Floats
    demand: Floats
    short: Floats
    production: Floats
    backlog: Floats


def said_of(plant: Plant, products: Products, periods: Periods) -> Said:
    """Read the records of these weeks. Of several plans for one week, the last that was put in force counts."""
    weeks = periods.weeks
    records = PlanRecord.objects.filter(adoption__plant=plant, week__range=(weeks[0] - WEEK * _WEEKS_KEPT, weeks[-1]))
    last_of_each = records.values("week").annotate(last=Max("pk")).values("last")
    # Room on both sides for records that reach beyond the weeks, and a last row for the products that are gone.
    shape = (len(weeks) + 2 * _WEEKS_KEPT + 1, len(products) + 1)
    forecast, unaided = np.full((2, len(WEEKS_AHEAD), *shape), np.nan)
    demand, short, production, backlog = np.full((4, *shape), np.nan)
    for week, content in PlanRecord.objects.filter(pk__in=last_of_each).order_by("week").values_list("week", "rows"):
        stored = np.frombuffer(content, ROW)
        rows = products.rows_of_ids(stored["product"])
        first = periods.column(week or date.min) + _WEEKS_KEPT
        backlog[first, rows] = stored["backlog"]
        for ahead, column in enumerate(_AHEAD_COLUMNS):
            forecast[ahead, first + column, rows] = stored["forecast"][:, ahead]
            unaided[ahead, first + column, rows] = stored["unaided"][:, ahead]
        for name, table in (("demand", demand), ("short", short), ("production", production)):
            table[first : first + _WEEKS_KEPT] = np.nan
            table[first : first + _WEEKS_KEPT, rows] = stored[name].T
    tables = (forecast, unaided, demand, short, production, backlog)
    return Said(*(table[..., _WEEKS_KEPT : _WEEKS_KEPT + len(weeks), :-1].swapaxes(-1, -2) for table in tables))


def catch_up(plant: Plant, since: date) -> int:
    """Record the plans that lack a record, newest first and for a limited time. Returns how many are left."""
    lacking = list(Adoption.objects.filter(plant=plant, record=None, run__isnull=False, created_at__date__gte=since))
    deadline = time.monotonic() + _CATCHING_UP_SECONDS
    while lacking and time.monotonic() < deadline:
        record(lacking.pop(0))
    return len(lacking)


def record(adoption: Adoption, *, just_adopted: bool = False) -> None:
    """Store the record of a plan. Only as it is put in force does the working forecast still show its overrides."""
    run = Run.objects.filter(pk=adoption.run_id or 0).first()
    if run is None or not run.has_plan:
        return
    # A plan that returns to force has said nothing new.
    kept = PlanRecord.objects.filter(adoption__run=run).first()
    if kept is None:
        reading = read(run)
        rows = _rows(run, reading)
        forecast = Forecast.objects.filter(plant=run.plant_id, working=True).first()
        if just_adopted and run.scenario_id and forecast and reading.start:
            _note_forecast(rows, forecast, reading.start)
        kept = PlanRecord(week=reading.start, rows=rows[rows["product"] != NO_ID].tobytes())
    # Another process may have been quicker.
    with suppress(IntegrityError), transaction.atomic():
        PlanRecord.objects.create(adoption=adoption, week=kept.week, rows=kept.rows)


def planned_supply(reading: Reading) -> tuple[Floats, Floats]:
    """A plan's production and its purchases, as products by the weeks in which they are begun."""
    quantities = reading.evaluation.route_quantities
    bought = reading.is_purchase[:, None]
    routes = reading.data.routes
    return routes.totals(quantities * ~bought), routes.totals(quantities * bought)


def _rows(run: Run, reading: Reading) -> NDArray[np.void]:
    data = reading.data
    labels = reading.labels
    ids = dict(Product.objects.filter(plant=run.plant_id).values_list("sku", "pk"))
    forecast = np.array([labels.forecast.get(sku, mean) for sku, mean in zip(data.sku, data.mean, strict=True)])
    foreseen = [sku for sku, opening in labels.opening.items() if opening.source == Source.PLANNED]
    rows = np.zeros(data.products, ROW)
    rows["product"] = [ids.get(sku, NO_ID) for sku in data.sku]
    rows["backlog"] = np.maximum(-data.initial_stock, 0) * ~np.isin(data.sku.astype(str), foreseen)
    rows["forecast"] = rows["unaided"] = shifted(forecast, 0, _WEEKS_KEPT)[:, _AHEAD_COLUMNS]
    rows["demand"] = shifted(data.mean, 0, _WEEKS_KEPT)
    rows["short"] = shifted(reading.evaluation.newly_short, 0, _WEEKS_KEPT)
    rows["production"] = shifted(planned_supply(reading)[0], 0, _WEEKS_KEPT)
    return rows


def _note_forecast(rows: NDArray[np.void], forecast: Forecast, start: date) -> None:
    """Take the forecast's own figures, as a plan's have orders, what-ifs and a shortened first week in them."""
    passed = weeks_between(forecast.start, start)
    if not 0 <= passed < forecast.weeks:
        return
    place_of = {product: place for place, product in enumerate(rows["product"].tolist())}
    weeks = forecast.labels
    stored = [row for row in forecast.rows.defer("reasons") if row.product_id in place_of]
    places = [place_of[row.product_id] for row in stored]
    unaided = [underlying(row, weeks)[0] if row.originals else row.mean for row in stored]
    for name, means in (("forecast", [row.mean for row in stored]), ("unaided", unaided)):
        table = np.array(means, dtype=float).reshape(len(stored), forecast.weeks)
        rows[name][places] = shifted(table, -passed, _WEEKS_KEPT)[:, _AHEAD_COLUMNS]
