"""Routes, the bill of material, families, changeovers and the calendar. Each is read and replaced whole."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple, Self, get_args

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field, model_validator

from planner.api.v1.bodies import distinct, like, refuse
from planner.api.v1.importing import Day, Stored, Text, imported, stored
from planner.catalog.calendar import stored_calendar
from planner.catalog.changeovers import live_changeovers
from planner.catalog.models import MAX_HOLIDAYS, Component, Family, Product
from planner.catalog.structure import all_ways
from planner.catalog.values import LEAST_YIELD, MOST_SCRAP, figures_model
from planner.common.http import Request
from planner.facts.models import MAX_RECORDS
from planner.imports import batch
from planner.sheets.plain import (
    ROUTE_FIGURES,
    CalendarRecord,
    ChangeoverRecord,
    ComponentRecord,
    FamilyRecord,
    RouteRecord,
)
from planner.workdays import DAYS_A_WEEK
from solvers.formats import problem
from solvers.formats.errors import Fault
from solvers.formats.fields import Amount, Record
from solvers.formats.problem import MAX_FAMILIES, Name
from solvers.formats.product import OtherUses
from solvers.formats.sizes import MAX_ALL_CHANGEOVERS
from solvers.formats.terms import MAX_PRODUCTS, LeadTime, Multiple

router = Router(tags=["Routes and components"])

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_WEEKDAYS = get_args(Weekday)


class StoredRoute(Record):
    """A figure that is left out or null is the product's own."""

    sku: Name
    line: Name | None = Field(None, description="Null for a supplier or subcontractor.")
    supplier: Name | None = Field(None, description="A product may have several, each once.")
    we_supply: bool = Field(False, description="Whether a bought unit takes our components.")
    capacity_use: Amount | None = like(problem.Route, "capacity_use", default=None)
    setup_time: Amount | None = like(problem.Route, "setup_time", default=None)
    setup_cost: Amount | None = like(problem.Route, "setup_cost", default=None)
    min_quantity: Amount | None = like(problem.Route, "min_quantity", default=None)
    max_quantity: Amount | None = like(problem.Route, "max_quantity", default=None)
    extra_unit_cost: Amount | None = like(problem.Route, "extra_unit_cost", default=None)
    lead_time: LeadTime | None = like(problem.Route, "lead_time", default=None)
    multiple: Multiple | None = like(problem.Route, "multiple", default=None)
    price: Amount | None = like(figures_model(), "price", default=None)
    yield_rate: float | None = like(figures_model(), "yield_rate", default=None, ge=LEAST_YIELD, le=1)
    also_uses: OtherUses = like(problem.Route, "also_uses", default={})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.line and self.supplier:
            refuse([Fault(_("give a line or a supplier, not both"), ("supplier",))])
        return self


class Routes(Record):
    items: list[StoredRoute] = Field(
        max_length=MAX_RECORDS, fail_fast=True, examples=[[{"sku": "BOLT/8", "line": "Press", "capacity_use": 1.5}]]
    )


class StoredComponent(Record):
    sku: Name = Field(description="The parent.")
    component: Name
    quantity: Amount = Field(description="What one unit of the parent takes.")
    scrap: float = Field(0.0, ge=0, le=MOST_SCRAP, description="A share of the quantity that is taken on top.")


class Components(Record):
    items: list[StoredComponent] = Field(max_length=MAX_RECORDS, fail_fast=True, examples=[[]])


class StoredFamily(problem.Family):
    skus: list[Name] = Field([], max_length=MAX_PRODUCTS, fail_fast=True, description="Its members.")


class Families(Record):
    items: Annotated[list[StoredFamily], distinct("name", MAX_FAMILIES)] = Field(
        examples=[[{"name": "Bolts", "setup_cost": 80, "skus": ["BOLT/8"]}]]
    )


class StoredChangeover(problem.Changeover):
    line: Name


class Changeovers(Record):
    items: list[StoredChangeover] = Field(max_length=MAX_ALL_CHANGEOVERS, fail_fast=True, examples=[[]])


class Holiday(Record):
    date: Day
    name: Text = ""


class StoredCalendar(Record):
    weekdays: list[Weekday] = Field(min_length=1, max_length=DAYS_A_WEEK, examples=[list(_WEEKDAYS[:5])])
    holidays: Annotated[list[Holiday], distinct("date", MAX_HOLIDAYS)] = Field([], examples=[[]])


