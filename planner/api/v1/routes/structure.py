"""Routes, the bill of material and families. Each list is read and replaced whole."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field, model_validator

from planner.api.v1.bodies import distinct, like, refuse
from planner.api.v1.importing import Stored, store, stored
from planner.api.v1.storing import writing
from planner.catalog.models import Component, Family, Product
from planner.catalog.structure import all_ways
from planner.common.http import Request
from planner.facts.models import MAX_RECORDS
from planner.sheets.records.bills import ComponentRecord, FamilyRecord
from planner.sheets.records.routes import ROUTE_FIGURES, RouteRecord
from planner.sheets.results import Records
from planner.uploads.storing.whole import Wishes
from solvers.formats import problem
from solvers.formats.errors import Fault
from solvers.formats.fields import Amount, Record
from solvers.formats.problem import MAX_FAMILIES, Name
from solvers.formats.product import OtherUses
from solvers.formats.terms import MAX_PRODUCTS

router = Router(tags=["Routes and components"])


class StoredRoute(Record):
    """A figure that is left out or null is the product's own."""

    sku: Name
    line: Name | None = Field(None, description="Null for a supplier or subcontractor; a product may have one.")
    supplier: Name | None = None
    capacity_use: Amount | None = like(problem.Route, "capacity_use", default=None)
    setup_time: Amount | None = like(problem.Route, "setup_time", default=None)
    setup_cost: Amount | None = like(problem.Route, "setup_cost", default=None)
    min_quantity: Amount | None = like(problem.Route, "min_quantity", default=None)
    max_quantity: Amount | None = like(problem.Route, "max_quantity", default=None)
    extra_unit_cost: Amount | None = like(problem.Route, "extra_unit_cost", default=None)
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


class Components(Record):
    items: list[StoredComponent] = Field(max_length=MAX_RECORDS, fail_fast=True, examples=[[]])


class StoredFamily(problem.Family):
    skus: list[Name] = Field([], max_length=MAX_PRODUCTS, fail_fast=True, description="Its members.")


class Families(Record):
    items: Annotated[list[StoredFamily], distinct("name", MAX_FAMILIES)] = Field(
        examples=[[{"name": "Bolts", "setup_cost": 80, "skus": ["BOLT/8"]}]]
    )


@router.get("routes", response=Routes)
def get_routes(request: Request) -> HttpResponse:
    """Every way to make or buy a product. A product's own line is its first."""
    items = [
        {
            "sku": product.sku,
            "line": way.line,
            "supplier": way.supplier or None,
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
            in_hours=(),
            row=row,
            **item.model_dump(include=set(ROUTE_FIGURES)),
        )
        for row, item in enumerate(body.items, 1)
    ]
    return _replace(request, "routes", records)


@router.get("components", response=Components)
def get_components(request: Request) -> HttpResponse:
    rows = Component.objects.filter(plant=request.plant).values_list("product__sku", "part__sku", "quantity")
    return JsonResponse({"items": [dict(zip(StoredComponent.model_fields, row, strict=True)) for row in rows]})


@router.put("components", response=Stored)
def replace_components(request: Request, body: Components) -> HttpResponse:
    """The whole bill of material. Parents and components must be stored products, and a cycle is refused."""
    records = [ComponentRecord(item.sku, item.component, item.quantity, row) for row, item in enumerate(body.items, 1)]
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


def _replace(request: Request, kind: str, records: Sequence[NamedTuple]) -> HttpResponse:
    with writing(request.plant):
        wishes = Wishes(plant=request.plant, file="API", whole_book=True)
        return stored(store(Records(kind=kind, records=records), wishes).report)
