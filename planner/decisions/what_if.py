"""One change to a plan, planned from that plan and shown beside it."""

from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_noop

from planner.common.forms import add_faults
from planner.common.http import Request
from planner.plans.access import own_plan
from planner.plants.access import needs
from planner.plants.models import Role
from planner.runs.models import MANUAL, Run, digest_of, without_previous
from planner.runs.submit import as_variant, submit
from planner.scenarios.build import Built, build
from planner.scenarios.change_forms import KINDS, WhatIfForm
from planner.scenarios.changes import Change, read_change
from planner.scenarios.copying import copy_of
from planner.scenarios.models import MAX_CHANGES, Scenario
from planner.scenarios.views import change_page
from solvers.formats.errors import InputError

_SHOWN_FAULTS = 10


@needs(Role.PLANNER)
def what_if(request: Request, pk: int, kind: str) -> HttpResponse:
    plan = own_plan(request, pk)
    if plan.scenario is None or kind not in KINDS:
        raise Http404
    posted = request.POST if request.method == "POST" else None
    form = WhatIfForm(posted, scenario=plan.scenario, kind=kind, currency=request.plant.currency, is_what_if=True)
    is_behind = False
    try:
        today = build(copy_of(plan.scenario, extra_changes=_swept(plan)))
        is_behind = _is_behind(plan, today)
        if form.is_valid():
            return redirect("runs:detail", _start(plan, plan.scenario, today, form.change, is_behind).pk)
    except InputError as error:
        if form.is_bound:
            add_faults(form, error.faults[:_SHOWN_FAULTS])
    return change_page(request, form, plan.scenario, kind, plan=plan, is_behind=is_behind)


def _swept(plan: Run) -> list[Change]:
    """A step of a sweep has a change that its scenario lacks."""
    return [read_change(plan.labels.swept)] if plan.labels.swept else []


def _is_behind(plan: Run, today: Built) -> bool:
    """Whether a what-if would differ from the plan by more than its change."""
    is_other_method = plan.method not in (today.method, MANUAL)
    return is_other_method or without_previous(plan.load_problem()) != without_previous(today.problem)


def _start(plan: Run, scenario: Scenario, today: Built, change: Change, is_behind: bool) -> Run:
    """The change goes into a copy of the scenario, which is kept only if it can be planned."""
    name = f"{change.words(plan.currency)} ({plan.name})"
    twin = copy_of(scenario, name, [*_swept(plan), change])
    if len(twin.changes) > MAX_CHANGES:
        raise InputError(gettext_noop("This plan's scenario holds as many changes as it can."))
    built = build(twin)
    if (built.problem, built.method) == (today.problem, today.method):
        raise InputError(gettext_noop("This changes nothing in the plan's products, lines and weeks."))
    with transaction.atomic():
        twin.save()
        return submit(
            plan.plant,
            as_variant(built.problem),
            name=twin.name,
            method=built.method,
            time_limit=scenario.time_limit,
            scenario=twin,
            labels=built.labels,
            inputs_digest=digest_of(built.problem),
            parent=_planned_again(plan, scenario, today) if is_behind else plan,
            is_what_if=True,
        )


def _planned_again(plan: Run, scenario: Scenario, today: Built) -> Run:
    swept = plan.labels.swept
    return submit(
        plan.plant,
        as_variant(today.problem),
        name=plan.name,
        method=today.method,
        time_limit=scenario.time_limit,
        scenario=scenario,
        labels=today.labels.model_copy(update={"swept": swept}),
        inputs_digest=digest_of((build(scenario) if swept else today).problem),
        parent=plan,
        is_stand_in=True,
    )
