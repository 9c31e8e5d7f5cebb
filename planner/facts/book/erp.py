"""What the ERP holds, and what it must be told so that it holds the portal's released orders and no others.

Nothing is noted when an order changes. The two books are compared instead, so a change that comes by any way, such as
a deleted product or a new number, is found too.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Literal, NamedTuple, NotRequired, Self, TypedDict

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, Value
from django.db.models.functions import Coalesce

from planner.catalog.models import Product
from planner.common.models import save_all
from planner.facts.models import ErpOrder, Kind, Status, SupplyOrder, policy_of
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week

Key = tuple[str, str, str]
Change = Literal["new", "changed", "cancelled"]

# Under SQLite's limit on the parameters of one query.
_BATCH = 900
_LONGEST_REFUSAL = 2000


class Entry(TypedDict):
    """A row of the ERP's file. A cancelled order has a quantity of 0. Releases of 0.2.0 lack the optional keys."""

    order: str
    change: Change
    sku: str
    name: str
    line: str | None
    week: str
    week_start: str
    quantity: float
    supplier: NotRequired[str]
    kind: NotRequired[str]
    order_line: NotRequired[str]
    position: NotRequired[int]
    start: NotRequired[str]
    due: NotRequired[str]


class Terms(NamedTuple):
    """What the two books must agree on."""

    sku: str
    line: str
    supplier: str
    week: date
    due: date | None
    quantity: float

    @classmethod
    def ordered(cls, order: SupplyOrder) -> Self:
        line = order.line.name if order.line else ""
        return cls(order.product.sku, line, order.supplier, order.week, order.due, order.quantity)

    @classmethod
    def held(cls, held: ErpOrder) -> Self:
        return cls._make(getattr(held, name) for name in cls._fields)


HELD_FIELDS = [*Terms._fields, "status", "position", "reference", "pending", "refusal"]


class Difference(NamedTuple):
    """The `entry` that makes the ERP agree, and its record as it then is. An order that is only closed has no entry."""

    entry: Entry | None
    held: ErpOrder


def held_for(plant_id: int, orders: Iterable[SupplyOrder]) -> dict[Key, ErpOrder]:
    numbers = sorted({order.number for order in orders})
    rows = ErpOrder.objects.filter(plant_id=plant_id)
    batches = (numbers[first : first + _BATCH] for first in range(0, len(numbers), _BATCH))
    return {held.key: held for batch in batches for held in rows.filter(number__in=batch)}


def record_of(order: SupplyOrder) -> ErpOrder:
    """A new record that says the ERP holds the order as it is."""
    key = {"kind": order.kind, "number": order.number, "order_line": order.order_line}
    return ErpOrder(plant_id=order.plant_id, status=order.status, **key, **Terms.ordered(order)._asdict())


def note_held(order: SupplyOrder) -> None:
    """Somebody says that the ERP has this order already."""
    held = record_of(order)
    known = held_for(order.plant_id, [order]).get(order.key)
    held.pk = known.pk if known else None
    held.save()


def differences(plant: Plant) -> list[Difference]:
    """Where the books differ: the ERP's orders that are not ours any more, and ours that it holds otherwise or not."""
    twin = {name: OuterRef(name) for name in ("plant", "kind", "number", "order_line")}
    open_there = ErpOrder.objects.filter(status=Status.RELEASED)
    agreed = open_there.filter(
        Q(kind=Kind.PRODUCTION) | Q(due=OuterRef("due")),
        sku=OuterRef("product__sku"),
        line=OuterRef("line_name"),
        supplier=OuterRef("supplier"),
        week=OuterRef("week"),
        quantity=OuterRef("quantity"),
        **twin,
    )
    is_changed = Q(status=Status.RELEASED) & ~Exists(agreed)
    has_ended = Q(status=Status.DONE) & Exists(open_there.filter(**twin))
    own = SupplyOrder.objects.filter(plant=plant).annotate(line_name=Coalesce("line__name", Value("")))
    orders = list(own.filter(is_changed | has_ended).select_related("product", "line"))
    known = held_for(plant.pk, orders)
    is_wanted = Exists(SupplyOrder.objects.filter(status__in=[Status.RELEASED, Status.DONE], **twin))
    gone = list(open_there.filter(~is_wanted, plant=plant).order_by("week", "number", "order_line"))
    names = dict(Product.objects.filter(plant=plant).values_list("sku", "name")) if gone else {}
    cancelled = [_cancelled(held, names.get(held.sku, "")) for held in gone]
    return cancelled + [_brought_in_line(order, known.get(order.key)) for order in orders]


