"""Brings the plant's facts into a scenario's draft: stock before its changes, and orders after them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef

from planner.catalog.models import Line, Product
from planner.catalog.structure import Bill, with_parts
from planner.common.text import some
from planner.facts.baseline import baseline_of
from planner.facts.calendar import WEEK, share_left
from planner.facts.models import CustomerOrder, ProductionOrder, StockCount, policy_of
from planner.facts.opening import Opening, Source
from planner.facts.orders import open_orders
from planner.facts.present import Horizon
from planner.facts.stock import Position
from planner.facts.supply import FirmRun
from planner.scenarios.changes import Actuals, Change
from planner.scenarios.draft import Draft, DraftProduct
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.stock import ages_of_stock


class Facts:
    """`products` are, by SKU, those of the forecast and any other that has an order within the horizon,
    with all that they are made from.

    With `only`, they are the products with those ids.
    """

    def __init__(
        self,
        scenario: Scenario,
        forecast_products: Sequence[Product],
        start: date,
        weeks: int,
        bill: Bill,
        only: Collection[int] | None = None,
    ) -> None:
        self.plant = plant = scenario.plant
        end = start + WEEK * weeks
        self.follows = scenario.forecast.working
        self.horizon = Horizon(start, weeks, policy_of(plant))
        self.book = open_orders(plant, end, only)
        self.unforecast = _unforecast(scenario, start, end, only)
        products = [*forecast_products, *self.unforecast]
        self.bill = bill
        named = {product.sku for product in products}
        if parts := with_parts(named, bill) - named:
            stored = Product.objects.filter(plant=plant).select_related("source")
            products += [product for product in stored if product.sku in parts]
        self.products = {product.sku: product for product in products}
        self.baseline = baseline_of(plant)
        self.position = Position(plant, products, start, self.baseline, follows=self.follows)
        self.notes: list[str] = []
        self._stated: set[str] = set()

    def open(self, draft: Draft) -> None:
        for sku, product in draft.products.items():
            opening = self.position.openings[sku]
            if opening.source != Source.PRODUCT:
                product.values["initial_stock"] = opening.quantity

    def outdates(self, change: Change) -> bool:
        """Whether it states the stock of a week from which the scenario has moved on."""
        if not isinstance(change, Actuals):
            return False
        if self.follows and change.week < iso_week(self.horizon.start):
            return True
        self._stated.update(change.stock)
        return False

    def leave_out_incomplete(self, draft: Draft) -> None:
        """A product that came with the news and has no costs yet must not stop the week's plan."""
        newcomers = {product.sku for product in self.unforecast}
        if self.follows and self.baseline:
            newcomers.update(sku for sku in draft.products if sku not in self.baseline.rows)
        lacking = {sku for sku, product in draft.products.items() if product.lacking}
        unready = {sku for sku in newcomers if lacking & with_parts([sku], self.bill)}
        incomplete = sorted(unready - with_parts(draft.products.keys() - unready, self.bill))
        if incomplete and len(incomplete) < len(draft.products):
            for sku in incomplete:
                del draft.products[sku]
            template = _("New products that are left out until they have costs and an uncertainty: {count} ({skus}).")
            self.notes.append(Message(template, count=len(incomplete), skus=some(incomplete)))

    def settle(self, draft: Draft, lines: Mapping[int, Line]) -> dict[str, Any]:
        """Add orders and production to the draft, and return what a run's labels keep of the facts."""
        openings = {sku: self._opening(sku, product) for sku, product in draft.products.items()}
        self._note_later_counts()
        self._shorten_first_week(draft, openings)
        under_way = {}
        for sku, product in draft.products.items():
            if planned := self._settle_production(sku, product, openings[sku], draft, lines):
                under_way[sku] = planned
            openings[sku] = self._settle_demand(sku, product, openings[sku])
            self._settle_ages(sku, product)
        orders = [
            [order.number, order.customer, sku, order.due.isoformat(), order.quantity]
            for sku in draft.products
            for order in self.book.get(self.products[sku].pk, [])
        ]
        labels = {sku: opening.to_label() for sku, opening in openings.items()}
        return {"opening": labels, "orders": orders, "under_way": under_way}

    def _note_later_counts(self) -> None:
        later = StockCount.objects.filter(plant=self.plant, date__gte=self.horizon.start + WEEK)
        if later.exists():
            template = _("Stock was counted after {week}, the first week here, and those counts are not used.")
            self.notes.append(Message(template, week=iso_week(self.horizon.start)))

    def _opening(self, sku: str, product: DraftProduct) -> Opening:
        opening = self.position.openings[sku]
        stock = product.values.get("initial_stock", 0.0)
        if stock == opening.quantity and sku not in self._stated:
            return opening
        return replace(opening, quantity=stock, source=Source.SCENARIO, date=self.horizon.start.isoformat())

    def _shorten_first_week(self, draft: Draft, openings: Mapping[str, Opening]) -> None:
        """A line has as much of the first week left as its products have on average."""
        shares = defaultdict(list)
        for sku, product in draft.products.items():
            for name in {line for way in product.ways for line in way.lines}:
                shares[name].append(share_left(openings[sku].day_in(self.horizon.start)))
        for name, line in draft.lines.items():
            if shares[name]:
                share = sum(shares[name]) / len(shares[name])
                line.capacity[0] *= share
                line.overtime_limit[0] *= share

    def _settle_demand(self, sku: str, product: DraftProduct, opening: Opening) -> Opening:
        book = self.book.get(self.products[sku].pk, [])
        demand = self.horizon.demand(opening, product.mean, product.sd, book)
        product.mean = demand.mean
        product.sd = demand.sd
        if demand.orders.any():
            product.orders = demand.orders
        if demand.initial_stock != opening.quantity:
            product.values["initial_stock"] = demand.initial_stock
        return demand.opening

    def _settle_ages(self, sku: str, product: DraftProduct) -> None:
        """Stock that is counted can still be shipped, so none is taken to be past its shelf life."""
        life = product.values.get("shelf_life")
        stock = product.values.get("initial_stock", 0.0)
        if life and stock > 0:
            ages = ages_of_stock(stock, self.position.arrived_before(self.products[sku], life - 1))
            product.ages = ages if any(ages[1:]) else None

    def _settle_production(
        self, sku: str, product: DraftProduct, opening: Opening, draft: Draft, lines: Mapping[int, Line]
    ) -> dict[str, float]:
        """Returns what is under way without an order, which only the next plan's labels can remember."""
        supply = self.position.supplies[sku]
        if not (supply.orders or supply.ordered or supply.planned):
            return {}
        lead_time = int(product.values.get("lead_time", 0))
        runs, arriving = self.horizon.production(opening, supply, lead_time)
        planned = {}
        if product.under_way:
            # What the scenario states to be under way is all that is.
            arriving[:] = 0
        elif self.follows:
            arriving += self.horizon.weekly(supply.planned)
            planned = {iso_week(week): units for week, units in supply.planned.items() if week >= self.horizon.start}
        for run in runs:
            column = self.horizon.column(run.week)
            line = lines[run.line_id].name if run.line_id and run.line_id in lines else None
            way = next((way for way in product.ways if way.line == line), None if line else product.ways[0])
            if way is None:
                arriving += self.horizon.weekly({run.week + WEEK * lead_time: run.quantity})
                _occupy(draft, line or "", column, run, product)
            elif column not in way.closed:
                way.firm[column] = way.firm.get(column, 0.0) + run.quantity
        product.arriving = arriving
        return planned


def _occupy(draft: Draft, name: str, column: int, run: FirmRun, product: DraftProduct) -> None:
    """An order stays on its line when its product has moved to another, so it takes that line's time."""
    if line := draft.lines.get(name):
        load = run.quantity * product.values.get("capacity_use", 1.0) + product.values.get("setup_time", 0.0)
        line.capacity[column] = max(line.capacity[column] - load, 0.0)


def _unforecast(scenario: Scenario, start: date, end: date, only: Collection[int] | None) -> list[Product]:
    others = Product.objects.filter(plant_id=scenario.plant_id).exclude(forecast_rows__forecast=scenario.forecast)
    others = others.select_related("source")
    if only is not None:
        return list(others.filter(pk__in=only))
    wanted = CustomerOrder.objects.filter(product=OuterRef("pk"), due__lt=end, quantity__gt=0)
    firm = ProductionOrder.objects.filter(
        product=OuterRef("pk"), status__in=ProductionOrder.OPEN, week__gte=start, week__lt=end
    )
    return list(others.filter(Exists(wanted) | Exists(firm)))
