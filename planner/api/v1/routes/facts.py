"""What holds for all facts: the checklist and the settings; and the promise of a new order."""

import datetime
from dataclasses import asdict
from typing import Annotated, Literal

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import BaseModel, Field

from planner.api.v1.errors import Conflict
from planner.api.v1.importing import Day
from planner.api.v1.storing import writing
from planner.common.http import Request
from planner.facts.calendar import planning_week
from planner.facts.checklist import checklist
from planner.facts.forms import product_named
from planner.facts.models import MOST_FROZEN_WEEKS, MOST_WEEKS_CONSUMED, policy_of
from planner.facts.stock import set_aside
from planner.monday.outlook.promising import Answer, answer
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import LARGEST, Record
from solvers.formats.problem import Name
from solvers.formats.terms import Unmet

router = Router(tags=["Facts"])
# The administrator's limit holds besides.
_LONGEST_SEARCH = 86_400
_Names = Annotated[list[Name], Field(max_length=1000, fail_fast=True)]
Kind = Literal["history", "stock", "orders", "production", "purchases", "forecast", "products", "lines"]


class CheckedFact(BaseModel):
    kind: Kind
    state: Literal["ok", "stale", "missing", "new", "unused"]
    date: datetime.date | None = Field(description="The day that it is true of.")
    remarks: list[str]
    can_be_undone: bool


class Checklist(BaseModel):
    week: str = Field(description="The week being planned.")
    items: list[CheckedFact]


class PlanningSettings(Record):
    unmet: Unmet = Field("backlog", description="For products that do not say whether their customers wait.")
    steadiness: Literal["afresh", "steady", "very_steady"] = "steady"
    frozen_weeks: int = Field(0, ge=0, le=MOST_FROZEN_WEEKS)
    consume_back: int = Field(2, ge=0, le=MOST_WEEKS_CONSUMED)
    consume_ahead: int = Field(2, ge=0, le=MOST_WEEKS_CONSUMED)
    search_limit: int | None = Field(
        None, ge=1, le=_LONGEST_SEARCH, description="The seconds that Monday's search may take, if it still pays."
    )
    unusable_places: _Names = Field([], description="Stock that is counted in these places cannot be used.")
    unusable_statuses: _Names = Field([], description="Nor can stock with these statuses.")


@router.get("facts", response=Checklist, url_name="facts")
def get_checklist(request: Request) -> HttpResponse:
    """How fresh each fact is, and what is stale, missing or new."""
    week = planning_week(request.plant)
    items = [
        {
            "kind": item.kind,
            "state": item.state,
            "date": item.day,
            "remarks": item.lines,
            "can_be_undone": bool(item.undo),
        }
        for item in checklist(request.plant, week)
    ]
    return JsonResponse({"week": iso_week(week), "items": items})


@router.get("facts/settings", response=PlanningSettings, url_name="planning_settings")
def get_planning_settings(request: Request) -> HttpResponse:
    """How the plant plans from week to week, and which of its stock cannot be used."""
    policy = policy_of(request.plant)
    return JsonResponse({name: getattr(policy, name) for name in PlanningSettings.model_fields})


@router.patch("facts/settings", response=PlanningSettings)
def save_planning_settings(request: Request, body: PlanningSettings) -> HttpResponse:
    """A key that is left out keeps its value."""
    with writing(request.plant):
        policy = policy_of(request.plant)
        for name, value in body.model_dump(exclude_unset=True).items():
            setattr(policy, name, value)
        policy.save()
        if body.model_fields_set & {"unusable_places", "unusable_statuses"}:
            set_aside(request.plant, policy.unusable_places, policy.unusable_statuses)
    return get_planning_settings(request)


@router.get("promise", response=Answer, url_name="promise")
def get_promise(
    request: Request, sku: Name, quantity: Annotated[float, Field(gt=0, le=LARGEST)], due: Day
) -> HttpResponse:
    """Can a new order be promised? Its chance, the earliest safe date, and what replanning for it would take."""
    product = product_named(request.plant, sku)
    if product is None:
        raise InputError(Fault(_("You have no product with this SKU."), ("sku",)))
    try:
        return JsonResponse(asdict(answer(product, quantity, due)))
    except InputError as error:
        if error.faults[0].path == ("due",):
            raise
        raise Conflict(Fault(fault.message, place=fault.place) for fault in error.faults) from None
