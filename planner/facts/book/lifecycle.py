"""The life of a production or purchase order. Every page, file and call changes an order through `Changes`.

    proposed -> firm -> released -> done
                  |         |
               deleted   cancelled

A proposed run is only in a plan, and has no record. A mistake can be taken back, so any status may follow any other.
No change here has to think of the ERP: `erp.untold` finds what it must be told by comparing the two books.
"""

from datetime import date, timedelta

from django.db.models.functions import Length
from django.utils import timezone

from planner.common.models import delete_all
from planner.facts.models import ErpOrder, Kind, ProductionOrder, PurchaseOrder, Status, SupplyOrder

# Of the numbers that the portal gives out.
PREFIX = "LW-"
MODELS: dict[str, type[SupplyOrder]] = {Kind.PRODUCTION: ProductionOrder, Kind.PURCHASE: PurchaseOrder}

_BATCH = 1000
_EDITABLE = [
    "number",
    "order_line",
    "product",
    "line",
    "supplier",
    "week",
    "due",
    "quantity",
    "status",
    "made",
    "deliveries",
    "reported_on",
    "assumed_made",
    "assumed_on",
    "released_at",
    "version",
]


def new_order(plant_id: int, kind: str, **fields: object) -> SupplyOrder:
    return MODELS[kind](plant_id=plant_id, kind=kind, **fields)


class Changes:
    """Changes to one plant's orders on the day `today`. `save` stores them together."""

    def __init__(self, plant_id: int, today: date) -> None:
        self.plant_id = plant_id
        self.today = today
        # By the object's identity, as a new order has no id yet.
        self._written: dict[int, SupplyOrder] = {}
        self._deleted: list[SupplyOrder] = []

    def edit(self, order: SupplyOrder, **fields: object) -> None:
        """Store a new order, or change one. A new one without a number gets the next."""
        for name, value in fields.items():
            setattr(order, name, value)
        if order.pk and id(order) not in self._written:
            order.version += 1
        self._written[id(order)] = order

    def release(self, order: SupplyOrder) -> None:
        self.edit(order, status=Status.RELEASED, released_at=timezone.now())

    def cancel(self, order: SupplyOrder) -> None:
        """An order that never left the planner's desk leaves no record."""
        if order.status == Status.FIRM and order.released_at is None and not order.made:
            self._deleted.append(order)
        else:
            self.edit(order, status=Status.CANCELLED)

    def report(self, order: SupplyOrder, made: float | None = None, status: str = "", day: date | None = None) -> None:
        """Note all that was made or received so far. Without a `status`, the order is done once that is all of it.

        `day` is when a purchase's delivery came, if that is known.
        """
        before = delivered(order)
        if made is not None:
            order.made = made
        order.status = status or status_after(order, made)
        # What a purchase had received when it was first heard of is in the stock already.
        if order.is_purchase and order.pk and (added := delivered(order) - before):
            self._note_delivery(order, added, day or self._likely_day(order))
        self.edit(order, reported_on=self.today)

    def _likely_day(self, order: SupplyOrder) -> date:
        """Its promised date, but after the last report and before this one."""
        return min(max(order.due or order.week, order.reported_on or date.min), self.today - timedelta(days=1))

    def _note_delivery(self, order: SupplyOrder, units: float, day: date) -> None:
        """A correction downwards comes off the latest deliveries."""
        deliveries = dict(order.deliveries)
        if units > 0:
            deliveries[day.isoformat()] = deliveries.get(day.isoformat(), 0.0) + units
        for latest in sorted(deliveries, reverse=True):
            taken = min(deliveries[latest], max(-units, 0.0))
            deliveries[latest] -= taken
            units += taken
        order.deliveries = {when: amount for when, amount in deliveries.items() if amount > 0}

    def save(self) -> None:
        """Call it in a transaction that holds the plant."""
        orders = list(self._written.values())
        if unnumbered := [order for order in orders if not order.number]:
            for number, order in enumerate(unnumbered, last_number(self.plant_id) + 1):
                order.number = f"{PREFIX}{number:06d}"
        for kind, model in MODELS.items():
            delete_all([model(pk=order.pk) for order in self._deleted if order.kind == kind])
            stored = [order for order in orders if order.kind == kind and order.pk]
            new = [order for order in orders if order.kind == kind and not order.pk]
            model.objects.bulk_create(
                stored, _BATCH, update_conflicts=True, update_fields=_EDITABLE, unique_fields=["pk"]
            )
            model.objects.bulk_create(new, _BATCH)
        self._written = {}
        self._deleted = []


def status_after(order: SupplyOrder, made: float | None) -> str:
    """The status that a report of `made` leaves the order in."""
    return Status.DONE if made and made >= order.quantity else order.status


def last_number(plant_id: int) -> int:
    """The highest of the portal's numbers that an order has, or that the ERP has ever been told."""
    highest = 0
    for model in (SupplyOrder, ErpOrder):
        own = model._default_manager.filter(plant_id=plant_id, number__regex=f"^{PREFIX}[0-9]{{6,15}}$")
        if number := own.order_by(Length("number").desc(), "-number").values_list("number", flat=True).first():
            highest = max(highest, int(number.removeprefix(PREFIX)))
    return highest


def delivered(order: SupplyOrder) -> float:
    """All that is known to have been made or received of it."""
    if order.made is None:
        return order.quantity if order.status == Status.DONE else 0.0
    return order.made
