from datetime import date, datetime
from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext_noop as _
from ninja import Body, Header, Router
from pydantic import BaseModel, Field, ValidationError, WrapValidator

from planner.api.v1.bodies import Id
from planner.api.v1.errors import KEY_HEADER, MAX_FAULTS, Absent
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.api.v1.routes.scenarios import Method, TimeLimit
from planner.common.http import Request, owned
from planner.jobs import queue
from planner.jobs.waiting import wait_of
from planner.plans.access import readable_runs
from planner.plans.baseline import plan_in_force
from planner.runs.models import Run
from planner.runs.submit import LONGEST_KEY, search_on, submit, submit_scenario
from planner.scenarios.models import Scenario
from solvers.formats.plan import Plan, Unfinished
from solvers.formats.problem import Name, Problem, Product
from solvers.formats.terms import MAX_PRODUCTS
from solvers.interface import check

router = Router(tags=["Runs and plans"])

_KEY = Header(
    None,
    alias=KEY_HEADER,
    min_length=1,
    max_length=LONGEST_KEY,
    pattern="^[ -~]*$",
    description="A repeat with the same key gives the same run. With another request, the key is refused.",
)


def _read_problem(data: Any, _handler: Any) -> Problem:
    """`from_dict` words every fault, of which there can be millions, so it gets little beyond the first bad product."""
    products = data.get("products") if isinstance(data, dict) else None
    if isinstance(products, list) and len(products) <= MAX_PRODUCTS:
        for row, product in enumerate(products):
            try:
                Product.model_validate(product)
            except ValidationError:
                return Problem.from_dict(data | {"products": products[: row + MAX_FAULTS]})
    problem = Problem.from_dict(data)
    check(problem)
    return problem


class RunState(BaseModel):
    id: int
    name: str
    status: Run.Status
    has_plan: bool = Field(description="A cancelled run has a plan too, if it had found one.")
    unfinished: Unfinished | None = Field(
        description="Why its plan may be far from the best. `search-on` is then likely to find a cheaper one."
    )
    waiting: str | None = Field(description="Why it is not moving.")
    failure: list[str] = Field(description="Why it failed.")
    cancel_requested: bool
    scenario: int | None
    method: str
    time_limit: float
    currency: str
    expected_cost: float | None
    fill_rate: float | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class RunPlan(Plan):
    """A plan file, with what dates it and tells it from others."""

    run: int
    name: str
    start: date | None = Field(description="The Monday of the first `quantity`; null if the problem had no dates.")
    currency: str


@router.post("scenarios/{int:id}/runs", response={202: RunState}, url_name="scenario_runs")
def run_scenario(request: Request, id: int, key: str | None = _KEY) -> HttpResponse:
    """Freeze the scenario as it is now, and queue it. Without a key, a repeat gives the run that is under way."""
    return _accepted(submit_scenario(owned(Scenario, request, id), key=key or "", patient=True))


@router.get("runs", response=page_schema(RunState), url_name="runs")
def list_runs(
    request: Request,
    status: Run.Status | None = None,
    scenario: Id | None = None,
    limit: Limit = PAGE_SIZE,
    cursor: Cursor = 0,
) -> HttpResponse:
    wanted = {name: value for name, value in (("status", status), ("scenario", scenario)) if value}
    return page(request, Run.objects.filter(plant=request.plant, **wanted).defer("trace"), _state, limit, cursor)


@router.post("runs", response={202: RunState})
def run_problem(
    request: Request,
    problem: Body[Annotated[Problem, WrapValidator(_read_problem)]],
    name: Name = "API",
    method: Method = "optimize",
    time_limit: TimeLimit = 10,
    key: str | None = _KEY,
) -> HttpResponse:
    """Queue a problem file. It changes none of your products, lines or forecasts."""
    return _accepted(
        submit(request.plant, problem, name=name, method=method, time_limit=time_limit, key=key or "", patient=True)
    )


@router.get("runs/{int:id}", response=RunState, url_name="run")
def get_run(request: Request, id: int) -> HttpResponse:
    """Poll this until `status` is `done`, `failed` or `cancelled`."""
    return JsonResponse(_state(owned(Run, request, id)))


@router.post("runs/{int:id}/cancel", response=RunState, url_name="cancel")
def cancel_run(request: Request, id: int) -> HttpResponse:
    """A waiting run ends at once, and a running one soon after. A finished run stays as it is."""
    queue.cancel(owned(Run, request, id))
    return get_run(request, id)


@router.post("runs/{int:id}/search-on", response={202: RunState}, url_name="search_on")
def search_on_run(request: Request, id: int) -> HttpResponse:
    """Queue a longer search of the same problem, from this run's plan. A repeat gives the search that is under way."""
    return _accepted(search_on(_with_plan(owned(Run, request, id))))


@router.get("runs/{int:id}/problem", response=Problem, url_name="problem")
def get_problem(request: Request, id: int) -> HttpResponse:
    """The problem file that the run was given."""
    return JsonResponse(owned(Run, request, id).load_problem().to_dict())


@router.get("runs/{int:id}/plan", response=RunPlan, url_name="plan")
def get_plan(request: Request, id: int) -> HttpResponse:
    """The plan of one of your runs, or one that is shared with you."""
    return _plan(_with_plan(readable_runs(request).filter(pk=id).first() or owned(Run, request, id)))


@router.get("valid-plan", response=RunPlan, url_name="valid_plan")
def get_valid_plan(request: Request) -> HttpResponse:
    """The plan that you have adopted in the portal."""
    run = plan_in_force(request.plant)
    if run is None:
        raise Absent(_("No plan is in force. Put one in force first."))
    return _plan(run)


def _with_plan(run: Run) -> Run:
    if not run.has_plan:
        raise Absent(_("This run has no plan yet.") if run.is_active else _("This run ended without a plan."))
    return run


def _accepted(run: Run) -> HttpResponse:
    return JsonResponse(_state(run), status=202, headers={"Location": reverse("api:v1:run", args=[run.pk])})


def _state(run: Run) -> dict[str, Any]:
    wait = wait_of(run)
    derived = {
        "waiting": wait.text if wait else None,
        "scenario": run.scenario_id,
        "unfinished": run.unfinished or None,
    }
    return {name: derived[name] if name in derived else getattr(run, name) for name in RunState.model_fields}


def _plan(run: Run) -> HttpResponse:
    head = {"run": run.pk, "name": run.name, "start": run.first_week(), "currency": run.currency}
    if run.unfinished:
        head["unfinished"] = run.unfinished
    return JsonResponse(head | run.load_plan().to_dict())
