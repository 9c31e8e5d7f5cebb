"""What each line is to make and each supplier to deliver in the first weeks."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from planner.catalog.models import Product
from planner.facts.models import Status, SupplyOrder
from planner.facts.supply import earlier_orders
from planner.monday.book import Book, Slot
from planner.schedule.records import Pick, ScheduledRun
from planner.schedule.schedule import schedule_of
from planner.sheets.ways import units_to_start
from planner.workdays import WEEK

PROPOSED = "proposed"
LATE = "late"
# A line is set up on Friday for Monday's run.
SET_UP = "set_up"
_LABELS = {PROPOSED: _("Proposed"), LATE: _("Late"), SET_UP: _("Set-up only")} | dict(Status.choices)


class Timetable:
    """Finds the runs of a book's plan in its schedule."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._schedule = schedule_of(book.run)
        self._weeks: dict[date, dict[tuple[str, str], ScheduledRun]] = {}

    @cached_property
    def ordered_lines(self) -> set[str]:
        """The lines whose order of runs the plan or a planner has chosen."""
        return {*self.book.reading.data.lines.changeovers, *self._schedule.kept}

    def runs(self, week: date) -> dict[tuple[str, str], ScheduledRun]:
        """By SKU and line."""
        if week not in self._weeks:
            is_planned = self.book.start <= week < self.book.end
            lines = self._schedule.week(self.book.column(week)) if is_planned else {}
            self._weeks[week] = {(run.sku, name): run for name, line in lines.items() for run in line.runs}
        return self._weeks[week]

    def run(self, sku: str, line: str, week: date) -> ScheduledRun | None:
        run = self.runs(week).get((sku, line)) if line else None
        return run if run and run.quantity else None


@dataclass(frozen=True)
class Entry:
    """An order, or with no `number` a run that is only proposed. `run` is the part of the schedule that is its own."""

    slot: Slot
    name: str
    quantity: float
    status: str
    number: str = ""
    to_start: float = 0.0
    due: date | None = None
    run: ScheduledRun | None = None
    components: tuple[Pick, ...] = ()

    @property
    def label(self) -> str:
        return str(_LABELS[self.status])


@dataclass(frozen=True)
class LineList:
    """`name` is a line or a supplier, or else empty. `load` is what the entries take, and `capacity` the weeks' own."""

    name: str
    entries: list[Entry]
    load: float = 0.0
    capacity: float = 0.0
    unit: str = ""
    is_supplier: bool = False

    @cached_property
    def has_yield(self) -> bool:
        return any(entry.to_start > entry.quantity for entry in self.entries)

    @cached_property
    def has_hours(self) -> bool:
        return any(entry.run and entry.run.hours is not None for entry in self.entries)

    @cached_property
    def has_changeovers(self) -> bool:
        return any(entry.run and entry.run.setup_time for entry in self.entries)

    @cached_property
    def picks(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.components]


def line_lists(timetable: Timetable, weeks: int, *, released_only: bool = False) -> list[LineList]:
    """With `released_only`, a cancelled order that the shop floor was given stays on the list, so that it is told."""
    book = timetable.book
    lister = _Lister(timetable)
    entries = lister.late(weeks)
    for order in book.all_orders:
        is_known = order.status in (Status.RELEASED, Status.DONE) or order.released_at is not None
        is_firm = order.status == Status.FIRM and order.quantity > 0
        if order.week < book.first + WEEK * weeks and (not released_only if is_firm else is_known):
            entries.append(lister.of_order(order))
    for slot, quantity in book.proposed(0 if released_only else weeks).items():
        entries.append(lister.entry(slot, quantity, PROPOSED, due=None if slot.line else book.arrival(slot)))
    entries += lister.set_ups(weeks, {entry.slot.line for entry in entries})
    places = defaultdict(list)
    for entry in sorted(entries, key=_place):
        places[entry.slot.line, entry.slot.supplier].append(entry)
    lists = [_list(book, line, supplier, found, weeks) for (line, supplier), found in places.items()]
    return sorted(lists, key=lambda each: (not each.name, each.is_supplier, each.name))


