from collections.abc import Iterator
from typing import Annotated, Any, Literal, TypeAlias

from django.conf import settings
from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field, WrapValidator

from planner.api.v1.bodies import Id, distinct, like, refuse
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.api.v1.storing import Document, claim, writing
from planner.catalog.models import Line, Route
from planner.common.http import Request, owned
from planner.demand.models import Forecast
from planner.scenarios.build import horizon
from planner.scenarios.change_forms import products_in
from planner.scenarios.changes import AnyChange, read_change
from planner.scenarios.models import MAX_CHANGES, Scenario
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Whole
from solvers.formats.problem import Execution, Monday, Name, Problem, Reserve
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message
from solvers.interface import METHODS

router = Router(tags=["Scenarios"])

Method: TypeAlias = Literal[tuple(METHODS)]  # type: ignore[valid-type]
TimeLimit = Annotated[float, Field(ge=1, le=settings.MAX_TIME_LIMIT, description="Seconds that the search may take.")]
# `read_change` leaves the kind out of a fault's path.
_Change = Annotated[AnyChange, WrapValidator(lambda change, _handler: read_change(change))]
_SETTINGS = ("name", "start", "weeks", "execution", "method")
_USUAL_SECONDS = 10


class WholeScenario(Document):
    name: Name = Field(description="Its plans carry this name.", examples=["Busy spring"])
    forecast: Id = Field(description="The id of the forecast whose products are planned, on their lines.")
    start: Monday | None = Field(None, description="The first Monday to plan; by default, the forecast's.")
    weeks: Annotated[Whole, Field(ge=1, le=MAX_WEEKS)] | None = Field(None, description="By default, all that remain.")
    execution: Execution = like(Problem, "execution", default="top_up")
    capacity_reserve: Reserve = like(Problem, "capacity_reserve", default="auto")
    method: Method = "optimize"
    time_limit: TimeLimit = _USUAL_SECONDS
    automatic_time: bool = Field(False, description="Ignore `time_limit`, and give a larger plant longer.")
    changes: Annotated[list[_Change], distinct("id", MAX_CHANGES)] = Field(
        [],
        description="What-ifs, applied in order. `by` is a share: 0.2 is a fifth more.",
        examples=[[{"kind": "demand", "by": 0.2, "first_week": "2027-W02"}]],
    )


@router.get("scenarios", response=page_schema(WholeScenario), url_name="scenarios")
def list_scenarios(
    request: Request, name: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """Your scenarios, or those with this `name`."""
    scenarios = Scenario.objects.filter(plant=request.plant)
    return page(request, scenarios.filter(name=name) if name else scenarios, _shown, limit, cursor)


@router.post("scenarios", response={201: WholeScenario})
def create_scenario(request: Request, body: WholeScenario) -> HttpResponse:
    with writing(request.plant):
        shown = _save(Scenario(plant=request.plant), body)
    return JsonResponse(shown, status=201, headers={"Location": reverse("api:v1:scenario", args=[shown["id"]])})


@router.get("scenarios/{int:id}", response=WholeScenario, url_name="scenario")
def get_scenario(request: Request, id: int) -> HttpResponse:
    return JsonResponse(_shown(owned(Scenario, request, id)))


@router.put("scenarios/{int:id}", response=WholeScenario)
def replace_scenario(request: Request, id: int, body: WholeScenario) -> HttpResponse:
    """Replace its settings and all of its changes."""
    with writing(request.plant):
        return JsonResponse(_save(owned(Scenario, request, id), body))


@router.delete("scenarios/{int:id}", response={204: None})
def delete_scenario(request: Request, id: int) -> None:
    """Its runs and plans stay."""
    with writing(request.plant):
        owned(Scenario, request, id).delete()


def _save(scenario: Scenario, body: WholeScenario) -> dict[str, Any]:
    claim(scenario, body)
    forecast = Forecast.objects.filter(plant_id=scenario.plant_id, pk=body.forecast).first()
    if forecast is None:
        raise InputError(Fault(_("is not one of your forecasts"), ("forecast",)))
    scenario.forecast = forecast
    for name in _SETTINGS:
        setattr(scenario, name, getattr(body, name))
    scenario.capacity_reserve = None if body.capacity_reserve == "auto" else body.capacity_reserve
    scenario.time_limit = None if body.automatic_time else body.time_limit
    horizon(scenario)
    changes = [change.model_dump() for change in body.changes]
    refuse(_unknown_names(scenario, changes))
    scenario.changes = changes
    scenario.save()
    return _shown(scenario)


def _unknown_names(scenario: Scenario, changes: list[dict[str, Any]]) -> Iterator[Fault]:
    """A misspelt name would make a change do nothing. One that is stored already may have outlived its product."""
    skus = products_in(scenario)
    lines = set(Line.objects.filter(plant_id=scenario.plant_id).values_list("name", flat=True))
    suppliers = set(Route.objects.filter(plant_id=scenario.plant_id).values_list("supplier", flat=True))
    for row, change in enumerate(changes):
        if change["kind"] == "route_added":
            suppliers.add(change.get("supplier", ""))
        if change in scenario.changes:
            continue
        if change.get("supplier") and change["supplier"] not in suppliers:
            message = Message(_("there is no supplier named {name}"), name=change["supplier"])
            yield Fault(message, ("changes", row, "supplier"))
        if change.get("line") and change["line"] not in lines:
            yield Fault(Message(_("there is no line named {name}"), name=change["line"]), ("changes", row, "line"))
        for key in ("skus", "stock", "under_way"):
            for sku in change.get(key, ()):
                if sku not in skus:
                    yield Fault(Message(_("the forecast has no product {sku}"), sku=sku), ("changes", row, key))


def _shown(scenario: Scenario) -> dict[str, Any]:
    return {
        "id": scenario.pk,
        "version": scenario.version,
        "forecast": scenario.forecast_id,
        **{name: getattr(scenario, name) for name in _SETTINGS},
        "capacity_reserve": "auto" if scenario.capacity_reserve is None else scenario.capacity_reserve,
        "time_limit": scenario.time_limit or _USUAL_SECONDS,
        "automatic_time": scenario.time_limit is None,
        "changes": scenario.changes,
    }
