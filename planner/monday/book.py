"""A plan's runs beside the plant's orders. Both are keyed by product, route and week."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Line, Product
from planner.facts.book.lifecycle import Changes, new_order
from planner.facts.calendar import today_in
from planner.facts.models import Kind, Status, SupplyOrder, narrowed
from planner.facts.supply import Order
from planner.plans.reading import first_monday, read
from planner.runs.models import Run
from planner.workdays import WEEK, weeks_between
from solvers.interface import SLACK, Floats, route_limits


class Slot(NamedTuple):
    """Where and when a product is made or bought. A route has a `line`, or a `supplier`, or neither."""

    sku: str
    line: str
    week: date
    supplier: str = ""

    @property
    def route(self) -> tuple[str, str, str]:
        return self.sku, self.line, self.supplier


class Book:
    """From the Monday `first` to the plan's end. `save` stores what was done to its orders through `changes`.

    With `product_ids`, it may leave out the orders of other products.
    """

    def __init__(self, run: Run, first: date, product_ids: Collection[int] | None = None) -> None:
        self.run = run
        self.reading = read(run)
        self.start = first_monday(run, self.reading)
        self.first = max(first, self.start)
        self.end = self.start + WEEK * self.reading.data.weeks
        self.rows = {sku: row for row, sku in enumerate(self.reading.data.sku)}
        self.calendar = calendar_of(run.plant_id)
        self.changes = Changes(run.plant_id, today_in(self.first))
        self._product_ids = product_ids
        self._new: list[tuple[Slot, SupplyOrder]] = []

    def column(self, week: date) -> int:
        return weeks_between(self.start, week)

    def slot(self, route: int, column: int) -> Slot:
        sku, line, supplier = self._places[route]
        return Slot(sku, line, self.start + WEEK * column, supplier)

    def route_of(self, slot: Slot) -> int | None:
        """The route's row in the plan, or None if the plan has no cell for the slot."""
        routes = self._routes.get(slot.route)
        return routes[0] if routes else None

    @cached_property
    def _places(self) -> list[tuple[str, str, str]]:
        """Each route's SKU, line and supplier."""
        data = self.reading.data
        lines = [*data.lines.names, ""]
        routes = enumerate(zip(data.sku[data.routes.product].tolist(), data.routes.line.tolist(), strict=True))
        return [
            (sku, lines[line], self.reading.supplier_of(route) if line < 0 else "") for route, (sku, line) in routes
        ]

    @cached_property
    def _routes(self) -> dict[tuple[str, str, str], list[int]]:
        routes = defaultdict(list)
        for route, place in enumerate(self._places):
            routes[place].append(route)
        return dict(routes)

    @cached_property
    def skus(self) -> dict[int, str]:
        products = Product.objects.filter(plant_id=self.run.plant_id)
        return dict(narrowed(products, "pk", self._product_ids).values_list("pk", "sku"))

    @cached_property
    def line_names(self) -> dict[int | None, str]:
        return dict(Line.objects.filter(plant_id=self.run.plant_id).values_list("pk", "name"))

    def planned(self, slot: Slot) -> float:
        """What the plan makes in a slot."""
        if not self.first <= slot.week < self.end:
            return 0.0
        routes = self._routes.get(slot.route, [])
        return float(self.reading.evaluation.route_quantities[routes, self.column(slot.week)].sum())

    def proposed(self, weeks: int) -> dict[Slot, float]:
        """The runs of the first `weeks` that are still to get an order, by week, line and product."""
        first = self.column(self.first)
        made = self.reading.evaluation.route_quantities[:, first : first + weeks]
        runs: dict[Slot, float] = defaultdict(float)
        for route, week in np.argwhere(made > 0).tolist():
            runs[self.slot(route, first + week)] += float(made[route, week])
        slots = sorted(runs, key=lambda slot: (slot.week, slot.line, slot.supplier, slot.sku))
        return {slot: runs[slot] for slot in slots if self.is_proposed(slot)}

    @cached_property
    def orders(self) -> dict[Slot, list[SupplyOrder]]:
        """The orders of the plan's table, closed ones too. Purchases that it took as receipts are not among them."""
        receipts = set(self.reading.labels.on_order)
        orders = defaultdict(list)
        for order in self.all_orders:
            if order.pk not in receipts:
                orders[self.slot_of(order)].append(order)
        return dict(orders)

    @cached_property
    def all_orders(self) -> list[SupplyOrder]:
        found = SupplyOrder.objects.filter(plant_id=self.run.plant_id, week__gte=self.first, week__lt=self.end)
        return list(narrowed(found, "product", self._product_ids))

    def unreleased(self, weeks: int) -> list[SupplyOrder]:
        """The firm orders of the first `weeks`, and earlier weeks' purchases that the plan still counts on."""
        is_ahead = Q(week__gte=self.first) | Q(due__gte=self.first)
        firm = SupplyOrder.objects.filter(is_ahead, plant_id=self.run.plant_id, status=Status.FIRM)
        # A firm quantity of 0 only keeps its week empty.
        return list(firm.filter(week__lt=self.first + WEEK * weeks, quantity__gt=0))

    def slot_of(self, order: SupplyOrder) -> Slot:
        """A production order that names no line is on the route without one, or else on the first."""
        sku = self.skus[order.product_id]
        slot = Slot(sku, self.line_names.get(order.line_id, ""), order.week, order.supplier)
        if slot.line or order.is_purchase or sku not in self.rows or slot.route in self._routes:
            return slot
        places = [self._places[route] for route in self.reading.routes_of(self.rows[sku])]
        _sku, line, supplier = next((place for place in places if not place[1]), places[0])
        return Slot(sku, line, order.week, supplier)

    def open_orders(self, slot: Slot) -> list[SupplyOrder]:
        return [order for order in self.orders.get(slot, []) if order.is_open]

    def is_proposed(self, slot: Slot) -> bool:
        """Whether this run of the plan has no order, and has not had one that is now done or cancelled."""
        orders = self.orders.get(slot, [])
        if not orders or self.open_orders(slot):
            return not orders
        was_released = any(order.released_at and order.released_at >= self.run.created_at for order in orders)
        return not (was_released or self.reading.data.firm[self.rows[slot.sku], self.column(slot.week)])

    def opened(self, sku: str) -> date:
        """The day from which the plan has the product: that of its count, if that is within the first week."""
        opening = self.reading.labels.opening.get(sku)
        return opening.day_in(self.start) if opening else self.start

    def made_before(self, order: SupplyOrder) -> float:
        """What the plan took to be made of an order already, and so does not show."""
        return Order.of(order).made_before(self.opened(self.skus[order.product_id]), self.calendar)

    def left_to_make(self, slot: Slot) -> float:
        return sum(max(Order.of(order).output - self.made_before(order), 0.0) for order in self.orders.get(slot, []))

    def allowed_run(self, route: int, units: float) -> float:
        """The largest run within `units` that the route's lot rules allow, which may be none."""
        smallest, largest = (limits[route] for limits in self._run_limits)
        pack = self.reading.data.routes.multiple[route]
        run = min(np.floor(units / pack + SLACK) * pack if pack else units, largest)
        return float(run) if run >= smallest - SLACK else 0.0

    @cached_property
    def _run_limits(self) -> tuple[Floats, Floats]:
        return route_limits(self.reading.data)

    def quantity_for(self, order: SupplyOrder, rest: float) -> float:
        """The order's quantity that leaves `rest` in its cell. A pack that has been begun counts as made."""
        made = self.made_before(order)
        route = self.route_of(self.slot_of(order))
        pack = 0.0 if route is None else float(self.reading.data.routes.multiple[route])
        if made and pack:
            made = order.quantity - float(np.floor((order.quantity - made) / pack + SLACK)) * pack
        return round(made + rest, 9)

    def resize(self, order: SupplyOrder, rest: float) -> None:
        """Leave `rest` of the order to be made. It is cancelled if that is none and it has not been begun."""
        quantity = self.quantity_for(order, rest)
        if quantity <= 0:
            self.changes.cancel(order)
        elif quantity != order.quantity:
            begun = self._begun(self.skus[order.product_id], order.week, self.made_before(order))
            self.changes.edit(order, quantity=quantity, **begun)

    def move(self, order: SupplyOrder, week: date, quantity: float) -> None:
        due = order.due and order.due + (week - order.week)
        begun = self._begun(self.skus[order.product_id], week, 0.0)
        self.changes.edit(order, week=week, due=due, quantity=quantity, **begun)

    def add(self, slot: Slot, quantity: float) -> SupplyOrder:
        """A firm order for a slot that the plan has a cell for."""
        route = self._routes[slot.route][0]
        kind = Kind.PURCHASE if self.reading.is_purchase[route] else Kind.PRODUCTION
        order = new_order(self.run.plant_id, kind, week=slot.week, quantity=quantity)
        if order.is_purchase:
            order.supplier = slot.supplier
            order.due = self.arrival(slot)
        self.changes.edit(order, **self._begun(slot.sku, slot.week, 0.0))
        self._new.append((slot, order))
        return order

    def arrival(self, slot: Slot) -> date:
        """The day on which a purchase is there, if it is placed as its week opens."""
        lead_time = int(self.reading.data.routes.lead_time[self._routes[slot.route][0]])
        return max(slot.week, self.opened(slot.sku)) + WEEK * lead_time

    def _begun(self, sku: str, week: date, made: float) -> dict[str, object]:
        """The fields that say what the plan took to be made, if it opened within that week."""
        opened = self.opened(sku)
        return {"assumed_made": made, "assumed_on": opened if opened > week else None}

    def save(self) -> None:
        """Call it in a transaction that holds the plant."""
        if self._new:
            products = product_ids(self.run.plant_id, {slot.sku for slot, _order in self._new})
            lines = {name: pk for pk, name in self.line_names.items()}
            for slot, order in self._new:
                order.product_id = products[slot.sku]
                order.line_id = lines.get(slot.line)
        self.changes.save()


def product_ids(plant: int, skus: Iterable[str]) -> dict[str, int]:
    """By SKU. A plan from a problem file can have products that the plant has not stored yet, which this adds."""
    products = Product.objects.filter(plant_id=plant)
    unknown = set(skus) - set(products.values_list("sku", flat=True))
    Product.objects.bulk_create([Product(plant_id=plant, sku=sku) for sku in sorted(unknown)], batch_size=1000)
    return dict(products.values_list("sku", "pk"))
