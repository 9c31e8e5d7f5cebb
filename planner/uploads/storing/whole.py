"""Everything that one file brings: lines, products, and a forecast or a history."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Protocol

import numpy as np

from planner.catalog.models import Catalog, Line, Product
from planner.demand.models import Forecast, History
from planner.sheets import results
from planner.sheets.options import listed
from planner.sheets.values.dates import period_labels
from planner.uploads.storing.demand import ForecastImport, HistoryImport
from planner.uploads.storing.lines import LineImport
from planner.uploads.storing.products import CatalogImport, ProductImport
from planner.uploads.storing.report import Report
from solvers.formats.text import gettext_noop as _

_MOST_ASKED_LINES = 30


class _Part(Protocol):
    def save(self) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """What the file does not say. `start` is for weeks without dates, and `capacity_of` for a line without figures."""

    plant_id: int
    name: str = ""
    into: Any = None
    catalog: Catalog | None = None
    start: date | None = None
    uncertainty: float | None = None
    capacity_of: Callable[[str], float | None] = lambda _line: None


class Import:
    """Making one writes nothing. To save it, make it with `locking` in the same transaction."""

    def __init__(self, reading: results.Reading, wishes: Wishes, *, locking: bool = False) -> None:
        self.report, self.wishes, self.locking = Report(), wishes, locking
        self.parts: list[_Part] = []
        self.record: Forecast | History | None = None
        self.asks_uncertainty = False
        if isinstance(reading, results.Lines):
            self._lines().take(reading, reading.start or wishes.start)
        elif isinstance(reading, results.Products) and wishes.catalog:
            self.parts.append(CatalogImport(wishes.catalog, reading.products, self.report))
        elif isinstance(reading, results.Demand):
            self._demand(reading)
        elif isinstance(reading, results.Products):
            self._products(reading.products, self._lines(), {})
        self.report.tallies = [t for t in reversed(self.report.tallies) if t.added or t.changed or t.same]

    def save(self) -> None:
        for part in self.parts:
            part.save()

    def _own(self, model: Any) -> Any:
        records = model.objects.filter(plant_id=self.wishes.plant_id)
        return records.select_for_update(of=["self"], no_key=True) if self.locking else records

    def _lines(self) -> LineImport:
        lines = LineImport(list(self._own(Line)), self.wishes.plant_id, self.report)
        self.parts.append(lines)
        return lines

    def _products(self, given: results.Values, lines: LineImport, receipts: dict[str, Any]) -> dict[str, Product]:
        named = {sku: record["resource"] for sku, record in given.items() if "resource" in record}
        spellings = {name.casefold(): name for name in reversed(named.values())}
        unknown = sorted(name for name in spellings.values() if lines.find(name) is None)
        for name in unknown[:_MOST_ASKED_LINES]:
            if (capacity := self.wishes.capacity_of(name)) is not None:
                lines.take_one(name, {"capacity": capacity}, {}, None)
        if unknown := [name for name in unknown if lines.find(name) is None]:
            template = _("Without a capacity these lines are not added, and no product is put on them: {names}.")
            self.report.warn(template, names=listed(unknown))
        found = {name: line for name in set(named.values()) if (line := lines.find(name))}
        stored = list(self._own(Product).select_related("source", "line"))
        products = ProductImport(stored, self.wishes.plant_id, self.report)
        products.take(given, {sku: found[name] for sku, name in named.items() if name in found}, receipts)
        self.parts.append(products)
        return products.by_sku

    def _demand(self, reading: results.Demand) -> None:
        wishes, given, lines = self.wishes, reading.products, self._lines()
        start = reading.start or wishes.start
        assert start is not None
        if beside := reading.lines:
            first_week = start.isocalendar().week if reading.start else reading.first_week
            lines.take(beside, beside.start or start + timedelta(weeks=beside.first_week - first_week))
            if len(beside.lines) == 1 and not any("resource" in record for record in given.values()):
                given = {sku: record | {"resource": next(iter(beside.lines))} for sku, record in given.items()}
        products = self._products(given, lines, _receipts(reading, start))
        model = Forecast if isinstance(reading, results.Forecast) else History
        record: Any = model(plant_id=wishes.plant_id, name=wishes.name)
        self.record = record = self._own(model).get(pk=wishes.into.pk) if wishes.into else record
        if isinstance(reading, results.Forecast):
            forecast = ForecastImport(record, reading, start, products, wishes.uncertainty, self.report)
            self.asks_uncertainty = forecast.asks_uncertainty
            self.parts.append(forecast)
        elif isinstance(reading, results.History):
            self.parts.append(HistoryImport(record, reading, start, products, self.report))


def lacks_dates(reading: results.Reading | None) -> bool:
    if isinstance(reading, results.Lines):
        return reading.start is None and bool(reading.weekly)
    return isinstance(reading, results.Demand) and reading.start is None


def _receipts(reading: results.Demand, start: date) -> dict[str, dict[str, float]]:
    """Every week of the file, for each product that has a receipt in any of them."""
    if not isinstance(reading, results.Forecast) or reading.receipts is None:
        return {}
    weeks = period_labels(start, reading.receipts.shape[1])
    return {
        sku: dict(zip(weeks, np.nan_to_num(row).tolist(), strict=True))
        for sku, row in zip(reading.products, reading.receipts, strict=True)
        if not np.isnan(row).all()
    }
