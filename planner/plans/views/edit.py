"""Editing a plan by hand. The browser keeps the edits until they are saved as a new plan."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from planner.common.forms import add_faults
from planner.common.http import Request
from planner.plans.access import own_plan
from planner.plans.differences import signed, signed_points
from planner.plans.reading import Reading, read
from planner.plans.summary.headline import headline_of
from planner.plans.table.editing import EditsForm, optimize_rest, save_edited
from planner.plans.table.grid import Grid
from planner.plans.table.selection import Selection
from planner.plans.wording import dated
from planner.plants.access import needs
from planner.plants.models import Role
from planner.runs.models import Run
from solvers.formats.errors import InputError
from solvers.model.evaluation import Evaluation, evaluate_arrays

_LISTED_RULES = 3


@needs(Role.PLANNER)
def edit(request: Request, pk: int) -> HttpResponse:
    run = own_plan(request, pk)
    reading = read(run)
    form = EditsForm(request.POST if request.method == "POST" else None, run, reading)
    if form.is_valid():
        name = form.cleaned_data["name"]
        try:
            if "optimize" not in request.POST:
                edited = save_edited(run, reading, form.quantities, name)
                messages.success(request, _("Saved as a new plan. The original is unchanged."))
                return redirect(edited)
            if form.check_locks():
                return redirect("runs:detail", optimize_rest(run, reading, form.quantities, form.locked, name).pk)
        except InputError as error:
            add_faults(form, error.faults)
    context = _table(request, run, reading) | _outcome(run, reading, reading.evaluation, [])
    return render(request, "plans/edit.html", context | {"form": form})


@require_safe
@needs(Role.PLANNER)
def table(request: Request, pk: int) -> HttpResponse:
    run = own_plan(request, pk)
    return render(request, "plans/table.html", _table(request, run, read(run)))


@require_POST
@needs(Role.PLANNER)
def preview(request: Request, pk: int) -> HttpResponse:
    """What the edits come to. Nothing is stored."""
    run = own_plan(request, pk)
    reading = read(run)
    form = EditsForm(request.POST, run, reading)
    if form.has_error("edits"):
        return JsonResponse({"errors": form.errors["edits"]}, status=400)
    evaluation = evaluate_arrays(reading.unlocked, form.quantities)
    grid = Grid(run, reading, evaluation=evaluation)
    changed = (form.quantities != reading.evaluation.quantities).any(axis=1).nonzero()[0].tolist()
    outcome = _outcome(run, reading, evaluation, list(form.unreadable.values()))
    return JsonResponse(
        {
            "outcome": render_to_string("plans/outcome.html", outcome),
            "broken": grid.broken_cells | form.unreadable,
            "sums": {row: grid.sums(row) for row in changed},
            "loads": [grid.load_row(line) for line in range(len(reading.data.lines.names))],
        }
    )


def _table(request: Request, run: Run, reading: Reading) -> dict[str, Any]:
    selection = Selection.of(request, reading, editable=True)
    context = {"run": run, "reading": reading, "selection": selection, "editing": True}
    return context | Grid(run, reading).layout(selection, editable=True)


def _outcome(run: Run, reading: Reading, evaluation: Evaluation, unreadable: list[str]) -> dict[str, Any]:
    before, after = headline_of(reading), headline_of(reading, evaluation)
    faults = unreadable + [dated(rule.message, reading) for rule in evaluation.broken[:_LISTED_RULES]]
    return {
        "run": run,
        "headline": after,
        "cost_change": signed(after.cost - before.cost),
        "fill_rate_change": signed_points(after.fill_rate - before.fill_rate),
        "setups_change": signed(after.setups - before.setups),
        "faults": faults[:_LISTED_RULES],
        "more_faults": max(len(unreadable) + len(evaluation.broken) - _LISTED_RULES, 0),
    }
