"""Takes in what the ERP says of its production and purchase orders, from a file, a call or a connector.

Orders are updated by number, and a blank keeps what is stored. What comes from the ERP is never sent back to it. Where
the ERP only repeats what it was last told, a planner's change that it has not heard of yet stays.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from django.db.models import QuerySet

from planner.catalog.models import Line, Product
from planner.common.models import save_all
from planner.common.text import some
from planner.facts.book.erp import HELD_FIELDS, Key, Terms, record_of
from planner.facts.book.lifecycle import MODELS, Changes, new_order, status_after
from planner.facts.book.sourcing import Sources
from planner.facts.calendar import today_in
from planner.facts.models import LONGEST_NUMBER, ErpOrder, Kind, Status, SupplyOrder, order_name
from planner.plants.models import Plant
from planner.sheets.values.dates import monday_of
from planner.workdays import WEEK
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# A workbook keeps about 15 digits, so a smaller difference is no change.
_TOLERANCE = 1e-11
# With more numbers than this, it is simpler to read all the plant's orders than to name them in a query.
_MOST_NAMED = 5000
_TITLES = {
    "week": _("Week"),
    "due": _("Promised date"),
    "quantity": _("Quantity"),
    "status": _("Status"),
    "made": _("Made"),
    "line": _("Line"),
    "supplier": _("Supplier"),
}


@dataclass(frozen=True)
class OrderNews:
    """One row of the ERP's list; `row` counts from 1. `product` and `line` need not be saved until `Intake.save`.

    A list of production orders gives `week`, any day of the week in which it is made, and a list of purchases `due`,
    the promised date. `made` is all that was made or received so far. `reference` is the ERP's own name for an order
    that has our `number`.
    """

    row: int
    number: str
    order_line: str = ""
    product: Product | None = None
    line: Line | None = None
    supplier: str = ""
    week: date | None = None
    due: date | None = None
    quantity: float | None = None
    made: float | None = None
    status: str = ""
    reference: str = ""


class RowFault(NamedTuple):
    """`key` is the record's key in the API."""

    row: int
    key: str
    message: str


class Edit(NamedTuple):
    order: str
    what: str
    before: object
    after: object