def untold(plant: Plant) -> list[Entry]:
    """What the next release will tell the ERP, besides the runs that it releases."""
    return [entry for entry, _held in differences(plant) if entry]


def repeated(held: ErpOrder, name: str) -> Difference:
    """An order on which the books agree, to be sent again with news that only its entry carries."""
    return Difference(_entry(held, "changed", name), held)


def note_told(plant: Plant, told: Sequence[Difference]) -> None:
    """A file counts as sent once it is made. With a connector, each entry waits until the ERP has acknowledged it."""
    waits = policy_of(plant).erp_acknowledges
    for entry, held in told:
        if entry:
            held.position = entry.get("position")
            held.pending = _after_pending(entry, held.pending) if waits else None
            held.refusal = ""
    save_all([held for _entry, held in told], HELD_FIELDS)


def waiting(plant: Plant) -> list[ErpOrder]:
    """The orders whose `pending` entry the ERP has not acknowledged, refused ones too. Cancellations come first."""
    found = ErpOrder.objects.filter(plant=plant, pending__isnull=False).order_by("week", "number", "order_line")
    return sorted(found, key=lambda held: held.status != Status.CANCELLED)


@transaction.atomic
def acknowledge(sent: ErpOrder, reference: str = "") -> None:
    """The ERP has carried out `sent.pending`, and calls the order `reference`. A newer entry keeps waiting."""
    sent.plant.take_turn()
    if held := ErpOrder.objects.filter(pk=sent.pk).first():
        held.reference = reference or held.reference
        held.refusal = ""
        if held.pending == sent.pending:
            held.pending = None
        elif held.pending and held.pending["change"] != "cancelled":
            held.pending["change"] = "new" if sent.status == Status.CANCELLED else "changed"
        held.save()


@transaction.atomic
def refuse(sent: ErpOrder, reason: str) -> None:
    """The ERP will not carry out `sent.pending`. It keeps waiting, and pages show the reason beside the order."""
    sent.plant.take_turn()
    held = ErpOrder.objects.filter(pk=sent.pk).first()
    if held and held.pending == sent.pending:
        held.refusal = reason[:_LONGEST_REFUSAL]
        held.save(update_fields=["refusal"])


def _cancelled(held: ErpOrder, name: str) -> Difference:
    held.status = Status.CANCELLED
    return Difference(_entry(held, "cancelled", name), held)


def _brought_in_line(order: SupplyOrder, held: ErpOrder | None) -> Difference:
    """An order that was closed short is cut to what it gave, so that the ERP does not wait for the rest."""
    now = record_of(order)
    if order.status == Status.DONE and order.made is not None:
        now.quantity = min(order.made, order.quantity)
    if held is None:
        return Difference(_entry(now, "new", order.product.name), now)
    if now.quantity == 0 and order.status == Status.DONE:
        return _cancelled(held, order.product.name)
    now.pk, now.reference, now.pending, now.refusal = held.pk, held.reference, held.pending, held.refusal
    if order.status == Status.DONE and Terms.held(now) == Terms.held(held):
        return Difference(None, now)
    change: Change = "new" if held.status == Status.CANCELLED else "changed"
    return Difference(_entry(now, change, order.product.name), now)


def _entry(held: ErpOrder, change: Change, name: str) -> Entry:
    entry = Entry(
        order=held.number,
        change=change,
        sku=held.sku,
        name=name,
        line=held.line or None,
        week=iso_week(held.week),
        week_start=held.week.isoformat(),
        quantity=0.0 if change == "cancelled" else held.quantity,
        kind=held.kind,
    )
    if held.supplier:
        entry["supplier"] = held.supplier
    if held.order_line:
        entry["order_line"] = held.order_line
    if held.due:
        entry["due"] = held.due.isoformat()
    return entry


def _after_pending(entry: Entry, pending: Mapping[str, object] | None) -> dict[str, object]:
    """The entry takes the place of one that still waits, so it starts from what the ERP held before that."""
    if pending is None or entry["change"] == "cancelled":
        return dict(entry)
    return {**entry, "change": "new" if pending["change"] == "new" else "changed"}
