"""Handing runs to the shop floor, and telling the ERP what is new or changed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from functools import partial

from django.db import transaction
from django.utils.translation import gettext_noop as _

from planner.common.text import some
from planner.decisions.in_force.record import put_in_force
from planner.facts.book import erp
from planner.facts.models import EmptyWeek, ErpOrder, Kind, Status, SupplyOrder
from planner.monday.book import Book
from planner.monday.conflicts import conflicts_in
from planner.monday.lists import Timetable
from planner.monday.models import Release
from planner.monday.signals import released
from planner.monday.week import NotNow, held_week_state
from planner.plants.models import Plant
from planner.sheets.writing import Table
from solvers.formats.errors import Fault
from solvers.formats.text import Message

# How many weeks may be released at once.
WEEK_COUNTS = range(1, 9)


def usual_weeks(plant: Plant) -> int:
    """As many as last time."""
    return Release.objects.filter(plant=plant).values_list("weeks", flat=True).first() or 1


@transaction.atomic
def put_in_force_and_release(plant: Plant, plan: int | None, weeks: int) -> Release | None:
    state = held_week_state(plant)
    state.require_plan(plan)
    put_in_force(state.plan)
    return release(plant, weeks)


@transaction.atomic
def release(plant: Plant, weeks: int, plan: int | None = None) -> Release | None:
    """Release the runs of the plan in force for the first `weeks`. None if that leaves nothing to tell the ERP.

    Raises `NotNow` while an open order differs from the plan, or if the run `plan` is not the one in force.
    """
    state = held_week_state(plant)
    if plan not in (None, state.in_force.pk):
        raise NotNow(Fault(_("is not the plan in force"), ("plan",)))
    book = Book(state.in_force, state.week)
    if conflicts := conflicts_in(book):
        template = _("These orders differ from the plan: {numbers}. Choose what becomes of each, and then release.")
        raise NotNow(Message(template, numbers=some([str(conflict.order) for conflict in conflicts], 10)))
    proposed = [book.add(slot, units) for slot, units in book.proposed(weeks).items()]
    for order in (*proposed, *book.unreleased(weeks)):
        book.changes.release(order)
    book.save()
    SupplyOrder.objects.filter(plant=plant, week__lt=book.first, status=Status.FIRM, quantity=0).delete()
    EmptyWeek.objects.filter(plant=plant, week__lt=book.first).delete()
    return _tell(plant, Timetable(book), weeks)


def untold(plant: Plant, timetable: Timetable) -> list[erp.Difference]:
    """What the ERP has yet to hear: the orders that are not as it holds them, and those that run in another order."""
    differences = erp.differences(plant)
    listed = {held.key for _entry, held in differences}
    names = timetable.book.reading.labels.products
    moved = [held for held in _reordered(plant, timetable) if held.key not in listed]
    return differences + [erp.repeated(held, names.get(held.sku, "")) for held in moved]


def _reordered(plant: Plant, timetable: Timetable) -> Iterator[ErpOrder]:
    """The orders with a new place, in the weeks in which a line's order matters and is no longer the one sent."""
    sent = ErpOrder.objects.filter(plant=plant, status=Status.RELEASED, week__gte=timetable.book.first)
    places = defaultdict(list)
    for held in sent.filter(line__in=timetable.ordered_lines, position__isnull=False).order_by("position"):
        if run := timetable.run(held.sku, held.line, held.week):
            places[held.line, held.week].append((run.position, held))
    for orders in places.values():
        positions = [position for position, _held in orders]
        if positions != sorted(positions):
            yield from (held for position, held in orders if position != held.position)


def _tell(plant: Plant, timetable: Timetable, weeks: int) -> Release | None:
    told = untold(plant, timetable)
    told.sort(key=lambda difference: (difference.held.week, difference.held.number, difference.held.order_line))
    entries = [entry for entry, _held in told if entry]
    for entry in entries:
        run = timetable.run(entry["sku"], entry["line"] or "", date.fromisoformat(entry["week_start"]))
        if run and entry["change"] != "cancelled":
            entry.update({"position": run.position, "start": run.start.isoformat(), "due": run.due.isoformat()})
    erp.note_told(plant, told)
    if not entries:
        return None
    counts = Counter(entry["change"] for entry in entries)
    made = Release.objects.create(
        plant=plant,
        week=timetable.book.first,
        weeks=weeks,
        entries=entries,
        new=counts["new"],
        changed=counts["changed"],
        cancelled=counts["cancelled"],
    )
    transaction.on_commit(partial(released.send, sender=Release, release=made))
    return made


def erp_table(release: Release) -> Table:
    """The ERP's file. Programs read it, so its header is never translated."""
    given = {column for entry in release.entries for column in entry}
    # Only a release of 0.2.0 has no kinds.
    if "kind" in given:
        given |= {"position", "start", "due"}
    if not any(entry.get("kind") == Kind.PURCHASE for entry in release.entries):
        given.discard("kind")
    header = [column for column in erp.Entry.__annotations__ if column in given]
    return Table("Orders", header, ([entry.get(column) for column in header] for entry in release.entries))