class Intake:
    """Works out what `news` of one `kind` would change, while the week of the Monday `week` is being planned.

    With `whole`, the news lists all of the ERP's open orders of that kind, so any other is closed. In a list of
    production orders, a row without a line for a product that is bought is a purchase, as it was in release 0.2.0.
    """

    def __init__(self, plant: Plant, kind: str, news: Sequence[OrderNews], week: date, *, whole: bool = False) -> None:
        self.plant = plant
        self.kind = kind
        self.week = week
        self.faults: list[RowFault] = []
        self.edits: list[Edit] = []
        self.warnings: list[str] = []
        self.added = self.changed = self.same = self.closed = 0
        self._changes = Changes(plant.pk, today_in(week))
        self._sources = Sources(plant.pk)
        self._written: dict[Key, ErpOrder] = {}
        self._kept: list[str] = []
        is_narrow = kind == Kind.PRODUCTION and not whole and len(news) <= _MOST_NAMED
        named: dict[str, Any] = {"number__in": [each.number for each in news]} if is_narrow else {}
        # The rows that `save` may write, for whoever must be able to undo it.
        self.scope: list[QuerySet[Any]] = [model.objects.filter(plant=plant, **named) for model in MODELS.values()]
        self.scope.append(ErpOrder.objects.filter(plant=plant, **named))
        stored = SupplyOrder.objects.filter(plant=plant, **named).select_related("product__source", "line")
        self._orders = {order.key: order for order in stored}
        self._held = {held.key: held for held in ErpOrder.objects.filter(plant=plant, **named)}
        self._by_reference = {(held.kind, held.reference): key for key, held in self._held.items() if held.reference}
        self._referred_to = set(self._by_reference.values())
        self._take_all(news, whole)

    def save(self) -> None:
        """Call it in a transaction that holds the plant, and only if there are no `faults`."""
        self._changes.save()
        save_all(list(self._written.values()), HELD_FIELDS)

    def _take_all(self, news: Sequence[OrderNews], whole: bool) -> None:
        keys = [self._key(each) for each in news]
        unlisted = {order.key: order for order in self._unlisted(set(keys))} if whole else {}
        unnamed = defaultdict(list)
        for order in unlisted.values():
            if order.released_at and not self._held[order.key].reference:
                unnamed[order.product_id].append(order)
        for key, each in zip(keys, news, strict=True):
            if key in self._orders:
                self._update(self._orders[key], each, each.reference)
            elif (key in self._held and self._held[key].status == Status.RELEASED) or self._is_pending(key):
                # It was deleted or renumbered here, and the ERP has yet to hear of that.
                self._kept.append(order_name(each.number, each.order_line))
            elif each.product and (own := _entered_as(each, unnamed[each.product.pk])):
                unnamed[own.product_id].remove(own)
                del unlisted[own.key]
                self._update(own, each, order_name(each.number, each.order_line))
            else:
                self._add(key, each)
        self._close([order for order in unlisted.values() if not self._is_just_released(order)])
        if self._kept:
            template = _("These orders were changed here and the ERP does not know yet, so the change stays: {names}.")
            self.warnings.append(Message(template, names=some(self._kept)))

    def _key(self, news: OrderNews) -> Key:
        """The order that it is about: by its number, or else by the ERP's own name for it."""
        kinds = [self.kind] if self.kind == Kind.PURCHASE else [Kind.PRODUCTION, Kind.PURCHASE]
        keys = [(kind, news.number, news.order_line) for kind in kinds]
        name = order_name(news.number, news.order_line)
        keys += [self._by_reference[kind, name] for kind in kinds if (kind, name) in self._by_reference]
        if found := next((key for key in keys if key in self._orders or key in self._held), None):
            return found
        # An ERP numbers the only line of an order that we sent without one.
        own = self._orders.get((self.kind, news.number, ""))
        if own and own.released_at and news.product in (None, own.product) and own.key not in self._referred_to:
            self._referred_to.add(own.key)
            return own.key
        is_bought = news.product and news.line is None and self._is_only_bought(news.product)
        return (Kind.PURCHASE if is_bought else self.kind, news.number, news.order_line)

    def _is_only_bought(self, product: Product) -> bool:
        return product.line is None and self._sources.is_bought(product)

    def _is_pending(self, key: Key) -> bool:
        return key in self._held and self._held[key].pending is not None

    def _unlisted(self, listed: set[Key]) -> list[SupplyOrder]:
        """The released orders that the ERP should have listed and has not."""
        return [
            order
            for key, order in self._orders.items()
            if order.kind == self.kind and order.status == Status.RELEASED and key not in listed
            if key in self._held and self._held[key].status == Status.RELEASED and not self._is_pending(key)
        ]

    def _is_just_released(self, order: SupplyOrder) -> bool:
        """Whether the list may be older than the order: it is ours, its week has not passed, and nobody has seen it."""
        is_seen = order.reported_on is not None or self._held[order.key].reference
        return order.released_at is not None and order.week >= self.week and not is_seen

    def _add(self, key: Key, news: OrderNews) -> None:
        kind = key[0]
        quantity = news.made if news.quantity is None else news.quantity
        day = news.due if self.kind == Kind.PURCHASE else news.week
        if max(len(news.number), len(news.order_line)) > LONGEST_NUMBER:
            self.faults.append(RowFault(news.row, "number", _("the order number is too long")))
            return
        if news.product is None or day is None or quantity is None:
            template = _("there is no order {number} yet, so it needs a product, a week and a quantity")
            if self.kind == Kind.PURCHASE:
                template = _("there is no order {number} yet, so it needs a product, a promised date and a quantity")
            self.faults.append(RowFault(news.row, "number", Message(template, number=news.number)))
            return
        order = new_order(self.plant.pk, kind, number=news.number, order_line=news.order_line, product=news.product)
        order.quantity = quantity
        order.status = Status.RELEASED
        # A purchase that the ERP lists has been placed already.
        order.week = monday_of(min(day, self.week - WEEK) if self.kind == Kind.PURCHASE else day)
        order.is_from_purchase_list = self.kind == Kind.PURCHASE
        if kind == Kind.PURCHASE:
            order.supplier = self._sources.supplier(news.product, news.supplier)
            order.due = news.due or self._sources.arrival(news.product, order.supplier, order.week)
        else:
            order.line = news.line or news.product.line
        self._changes.report(order, news.made, news.status)
        self._orders[key] = order
        self.added += 1
        if order.status != Status.FIRM:
            held = record_of(order)
            held.pk = self._held[key].pk if key in self._held else None
            held.reference = news.reference
            self._held[key] = self._written[key] = held

    def _update(self, order: SupplyOrder, news: OrderNews, reference: str) -> None:
        held = self._held.get(order.key)
        if news.product not in (None, order.product) and (held is None or news.product.sku != held.sku):
            template = _("order {number} is for {stored}, not for {sku}")
            message = Message(template, number=str(order), stored=order.product, sku=str(news.product))
            self.faults.append(RowFault(news.row, "sku", message))
            return
        if news.order_line != order.order_line:
            reference = reference or order_name(news.number, news.order_line)
        before = {name: getattr(order, name) for name in _TITLES}
        terms = self._new_terms(order, news, held)
        for name, value in terms.items():
            setattr(order, name, value)
        status = self._new_status(order, news, held)
        has_news = bool(terms) or status != order.status or not (news.made is None or _same(news.made, order.made))
        if has_news or self._is_newly_late(order):
            self._changes.report(order, news.made, status)
        self._count(order, before)
        self._note_held(order, held, set(terms), status != before["status"], reference)

    def _is_newly_late(self, order: SupplyOrder) -> bool:
        """That a purchase is still listed after its date is news, as it would otherwise be taken as received."""
        if not order.is_open or order.due is None or order.due >= self._changes.today:
            return False
        return order.reported_on is None or order.reported_on <= order.due or order.reported_on < self.week

    def _new_terms(self, order: SupplyOrder, news: OrderNews, held: ErpOrder | None) -> dict[str, Any]:
        """The terms that the ERP has changed."""
        given: dict[str, Any] = {"quantity": news.quantity}
        # Beside only what was made, a date is that of the report and does not move the order.
        if self.kind == Kind.PRODUCTION and news.week and (news.quantity is not None or news.made is None):
            given["week"] = monday_of(news.week)
        if order.is_purchase:
            given["supplier"] = news.supplier and self._sources.supplier(order.product, news.supplier)
            given["due"] = news.due
            if news.due is None and order.due and "week" in given:
                given["due"] = order.due + (given["week"] - order.week)
        else:
            given["line"] = news.line
        differing = {name: new for name, new in given.items() if new not in (None, "")}
        differing = {name: new for name, new in differing.items() if not _same(getattr(order, name), new)}
        if held is None or order.status == Status.FIRM:
            return differing
        fresh = {name: new for name, new in differing.items() if not _same(getattr(held, name), _plain(new))}
        if held.pending is not None:
            fresh = {}
        if len(fresh) < len(differing):
            self._kept.append(str(order))
        return fresh

    def _new_status(self, order: SupplyOrder, news: OrderNews, held: ErpOrder | None) -> str:
        status = news.status or status_after(order, news.made)
        is_still_open = held is not None and (held.status == Status.RELEASED or held.pending is not None)
        if status == Status.RELEASED != order.status and is_still_open:
            if str(order) not in self._kept[-1:]:
                self._kept.append(str(order))
            return order.status
        return status

    def _note_held(
        self, order: SupplyOrder, held: ErpOrder | None, terms: set[str], has_new_status: bool, reference: str
    ) -> None:
        """The ERP holds what it has just said. An order that it sets to firm is ours again, and is withdrawn there."""
        is_told = order.status != Status.FIRM and has_new_status
        if held is None:
            if not is_told and not (terms and order.status == Status.RELEASED):
                return
            held = self._held[order.key] = record_of(order)
        elif not (terms or is_told or reference not in ("", held.reference)):
            return
        if order.status != Status.FIRM:
            ordered = Terms.ordered(order)
            for name in terms:
                setattr(held, name, getattr(ordered, name))
        if is_told:
            held.status = order.status
            held.pending = None
            held.refusal = ""
        held.reference = reference or held.reference
        self._written[order.key] = held

    def _count(self, order: SupplyOrder, before: dict[str, object]) -> None:
        changed = [name for name in _TITLES if not _same(before[name], getattr(order, name))]
        for name in changed:
            title = _("Received") if name == "made" and order.is_purchase else _TITLES[name]
            self.edits.append(Edit(str(order), title, _shown(name, before[name]), _shown(name, getattr(order, name))))
        self.changed += bool(changed)
        self.same += not changed

    def _close(self, orders: list[SupplyOrder]) -> None:
        """Whether the rest came or was cancelled, none of it is still to come, and the count holds what did."""
        for order in orders:
            self.edits.append(
                Edit(str(order), _TITLES["status"], _shown("status", order.status), str(Status.DONE.label))
            )
            is_due = (order.due or order.week) < self.week + WEEK
            self._changes.report(order, order.quantity if is_due else order.made or 0.0, Status.DONE)
            self._note_held(order, self._held[order.key], set(), True, "")
        self.closed = len(orders)
        if orders:
            template = _("Orders that are no longer listed, and so are closed: {count:,} ({names}).")
            self.warnings.append(Message(template, count=len(orders), names=some([str(order) for order in orders])))


def _entered_as(news: OrderNews, ours: list[SupplyOrder]) -> SupplyOrder | None:
    """Which of our orders for that product somebody has typed into the ERP, where it got the number of this row."""
    for order in ours:
        if _same(order.quantity, news.quantity) and news.supplier.casefold() in ("", order.supplier.casefold()):
            return order
    return None


def _same(one: object, other: object) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=_TOLERANCE)
    return one == other


def _plain(value: object) -> object:
    return value.name if isinstance(value, Line) else value


def _shown(name: str, value: object) -> object:
    return str(Status(str(value)).label) if name == "status" else _plain(value)
