from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.catalog.models import CatalogItem
from planner.common.forms import add_faults
from planner.common.http import Request, owned
from planner.decisions.in_force.this_week import this_week
from planner.demand.models import Forecast
from planner.home.example import load_example
from planner.home.first_plan import FirstPlanForm
from planner.home.quick_plan import MOST_PRODUCTS, MOST_WEEKS, QuickPlanForm
from planner.plans.models import SharedRun
from planner.runs.models import Run
from planner.runs.submit import submit, submit_scenario
from planner.scenarios.models import Scenario
from solvers.formats.errors import InputError

_RECENT = 6


def index(request: Request) -> HttpResponse:
    context = {
        "valid": this_week(request.user),
        "scenarios": list(Scenario.objects.filter(owner=request.user)[:_RECENT]),
        "runs": list(Run.objects.filter(owner=request.user, sweep_point=None)[:_RECENT]),
        "shared": SharedRun.objects.filter(share__group__user=request.user).exclude(run__owner=request.user).exists(),
        "unplanned": Forecast.objects.filter(owner=request.user, scenarios=None).first(),
    }
    return render(request, "home/index.html", context)


@require_POST
def example(request: Request) -> HttpResponse:
    scenario = load_example(request.user)
    try:
        return redirect(submit_scenario(scenario))
    except InputError:
        # Its page says what is wrong, and has the Run button.
        return redirect(scenario)


def first_plan(request: Request, pk: int) -> HttpResponse:
    """With `?scenario=`, it completes that scenario instead of making a new one."""
    forecast = owned(Forecast, request, pk)
    own = {str(scenario.pk): scenario for scenario in forecast.scenarios.all()}
    name = forecast.name if Scenario.objects.filter(owner=request.user).exists() else _("Base plan")
    new = Scenario(owner=request.user, forecast=forecast, name=name)
    scenario = own.get(request.GET.get("scenario", ""), new)
    form = FirstPlanForm(request.POST or None, scenario=scenario, currency=request.user.currency)
    if form.is_valid():
        try:
            with transaction.atomic():
                return redirect(submit_scenario(form.save()))
        except InputError as error:
            add_faults(form, error.faults[:10])
    offered = CatalogItem.objects.filter(catalog__groups__user=request.user, retired=False)
    in_catalog = offered.filter(sku__in=forecast.rows.filter(product__source=None).values("product__sku")).exists()
    return render(request, "home/first_plan.html", {"form": form, "forecast": forecast, "in_catalog": in_catalog})


def quick_plan(request: Request) -> HttpResponse:
    form = QuickPlanForm(request.POST or None, user=request.user)
    if form.is_valid():
        name = _("Quick plan")
        try:
            with transaction.atomic():
                if form.cleaned_data["keep"]:
                    return redirect(submit_scenario(form.save(name)))
                return redirect(submit(request.user, form.problem(), name=name))
        except InputError as error:
            add_faults(form, error.faults[:10])
    return render(request, "home/quick_plan.html", {"form": form, "products": MOST_PRODUCTS, "weeks": MOST_WEEKS})
