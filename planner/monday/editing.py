"""What a planner types or firms in the weekly table becomes orders, which later plans keep."""

import json
from contextlib import suppress
from datetime import date

import numpy as np
from django import forms
from django.db import transaction
from django.http import QueryDict
from django.utils.translation import gettext as _

from planner.common.models import delete_all
from planner.facts.models import EmptyWeek, Status, policy_of
from planner.monday.book import Book, Slot, product_ids
from planner.monday.replanning import plan_the_week, propose
from planner.monday.week import held_week_state
from planner.plans.table.editing import EditsForm, save_edited
from planner.plans.table.grid import Mark
from planner.plants.models import Plant
from planner.workdays import WEEK

Cell = tuple[int, int]


def marks_of(book: Book) -> dict[Cell, Mark]:
    """By the table's row and week."""
    frozen = book.reading.data.firm[:, : policy_of(book.run.plant).frozen_weeks]
    marks = dict.fromkeys([(row, week) for row, week in np.argwhere(frozen).tolist()], Mark("frozen", _("Frozen")))
    marks |= dict.fromkeys(_empty_weeks(book), Mark("locked", _("Kept empty")))
    labels = {status: str(label) for status, label in Status.choices}
    cells: dict[Cell, list[tuple[str, str]]] = {}
    for slot, orders in book.orders.items():
        live = [(order.status, str(order)) for order in orders if order.status != Status.CANCELLED]
        if live and book.route_of(slot) is not None:
            cells.setdefault((book.rows[slot.sku], book.column(slot.week)), []).extend(live)
    for cell, live in cells.items():
        kind = "locked" if all(status == Status.FIRM for status, _name in live) else "released"
        marks[cell] = Mark(kind, ", ".join(f"{labels[status]}: {name}" for status, name in live))
    return marks


def _empty_weeks(book: Book) -> dict[Cell, EmptyWeek]:
    kept = EmptyWeek.objects.filter(plant_id=book.run.plant_id, week__gte=book.first, week__lt=book.end)
    found = {(book.skus[empty.product_id], empty.week): empty for empty in kept}
    return {(book.rows[sku], book.column(week)): empty for (sku, week), empty in found.items() if sku in book.rows}


class FirmingForm(EditsForm):
    """`locks` are the firm cells. `shown` were firm when the page opened, so that a colleague's new ones stay.

    `axes` has the table's first Monday and its SKUs, which say what each cell is once the plan has been replaced.
    """

    shown = forms.JSONField(widget=forms.HiddenInput, required=False)
    axes = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: QueryDict | None, book: Book, marks: dict[Cell, Mark]) -> None:
        super().__init__(data, book.run, book.reading)
        del self.fields["name"], self.fields["first_weeks"]
        firm = _firm_cells(marks)
        self.initial.update(locks=firm, shown=firm, axes=_axes(book))
        self.was_firm = np.zeros(self.locked.shape, dtype=bool)

    def clean_shown(self) -> None:
        for cell in self._collection("shown", list):
            self.was_firm[self._place(cell)] = True

    def clean(self) -> None:
        """An order may break a lot rule, but nobody can make half a unit of what comes in whole ones."""
        routes = self.reading.data.routes
        split = self.route_quantities
        is_whole = (routes.multiple > 0) & (routes.multiple % 1 == 0)
        is_fraction = (split != self.reading.evaluation.route_quantities) & (np.round(split, 6) % 1 != 0)
        for route, week in np.argwhere(is_fraction & is_whole[:, None]).tolist():
            row = routes.product[route]
            place = f"{self.reading.data.sku[row]}, {self.reading.span([week])}"
            self.unreadable[f"{row}-{week}"] = f"{place}: {_('Enter a whole number.')}"
        super().clean()


def _firm_cells(marks: dict[Cell, Mark]) -> list[str]:
    return [f"{row}-{week}" for (row, week), mark in marks.items() if mark.kind == "locked"]


def _axes(book: Book) -> list[object]:
    return [book.start.isoformat(), list(book.rows)]


