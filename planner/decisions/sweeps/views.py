"""One setting over a range."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Count, Max, Min, Prefetch, Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from planner.common.charts import ACCENT, MUTED, Chart
from planner.common.http import Request, owned, page_of
from planner.decisions.compare.comparison import is_rough
from planner.decisions.models import Sweep
from planner.decisions.sweeps.sweeping import SETTINGS, SweepForm, SweptSetting, settings_for
from planner.jobs import queue
from planner.jobs.waiting import wait_of
from planner.plans.wording import gap_words
from planner.plants.access import needs
from planner.plants.models import Role
from planner.runs.models import Run
from planner.scenarios.models import Scenario
from solvers.formats.plan import Plan

# Tells htmx to leave the page as it is.
_NO_NEWS = 204


@dataclass(frozen=True)
class SweepStep:
    value: float
    words: str
    run: Run
    plan: Plan | None

    @property
    def quality(self) -> str:
        return gap_words(self.plan) if self.plan else ""

    @property
    def without_shortage(self) -> float | None:
        """What the service costs. A target sets the shortage cost, so under one the totals are not comparable."""
        return self.plan.expected_cost - self.plan.costs.shortage - self.plan.costs.below_floor if self.plan else None


@needs(Role.PLANNER)
def new(request: Request, pk: int) -> HttpResponse:
    scenario = owned(Scenario, request, pk)
    key = request.GET.get("setting", "demand")
    if key not in SETTINGS:
        raise Http404
    form = SweepForm(request.POST if request.method == "POST" else None, scenario, key)
    if sweep := form.start():
        return redirect(sweep)
    context = {"scenario": scenario, "form": form, "settings": settings_for(scenario.plant_id)}
    return render(request, "decisions/sweep_new.html", context)


@require_safe
def listing(request: Request) -> HttpResponse:
    sweeps = Sweep.objects.filter(plant=request.plant).order_by("-pk")
    done = Count("points", filter=Q(points__run__expected_cost__isnull=False))
    counted = sweeps.annotate(total=Count("points"), done=done, low=Min("points__value"), high=Max("points__value"))
    page = page_of(request, counted)
    rows = []
    for sweep in page:
        setting = SETTINGS[sweep.setting]
        rows.append((sweep, setting.title, [setting.words(end) for end in (sweep.low, sweep.high) if end is not None]))
    return render(request, "decisions/sweeps.html", {"page": page, "rows": rows})


@require_safe
def detail(request: Request, pk: int) -> HttpResponse:
    """While runs are under way the page asks again, naming the state that it shows."""
    sweep = owned(Sweep, request, pk)
    setting = SETTINGS[sweep.setting]
    stored = sweep.points.prefetch_related(Prefetch("run", Run.objects.all()))
    active = [point.run for point in stored if point.run.is_active]
    wait = wait_of(active[0]) if active else None
    state = "-".join([*(point.run.status for point in stored), wait.text if wait else ""])
    if request.GET.get("shown") == state:
        return HttpResponse(status=_NO_NEWS)
    points = [
        SweepStep(each.value, setting.words(each.value), each.run, each.run.load_plan() if each.run.has_plan else None)
        for each in stored
    ]
    context = {"sweep": sweep, "setting": setting, "points": points, "active": active, "wait": wait, "state": state}
    context |= {"finished": len(points) - len(active), "charts": _charts(setting, points)}
    context["rough"] = any(point.plan and is_rough(point.plan) for point in points)
    return render(request, "decisions/sweep.html", context)


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    sweep = owned(Sweep, request, pk)
    # Last first, so that a worker that comes free finds none still waiting.
    for run in sweep.runs.filter(status__in=Run.ACTIVE).order_by("-pk"):
        queue.cancel(run)
    return redirect(sweep)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    sweep = owned(Sweep, request, pk)
    if request.method == "POST":
        with transaction.atomic():
            sweep.runs.filter(adoptions=None, shared=None).delete()
            sweep.delete()
        return redirect("decisions:sweeps")
    consequences = [_("Its plans go too, except those that were put in force or shared."), _("Its scenario stays.")]
    record = f"{sweep.name}: {SETTINGS[sweep.setting].title}"
    context = {"record": record, "consequences": consequences, "back": sweep.get_absolute_url()}
    return render(request, "common/confirm_delete.html", context)


def _charts(setting: SweptSetting, points: list[SweepStep]) -> list[Chart]:
    if not any(point.plan for point in points):
        return []
    axis = (_("%(setting)s (%%)") if setting.is_target else _("%(setting)s, change (%%)")) % {"setting": setting.title}
    across = [100 * point.value for point in points]
    marked: dict[str, Any] = {"mode": "lines+markers", "connectgaps": True, "cliponaxis": False}
    cost = Chart(_("Cost"), axis, points[0].run.currency)
    cost.line(_("Expected cost"), across, [point.run.expected_cost for point in points], ACCENT, **marked)
    cost.line(_("Without shortage"), across, [point.without_shortage for point in points], MUTED, "dash", **marked)
    cost.layout["yaxis"]["rangemode"] = "tozero"
    service = Chart(_("Fill rate"), axis).as_percent()
    service.line(_("Fill rate"), across, [point.run.fill_rate for point in points], ACCENT, **marked)
    # The margin keeps a trifling difference from filling the chart.
    rates = [point.run.fill_rate or 0.0 for point in points if point.plan]
    span = [max(min(rates) - 0.005, 0), min(max(rates) + 0.005, 1)]
    service.layout["yaxis"] |= {"range": span, "hoverformat": ".2%"}
    for chart in (cost, service):
        chart.layout["xaxis"]["zeroline"] = False
    return [cost, service]
