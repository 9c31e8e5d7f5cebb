"""Handing runs to the shop floor, and telling the ERP what is new or changed."""

from collections import Counter
from datetime import date
from typing import Literal, NotRequired, TypedDict

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_noop as _

from planner.catalog.models import Route
from planner.common.models import save_all
from planner.common.text import some
from planner.decisions.in_force.record import put_in_force
from planner.facts.calendar import WEEK
from planner.facts.models import ProductionOrder
from planner.monday.book import Book, Status, last_number
from planner.monday.conflicts import conflicts_in
from planner.monday.models import Release
from planner.monday.standing import NotNow, held_standing
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week
from planner.sheets.writing import Table
from solvers.formats.errors import Fault
from solvers.formats.text import Message

# How many weeks may be released at once.
WEEK_COUNTS = range(1, 9)


class Entry(TypedDict):
    """A row of the ERP's file. A cancelled order has a quantity of 0."""

    order: str
    change: Literal["new", "changed", "cancelled"]
    sku: str
    name: str
    line: str | None
    week: str
    week_start: str
    quantity: float
    supplier: NotRequired[str]


def usual_weeks(plant: Plant) -> int:
    """As many as last time."""
    return Release.objects.filter(plant=plant).values_list("weeks", flat=True).first() or 1


@transaction.atomic
def put_in_force_and_release(plant: Plant, plan: int | None, weeks: int) -> Release | None:
    standing = held_standing(plant)
    standing.require_plan(plan)
    put_in_force(standing.plan)
    return release(plant, weeks)


@transaction.atomic
def release(plant: Plant, weeks: int, plan: int | None = None) -> Release | None:
    """Release the runs of the plan in force for the first `weeks`. None if that leaves nothing to tell the ERP.

    Raises `NotNow` while an open order differs from the plan, or if the run `plan` is not the one in force.
    """
    standing = held_standing(plant)
    if plan not in (None, standing.in_force.pk):
        raise NotNow(Fault(_("is not the plan in force"), ("plan",)))
    book = Book(standing.in_force, standing.week)
    if conflicts := conflicts_in(book):
        template = _("These orders differ from the plan: {numbers}. Choose what becomes of each, and then release.")
        raise NotNow(Message(template, numbers=some([conflict.order.number for conflict in conflicts], 10)))
    proposed = [book.add(slot, units) for slot, units in book.proposed(weeks).items()]
    orders = [order for slot in book.orders if slot.week < book.first + WEEK * weeks for order in book.orders[slot]]
    firm = [order for order in orders if order.status == Status.FIRM]
    for order in (*proposed, *firm):
        if order.quantity > 0:
            book.edit(order, status=Status.RELEASED, released_at=timezone.now())
    book.save()
    # A firm quantity of 0 only keeps its week empty.
    ProductionOrder.objects.filter(plant=plant, week__lt=book.first, status=Status.FIRM, quantity=0).delete()
    return _tell(plant, book.first, weeks)


def untold(plant: Plant, week: date) -> list[tuple[ProductionOrder, Entry]]:
    """The orders, from the week before `week` on, that are not as the ERP knows them."""
    known = Q(status=Status.RELEASED) | Q(status=Status.CANCELLED, sent__isnull=False)
    orders = ProductionOrder.objects.filter(known, plant=plant, week__gte=week - WEEK)
    suppliers = dict(Route.objects.filter(plant=plant).exclude(supplier="").values_list("product", "supplier"))
    found: list[tuple[ProductionOrder, Entry]] = []
    for order in orders.annotate(sku=F("product__sku"), name=F("product__name"), line_name=F("line__name")):
        is_cancelled = order.status == Status.CANCELLED
        entry = Entry(
            order=order.number,
            change="cancelled" if is_cancelled else "changed" if order.sent else "new",
            sku=order.sku,
            name=order.name,
            line=order.line_name,
            week=iso_week(order.week),
            week_start=order.week.isoformat(),
            quantity=0.0 if is_cancelled else order.quantity,
        )
        if order.line_id is None and order.product_id in suppliers:
            entry["supplier"] = suppliers[order.product_id]
        if _as_sent(entry) != order.sent:
            found.append((order, entry))
    return found


def _as_sent(entry: Entry) -> dict[str, object]:
    return {
        "sku": entry["sku"],
        "line": entry["line"] or "",
        "week": entry["week_start"],
        "quantity": entry["quantity"],
    }


def _tell(plant: Plant, week: date, weeks: int) -> Release | None:
    news = untold(plant, week)
    if not news:
        return None
    for order, entry in news:
        order.sent = _as_sent(entry)
    save_all([order for order, _entry in news], ["sent"])
    entries = [entry for _order, entry in news]
    counts = Counter(entry["change"] for entry in entries)
    return Release.objects.create(
        plant=plant,
        week=week,
        weeks=weeks,
        entries=entries,
        new=counts["new"],
        changed=counts["changed"],
        cancelled=counts["cancelled"],
        last_number=last_number(plant.pk),
    )


def erp_table(release: Release) -> Table:
    """Programs read this, so its header is never translated."""
    buys = any("supplier" in entry for entry in release.entries)
    header = [column for column in Entry.__annotations__ if column != "supplier" or buys]
    return Table("Orders", header, ([entry.get(column) for column in header] for entry in release.entries))
