from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.common.fields import CHOICE_LABELS
from planner.common.http import Request, confirm_delete, matching, owned, page_of
from planner.common.weeks import weeks_from
from planner.demand.models import Forecast
from planner.plants.access import needs
from planner.plants.models import Role
from planner.scenarios.build import Built, build, horizon
from planner.scenarios.change_forms import KINDS, WhatIfForm, kinds_for
from planner.scenarios.changes import describe
from planner.scenarios.copying import copy_of, set_changes
from planner.scenarios.forms import ScenarioForm
from planner.scenarios.models import MAX_CHANGES, Scenario
from solvers.formats.errors import InputError
from solvers.interface import METHODS, screen

# Product-weeks.
_BUILT_AT_ONCE = 20_000


def table(request: Request) -> HttpResponse:
    scenarios = Scenario.objects.filter(matching(request, "name"), plant=request.plant)
    page = page_of(request, scenarios.select_related("forecast"))
    rows = [(item, [describe(change, request.plant.currency) for change in item.changes]) for item in page]
    return render(request, "scenarios/list.html", {"page": page, "rows": rows})


def detail(request: Request, pk: int) -> HttpResponse:
    scenario = owned(Scenario, request, pk)
    context: dict[str, Any] = {"scenario": scenario, "runs": scenario.runs.all()[:10]}
    # A large scenario's page comes without its inputs, and then asks for them through htmx.
    is_later = not request.htmx and scenario.forecast.rows.count() * scenario.forecast.weeks > _BUILT_AT_ONCE
    context |= {"is_later": True} if is_later else _inputs(scenario)
    built = context.get("built")
    context |= {
        "changes": _changes(scenario, built, request.plant.currency),
        "kinds": kinds_for(scenario.plant_id),
        "execution": CHOICE_LABELS[scenario.execution],
    }
    return render(request, "scenarios/detail.html", context)


def _inputs(scenario: Scenario) -> dict[str, object]:
    try:
        built = build(scenario)
    except InputError as error:
        return {"faults": error.faults[:10]}
    weeks = weeks_from(built.problem.start, built.problem.weeks)
    return {
        "built": built,
        "odd_figures": screen(built.problem),
        "first_week": weeks[0],
        "last_week": weeks[-1],
        "demand": sum(sum(product.mean) for product in built.problem.products),
        "method": METHODS[built.method],
    }


def _changes(scenario: Scenario, built: Built | None, currency: str) -> list[dict[str, Any]]:
    """Its own changes, then those of its parent that it lacks."""
    own = {change["id"]: change for change in scenario.changes}
    parents = {change["id"]: change for change in scenario.parent.changes} if scenario.parent else {}
    return [
        {
            "id": key,
            "words": describe(change, currency),
            "own": key in own,
            "in_parent": key in parents,
            "idle": built is not None and key in built.idle,
        }
        for key, change in (own | parents | own).items()
    ]


@needs(Role.PLANNER)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    if pk is not None:
        scenario = owned(Scenario, request, pk)
    elif forecasts := {str(item.pk): item for item in Forecast.objects.filter(plant=request.plant)}:
        forecast = forecasts.get(request.GET.get("forecast", ""), next(iter(forecasts.values())))
        scenario = Scenario(plant=request.plant, forecast=forecast, name=forecast.name)
    else:
        messages.info(request, _("A scenario needs a forecast. Add one first."))
        return redirect("demand:list")
    form = ScenarioForm(request.POST or None, record=scenario)
    if form.save():
        return redirect(scenario)
    back = scenario.get_absolute_url() if pk else reverse("scenarios:list")
    title = _("Scenario settings") if pk else _("New scenario")
    return render(request, "common/form_page.html", {"form": form, "title": title, "back": back})


@require_POST
def copy(request: Request, pk: int) -> HttpResponse:
    twin = copy_of(owned(Scenario, request, pk))
    twin.save()
    messages.success(request, _("This is your copy. Choose a what-if, then make its plan."))
    return redirect(twin)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    scenario = owned(Scenario, request, pk)
    consequences = [_("Its changes go too."), _("Its plans, its copies and its forecast stay.")]
    return confirm_delete(request, scenario, consequences, scenario.get_absolute_url(), reverse("scenarios:list"))


@needs(Role.PLANNER)
def add_change(request: Request, pk: int, kind: str) -> HttpResponse:
    scenario = owned(Scenario, request, pk)
    if kind not in KINDS:
        raise Http404
    posted = request.POST if request.method == "POST" else None
    form = WhatIfForm(posted, scenario=scenario, kind=kind, currency=request.plant.currency)
    if form.is_valid():
        with transaction.atomic():
            _lock(scenario)
            if len(scenario.changes) < MAX_CHANGES:
                set_changes(scenario, [*scenario.changes, form.change.model_dump()])
                return redirect(scenario)
        form.add_error(None, _("A scenario can hold %d changes. Remove one first.") % MAX_CHANGES)
    return change_page(request, form, scenario, kind)


def change_page(request: Request, form: WhatIfForm, scenario: Scenario, kind: str, **more: object) -> HttpResponse:
    context = {"form": form, "scenario": scenario, "title": KINDS[kind][0], **more}
    try:
        weeks = weeks_from(*horizon(scenario))
    except InputError:
        return render(request, "scenarios/change.html", context)
    for name in form.fields.keys() & {"first_week", "last_week"}:
        form.fields[name].widget.attrs |= {"min": weeks[0].label, "max": weeks[-1].label}
    return render(request, "scenarios/change.html", context | {"first_week": weeks[0], "last_week": weeks[-1]})


@require_POST
@transaction.atomic
def remove_change(request: Request, pk: int) -> HttpResponse:
    scenario = owned(Scenario, request, pk)
    _lock(scenario)
    set_changes(scenario, [change for change in scenario.changes if change["id"] != request.POST.get("change")])
    return redirect(scenario)


def _lock(scenario: Scenario) -> None:
    """Hold the row and read its changes afresh, so that two tabs can both add or remove one."""
    scenario.advance()
    scenario.refresh_from_db(fields=["name", "changes"])
