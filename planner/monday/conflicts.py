"""Open orders that a plan does not make as they stand. None is changed until a planner has chosen."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from planner.facts.calendar import WEEK
from planner.facts.models import ProductionOrder
from planner.facts.opening import opening_in
from planner.facts.supply import Order, still_to_make
from planner.monday.book import Book, Slot
from planner.monday.replanning import plan_the_week, weekly_scenario
from planner.monday.standing import NotNow, Standing, held_standing
from planner.plans.wording import units
from planner.plants.models import Plant
from planner.scenarios.changes import ExtraShift
from planner.scenarios.copying import set_changes
from planner.scenarios.models import MAX_CHANGES
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.model.load import line_load
from solvers.model.rules import SLACK, overloaded
from solvers.planning.firming import allowed_runs

# An order may follow its run this many weeks later or sooner, in this order.
_MOVES = (1, -1, 2, -2, 3, -3)


@dataclass(frozen=True)
class Conflict:
    """To follow the plan, the order would be for `quantity` in `week`; a `week` of None cancels it."""

    order: ProductionOrder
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
    slots = _differing(book)
    lacking = _lacking(book) if slots else {}
    taken: set[Slot] = set()
    conflicts = []
    for slot, made_already in slots.items():
        first, *others = book.open_orders(slot)
        why = _why(book, slot, (slot.line, slot.week) in lacking)
        target = slot if book.planned(slot) else _nearby_run(book, slot, taken)
        if target and (target == slot or not made_already):
            taken.add(target)
            conflicts.append(Conflict(first, slot, target.week, book.planned(target) + made_already, why))
        else:
            others.insert(0, first)
        conflicts += [Conflict(order, slot, None, 0.0, why) for order in others]
    return conflicts


def _differing(book: Book) -> dict[Slot, float]:
    """The slots whose orders the plan does not make, each with what was made before the plan opened."""
    ordered = {}
    for slot in book.orders:
        total = sum(order.quantity for order in book.open_orders(slot))
        if book.open_orders(slot) and book.is_planned(slot) and abs(book.planned(slot) - total) > SLACK:
            ordered[slot] = total
    differing = {}
    for slot, total in ordered.items():
        left = _left_to_make(book, slot)
        # A plan holds the odd rest of an order that breaks a lot rule as a receipt.
        allowed = allowed_runs(book.reading.data.take([book.rows[slot.sku]]), np.array([[left]])).item()
        if min(abs(book.planned(slot) - quantity) for quantity in (left, allowed)) > SLACK:
            differing[slot] = max(total - left, 0.0)
    return differing


def _left_to_make(book: Book, slot: Slot) -> float:
    opening = opening_in(book.reading.labels, slot.sku)
    orders = [Order._make(getattr(order, name) for name in Order._fields) for order in book.orders[slot]]
    runs, _under_way = still_to_make(orders, opening.day_in(book.start) if opening else book.start, 0)
    return sum(run.quantity for run in runs)


def _nearby_run(book: Book, slot: Slot, taken: set[Slot]) -> Slot | None:
    nearby = (slot._replace(week=slot.week + WEEK * move) for move in _MOVES)
    return next((each for each in nearby if book.planned(each) and each not in taken and book.is_proposed(each)), None)


def _lacking(book: Book) -> dict[tuple[str, date], float]:
    """The capacity that each line and week lacks for its open orders."""
    data = book.reading.data
    made = np.zeros(book.reading.evaluation.route_quantities.shape)
    for slot in book.orders:
        if book.open_orders(slot) and book.is_planned(slot):
            route = data.routes.first[book.rows[slot.sku]] + book.lines_of(slot.sku).index(slot.line)
            made[route, book.column(slot.week)] = _left_to_make(book, slot)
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
    standing = held_standing(plant)
    standing.require_plan(plan)
    book = Book(standing.plan, standing.week)
    conflicts = {conflict.order.number: conflict for conflict in conflicts_in(book)}
    if unknown := [number for number in (*follow, *keep) if number not in conflicts]:
        raise NotNow(Message(gettext_noop("Order {number} does not differ from the plan."), number=unknown[0]))
    if both := sorted(set(follow) & set(keep)):
        raise InputError(Fault(Message(gettext_noop("Order {number} is in both lists."), number=both[0]), ("keep",)))
    for conflict in (conflicts[number] for number in set(follow)):
        if conflict.week is None:
            book.drop(conflict.order)
        else:
            book.edit(conflict.order, week=conflict.week, quantity=conflict.quantity)
    book.save()
    if keep:
        _make_room(standing, [conflicts[number].slot for number in keep])
        plan_the_week(plant)


def _make_room(standing: Standing, slots: list[Slot]) -> None:
    """As an extra shift in the weekly scenario, where the planner can see it and take it back."""
    places = {(slot.line, slot.week) for slot in slots}
    lacking = _lacking(Book(standing.plan, standing.week))
    wanted = {place: np.ceil(100 * amount) / 100 for place, amount in lacking.items() if place in places}
    if not wanted:
        return
    scenario = weekly_scenario(standing)
    if scenario is None or len(scenario.changes) + len(wanted) > MAX_CHANGES:
        raise NotNow(gettext_noop("The line cannot be given more room here. Let the order follow the plan."))
    shifts = [
        ExtraShift(line=line, first_week=iso_week(week), last_week=iso_week(week), amount=float(amount)).model_dump()
        for (line, week), amount in sorted(wanted.items())
    ]
    scenario.advance()
    set_changes(scenario, [*scenario.changes, *shifts])
