"""What a planner types or firms in the weekly table becomes production orders, which later plans keep."""

import numpy as np
from django import forms
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _

from planner.facts.calendar import WEEK
from planner.facts.models import policy_of
from planner.monday.book import Book, Slot, Status
from planner.monday.models import WeeklyPlan
from planner.monday.replanning import clear_away, plan_the_week
from planner.monday.standing import Standing, held_standing
from planner.plans.table.editing import EditsForm, save_edited
from planner.plans.table.grid import Mark
from planner.plants.models import Plant

Cell = tuple[int, int]


def marks_of(book: Book) -> dict[Cell, Mark]:
    """By the table's row and week."""
    frozen = book.reading.data.firm[:, : policy_of(book.run.plant).frozen_weeks]
    marks = dict.fromkeys([(row, week) for row, week in np.argwhere(frozen).tolist()], Mark("frozen", _("Frozen")))
    labels = {status: str(label) for status, label in Status.choices}
    for slot, orders in book.orders.items():
        live = [order for order in orders if order.status != Status.CANCELLED]
        if live and book.is_planned(slot):
            kind = "locked" if all(order.status == Status.FIRM for order in live) else "released"
            words = ", ".join(f"{labels[order.status]}: {order.number}" for order in live)
            marks[book.rows[slot.sku], book.column(slot.week)] = Mark(kind, words)
    return marks


class FirmingForm(EditsForm):
    """`locks` are the firm cells. `shown` were firm when the page opened, so that a colleague's new ones stay."""

    shown = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: QueryDict | None, book: Book, marks: dict[Cell, Mark]) -> None:
        super().__init__(data, book.run, book.reading)
        del self.fields["name"], self.fields["first_weeks"]
        firm = [f"{row}-{week}" for (row, week), mark in marks.items() if mark.kind == "locked"]
        self.initial.update(locks=firm, shown=firm)
        self.was_firm = np.zeros(self.locked.shape, dtype=bool)

    def clean_shown(self) -> None:
        for cell in self._collection("shown", list):
            self.was_firm[self._place(cell)] = True


@transaction.atomic
def save_table(plant: Plant, plan: int, form: FirmingForm, *, plan_again: bool) -> int:
    """Returns how many released orders it changed. Raises `InputError`."""
    standing = held_standing(plant)
    standing.require_plan(plan)
    book = Book(standing.plan, standing.week)
    changed = form.quantities != book.reading.evaluation.quantities
    split = form.route_quantities
    released = 0
    for row, week in np.argwhere(changed | (form.locked != form.was_firm)).tolist():
        monday = book.start + WEEK * week
        if monday < book.first:
            continue
        sku = book.reading.data.sku[row]
        for place, (route, line) in enumerate(zip(book.reading.routes_of(row), book.lines_of(sku), strict=True)):
            quantity = float(split[route, week])
            # A week that is to stay empty needs only one order that says so.
            is_firm = form.locked[row, week] and (quantity > 0 or (place == 0 and not form.quantities[row, week]))
            is_changed = quantity != book.reading.evaluation.route_quantities[route, week]
            released += _apply(book, Slot(sku, line, monday), quantity, is_firm, is_changed)
    book.save()
    if plan_again:
        plan_the_week(plant)
    elif changed.any():
        _propose(standing, form)
    return released


def _apply(book: Book, slot: Slot, quantity: float, is_firm: bool, is_changed: bool) -> int:
    """Returns how many released orders it changed."""
    orders = book.open_orders(slot)
    released = [order for order in orders if order.status == Status.RELEASED]
    if released and not is_changed:
        return 0
    kept = (released[:1] if quantity else []) if released else orders[:1] if is_firm else []
    for order in orders:
        if order in kept:
            book.edit(order, quantity=quantity)
        else:
            book.drop(order)
    if is_firm and not kept:
        book.add(slot, quantity)
    return len(released)


def _propose(standing: Standing, form: FirmingForm) -> None:
    earlier = standing.proposal
    edited = save_edited(standing.plan, form.reading, form.quantities, standing.plan.name, lock_edits=True)
    weekly = WeeklyPlan.objects.create(
        plant=standing.plant,
        week=standing.week,
        based_on=standing.in_force,
        scenario_id=earlier.scenario_id if earlier else None,
        run=edited,
        notes=earlier.notes if earlier else [],
        status=WeeklyPlan.Status.DONE,
        finished_at=timezone.now(),
    )
    clear_away(weekly)
