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
from planner.runs.models import Run
from planner.runs.submit import submit_scenario
from planner.scenarios.change_forms import KINDS, ChangeForm
from planner.scenarios.changes import Change
from planner.scenarios.copying import copy_of, set_changes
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
    form = ChangeForm(posted, scenario=plan.scenario, kind=kind, currency=request.plant.currency)
    if form.is_valid():
        try:
            return redirect("runs:detail", _start(plan, plan.scenario, form.change).pk)
        except InputError as error:
            add_faults(form, error.faults[:_SHOWN_FAULTS])
    return change_page(request, form, plan.scenario, kind, plan=plan)


@transaction.atomic
def _start(plan: Run, scenario: Scenario, change: Change) -> Run:
    """The change goes into a copy of the scenario, which is kept only if it can be planned."""
    if len(scenario.changes) >= MAX_CHANGES:
        raise InputError(gettext_noop("This plan's scenario holds as many changes as it can."))
    twin = copy_of(scenario)
    twin.save()
    set_changes(twin, [*twin.changes, change.model_dump()])
    return submit_scenario(twin, what_if_of=plan)
