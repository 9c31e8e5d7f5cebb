"""Everything that one batch brings: lines, products, and a forecast, a history or a list of records."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, Protocol

import numpy as np
from django.db.models import Max
from django.utils.translation import gettext

from planner.catalog.models import Catalog, Family, Line, Product, Route
from planner.demand.hidden import Event
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from planner.demand.working import make_working, running_history, working_forecast
from planner.facts.baseline import baseline_of
from planner.facts.calendar import planning_week, week_question
from planner.facts.filing import Filer, Rows
from planner.facts.models import MAX_RECORDS, Fact
from planner.facts.stock import has_counts
from planner.imports.batch import Batch
from planner.imports.models import PartWeek
from planner.imports.report import Report
from planner.imports.storing.budget import BudgetImport
from planner.imports.storing.calendar import CalendarImport
from planner.imports.storing.changeovers import ChangeoverImport
from planner.imports.storing.counts import CountImport, counts_in_stock_column
from planner.imports.storing.demand import ForecastImport, HistoryImport, forecast_to_renew
from planner.imports.storing.events import EventImport
from planner.imports.storing.lines import LineImport
from planner.imports.storing.orders import OrderImport, sole_customer
from planner.imports.storing.products import CatalogImport, ProductImport
from planner.imports.storing.routes import RouteImport
from planner.imports.storing.structure import ComponentImport, FamilyImport, Setting
from planner.imports.storing.supply import production_intake, purchase_intake
from planner.imports.storing.units import UnitImport
from planner.plants.models import Plant
from planner.sheets import results
from planner.sheets.options import listed
from planner.sheets.plain import ComponentRecord, CustomerOrder, StockCount
from planner.sheets.values.dates import add_months, period_labels
from solvers.formats.errors import InputError
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import gettext_noop as _

_MOST_ASKED_LINES = 30
_STRUCTURE = ("routes", "components", "families")
# The fact under which a kind of list is filed, where that is not its own name.
_FILED_AS = dict.fromkeys(_STRUCTURE, Fact.PRODUCTS) | dict.fromkeys(("changeovers", "calendar"), Fact.LINES)
_WITHOUT_PRODUCTS: dict[str, type[BudgetImport | CalendarImport]] = {"budget": BudgetImport, "calendar": CalendarImport}
# A forecast or history that the plant does not plan from is none of its facts.
_SPARE_DEMAND = "demand"


class _Part(Protocol):
    def save(self) -> None: ...


class _ScopedPart(_Part, Protocol):
    @property
    def scope(self) -> Rows: ...


class Import:
    """Making one writes nothing. To save it, make it with `locking` in the same transaction.

    `file` names where it comes from, and `scope` holds all that it may write.
    """

    def __init__(self, plant: Plant, batch: Batch, file: str = "", *, locking: bool = False) -> None:
        self.report = Report(batch.kind, warnings=list(batch.data.warnings))
        self.batch = batch
        self.file = file
        self.locking = locking
        self.plant = plant
        self.parts: list[_Part] = []
        self.record: Forecast | History | None = None
        self.filed_as: str = _FILED_AS.get(batch.kind, batch.kind)
        self.scope: list[Rows] = [model.objects.filter(plant=plant) for model in (Line, Family, Product)]
        self._known: dict[str, Product] = {}
        data = batch.data
        if isinstance(data, results.Lines):
            self._lines().take(data, data.start or batch.start)
        elif isinstance(data, results.Products) and batch.catalog:
            self.parts.append(CatalogImport(Catalog.objects.get(pk=batch.catalog), data.products, self.report))
        elif isinstance(data, results.Demand):
            self._demand(data)
        elif isinstance(data, results.Products):
            self._products(data.products, self._lines(), {})
        elif isinstance(data, results.Records):
            self._records(data)
        if data.units:
            self._add(UnitImport(plant, data.units, self._known))
        self.report.tallies = [t for t in reversed(self.report.tallies) if t.added or t.changed or t.same]

    def save(self, filer: Filer) -> None:
        """Write it so that it can be undone. A shared catalog is no plant's, and so has no undo."""
        if self.batch.catalog:
            self.write()
            return
        with filer.filing(self.filed_as, self.scope, self.report.warnings):
            self.write()

    def write(self) -> None:
        for part in self.parts:
            part.save()
        if isinstance(self.record, Forecast) and self.batch.running:
            self.record = make_working(self.record)
        self.report.record_id = self.record.pk if self.record else None

    def _own(self, model: Any) -> Any:
        records = model.objects.filter(plant=self.plant)
        return records.select_for_update(of=["self"], no_key=True) if self.locking else records

    def _add(self, part: _ScopedPart) -> None:
        self.parts.append(part)
        if part.scope.model is not Route or all(rows.model is not Route for rows in self.scope):
            self.scope.append(part.scope)

    def _records(self, reading: results.Records[Any]) -> None:
        kind = reading.kind
        records = reading.records
        given: results.Values = {record.sku: {} for record in records if getattr(record, "sku", "")}
        if len(records) > MAX_RECORDS or len(given) > MAX_PRODUCTS:
            template = _("A file may hold {records:,} records of {products:,} products at most.")
            self.report.fault(template, records=MAX_RECORDS, products=MAX_PRODUCTS)
            return
        if kind in _WITHOUT_PRODUCTS:
            self._add(_WITHOUT_PRODUCTS[kind](self.plant, records, self.report))
            return
        lines = self._lines()
        if kind == "components":
            given = self._new_in_bill(records)
        products = self._products(given, lines, {})
        # A list may name a new product, but its wording does not rename one that is stored.
        for sku, name in reading.names.items():
            if sku in products and products[sku].pk is None:
                products[sku].name = name
        if kind in _STRUCTURE:
            lists: dict[str, Any] = {kind: records}
            self._structure(results.Structure(**lists, units=reading.units), lists, lines)
        elif kind == "changeovers":
            self._add(ChangeoverImport(self.plant, records, lines, self.report, whole=bool(self.batch.whole)))
        elif kind in Event.Kind.values:
            self._add(EventImport(self.plant, kind, records, {sku: products[sku] for sku in given}, self.report))
        elif kind == "stock":
            self._counts(records, products)
        elif kind == "orders":
            self._orders(records, products)
        else:
            self._supply(kind, records, products, lines)

    def _new_in_bill(self, records: Sequence[ComponentRecord]) -> results.Values:
        """A misspelt component would be a product that nobody has stock of, so a bill brings only those vouched for."""
        names = dict.fromkeys(name for record in records for name in (record.sku, record.component))
        return {name: {} for name in names if self.batch.adds_products or name in self.batch.named_elsewhere}

    def _supply(self, kind: str, records: Sequence[Any], products: dict[str, Product], lines: LineImport) -> None:
        week = planning_week(self.plant)
        whole = self.batch.whole
        if kind == "purchases":
            intake = purchase_intake(self.plant, records, products, week, self.report, whole=whole)
        else:
            intake = production_intake(self.plant, records, products, lines.find, week, self.report, whole=bool(whole))
        self.parts.append(intake)
        self.scope += intake.scope

    def _structure(self, structure: results.Structure, kinds: Collection[str], lines: LineImport) -> None:
        setting = Setting(self.plant, structure, self._known, self.report, whole=bool(self.batch.whole))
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
            self.report.new_lines.append(name)
            if (capacity := self.batch.capacities.get(name)) is not None:
                lines.take_one(name, {"capacity": capacity, **details}, {}, None)
        return [name for name in unknown if lines.find(name) is None]

    def _counts(
        self, records: Sequence[StockCount], products: dict[str, Product], *, with_product: bool = False
    ) -> None:
        week = planning_week(self.plant)
        day = self.batch.day or week
        if any(record.date is None for record in records):
            self.report.count_day = day
        self._add(CountImport(self.plant, records, products, day, week, self.report, with_product=with_product))

    def _orders(self, records: Sequence[CustomerOrder], products: dict[str, Product]) -> None:
        batch = self.batch
        customer = sole_customer(self.plant, records)
        self.report.asks_what_it_replaces = customer is not None
        if customer is not None and batch.whole is None:
            self.report.surprise(_("It has only one customer, and your order book has others."))
        if batch.whole or batch.customer is not None:
            customer = batch.customer
        self._add(OrderImport(self.plant, records, products, customer, self.report))

    def _stock_column(self, given: results.Values, stored: list[Product]) -> list[StockCount]:
        """Once a plant counts its stock or has a plan in force, stock that comes with the products is a count too."""
        column = {sku: record["initial_stock"] for sku, record in given.items() if "initial_stock" in record}
        if not column or self.batch.exact or not (has_counts(self.plant) or baseline_of(self.plant)):
            return []
        return counts_in_stock_column(self.plant, column, {product.sku: product for product in stored}, self.report)

    def _lines(self) -> LineImport:
        lines = LineImport(list(self._own(Line)), self.plant.pk, self.report, exact=self.batch.exact)
        self.parts.append(lines)
        return lines

    def _products(self, given: results.Values, lines: LineImport, receipts: dict[str, Any]) -> dict[str, Product]:
        named = {sku: record["resource"] for sku, record in given.items() if record.get("resource")}
        if not self.batch.exact and (unknown := self._ask_for_lines(named.values(), lines, {})):
            template = _("Without a capacity these lines are not added, and no product is put on them: {names}.")
            self.report.warn(template, names=listed(unknown))
        found = {name: line for name in set(named.values()) if (line := lines.find(name))}
        stored = list(self._own(Product).select_related("source", "line"))
        counts = self._stock_column(given, stored)
        products = ProductImport(stored, self.plant.pk, self.report, exact=self.batch.exact)
        products.take(given, {sku: found[name] for sku, name in named.items() if name in found}, receipts)
        self.parts.append(products)
        if products.moves:
            self.scope.append(Route.objects.filter(plant=self.plant))
        self._known = products.stored | products.by_sku
        if counts:
            self._counts(counts, products.by_sku, with_product=True)
        return products.by_sku

    def _demand(self, reading: results.Demand) -> None:
        batch = self.batch
        given = reading.products
        lines = self._lines()
        structure = reading.structure if isinstance(reading, results.Forecast) else results.Structure()
        start = reading.start or batch.start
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
        products = self._products(given | self._materials(structure, given), lines, _receipts(reading, start))
        if left_out := sorted({route.sku for route in structure.routes} - self._known.keys()):
            self.report.warn(_("Routes of unknown products are left out: {names}."), names=listed(left_out))
        routes = [route for route in structure.routes if route.sku in self._known]
        families = [member for member in structure.families if member.sku in self._known]
        self._structure(replace(structure, routes=routes, families=families), structure.sheets, lines)
        if structure.changeovers:
            self.report.warn(_("The changeovers were left out. Give their sheet its own kind to store them."))
        products = {sku: products[sku] for sku in given}
        model = Forecast if isinstance(reading, results.Forecast) else History
        self.record = record = self._target(model)
        # A record that is still to be made will have a higher id than any that there is.
        ids = {"pk": record.pk} if record.pk else {"pk__gt": model.objects.aggregate(pk=Max("pk", default=0))["pk"]}
        written: Rows = model.objects.filter(plant=self.plant, **ids)
        if isinstance(reading, results.Forecast):
            self.filed_as = Fact.FORECAST if record.working or batch.running else _SPARE_DEMAND
            self.scope += [written, ForecastRow.objects.filter(forecast__in=written)]
            forecast = ForecastImport(record, reading, start, products, batch.uncertainty, self.report, self.file)
            self.report.asks_uncertainty = forecast.asks_uncertainty
            self.parts.append(forecast)
        elif isinstance(reading, results.History):
            is_running = record == running_history(self.plant)
            becomes_running = not (record.pk or _is_fed_by_sales(self.plant))
            self.filed_as = Fact.SALES if is_running or becomes_running else _SPARE_DEMAND
            self.scope += [written, *(rows.objects.filter(history__in=written) for rows in (HistoryRow, PartWeek))]
            whole = is_running and working_forecast(self.plant) is not None
            self.parts.append(HistoryImport(record, reading, start, products, self.report, whole=whole))
            last = start + timedelta(weeks=reading.quantity.shape[1] - len(reading.part_periods[-1:]))
            if is_running and reading.period == "week" and baseline_of(self.plant):
                self.report.doubt(week_question(self.plant, last))
            self._events(reading, start, {sku: products[sku] for sku in given})

    def _materials(self, structure: results.Structure, sold: results.Values) -> results.Values:
        return {sku: {} for sku in self._new_in_bill(structure.components) if sku not in sold} | structure.materials

    def _target(self, model: type[Forecast | History]) -> Any:
        """The stored forecast or history to update, or else a new one."""
        into = self.batch.into
        if self.batch.running and (usual := (forecast_to_renew if model is Forecast else running_history)(self.plant)):
            into = usual.pk
        if into is None:
            return model(plant=self.plant, name=self.batch.name or self.file)
        if (stored := self._own(model).filter(pk=into).first()) is None:
            raise InputError(_("What this was about has been deleted, so nothing was done."))
        return stored

    def _events(self, reading: results.History, start: date, products: dict[str, Product]) -> None:
        periods = reading.quantity.shape[1]
        end = add_months(start, periods) if reading.period == "month" else start + timedelta(weeks=periods)
        for events in self.batch.events:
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