@router.get("routes", response=Routes)
def get_routes(request: Request) -> HttpResponse:
    """Every way to make or buy a product. A product's own line is its first."""
    items = [
        {
            "sku": product.sku,
            "line": way.line,
            "supplier": way.supplier or None,
            **({"we_supply": True} if way.we_supply else {}),
            **way.figures,
            "also_uses": way.also_uses,
        }
        for product, way in all_ways(request.plant.pk)
    ]
    return JsonResponse({"items": items})


@router.put("routes", response=Stored)
def replace_routes(request: Request, body: Routes) -> HttpResponse:
    """A product that is not listed keeps only its own line. One whose line is not listed moves to its first route."""
    records = [
        RouteRecord(
            sku=item.sku,
            line=item.line or "",
            supplier=item.supplier or "",
            also_uses=item.also_uses,
            we_supply=item.we_supply,
            row=row,
            **item.model_dump(include=set(ROUTE_FIGURES)),
        )
        for row, item in enumerate(body.items, 1)
    ]
    return _replace(request, "routes", records)


@router.get("components", response=Components)
def get_components(request: Request) -> HttpResponse:
    rows = Component.objects.filter(plant=request.plant).values_list("product__sku", "part__sku", "quantity", "scrap")
    items = [
        {"sku": sku, "component": part, "quantity": units} | ({"scrap": scrap} if scrap else {})
        for sku, part, units, scrap in rows
    ]
    return JsonResponse({"items": items})


@router.put("components", response=Stored)
def replace_components(request: Request, body: Components) -> HttpResponse:
    """The whole bill of material. Parents and components must be stored products, and a cycle is refused."""
    records = [
        ComponentRecord(item.sku, item.component, item.quantity, row, item.scrap)
        for row, item in enumerate(body.items, 1)
    ]
    return _replace(request, "components", records)


@router.get("families", response=Families)
def get_families(request: Request) -> HttpResponse:
    members = defaultdict(list)
    for family, sku in Product.objects.filter(plant=request.plant).values_list("family", "sku"):
        members[family].append(sku)
    families = Family.objects.filter(plant=request.plant).values_list("pk", "name", "setup_cost", "setup_time")
    items = [
        {"name": name, "setup_cost": cost, "setup_time": time, "skus": members[pk]} for pk, name, cost, time in families
    ]
    return JsonResponse({"items": items})


@router.put("families", response=Stored)
def replace_families(request: Request, body: Families) -> HttpResponse:
    """A family that is not listed is deleted; its products stay."""
    records = [
        FamilyRecord(item.name, sku, item.setup_cost, item.setup_time, row)
        for row, item in enumerate(body.items, 1)
        for sku in item.skus or [""]
    ]
    return _replace(request, "families", records)


@router.get("changeovers", response=Changeovers, by_alias=True)
def get_changeovers(request: Request) -> HttpResponse:
    """Every line's changeover table. `from` and `to` each name a product or a family."""
    rows = live_changeovers(request.plant.pk).values_list("line__name", "from_name", "to_name", "time", "cost")
    return JsonResponse(
        {"items": [dict(zip(("line", "from", "to", "time", "cost"), row, strict=True)) for row in rows]}
    )


@router.put("changeovers", response=Stored)
def replace_changeovers(request: Request, body: Changeovers) -> HttpResponse:
    """The tables of all lines. A line that is not listed is left with none."""
    records = [
        ChangeoverRecord(item.line, item.before, item.after, item.time, item.cost, row)
        for row, item in enumerate(body.items, 1)
    ]
    return _replace(request, "changeovers", records)


@router.get("calendar", response=StoredCalendar)
def get_calendar(request: Request) -> HttpResponse:
    """The plant's working weekdays and holidays. It works every day until it says otherwise."""
    calendar = stored_calendar(request.plant.pk)
    holidays = [{"date": day, "name": name} for day, name in sorted(calendar.holidays.items())]
    return JsonResponse({"weekdays": [_WEEKDAYS[weekday] for weekday in calendar.weekdays], "holidays": holidays})


@router.put("calendar", response=Stored)
def replace_calendar(request: Request, body: StoredCalendar) -> HttpResponse:
    weekdays = tuple(sorted({_WEEKDAYS.index(name) for name in body.weekdays}))
    return _replace(request, "calendar", [CalendarRecord(weekdays, {day.date: day.name for day in body.holidays})])


def _replace(request: Request, kind: str, records: Sequence[NamedTuple]) -> HttpResponse:
    return stored(imported(request, batch.records(kind, records, whole=True), "API"))
