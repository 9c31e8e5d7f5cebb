"""Editing a plan by hand. The browser keeps the edits until they are saved as a new plan."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from planner.common.forms import add_faults
from planner.common.http import Request
from planner.plans.access import own_plan
from planner.plans.alerts.dismissing import sorted_alerts
from planner.plans.reading import read
from planner.plans.table.editing import EditsForm, optimize_rest, save_edited
from planner.plans.table.grid import WeeklyTable
from planner.plans.table.showing import edit_bar, outcome_of, table_of
from planner.plans.table.splitting import runs_like_the_plan
from planner.plants.access import needs
from planner.plants.models import Role
from planner.runs.models import Run
from solvers.formats.errors import InputError
from solvers.interface import evaluate_arrays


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
    context = {"bar_shown": True, "table_url": reverse("plans:edit_table", args=[pk])}
    return render(request, "plans/edit.html", context | _table(request, run) | edit_bar(run, form))


@require_safe
@needs(Role.PLANNER)
def table(request: Request, pk: int) -> HttpResponse:
    run = own_plan(request, pk)
    return render(request, "plans/table.html", _table(request, run))


@require_POST
@needs(Role.PLANNER)
def preview(request: Request, pk: int) -> HttpResponse:
    """What the edits come to. Nothing is stored."""
    run = own_plan(request, pk)
    reading = read(run)
    form = EditsForm(request.POST, run, reading)
    if form.has_error("edits"):
        return JsonResponse({"errors": form.errors["edits"]}, status=400)
    evaluation = evaluate_arrays(reading.unlocked, runs_like_the_plan(reading, form.quantities))
    grid = WeeklyTable(run, reading, evaluation=evaluation)
    outcome = outcome_of(run, reading, evaluation, list(form.unreadable.values()))
    return JsonResponse(
        {
            "outcome": render_to_string("plans/outcome.html", outcome),
            "broken": grid.broken_cells | form.unreadable,
            "sums": {row: grid.sums(row) for row in form.typed_rows},
            "stocks": {row: grid.stock_cells(row) for row in form.typed_rows},
            "loads": [grid.load_row(line) for line in range(len(reading.data.lines.names))],
        }
    )


def _table(request: Request, run: Run) -> dict[str, object]:
    alerts, _dismissed = sorted_alerts(run, read(run))
    return table_of(request, run, alerts, editable=True, usual_view="together")
