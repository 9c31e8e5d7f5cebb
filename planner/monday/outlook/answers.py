"""The answer to each customer order: its chance, when it is expected to ship, and what it waits for."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np
from django.utils.translation import gettext as _

from planner.common.text import some
from planner.facts.models import OPEN, CustomerOrder, Status, SupplyOrder, narrowed
from planner.facts.orders import OpenOrder, open_orders
from planner.facts.supply import Order
from planner.monday.outlook.today import Outlook, outlook_of
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK
from solvers.formats.errors import InputError
from solvers.interface import Floats, PeggedOrder, PeggedSource, Shipment, chances_within, peg, run_ceilings


@dataclass(frozen=True)
class Wait:
    """One step down the bill. In `week` a run can be made, or a purchase or a receipt is there.

    `place` is a line or a supplier. Without `orders`, a run or a purchase is only proposed.
    """

    kind: Literal["stock", "run", "purchase", "receipt", "nothing"]
    sku: str
    week: str | None = None
    place: str = ""
    orders: tuple[str, ...] = ()

    @property
    def words(self) -> str:
        sentences = {
            "stock": _("In stock"),
            "run": _("%(sku)s, made in %(week)s"),
            "purchase": _("%(sku)s, bought for %(week)s"),
            "receipt": _("%(sku)s, on its way for %(week)s"),
            "nothing": _("%(sku)s, of which too little is planned"),
        }
        sentence = sentences[self.kind] % {"sku": self.sku, "week": (self.week or "")[5:]}
        details = ", ".join(filter(None, [self.place, some(self.orders, 3)]))
        return f"{sentence} ({details})" if details else sentence


@dataclass(frozen=True)
class OrderAnswer:
    """`chance` is that of shipping whole in its week, 0 if it is overdue. `ships` is None beyond the plan."""

    chance: float
    ships: date | None
    is_late: bool
    waits_for: list[Wait]


def answers_for(plant: Plant, orders: Sequence[CustomerOrder]) -> dict[int, OrderAnswer]:
    """By id, under the plan in force. An order that it does not cover is left out."""
    ids = {order.product_id for order in orders}
    try:
        return answers_in(outlook_of(plant, ids), ids) if ids else {}
    except InputError:
        return {}


def answers_in(now: Outlook, product_ids: Collection[int] | None = None) -> dict[int, OrderAnswer]:
    """By id, for all open orders of these products, or of all that the outlook has."""
    skus = now.book.skus
    book = open_orders(now.book.run.plant, now.monday(now.data.weeks), product_ids)
    wanted = [product for product in product_ids or book if skus.get(product) in now.rows]
    queue = sorted((order for product in wanted for order in book.get(product, [])), key=_priority)
    asked = [
        PeggedOrder(now.rows[skus[order.product_id]], now.column(order.due), order.quantity, _priority(order))
        for order in queue
    ]
    shipments, made = peg(now.data, now.runs.quantities, asked)
    chances = _chances(now, made, asked, shipments).tolist()
    naming = _Naming(now)
    return {
        order.pk: OrderAnswer(
            chance=chance,
            ships=_ship_date(now, order, shipment.week),
            is_late=shipment.week is None or shipment.week > now.column(order.due),
            waits_for=[naming.wait(source) for source in shipment.source.chain],
        )
        for order, shipment, chance in zip(queue, shipments, chances, strict=True)
    }


def _priority(order: OpenOrder) -> float:
    return np.inf if order.priority is None else order.priority


def _ship_date(now: Outlook, order: OpenOrder, week: int | None) -> date | None:
    if week is None:
        return None
    return order.due if week == now.column(order.due) else now.last_day(week)


def _chances(now: Outlook, made: Floats, asked: list[PeggedOrder], shipments: list[Shipment]) -> Floats:
    """An order that gives way to a higher priority is late for certain, and is demand of the week in which it ships."""
    stock = now.data.initial_stock.copy()
    moved = np.zeros(now.data.mean.shape)
    units = np.array([order.units for order in asked])
    gives_way = np.array([shipment.gives_way for shipment in shipments], dtype=bool)
    for order, shipment in zip(asked, shipments, strict=True):
        if not shipment.gives_way:
            continue
        if order.week < 0:
            stock[order.row] += order.units
        else:
            moved[order.row, order.week] -= order.units
        if shipment.week is not None:
            moved[order.row, shipment.week] += order.units
    data = replace(now.data, initial_stock=stock, orders=now.data.orders + moved, mean=now.data.mean + moved)
    rows, weeks = [order.row for order in asked], [order.week for order in asked]
    return chances_within(data, made, run_ceilings(data, made), rows, weeks, units * ~gives_way) * ~gives_way


class _Naming:
    """Finds the orders behind a plan's runs and receipts."""

    def __init__(self, now: Outlook) -> None:
        self.now = now
        self._runs = defaultdict(list)
        self._receipts = defaultdict(list)
        book = now.book
        stored = SupplyOrder.objects.filter(plant_id=book.run.plant_id, status__in=OPEN)
        for order in map(Order._make, narrowed(stored, "product", book.skus.keys()).values_list(*Order._fields)):
            sku = book.skus.get(order.product_id, "")
            if order.status == Status.FIRM or not order.is_purchase:
                self._runs[sku, book.line_names.get(order.line_id, order.supplier), order.week].append(order.name)
            if order.is_purchase and (day := order.expected_on(now.opened(sku))) >= now.opened(sku):
                self._receipts[sku, now.column(day)].append(order)

    def wait(self, source: PeggedSource) -> Wait:
        now = self.now
        sku = now.data.sku[source.row]
        if source.kind in ("stock", "nothing"):
            return Wait(source.kind, sku)
        if source.kind == "receipt":
            return self._receipt(sku, source.week)
        slot = now.slot(source.route, source.planned)
        place = slot.line or slot.supplier
        orders = tuple(self._runs.get((sku, place, slot.week), ()))
        start = now.monday(source.start) if source.start < now.data.weeks else slot.week
        if now.is_purchase[source.route]:
            arrival = start + WEEK * int(now.data.routes.lead_time[source.route])
            return Wait("purchase", sku, iso_week(arrival), place, orders)
        return Wait("run", sku, iso_week(start), place, orders)

    def _receipt(self, sku: str, column: int) -> Wait:
        monday = self.now.monday(column)
        if purchases := self._receipts.get((sku, column)):
            suppliers = ", ".join(sorted({order.supplier for order in purchases} - {""}))
            return Wait("purchase", sku, iso_week(monday), suppliers, tuple(order.name for order in purchases))
        late = [run for run in self.now.labels.late_runs if run.sku == sku and run.week == monday]
        if late:
            return Wait("run", sku, iso_week(monday), late[0].line, tuple(run.number for run in late))
        return Wait("receipt", sku, iso_week(monday))
