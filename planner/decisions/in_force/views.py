"""Putting a plan in force, withdrawing it, and the record of both."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from planner.common.http import Request, page_of
from planner.decisions.compare.addresses import address_of
from planner.decisions.in_force import record
from planner.plans.access import own_plan
from planner.plans.baseline import plan_in_force
from planner.plans.models import Adoption
from planner.plans.reading import read
from planner.plans.summary.headline import is_outdated
from planner.plans.wording import dated
from planner.plants.access import needs
from planner.plants.models import Role

_LISTED_RULES = 3


@needs(Role.PLANNER)
def put_in_force(request: Request, pk: int) -> HttpResponse:
    run = own_plan(request, pk)
    present = plan_in_force(request.plant)
    if request.method == "POST":
        record.put_in_force(run)
        messages.success(request, _("“%(name)s” is now the plan in force.") % {"name": run.name})
        return redirect("home:index")
    if run == present:
        return redirect(run)
    reading = read(run)
    context = {
        "run": run,
        "present": present,
        "compare_url": present and address_of([present, run]),
        "outdated": is_outdated(run),
        "broken": [dated(rule.message, reading) for rule in reading.evaluation.broken[:_LISTED_RULES]],
    }
    return render(request, "decisions/put_in_force.html", context)


@needs(Role.PLANNER)
def withdraw(request: Request, pk: int) -> HttpResponse:
    adoption = get_object_or_404(Adoption, valid_run=own_plan(request, pk))
    if request.method == "POST":
        record.withdraw(adoption)
        messages.success(request, _("Withdrawn. No plan is in force now."))
        return redirect("plans:detail", pk)
    return render(request, "decisions/withdraw.html", {"run": adoption.valid_run})


@require_safe
def history(request: Request) -> HttpResponse:
    adoptions = Adoption.objects.filter(plant=request.plant).select_related("run", "author")
    light = adoptions.defer("run__problem_file", "run__plan_file", "run__labels", "run__trace")
    return render(request, "decisions/history.html", {"page": page_of(request, light)})
