"""Open orders that a plan does not make as they stand. None is changed until a planner has chosen."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from planner.facts.models import SupplyOrder
from planner.monday.book import Book, Slot
from planner.monday.replanning import plan_the_week, weekly_scenario
from planner.monday.review import review_of_plan
from planner.monday.week import NotNow, WeekState, held_week_state
from planner.plans.wording import units
from planner.plants.models import Plant
from planner.scenarios.changes import ExtraShift
from planner.scenarios.copying import set_changes
from planner.scenarios.models import MAX_CHANGES
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.interface import SLACK, line_load, overloaded

# An order may follow its run this many weeks later or sooner, in this order.
_MOVES = (1, -1, 2, -2, 3, -3)


@dataclass(frozen=True)
class Conflict:
    """To follow the plan, the order would be for `quantity` in `week`; a `week` of None cancels it."""

    order: SupplyOrder
    slot: Slot
    week: date | None
    quantity: float
    why: str

    @property
    def following(self) -> str:
        if self.week is None:
            return _("Cancel it")
        values = {"week": iso_week(self.week)[5:], "units": units(self.quantity)}
        if self.week == self.slot.week:
            return _("Change it to %(units)s") % values
        return _("Move it to %(week)s, as %(units)s") % values


def conflicts_in(book: Book) -> list[Conflict]:
    slots = [slot for slot in book.orders if _differs(book, slot)]
    if not slots:
        return []
    lacking = _lacking(book)
    moves = _moves(book)
    taken: set[Slot] = set()
    conflicts = []
    for slot in slots:
        first, *others = book.open_orders(slot)
        why = _why(book, slot, (slot.line, slot.week) in lacking)
        if book.planned(slot) or book.made_before(first):
            conflicts.append(Conflict(first, slot, slot.week, book.quantity_for(first, book.planned(slot)), why))
        elif target := _moved_run(book, slot, moves, taken):
            taken.add(target)
            conflicts.append(Conflict(first, slot, target.week, book.planned(target), why))
        else:
            others.insert(0, first)
        for order in others:
            made = book.quantity_for(order, 0.0)
            conflicts.append(Conflict(order, slot, slot.week if made else None, made, why))
    return conflicts


def _differs(book: Book, slot: Slot) -> bool:
    """Whether the plan makes something else than the slot's open orders have left to make."""
    route = book.route_of(slot)
    orders = book.open_orders(slot)
    if route is None or not orders:
        return False
    planned = book.planned(slot)
    if abs(planned - sum(order.quantity for order in orders)) <= SLACK:
        return False
    left = book.left_to_make(slot)
    # A plan holds the odd rest of an order that breaks a lot rule as a receipt.
    return min(abs(planned - left), abs(planned - book.allowed_run(route, left))) > SLACK


def _moves(book: Book) -> dict[tuple[str, date], date | None]:
    """Where What changed says that each run has gone, by its SKU and old week. None for one that was dropped."""
    review = review_of_plan(book.run)
    if review is None:
        return {}
    return {
        (change.sku, review.start + WEEK * change.old_week): review.monday(change.new_week)
        for change in review.changes
        if change.old_week is not None and change.kind in ("moved", "dropped")
    }


def _moved_run(book: Book, slot: Slot, moves: Mapping[tuple[str, date], date | None], taken: set[Slot]) -> Slot | None:
    """The run that an order can follow: the one that it has become, or if it was in no plan before, the nearest."""
    weeks: list[date | None] = [slot.week + WEEK * move for move in _MOVES]
    if (slot.sku, slot.week) in moves:
        weeks = [moves[slot.sku, slot.week]]
    nearby = (slot._replace(week=week) for week in weeks if week)
    return next((each for each in nearby if book.planned(each) and each not in taken and book.is_proposed(each)), None)


def _lacking(book: Book) -> dict[tuple[str, date], float]:
    """The capacity that each line and week lacks for its open orders."""
    data = book.reading.data
    made = np.zeros(book.reading.evaluation.route_quantities.shape)
    for slot in book.orders:
        if book.open_orders(slot) and (route := book.route_of(slot)) is not None:
            made[route, book.column(slot.week)] = book.left_to_make(slot)
    load = line_load(data, made)
    missing = (load - data.lines.limit) / (1 - data.lines.reserve)
    return {
        (data.lines.names[line], book.start + WEEK * week): float(missing[line, week])
        for line, week in np.argwhere(overloaded(load, data.lines.limit)).tolist()
    }


def _why(book: Book, slot: Slot, lacks_room: bool) -> str:
    if not lacks_room:
        return _("The plan was made without it, or with another quantity.")
    lines = book.reading.data.lines
    is_down = lines.capacity[lines.names.index(slot.line), book.column(slot.week)] == 0
    text = _("%(line)s is down in %(week)s.") if is_down else _("%(line)s has no room for it in %(week)s.")
    return text % {"line": slot.line, "week": iso_week(slot.week)[5:]}


@transaction.atomic
def settle(plant: Plant, plan: int | None, follow: Collection[str], keep: Collection[str]) -> None:
    """Carry out the choices, by order number. To keep an order, its line gets the room and the week is planned again.

    Raises `InputError`.
    """
    state = held_week_state(plant)
    state.require_plan(plan)
    book = Book(state.plan, state.week)
    conflicts = {str(conflict.order): conflict for conflict in conflicts_in(book)}
    if unknown := [number for number in (*follow, *keep) if number not in conflicts]:
        raise NotNow(Message(gettext_noop("Order {number} does not differ from the plan."), number=unknown[0]))
    if both := sorted(set(follow) & set(keep)):
        raise InputError(Fault(Message(gettext_noop("Order {number} is in both lists."), number=both[0]), ("keep",)))
    for conflict in (conflicts[number] for number in set(follow)):
        if conflict.week is None:
            book.changes.cancel(conflict.order)
        elif conflict.week == conflict.slot.week:
            book.resize(conflict.order, conflict.quantity - book.quantity_for(conflict.order, 0.0))
        else:
            book.move(conflict.order, conflict.week, conflict.quantity)
    book.save()
    if keep:
        _make_room(state, [conflicts[number].slot for number in keep])
        plan_the_week(plant)


def _make_room(state: WeekState, slots: list[Slot]) -> None:
    """As an extra shift in the weekly scenario, where the planner can see it and take it back."""
    places = {(slot.line, slot.week) for slot in slots}
    lacking = _lacking(Book(state.plan, state.week))
    wanted = {place: np.ceil(100 * amount) / 100 for place, amount in lacking.items() if place in places}
    if not wanted:
        return
    scenario = weekly_scenario(state)
    if scenario is None or len(scenario.changes) + len(wanted) > MAX_CHANGES:
        raise NotNow(gettext_noop("The line cannot be given more room here. Let the order follow the plan."))
    shifts = [
        ExtraShift(line=line, first_week=iso_week(week), last_week=iso_week(week), amount=float(amount)).model_dump()
        for (line, week), amount in sorted(wanted.items())
    ]
    scenario.advance()
    set_changes(scenario, [*scenario.changes, *shifts])