def carried_over(posted: QueryDict, book: Book, marks: dict[Cell, Mark]) -> tuple[QueryDict, list[str]] | None:
    """What was typed into another plan's table, as if typed into this one's; and the edits that it has no cell for.

    None if the form does not say what its cells were.
    """
    with suppress(ValueError, TypeError, LookupError, AttributeError, OverflowError):
        first, skus = json.loads(posted.get("axes") or "")
        lost = []

        def moved(cell: str) -> str | None:
            row, column = map(int, cell.split("-"))
            week = date.fromisoformat(first) + WEEK * column
            if skus[row] in book.rows and book.first <= week < book.end:
                return f"{book.rows[skus[row]]}-{book.column(week)}"
            return None

        edits = {}
        for cell, text in json.loads(posted.get("edits") or "{}").items():
            if now := moved(cell):
                edits[now] = text
            else:
                lost.append(f"{skus[int(cell.split('-')[0])]}: {text}")
        locks, shown = ({moved(cell) for cell in json.loads(posted.get(name) or "[]")} for name in ("locks", "shown"))
        firm = _firm_cells(marks)
        wanted = ({*firm} - (shown - locks)) | (locks - shown) | (locks & edits.keys())
        data = QueryDict(mutable=True)
        fields = {"edits": edits, "locks": sorted(filter(None, wanted)), "shown": firm, "axes": _axes(book)}
        data.update({name: json.dumps(value) for name, value in fields.items()})
        return data, lost
    return None


@transaction.atomic
def save_table(plant: Plant, plan: int, form: FirmingForm, *, plan_again: bool) -> int:
    """Returns how many released orders it changed. Raises `InputError`."""
    state = held_week_state(plant)
    state.require_plan(plan)
    book = Book(state.plan, state.week)
    changed = form.quantities != book.reading.evaluation.quantities
    split = form.route_quantities
    touched = np.argwhere(changed | (form.locked != form.was_firm)).tolist()
    cells = [(row, week) for row, week in touched if week >= book.column(book.first)]
    released = 0
    for row, week in cells:
        quantities: dict[Slot, float] = {}
        for route in book.reading.routes_of(row):
            slot = book.slot(route, week)
            quantities[slot] = quantities.get(slot, 0.0) + float(split[route, week])
        for slot, quantity in quantities.items():
            released += _apply(book, slot, quantity, bool(form.locked[row, week]))
    book.save()
    _keep_empty(book, {cell: bool(form.locked[cell] and not form.quantities[cell]) for cell in cells})
    if plan_again:
        plan_the_week(plant)
    elif changed.any():
        edited = save_edited(state.plan, form.reading, form.quantities, state.plan.name, lock_edits=True)
        propose(state, edited).clear_away_earlier()
    return released


def _apply(book: Book, slot: Slot, quantity: float, is_firm: bool) -> int:
    """Leave `quantity` to be made in a slot. Returns how many released orders that changed.

    Released orders are kept before firm ones and older before newer, and the last takes all that is more.
    """
    orders = sorted(book.open_orders(slot), key=lambda order: order.status != Status.RELEASED)
    released = {order.pk: order.quantity for order in orders if order.status == Status.RELEASED}
    if released and quantity == book.planned(slot):
        return 0
    rest = quantity if is_firm or released else 0.0
    if rest and not orders:
        book.add(slot, rest)
    for order in orders:
        share = rest if order is orders[-1] else min(rest, order.quantity - book.quantity_for(order, 0.0))
        book.resize(order, share)
        rest -= share
    return sum(not order.is_open or order.quantity != released[order.pk] for order in orders if order.pk in released)


def _keep_empty(book: Book, wanted: dict[Cell, bool]) -> None:
    """Keep these cells empty in later plans, or stop doing so."""
    stored = _empty_weeks(book)
    delete_all([empty for cell, empty in stored.items() if not wanted.get(cell, True)])
    new = [
        (book.reading.data.sku[row], week) for (row, week), kept in wanted.items() if kept and (row, week) not in stored
    ]
    if new:
        plant = book.run.plant_id
        products = product_ids(plant, {sku for sku, _week in new})
        empty = [
            EmptyWeek(plant_id=plant, product_id=products[sku], week=book.start + WEEK * week) for sku, week in new
        ]
        EmptyWeek.objects.bulk_create(empty, 1000)
