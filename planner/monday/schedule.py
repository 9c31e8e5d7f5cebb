"""What each line is to make in the first weeks."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext_lazy as _

from planner.catalog.models import Product
from planner.facts.calendar import WEEK
from planner.monday.book import Book, Slot, Status

PROPOSED = "proposed"
_LABELS = {PROPOSED: _("Proposed")} | dict(Status.choices)


@dataclass(frozen=True)
class Entry:
    """A production order, or with no `number` a run that is only proposed."""

    slot: Slot
    name: str
    quantity: float
    status: str
    number: str = ""

    @property
    def label(self) -> str:
        return str(_LABELS[self.status])


@dataclass(frozen=True)
class LineList:
    """`name` is a line or a supplier, or else empty. Load and capacity are the plan's, over the listed weeks."""

    name: str
    entries: list[Entry]
    load: float
    capacity: float
    unit: str
    is_supplier: bool = False


def line_lists(book: Book, weeks: int, *, released_only: bool = False) -> list[LineList]:
    """With `released_only`, a cancelled order that the shop floor was given stays on the list, so that it is told."""
    names = dict(Product.objects.filter(plant_id=book.run.plant_id).values_list("sku", "name"))
    end = book.first + WEEK * weeks
    entries = defaultdict[str, list[Entry]](list)
    for slot, orders in book.orders.items():
        for order in orders if slot.week < end else ():
            is_known = order.status in (Status.RELEASED, Status.DONE) or order.released_at is not None
            if is_known or (order.status == Status.FIRM and order.quantity and not released_only):
                entries[slot.line].append(Entry(slot, names[slot.sku], order.quantity, order.status, order.number))
    for slot, quantity in book.proposed(0 if released_only else weeks).items():
        entries[slot.line].append(Entry(slot, book.reading.names[book.rows[slot.sku]], quantity, PROPOSED))
    bought = defaultdict[str, list[Entry]](list)
    for entry in sorted(entries.pop("", []), key=_place):
        bought[book.reading.supplier(entry.slot.sku)].append(entry)
    lists = [_list(book, line, entries[line], weeks) for line in sorted(entries)]
    suppliers = sorted(bought, key=lambda supplier: (not supplier, supplier))
    return lists + [
        LineList(supplier, bought[supplier], 0, 0, "", is_supplier=bool(supplier)) for supplier in suppliers
    ]


def _list(book: Book, name: str, entries: list[Entry], weeks: int) -> LineList:
    entries.sort(key=_place)
    lines = book.reading.data.lines
    if name not in lines.names:
        return LineList(name, entries, 0, 0, "")
    line = lines.names.index(name)
    span = slice(book.column(book.first), book.column(book.first) + weeks)
    load = float(book.reading.evaluation.load[line, span].sum())
    return LineList(name, entries, load, float(lines.capacity[line, span].sum()), book.reading.unit(line))


def _place(entry: Entry) -> tuple[date, str, str]:
    return entry.slot.week, entry.slot.sku, entry.number
