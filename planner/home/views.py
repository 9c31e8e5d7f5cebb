from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from planner.catalog.models import CatalogItem
from planner.common.files import attachment
from planner.common.forms import add_faults
from planner.common.http import Request, owned
from planner.demand.models import Forecast
from planner.home.example import load_example
from planner.home.example_files import has_example_files, next_mondays_files
from planner.home.first_plan import FirstPlanForm
from planner.home.quick_plan import MOST_PRODUCTS, MOST_WEEKS, QuickPlanForm
from planner.home.tablet_plant import load_tablet_plant
from planner.monday.views.page import monday_context
from planner.monday.week import week_state
from planner.plans.access import of_today
from planner.plans.baseline import plan_in_force
from planner.plans.models import SharedRun
from planner.plans.reading import read
from planner.plants.access import needs
from planner.plants.models import Role
from planner.runs.models import Run
from planner.runs.submit import submit, submit_scenario
from planner.scenarios.models import Scenario
from planner.sheets.writing import CSV_TYPE
from planner.uploads.dropping import drop
from solvers.formats.errors import InputError

_RECENT = 6


def index(request: Request) -> HttpResponse:
    state = week_state(request.plant)
    if state is None:
        return start(request)
    context = {"shared": _has_shared(request), "example_files": has_example_files(read(state.in_force))}
    return render(request, "monday/page.html", context | monday_context(request, state))


def start(request: Request) -> HttpResponse:
    """The ways to a first plan, which are the home page until a plan is in force."""
    context = {
        "in_force": plan_in_force(request.plant),
        "scenarios": list(Scenario.objects.filter(plant=request.plant)[:_RECENT]),
        "runs": list(Run.objects.filter(of_today(), plant=request.plant, sweep_point=None)[:_RECENT]),
        "shared": _has_shared(request),
        "unplanned": Forecast.objects.filter(plant=request.plant, scenarios=None, working=False).first(),
    }
    return render(request, "home/index.html", context)


def _has_shared(request: Request) -> bool:
    return SharedRun.objects.filter(share__group__user=request.user).exclude(run__plant=request.plant).exists()


def _example_files(request: Request) -> dict[str, bytes]:
    run = plan_in_force(request.plant)
    return next_mondays_files(run) if run and has_example_files(read(run)) else {}


@require_safe
def example_file(request: Request, name: str) -> HttpResponse:
    if content := _example_files(request).get(name):
        return attachment(content, CSV_TYPE, name, ".csv")
    return redirect("home:index")


@require_POST
def example_news(request: Request) -> HttpResponse:
    if files := _example_files(request):
        drop(request.plant, [(f"{name}.csv", content) for name, content in files.items()], trusted=True)
    return redirect("home:index")


@require_POST
def example(request: Request) -> HttpResponse:
    scenario = (load_tablet_plant if "stages" in request.POST else load_example)(request.plant)
    try:
        return redirect(submit_scenario(scenario))
    except InputError:
        # Its page says what is wrong, and has the Run button.
        return redirect(scenario)


@needs(Role.PLANNER)
def first_plan(request: Request, pk: int) -> HttpResponse:
    """With `?scenario=`, it completes that scenario instead of making a new one."""
    forecast = owned(Forecast, request, pk)
    own = {str(scenario.pk): scenario for scenario in forecast.scenarios.all()}
    name = forecast.name if Scenario.objects.filter(plant=request.plant).exists() else _("Base plan")
    new = Scenario(plant=request.plant, forecast=forecast, name=name)
    scenario = own.get(request.GET.get("scenario", ""), new)
    form = FirstPlanForm(request.POST or None, scenario=scenario, currency=request.plant.currency)
    if form.is_valid():
        try:
            with transaction.atomic():
                return redirect(submit_scenario(form.save()))
        except InputError as error:
            add_faults(form, error.faults[:10])
    offered = CatalogItem.objects.filter(catalog__groups__user=request.user, retired=False)
    in_catalog = offered.filter(sku__in=forecast.rows.filter(product__source=None).values("product__sku")).exists()
    return render(request, "home/first_plan.html", {"form": form, "forecast": forecast, "in_catalog": in_catalog})


@needs(Role.PLANNER)
def quick_plan(request: Request) -> HttpResponse:
    form = QuickPlanForm(request.POST or None, plant=request.plant)
    if form.is_valid():
        name = _("Quick plan")
        try:
            with transaction.atomic():
                if form.cleaned_data["keep"]:
                    return redirect(submit_scenario(form.save(name)))
                return redirect(submit(request.plant, form.problem(), name=name))
        except InputError as error:
            add_faults(form, error.faults[:10])
    return render(request, "home/quick_plan.html", {"form": form, "products": MOST_PRODUCTS, "weeks": MOST_WEEKS})
