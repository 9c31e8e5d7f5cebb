"""A plan's runs beside the plant's production orders. Both are keyed by product, line and week."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.db.models.functions import Length

from planner.catalog.models import Line, Product
from planner.common.models import save_all
from planner.facts.calendar import WEEK
from planner.facts.models import ProductionOrder
from planner.monday.models import Release
from planner.plans.reading import first_monday, read
from planner.runs.models import Run

Status = ProductionOrder.Status
_PREFIX = "LW-"


class Slot(NamedTuple):
    """Where and when a product is made. `line` is empty for a route without one."""

    sku: str
    line: str
    week: date


class Book:
    """From the Monday `first` to the plan's end. Edits to orders are stored by `save`."""

    def __init__(self, run: Run, first: date) -> None:
        self.run = run
        self.reading = read(run)
        self.start = first_monday(run, self.reading)
        self.first = max(first, self.start)
        self.end = self.start + WEEK * self.reading.data.weeks
        self.rows = {sku: row for row, sku in enumerate(self.reading.data.sku)}
        self._new: list[tuple[Slot, ProductionOrder]] = []
        self._edited: dict[int, ProductionOrder] = {}
        self._deleted: list[int] = []

    def column(self, week: date) -> int:
        return (week - self.start).days // 7

    def lines_of(self, sku: str) -> list[str]:
        """The lines of the product's routes, the first route's first."""
        routes = self.reading.data.routes
        row = self.rows[sku]
        lines = routes.line[routes.first[row] : routes.first[row] + routes.counts[row]].tolist()
        return [self.reading.data.lines.names[line] if line >= 0 else "" for line in lines]

    @cached_property
    def skus(self) -> dict[int, str]:
        return dict(Product.objects.filter(plant_id=self.run.plant_id).values_list("pk", "sku"))

    @cached_property
    def line_names(self) -> dict[int | None, str]:
        return dict(Line.objects.filter(plant_id=self.run.plant_id).values_list("pk", "name"))

    def planned(self, slot: Slot) -> float:
        """What the plan makes in a slot that it has a cell for."""
        if not self.first <= slot.week < self.end:
            return 0.0
        first = self.reading.data.routes.first[self.rows[slot.sku]]
        routes = [first + place for place, line in enumerate(self.lines_of(slot.sku)) if line == slot.line]
        return float(self.reading.evaluation.route_quantities[routes, self.column(slot.week)].sum())

    def proposed(self, weeks: int) -> dict[Slot, float]:
        """The runs of the first `weeks` that are still to get an order, by week, line and product."""
        data = self.reading.data
        lines = [*data.lines.names, ""]
        made = self.reading.evaluation.route_quantities[:, self.column(self.first) :][:, :weeks]
        runs: dict[Slot, float] = defaultdict(float)
        for route, week in np.argwhere(made > 0).tolist():
            slot = Slot(data.sku[data.routes.product[route]], lines[data.routes.line[route]], self.first + WEEK * week)
            runs[slot] += float(made[route, week])
        return {slot: runs[slot] for slot in sorted(runs, key=lambda slot: slot[::-1]) if self.is_proposed(slot)}

    @cached_property
    def orders(self) -> dict[Slot, list[ProductionOrder]]:
        """Closed ones too. An order that names no line is on the route without one, or else on the first."""
        found = ProductionOrder.objects.filter(plant_id=self.run.plant_id, week__gte=self.first, week__lt=self.end)
        orders = defaultdict(list)
        for order in found:
            sku = self.skus[order.product_id]
            lines = self.lines_of(sku) if sku in self.rows else [""]
            line = self.line_names.get(order.line_id) or ("" if "" in lines else lines[0])
            orders[Slot(sku, line, order.week)].append(order)
        return dict(orders)

    def open_orders(self, slot: Slot) -> list[ProductionOrder]:
        return [order for order in self.orders.get(slot, []) if order.status in ProductionOrder.OPEN]

    def is_planned(self, slot: Slot) -> bool:
        """Whether the plan has a cell for it."""
        return slot.sku in self.rows and slot.line in self.lines_of(slot.sku)

    def is_proposed(self, slot: Slot) -> bool:
        """Whether this run of the plan has no order, and has not had one that is now done or cancelled."""
        orders = self.orders.get(slot, [])
        if not orders or self.open_orders(slot):
            return not orders
        was_released = any(order.released_at and order.released_at >= self.run.created_at for order in orders)
        return not (was_released or self.reading.data.firm[self.rows[slot.sku], self.column(slot.week)])

    def add(self, slot: Slot, quantity: float) -> ProductionOrder:
        order = ProductionOrder(plant_id=self.run.plant_id, week=slot.week, quantity=quantity, status=Status.FIRM)
        self._new.append((slot, order))
        return order

    def edit(self, order: ProductionOrder, **fields: object) -> None:
        for name, value in fields.items():
            setattr(order, name, value)
        if order.pk and order.pk not in self._edited:
            order.version += 1
            self._edited[order.pk] = order

    def drop(self, order: ProductionOrder) -> None:
        """An order that has left the planner's desk stays on record, so that the ERP can be told."""
        if order.status == Status.FIRM and order.sent is None:
            self._deleted.append(order.pk)
        else:
            self.edit(order, status=Status.CANCELLED)

    def save(self) -> None:
        """Call it in a transaction that holds the plant."""
        plant = self.run.plant_id
        if self._new:
            products = _product_ids(plant, {slot.sku for slot, _order in self._new})
            lines = {name: pk for pk, name in self.line_names.items()}
            for number, (slot, order) in enumerate(self._new, last_number(plant) + 1):
                order.number = f"{_PREFIX}{number:06d}"
                order.product_id = products[slot.sku]
                order.line_id = lines.get(slot.line)
        for first in range(0, len(self._deleted), 500):
            ProductionOrder.objects.filter(pk__in=self._deleted[first : first + 500]).delete()
        edited = ["week", "quantity", "status", "released_at", "version"]
        save_all([*self._edited.values(), *(order for _slot, order in self._new)], edited)


def last_number(plant: int) -> int:
    own = ProductionOrder.objects.filter(plant_id=plant, number__regex=f"^{_PREFIX}[0-9]{{6,15}}$")
    highest = own.order_by(Length("number").desc(), "-number").values_list("number", flat=True).first()
    released = Release.objects.filter(plant_id=plant).values_list("last_number", flat=True).first()
    return max(int(highest.removeprefix(_PREFIX)) if highest else 0, released or 0)


def _product_ids(plant: int, skus: Iterable[str]) -> dict[str, int]:
    """A plan from a problem file can have products that the plant has not stored yet."""
    products = Product.objects.filter(plant_id=plant)
    unknown = set(skus) - set(products.values_list("sku", flat=True))
    Product.objects.bulk_create([Product(plant_id=plant, sku=sku) for sku in sorted(unknown)], batch_size=1000)
    return dict(products.values_list("sku", "pk"))