class _Lister:
    def __init__(self, timetable: Timetable) -> None:
        self.timetable = timetable
        self.book = book = timetable.book
        stored = Product.objects.filter(plant_id=book.run.plant_id).values_list("sku", "name")
        self.names = book.reading.labels.products | dict(stored)

    def late(self, weeks: int) -> list[Entry]:
        """The rest of earlier weeks' orders, in the week in which the plan has room for it."""
        book = self.book
        earlier = earlier_orders(book.run.plant, book.first)
        planned = {run.number: run.week for run in reversed(book.reading.labels.late_runs) if run.week >= book.first}
        entries = []
        for order in earlier.orders:
            week = planned.get(order.number, book.first)
            if (rest := earlier.late_rest(order)) and week < book.first + WEEK * weeks:
                slot = Slot(book.skus[order.product_id], book.line_names.get(order.line_id, ""), week)
                entries.append(self.entry(slot, rest, LATE, order.name))
        return entries

    def of_order(self, order: SupplyOrder) -> Entry:
        rest = max(order.quantity - self.book.made_before(order), 0.0) if order.is_open else 0.0
        return self.entry(self.book.slot_of(order), order.quantity, order.status, str(order), order.due, rest)

    def entry(
        self,
        slot: Slot,
        quantity: float,
        status: str,
        number: str = "",
        due: date | None = None,
        rest: float | None = None,
    ) -> Entry:
        """`rest` is what is still to be made of it, if that is not all."""
        rest = quantity if rest is None else rest
        run = self.timetable.run(slot.sku, slot.line, slot.week) if rest and status != LATE else None
        yield_rate = self.book.reading.labels.yields.get(slot.sku, {}).get(slot.line or slot.supplier, 1.0)
        return Entry(
            slot=slot,
            name=self.names.get(slot.sku, ""),
            quantity=quantity,
            status=status,
            number=number,
            to_start=units_to_start(quantity, yield_rate),
            due=due,
            run=run and _share_of(run, rest),
            components=self._components(slot, rest),
        )

    def _components(self, slot: Slot, units: float) -> tuple[Pick, ...]:
        data = self.book.reading.data
        bill = data.routes.components
        route = self.book.route_of(slot)
        if bill is None or route is None or not units:
            return ()
        entries = slice(bill.indptr[route], bill.indptr[route + 1])
        parts = zip(data.sku[bill.indices[entries]].tolist(), bill.data[entries].tolist(), strict=True)
        return tuple(Pick(sku, self.names.get(sku, ""), each * units) for sku, each in sorted(parts))

    def set_ups(self, weeks: int, lines: set[str]) -> list[Entry]:
        """Of these lines, for a run of a later week."""
        mondays = [self.book.first + WEEK * week for week in range(weeks)] if self.timetable.ordered_lines else []
        return [
            Entry(Slot(sku, line, monday), run.name, 0.0, SET_UP, run=run)
            for monday in mondays
            for (sku, line), run in self.timetable.runs(monday).items()
            if not run.quantity and line in lines
        ]


def _share_of(run: ScheduledRun, units: float) -> ScheduledRun:
    """The part of a run that one of its orders is."""
    share = units / run.quantity
    return replace(run, quantity=units, run_time=run.run_time * share, hours=run.hours and run.hours * share)


def _list(book: Book, line: str, supplier: str, entries: list[Entry], weeks: int) -> LineList:
    lines = book.reading.data.lines
    if line not in lines.names:
        return LineList(line or supplier, entries, is_supplier=bool(supplier))
    row = lines.names.index(line)
    runs = [(entry.slot, entry.run) for entry in entries if entry.run]
    set_ups = {slot: run.setup_time for slot, run in runs}
    load = sum(set_ups.values()) + sum(run.run_time for _slot, run in runs)
    capacity = lines.capacity[row, book.column(book.first) :][:weeks].sum()
    return LineList(line, entries, load, float(capacity), book.reading.unit(row))


def _place(entry: Entry) -> tuple[date, bool, bool, int, str, str]:
    """Late orders go first, then the runs in their order, and last what the line has no work on."""
    position = entry.run.position if entry.run else 0
    return entry.slot.week, entry.status != LATE, entry.run is None, position, entry.slot.sku, entry.number
