"""What the templates of the weekly table need."""

from collections.abc import Mapping

from django.http import HttpRequest

from planner.plans.alerts.alert import Alert
from planner.plans.differences import signed, signed_points
from planner.plans.reading import Reading, read
from planner.plans.simulated import simulation_for_page
from planner.plans.summary.headline import headline_of
from planner.plans.table.editing import EditsForm
from planner.plans.table.grid import Mark, WeeklyTable
from planner.plans.table.selection import TableSelection
from planner.plans.wording import dated
from planner.runs.models import Run
from solvers.interface import Evaluation

_LISTED_RULES = 3


def table_of(
    request: HttpRequest,
    run: Run,
    alerts: list[Alert],
    *,
    editable: bool,
    usual_view: str = "production",
    marks: Mapping[tuple[int, int], Mark] | None = None,
) -> dict[str, object]:
    reading = read(run)
    selection = TableSelection.of(request, reading, alerts, usual_view)
    simulated = simulation_for_page(request, run) if selection.view == "risk" else None
    grid = WeeklyTable(run, reading, simulated, alerts=alerts, marks=marks)
    context = {"run": run, "reading": reading, "selection": selection, "editable": editable}
    return context | grid.layout(selection, editable=editable)


def edit_bar(run: Run, form: EditsForm) -> dict[str, object]:
    return outcome_of(run, form.reading, form.reading.evaluation, []) | {"form": form}


def outcome_of(run: Run, reading: Reading, evaluation: Evaluation, unreadable: list[str]) -> dict[str, object]:
    """What an edit comes to, against the plan itself."""
    before = headline_of(reading)
    after = headline_of(reading, evaluation)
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
