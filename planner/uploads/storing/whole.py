"""Everything that one file brings: lines, products, and a forecast, a history or a list of records."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, Protocol

import numpy as np
from django.db.models import Max
from django.utils.translation import gettext

from planner.catalog.models import Catalog, Family, Line, Product
from planner.demand.hidden import Event
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from planner.demand.working import running_history, working_forecast
from planner.facts.baseline import baseline_of
from planner.facts.calendar import planning_week
from planner.facts.filing import Rows, filed, notice_of
from planner.facts.models import MAX_RECORDS, Fact, Filing
from planner.facts.stock import has_counts
from planner.plants.models import Plant
from planner.sheets import results
from planner.sheets.options import listed
from planner.sheets.records.settling import CustomerOrder, Spell, StockCount
from planner.sheets.records.structure import STRUCTURE_KINDS
from planner.sheets.values.dates import add_months, period_labels
from planner.uploads.storing.counts import CountImport, counts_in_stock_column
from planner.uploads.storing.demand import ForecastImport, HistoryImport
from planner.uploads.storing.events import EventImport
from planner.uploads.storing.lines import LineImport
from planner.uploads.storing.orders import OrderImport, sole_customer
from planner.uploads.storing.production import ProductionImport
from planner.uploads.storing.products import CatalogImport, ProductImport
from planner.uploads.storing.report import Report
from planner.uploads.storing.routes import RouteImport
from planner.uploads.storing.structure import ComponentImport, FamilyImport, Setting
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import gettext_noop as _

_MOST_ASKED_LINES = 30


class _Part(Protocol):
    def save(self) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """What the file does not say.

    `start` is for weeks without dates, `day` for counts without one, and `capacity_of` for a line without figures.
    `whole_book` says whether orders replace all that are open; if None, those of one customer replace only theirs.
    It also has routes, components or families replace all that are stored.
    With `customer`, they replace that customer's, even if there are none. `besides` are the events that a history's
    file holds too.
    """

    plant: Plant
    file: str = ""
    name: str = ""
    into: Any = None
    catalog: Catalog | None = None
    start: date | None = None
    uncertainty: float | None = None
    capacity_of: Callable[[str], float | None] = lambda _line: None
    day: date | None = None
    whole_book: bool | None = None
    customer: str | None = None
    besides: Sequence[results.Records[Spell]] = ()


class Import:
    """Making one writes nothing. To save it, make it with `locking` in the same transaction.

    `fact` is what it brings, unless that is no fact of the plant, and `scope` holds all that it may write.
    """

    def __init__(self, reading: results.Reading, wishes: Wishes, *, locking: bool = False) -> None:
        self.report = Report()
        self.wishes = wishes
        self.locking = locking
        self.plant = wishes.plant
        self.parts: list[_Part] = []
        self.record: Forecast | History | None = None
        self.fact: Fact | None = None
        self.scope: list[Rows] = [model.objects.filter(plant=self.plant) for model in (Line, Family, Product)]
        self.asks_uncertainty = self.asks_what_it_replaces = False
        self.count_day: date | None = None
        self._known: dict[str, Product] = {}
        if isinstance(reading, results.Lines):
            self.fact = Fact.LINES
            self._lines().take(reading, reading.start or wishes.start)
        elif isinstance(reading, results.Products) and wishes.catalog:
            self.parts.append(CatalogImport(wishes.catalog, reading.products, self.report))
        elif isinstance(reading, results.Demand):
            self._demand(reading)
        elif isinstance(reading, results.Products):
            self.fact = Fact.PRODUCTS
            self._products(reading.products, self._lines(), {})
        elif isinstance(reading, results.Records):
            self._records(reading)
        self.report.tallies = [t for t in reversed(self.report.tallies) if t.added or t.changed or t.same]

    def save(self) -> None:
        if self.fact is None:
            self._write()
            return
        notices = [notice_of(warning) for warning in self.report.warnings]
        filing = Filing(plant=self.plant, kind=self.fact, name=self.wishes.file, notices=notices)
        with filed(filing, self.scope):
            self._write()
            filing.week = planning_week(self.plant)

    def _write(self) -> None:
        for part in self.parts:
            part.save()

    def _own(self, model: Any) -> Any:
        records = model.objects.filter(plant=self.plant)
        return records.select_for_update(of=["self"], no_key=True) if self.locking else records

    def _add(
        self, part: CountImport | EventImport | OrderImport | ProductionImport | RouteImport | ComponentImport
    ) -> None:
        self.parts.append(part)
        self.scope.append(part.scope)

    def _records(self, reading: results.Records[Any]) -> None:
        is_structure = any(kind.name == reading.kind for kind in STRUCTURE_KINDS)
        self.fact = Fact.PRODUCTS if is_structure else None if reading.kind in Event.Kind.values else Fact(reading.kind)
        records = reading.records
        lines = self._lines()
        given: results.Values = {record.sku: {} for record in records if record.sku}
        if len(records) > MAX_RECORDS or len(given) > MAX_PRODUCTS:
            template = _("A file may hold {records:,} records of {products:,} products at most.")
            self.report.fault(template, records=MAX_RECORDS, products=MAX_PRODUCTS)
            return
        # A misspelt component would be a product that nobody has stock of, so a bill brings no new ones.
        products = self._products({} if reading.kind == "components" else given, lines, {})
        # A list may name a new product, but its wording does not rename one that is stored.
        for sku, name in reading.names.items():
            if sku in products and products[sku].pk is None:
                products[sku].name = name
        if is_structure:
            lists: dict[str, Any] = {reading.kind: records}
            self._structure(results.Structure(**lists), lists, lines)
        elif self.fact is None:
            listed_products = {sku: products[sku] for sku in given}
            self._add(EventImport(self.plant, reading.kind, records, listed_products, self.report))
        elif self.fact == Fact.STOCK:
            self._counts(records, products)
        elif self.fact == Fact.ORDERS:
            self._orders(records, products)
        else:
            week = planning_week(self.plant)
            self._add(ProductionImport(self.plant, records, products, lines.find, week, self.report))

    def _structure(self, structure: results.Structure, kinds: Collection[str], lines: LineImport) -> None:
        setting = Setting(self.plant, structure, self._known, self.report, whole=bool(self.wishes.whole_book))
        if "routes" in kinds:
            named = (name for route in structure.routes for name in (route.line, *route.also_uses) if name)
            is_timed = any(route.in_hours for route in structure.routes)
            self._ask_for_lines(named, lines, {"unit": gettext("hours")} if is_timed else {})
            self._add(RouteImport(setting, lines.find))
        if "components" in kinds:
            self._add(ComponentImport(setting))
        if "families" in kinds:
            self.parts.append(FamilyImport(setting))

    def _ask_for_lines(self, names: Iterable[str], lines: LineImport, details: dict[str, str]) -> list[str]:
        """Adds those that are new and have been given a capacity, and returns the other new ones."""
        spellings = {name.casefold(): name for name in reversed(list(names))}
        unknown = sorted(name for name in spellings.values() if lines.find(name) is None)
        for name in unknown[:_MOST_ASKED_LINES]:
            if (capacity := self.wishes.capacity_of(name)) is not None:
                lines.take_one(name, {"capacity": capacity, **details}, {}, None)
        return [name for name in unknown if lines.find(name) is None]

    def _counts(
        self, records: Sequence[StockCount], products: dict[str, Product], *, with_product: bool = False
    ) -> None:
        week = planning_week(self.plant)
        day = self.wishes.day or week
        if any(record.date is None for record in records):
            self.count_day = day
        self._add(CountImport(self.plant, records, products, day, week, self.report, with_product=with_product))

    def _orders(self, records: Sequence[CustomerOrder], products: dict[str, Product]) -> None:
        wishes = self.wishes
        customer = sole_customer(self.plant, records)
        self.asks_what_it_replaces = customer is not None
        self.report.surprising |= customer is not None and wishes.whole_book is None
        if wishes.whole_book or wishes.customer is not None:
            customer = wishes.customer
        self._add(OrderImport(self.plant, records, products, customer, self.report))

    def _stock_column(self, given: results.Values, stored: list[Product]) -> list[StockCount]:
        """Once a plant counts its stock or has a plan in force, stock that comes with the products is a count too."""
        column = {sku: record["initial_stock"] for sku, record in given.items() if "initial_stock" in record}
        if not column or not (has_counts(self.plant) or baseline_of(self.plant)):
            return []
        return counts_in_stock_column(self.plant, column, {product.sku: product for product in stored}, self.report)

    def _lines(self) -> LineImport:
        lines = LineImport(list(self._own(Line)), self.plant.pk, self.report)
        self.parts.append(lines)
        return lines

    def _products(self, given: results.Values, lines: LineImport, receipts: dict[str, Any]) -> dict[str, Product]:
        named = {sku: record["resource"] for sku, record in given.items() if "resource" in record}
        if unknown := self._ask_for_lines(named.values(), lines, {}):
            template = _("Without a capacity these lines are not added, and no product is put on them: {names}.")
            self.report.warn(template, names=listed(unknown))
        found = {name: line for name in set(named.values()) if (line := lines.find(name))}
        stored = list(self._own(Product).select_related("source", "line"))
        counts = self._stock_column(given, stored)
        products = ProductImport(stored, self.plant.pk, self.report)
        products.take(given, {sku: found[name] for sku, name in named.items() if name in found}, receipts)
        self.parts.append(products)
        self._known = products.stored | products.by_sku
        if counts:
            self._counts(counts, products.by_sku, with_product=True)
        return products.by_sku

    def _demand(self, reading: results.Demand) -> None:
        wishes = self.wishes
        given = reading.products
        lines = self._lines()
        structure = reading.structure if isinstance(reading, results.Forecast) else results.Structure()
        start = reading.start or wishes.start
        assert start is not None
        if beside := reading.lines:
            first_week = start.isocalendar().week if reading.start else reading.first_week
            lines.take(beside, beside.start or start + timedelta(weeks=beside.first_week - first_week))
            if (
                len(beside.lines) == 1
                and not structure.routes
                and not any("resource" in record for record in given.values())
            ):
                given = {sku: record | {"resource": next(iter(beside.lines))} for sku, record in given.items()}
        products = self._products(given | structure.materials, lines, _receipts(reading, start))
        if left_out := sorted({route.sku for route in structure.routes} - self._known.keys()):
            self.report.warn(_("Routes of unknown products are left out: {names}."), names=listed(left_out))
        routes = [route for route in structure.routes if route.sku in self._known]
        families = [member for member in structure.families if member.sku in self._known]
        self._structure(replace(structure, routes=routes, families=families), structure.sheets, lines)
        products = {sku: products[sku] for sku in given}
        model = Forecast if isinstance(reading, results.Forecast) else History
        record: Any = model(plant=self.plant, name=wishes.name)
        self.record = record = self._own(model).get(pk=wishes.into.pk) if wishes.into else record
        # A record that is still to be made will have a higher id than any that there is.
        ids = {"pk": record.pk} if record.pk else {"pk__gt": model.objects.aggregate(pk=Max("pk", default=0))["pk"]}
        written: Rows = model.objects.filter(plant=self.plant, **ids)
        if isinstance(reading, results.Forecast):
            self.fact = Fact.FORECAST if record.working else None
            self.scope += [written, ForecastRow.objects.filter(forecast__in=written)]
            forecast = ForecastImport(record, reading, start, products, wishes.uncertainty, self.report, wishes.file)
            self.asks_uncertainty = forecast.asks_uncertainty
            self.parts.append(forecast)
        elif isinstance(reading, results.History):
            is_running = record == running_history(self.plant)
            self.fact = Fact.SALES if is_running or not (record.pk or _is_fed_by_sales(self.plant)) else None
            self.scope += [written, HistoryRow.objects.filter(history__in=written)]
            whole = is_running and working_forecast(self.plant) is not None
            self.parts.append(HistoryImport(record, reading, start, products, self.report, whole=whole))
            self._events_besides(reading, start, {sku: products[sku] for sku in given})

    def _events_besides(self, reading: results.History, start: date, products: dict[str, Product]) -> None:
        periods = reading.quantity.shape[1]
        end = add_months(start, periods) if reading.period == "month" else start + timedelta(weeks=periods)
        for events in self.wishes.besides:
            records = [record for record in events.records if record.sku in products]
            covered = (start, end - timedelta(days=1))
            self._add(EventImport(self.plant, events.kind, records, products, self.report, covered))


def _is_fed_by_sales(plant: Plant) -> bool:
    """If so, a new history does not become the running one."""
    return Forecast.objects.filter(plant=plant, working=True, history__isnull=False).exists()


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
