from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.views.decorators.http import require_POST, require_safe

from planner.common.http import Request, owned
from planner.common.text import say
from planner.jobs import queue
from planner.jobs.models import Part
from planner.jobs.waiting import wait_of
from planner.runs.models import Run
from planner.runs.submit import search_on, submit_scenario
from planner.runs.trace import trace_chart
from planner.scenarios.models import Scenario
from solvers.formats.errors import InputError
from solvers.formats.plan import relative_gap
from solvers.interface import METHODS

_SHOWN_FAULTS = 5
_SECONDS_TO_STORE = 2


@require_POST
def start(request: Request, pk: int) -> HttpResponse:
    scenario = owned(Scenario, request, pk)
    try:
        run = submit_scenario(scenario)
    except InputError as error:
        return _refused(request, error, scenario)
    return redirect("runs:detail", run.pk)


@require_POST
def go_on(request: Request, pk: int) -> HttpResponse:
    run = owned(Run, request, pk)
    try:
        return redirect("runs:detail", search_on(run).pk if run.has_plan else run.pk)
    except InputError as error:
        return _refused(request, error, run)


def _refused(request: Request, error: InputError, back: Scenario | Run) -> HttpResponse:
    for fault in error.faults[:_SHOWN_FAULTS]:
        messages.error(request, capfirst(say(fault)))
    return redirect(back)


@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    """The page asks for itself again and again, and so is redirected to the plan once there is one."""
    run = owned(Run, request, pk)
    if run.has_plan and run.is_what_if and run.parent_id:
        return redirect(reverse("decisions:compare", query={"plan": [run.parent_id, run.pk]}))
    if run.has_plan:
        return redirect(run)
    context = {"run": run, "wait": wait_of(run), "method": say(METHODS.get(run.method, "")), **_progress(run)}
    return render(request, "runs/detail.html", context)


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    queue.cancel(owned(Run, request, pk))
    return redirect("runs:detail", pk)


def _progress(run: Run) -> dict[str, Any]:
    if run.status != Run.Status.RUNNING or run.started_at is None:
        return {}
    _seconds, cost, bound = run.trace[-1] if run.trace else (0, None, None)
    if run.is_compiling and run.patient:
        return {"waits_for_compiler": True}
    elapsed = (timezone.now() - max(run.started_at, run.searching_since or run.started_at)).total_seconds()
    seconds = min(max(elapsed, 0), run.search_seconds)
    parts = list(Part.of(run).values_list("status", flat=True))
    return {
        "parts": len(parts),
        "parts_done": parts.count(Run.Status.DONE),
        "seconds": seconds,
        "percent": round(100 * seconds / run.search_seconds),
        "is_overdue": elapsed > run.search_seconds + _SECONDS_TO_STORE,
        "cost": cost,
        "chart": trace_chart(run.trace, run.currency, seconds),
        "gap": None if cost is None or bound is None else relative_gap(cost, bound),
    }
