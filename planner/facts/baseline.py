"""The plan in force, as far as facts need it: it stands in for whatever was not counted or reported.

Plans are made from facts and so lie above them. Putting one in force hands this much of it down, with `keep`.
"""

import io
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from planner.common.acting import once_a_page
from planner.facts.labels import FactLabels
from planner.facts.models import PlanInForce
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week
from planner.workdays import weeks_between
from solvers.interface import Bools, Floats, Ints

# The plans in force that a process keeps unpacked.
_KEPT = 16


class Details(BaseModel):
    """`sequences` has each sequenced line's SKUs week by week, and `set_ups` what it ran as the plan began."""

    skus: list[str] = []
    labels: FactLabels = FactLabels()
    sequences: dict[str, list[list[str]]] = {}
    set_ups: dict[str, str] = {}


class Tables(NamedTuple):
    """The first four have a row for each product, and the others for each route. `used` is what parents take."""

    initial_stock: Floats
    initial_ages: Floats
    mean: Floats
    used: Floats
    product: Ints
    lead_time: Ints
    is_purchase: Bools
    quantities: Floats


@dataclass(frozen=True)
class Baseline:
    """`made_at` is when its problem was built. All else is read when it is first needed."""

    plant_id: int
    start: date
    made_at: datetime

    @cached_property
    def _content(self) -> tuple[Details, Tables]:
        return _unpacked(self)

    @property
    def tables(self) -> Tables:
        return self._content[1]

    @property
    def labels(self) -> FactLabels:
        return self._content[0].labels

    @property
    def sequences(self) -> Mapping[str, list[list[str]]]:
        return self._content[0].sequences

    @property
    def set_ups(self) -> Mapping[str, str]:
        return self._content[0].set_ups

    @property
    def weeks(self) -> int:
        return self.tables.mean.shape[1]

    @cached_property
    def rows(self) -> dict[str, int]:
        return {sku: row for row, sku in enumerate(self._content[0].skus)}

    def routes_of(self, sku: str) -> range:
        row = self.rows[sku]
        return range(*np.searchsorted(self.tables.product, [row, row + 1]))

    def column(self, monday: date) -> int | None:
        """None for a week outside the plan."""
        column = weeks_between(self.start, monday)
        return column if 0 <= column < self.weeks else None

    @cached_property
    def actuals(self) -> Mapping[str, Any]:
        """The stock and the production under way that its scenario stated, if it did."""
        first_week = iso_week(self.start)
        stated = [each for each in self.labels.changes if each["kind"] == "actuals" and each["week"] == first_week]
        return stated[-1] if stated else {"stock": {}, "under_way": {}}

    @cached_property
    def under_way(self) -> Mapping[str, Mapping[str, float]]:
        """Earlier runs that have no order, by SKU and the ISO week in which they arrive."""
        return {**self.labels.under_way, **self.actuals["under_way"]}


@once_a_page
def baseline_of(plant: Plant) -> Baseline | None:
    """None if no plan is in force, or if its weeks have no dates."""
    found = PlanInForce.objects.filter(plant=plant).values_list("start", "made_at").first()
    return Baseline(plant.pk, *found) if found else None


def keep(baseline: Baseline, details: Details, tables: Tables) -> None:
    packed = io.BytesIO()
    np.savez_compressed(packed, **tables._asdict())
    stored = details.model_dump(mode="json", exclude_defaults=True)
    PlanInForce(**asdict(baseline), details=stored, tables=packed.getvalue()).save()


def forget(plant_id: int) -> None:
    PlanInForce.objects.filter(plant_id=plant_id).delete()


def _unpacked(baseline: Baseline) -> tuple[Details, Tables]:
    """Of a plan that was replaced a moment ago, nothing is left to stand in for any product."""
    try:
        return _stored(baseline.plant_id, baseline.made_at)
    except PlanInForce.DoesNotExist:
        return Details(), Tables._make([np.zeros((0, 0))] * len(Tables._fields))


@lru_cache(maxsize=_KEPT)
def _stored(plant_id: int, made_at: datetime) -> tuple[Details, Tables]:
    record = PlanInForce.objects.get(plant_id=plant_id, made_at=made_at)
    tables = np.load(io.BytesIO(record.tables))
    return Details.model_validate(record.details), Tables(**tables)
