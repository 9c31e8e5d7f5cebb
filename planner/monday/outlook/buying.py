"""The buyer's work: what to order now, and which open purchases to expedite, defer or cancel."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.utils.translation import pgettext_lazy

from planner.facts.models import CustomerOrder, PurchaseOrder, Status
from planner.facts.supply import Order
from planner.monday.book import Book, Slot
from planner.monday.outlook.answers import answers_in
from planner.monday.outlook.today import Outlook, outlook_of
from planner.monday.week import WeekState
from solvers.interface import OpenPurchase, advise

# The most pressing first.
_ACTIONS = {
    "expedite": pgettext_lazy("purchase", "Expedite"),
    "cancel": pgettext_lazy("purchase", "Cancel"),
    "defer": pgettext_lazy("purchase", "Defer"),
}


@dataclass(frozen=True)
class ToOrder:
    """A purchase that the plan places in the week being planned. It has a `number` once it is firm."""

    supplier: str
    sku: str
    name: str
    quantity: float
    needed: date
    value: float | None
    number: str


@dataclass(frozen=True)
class ToChange:
    """`needed` is None for a purchase to cancel. `units` are short or idle, and `customer_orders` are late for it."""

    action: str
    id: int
    number: str
    order_line: str
    supplier: str
    sku: str
    name: str
    quantity: float
    due: date
    needed: date | None
    units: float
    stake: float
    customer_orders: list[str]

    @property
    def label(self) -> str:
        return str(_ACTIONS[self.action])


def to_order(state: WeekState) -> list[ToOrder]:
    """What is not released yet, by supplier."""
    book = Book(state.plan, state.week)
    found = []
    for slot, quantity in book.proposed(1).items():
        route = book.route_of(slot)
        if route is not None and book.reading.is_purchase[route]:
            found.append(_to_order(book, slot, quantity, book.arrival(slot), ""))
    for order in book.unreleased(1):
        if order.is_purchase:
            found.append(_to_order(book, book.slot_of(order), order.quantity, order.due or order.week, str(order)))
    return sorted(found, key=lambda each: (each.supplier, each.sku))


def _to_order(book: Book, slot: Slot, quantity: float, needed: date, number: str) -> ToOrder:
    data = book.reading.data
    route = book.route_of(slot)
    price = 0.0
    if route is not None:
        price = float(np.nan_to_num(data.unit_cost[book.rows[slot.sku]]) + data.routes.extra_unit_cost[route])
    name = book.reading.labels.products.get(slot.sku, "")
    return ToOrder(slot.supplier, slot.sku, name, quantity, needed, quantity * price or None, number)


def to_change(state: WeekState) -> list[ToChange]:
    """The most pressing first. Raises `InputError` if the plan cannot be set against today's facts."""
    placed = PurchaseOrder.objects.filter(plant=state.plant, status=Status.RELEASED)
    orders = [order for order in map(Order._make, placed.values_list(*Order._fields)) if order.rest]
    if not orders:
        return []
    now = outlook_of(state.plant, {order.product_id for order in orders}, state.plan)
    skus = now.book.skus
    coming = []
    purchases = []
    for order in orders:
        sku = skus[order.product_id]
        is_planned = sku in now.rows and sku in now.book.rows
        if is_planned and (day := order.expected_on(now.opened(sku))) >= now.opened(sku):
            coming.append(order)
            purchases.append(OpenPurchase(now.rows[sku], now.column(day), order.rest, order.is_overdue(day)))
    advice = advise(now.data, now.runs.quantities, now.is_purchase, purchases)
    is_pressing = any(each and each.action == "expedite" for each in advice)
    waiting = _late_customer_orders(now) if is_pressing else {}
    found = [
        ToChange(
            action=each.action,
            id=order.pk,
            number=order.number,
            order_line=order.order_line,
            supplier=order.supplier,
            sku=skus[order.product_id],
            name=now.labels.products.get(skus[order.product_id], ""),
            quantity=order.rest,
            due=order.due or order.week,
            needed=None if each.week is None else max(now.monday(each.week), now.opened(skus[order.product_id])),
            units=each.units,
            stake=each.stake,
            customer_orders=waiting.get(order.name, []) if each.action == "expedite" else [],
        )
        for order, each in zip(coming, advice, strict=True)
        if each
    ]
    return sorted(found, key=lambda each: (list(_ACTIONS).index(each.action), -each.stake))


def _late_customer_orders(now: Outlook) -> dict[str, list[str]]:
    """By the name of the purchase that they wait for."""
    late = {pk: answer for pk, answer in answers_in(now).items() if answer.is_late}
    names = CustomerOrder.objects.filter(plant_id=now.book.run.plant_id).values_list("pk", "number", "product__sku")
    waiting = defaultdict(list)
    for pk, number, sku in names if late else ():
        for wait in late[pk].waits_for if pk in late else ():
            for purchase in wait.orders if wait.kind == "purchase" else ():
                waiting[purchase].append(number or sku)
    return waiting
