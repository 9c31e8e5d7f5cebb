"""Brings the plant's facts into a scenario's draft: stock before its changes, and orders after them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from django.db.models import Exists, OuterRef

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Line, Product
from planner.catalog.structure import Bill, with_parts
from planner.common.text import some
from planner.facts.baseline import baseline_of
from planner.facts.labels import BookedOrder
from planner.facts.lots import Lot, weeks_of_use
from planner.facts.models import OPEN, CustomerOrder, StockCount, SupplyOrder, policy_of
from planner.facts.opening import Opening, Source
from planner.facts.orders import open_orders
from planner.facts.present import Demand, Horizon
from planner.facts.stock import Position
from planner.scenarios.changes import Actuals, Change
from planner.scenarios.draft import Draft, DraftProduct
from planner.scenarios.models import Scenario
from planner.scenarios.open_orders import Placing
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.interface import ages_of_stock

# A lot is sure to be sold in time if it is even when demand is this many standard deviations under its forecast.
_SURE = 3.0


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
        self.horizon = Horizon(start, weeks, policy_of(plant), calendar_of(plant.pk))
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
        placing = Placing(draft, self.products, lines, self.position, self.horizon)
        placing.place_all(openings)
        forecast = {}
        outlasting = []
        for sku, product in draft.products.items():
            demand = self._settle_demand(sku, product, openings[sku])
            openings[sku] = demand.opening
            if not np.array_equal(demand.forecast, demand.mean):
                forecast[sku] = np.round(demand.forecast, 3).tolist()
            if not self._settle_ages(sku, product, openings[sku]):
                outlasting.append(sku)
        if outlasting:
            template = _("Lots that keep for longer than their product's shelf life are held to that life ({skus}).")
            self.notes.append(Message(template, skus=some(outlasting)))
        self.notes += placing.notes
        orders = [
            BookedOrder(order.number, order.customer, sku, order.due, order.quantity)
            for sku in draft.products
            for order in self.book.get(self.products[sku].pk, [])
        ]
        return {
            "opening": openings,
            "orders": orders,
            "forecast": forecast,
            "under_way": placing.under_way,
            "on_order": placing.on_order,
            "late_runs": placing.late_runs,
        }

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
                shares[name].append(self.horizon.calendar.share_left(openings[sku].day_in(self.horizon.start)))
        for name, line in draft.lines.items():
            if shares[name]:
                share = sum(shares[name]) / len(shares[name])
                line.capacity[0] *= share
                line.overtime_limit[0] *= share

    def _settle_demand(self, sku: str, product: DraftProduct, opening: Opening) -> Demand:
        book = self.book.get(self.products[sku].pk, [])
        demand = self.horizon.demand(opening, product.mean, product.sd, book)
        product.mean = demand.mean
        product.sd = demand.sd
        if demand.orders.any():
            product.orders = demand.orders
        if demand.opening.overdue:
            product.values["initial_stock"] = product.values.get("initial_stock", 0.0) - demand.opening.overdue
        return demand

    def _settle_ages(self, sku: str, product: DraftProduct, opening: Opening) -> bool:
        """Give the opening stock its ages. False if a lot's date had to be cut to the product's shelf life.

        A dated lot is as old as leaves it its weeks of use. Other stock is as old as its arrivals say, and since it
        was counted, none of it is past its shelf life.
        """
        stock = product.values.get("initial_stock", 0.0)
        lots = [] if opening.source == Source.SCENARIO else self.position.dated_lots.get(sku, [])
        lasting = self._units_by_weeks_of_use(lots, opening.quantity - stock, stock)
        own_life = product.values.get("shelf_life")
        if stock <= 0 or not (own_life or _may_expire(lasting, product)):
            return True
        # Without a shelf life, only the lots expire: anything that is fresh outlasts the plan.
        life = product.values["shelf_life"] = own_life or self.horizon.weeks + 1
        undated = max(stock - sum(lasting.values()), 0.0)
        arrived = self.position.arrived_before(self.products[sku], life - 1) if own_life else [0.0]
        ages = np.zeros(life)
        ages[: len(arrived)] = ages_of_stock(undated, arrived)
        for weeks, units in lasting.items():
            ages[max(life - weeks, 0)] += units
        product.ages = np.trim_zeros(ages, "b").tolist() if ages[1:].any() else None
        return not own_life or life >= self.horizon.weeks or max(lasting, default=0) <= life

    def _units_by_weeks_of_use(self, lots: list[Lot], taken: float, stock: float) -> dict[int, float]:
        """Of `stock` at most. Overdue and late orders have `taken` the lots that expire first."""
        lasting: dict[int, float] = defaultdict(float)
        for lot in lots:
            units = min(lot.quantity - taken, stock)
            taken = max(taken - lot.quantity, 0.0)
            if lot.expires and units > 0:
                lasting[weeks_of_use(lot.expires, self.horizon.start, self.horizon.calendar)] += units
                stock -= units
        return lasting


def _may_expire(lasting: Mapping[int, float], product: DraftProduct) -> bool:
    """Whether some of these units, by their weeks of use, may be left when they expire within the plan."""
    sold = np.cumsum(product.mean) - _SURE * np.sqrt(np.cumsum(product.sd**2))
    held = np.cumsum([lasting.get(week + 1, 0.0) for week in range(len(sold))])
    return bool((held > np.maximum(sold, 0)).any())


def _unforecast(scenario: Scenario, start: date, end: date, only: Collection[int] | None) -> list[Product]:
    others = Product.objects.filter(plant_id=scenario.plant_id).exclude(forecast_rows__forecast=scenario.forecast)
    others = others.select_related("source")
    if only is not None:
        return list(others.filter(pk__in=only))
    wanted = CustomerOrder.objects.filter(product=OuterRef("pk"), due__lt=end, quantity__gt=0)
    firm = SupplyOrder.objects.filter(product=OuterRef("pk"), status__in=OPEN, week__gte=start, week__lt=end)
    return list(others.filter(Exists(wanted) | Exists(firm)))
