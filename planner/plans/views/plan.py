"""The plan page and its parts."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from planner.common.http import Request
from planner.plans.access import own_plan, readable_run
from planner.plans.alerts.alert import Alert
from planner.plans.alerts.dismissing import sorted_alerts
from planner.plans.alerts.finding import alerts_of
from planner.plans.models import Adoption
from planner.plans.reading import Reading, read
from planner.plans.simulated import Simulated, simulation_for_page
from planner.plans.summary import charts
from planner.plans.summary.headline import headline_of, is_outdated
from planner.plans.summary.targets import targets_of
from planner.plans.table.editing import EditsForm
from planner.plans.table.showing import edit_bar, table_of
from planner.plans.views.alerts import alert_list
from planner.plans.wording import COST_LABELS, STOPPED_BY, gap_words, kinds_in, method_label, warnings_of
from planner.plants.access import may
from planner.plants.models import Role
from planner.runs.models import Run
from planner.runs.trace import trace_chart
from planner.scenarios.change_forms import kinds_for
from planner.scenarios.changes import describe

# Up to this many product-weeks, the page checks its inputs at once; beyond, after it has loaded.
_CHECKED_AT_ONCE = 2000


@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    if Run.objects.filter(pk=pk, plant=request.plant, expected_cost=None).exists():
        return redirect("runs:detail", pk)
    run = readable_run(request, pk)
    reading = read(run)
    is_own = run.plant_id == request.plant.pk
    simulated = simulation_for_page(request, run)
    alerts, dismissed = _alerts(request, run, reading)
    targets, target_count = targets_of(reading)
    expiring = {alert.subject for alert in (*alerts, *dismissed) if alert.kind == "expiry"}
    warnings = warnings_of(reading, simulated, expiring)
    checks_now = reading.cells <= _CHECKED_AT_ONCE
    context = {
        "is_own": is_own,
        "adoption": Adoption.objects.filter(valid_run=run).first(),
        "outdated": is_own and checks_now and is_outdated(run),
        "check_later": is_own and not checks_now and run.scenario_id,
        "headline": headline_of(reading),
        "gap": gap_words(reading.plan),
        "method": method_label(reading.plan.method),
        "stopped_by": STOPPED_BY[reading.plan.stopped_by],
        "what_ifs": kinds_for(run.plant_id) if _may_edit(request, run) else {},
        **(_searching_on(run, reading) if _may_edit(request, run) else {}),
        "changes": [describe(change, run.currency) for change in reading.labels.changes],
        "warnings": warnings[:3],
        "more_warnings": warnings[3:],
        "simulated": simulated,
        "costs": _costs(reading, simulated),
        "decimals": 0 if reading.plan.expected_cost >= 1000 else 2,
        "charts": [charts.weekly_cost(reading, run.currency), *charts.loads(reading)],
        "distribution": simulated and charts.cost_distribution(reading, simulated, run.currency),
        # A method that finds just one plan has no search to show.
        "progress": len(run.trace) > 1 and trace_chart(run.trace, run.currency, reading.plan.seconds),
        "targets": targets,
        "target_count": target_count,
    }
    table = table_of(request, run, alerts, editable=_may_edit(request, run))
    if table["editable"]:
        table |= edit_bar(run, EditsForm(None, run, reading))
    return render(request, "plans/detail.html", context | alert_list(alerts, dismissed) | table)


@require_safe
def table(request: Request, pk: int) -> HttpResponse:
    run = readable_run(request, pk)
    alerts, _dismissed = _alerts(request, run, read(run))
    table = table_of(request, run, alerts, editable=_may_edit(request, run))
    response = render(request, "plans/table.html", table)
    response["HX-Replace-Url"] = f"{reverse('plans:detail', args=[pk])}?{request.GET.urlencode()}"
    return response


@require_safe
def outdated(request: Request, pk: int) -> HttpResponse:
    run = own_plan(request, pk)
    return render(request, "plans/outdated.html", {"run": run, "outdated": is_outdated(run)})


def _alerts(request: Request, run: Run, reading: Reading) -> tuple[list[Alert], list[Alert]]:
    """What a plant has dismissed is its own affair."""
    return sorted_alerts(run, reading) if run.plant_id == request.plant.pk else (alerts_of(reading), [])


def _may_edit(request: Request, run: Run) -> bool:
    return run.plant_id == request.plant.pk and may(request.user, request.plant, Role.PLANNER)


def _searching_on(run: Run, reading: Reading) -> dict[str, str]:
    """Where to search on, if that can gain. A week's plan does so on its own page, to remain the week's proposal."""
    if reading.plan.method != "optimize" or reading.plan.stopped_by == "gap":
        return {}
    if hasattr(run, "weekly"):
        return {"week_url": reverse("home:index")}
    return {"search_on_url": reverse("runs:search_on", args=[run.pk])}


def _costs(reading: Reading, simulated: Simulated | None) -> list[tuple[Any, float, float | None]]:
    expected = reading.evaluation.costs.model_dump()
    seen = simulated.costs if simulated else None
    kinds = kinds_in(expected, seen or expected)
    return [(COST_LABELS[kind], expected.get(kind, 0.0), seen[kind] if seen else None) for kind in kinds]
