"""What sales hide. Each list is read and replaced whole."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Self

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field, model_validator

from planner.api.v1.bodies import distinct, refuse
from planner.api.v1.importing import Day
from planner.api.v1.storing import writing
from planner.catalog.models import Product
from planner.common.http import Request
from planner.demand.events import spell_faults
from planner.demand.hidden import MAX_EVENTS, MAX_LIFT, MAX_SCALE, Borrowing, Event
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.formats.errors import Fault
from solvers.formats.fields import Record
from solvers.formats.problem import Name
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import Message

router = Router(tags=["Forecasts"])

_BATCH = 1000


class Stockout(Record):
    sku: Name = Field(examples=["BOLT/8"])
    first: Day = Field(examples=["2027-01-04"])
    last: Day = Field(examples=["2027-01-10"])
    days: float | None = Field(None, description="How many days of that span; all of them, or not known, if null.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse(spell_faults(self.first, self.last, self.days))
        return self


class Promotion(Stockout):
    lift: float | None = Field(None, ge=0, le=MAX_LIFT, description="0.5 for half as much again; learned if null.")


class Stockouts(Record):
    items: list[Stockout] = Field(max_length=MAX_EVENTS, fail_fast=True)


class Promotions(Record):
    items: list[Promotion] = Field(max_length=MAX_EVENTS, fail_fast=True)


class NewProduct(Record):
    sku: Name = Field(examples=["BOLT/10"])
    like: Name = Field(description="The product whose history it borrows.", examples=["BOLT/8"])
    scale: float = Field(1.0, ge=0, le=MAX_SCALE, description="The share of that product's sales to expect.")


class NewProducts(Record):
    items: Annotated[list[NewProduct], distinct("sku", MAX_PRODUCTS)]


@router.get("promotions", response=Promotions)
def get_promotions(request: Request) -> HttpResponse:
    return _listed(request, Event.Kind.PROMOTION, Promotion)


@router.put("promotions", response=Promotions)
@needs(Role.FORECASTER)
def replace_promotions(request: Request, body: Promotions) -> HttpResponse:
    """Past and planned ones. They count from the next time that a forecast is made from sales."""
    _replace(request, Event.Kind.PROMOTION, body.items)
    return get_promotions(request)


@router.get("stock-outs", response=Stockouts)
def get_stockouts(request: Request) -> HttpResponse:
    return _listed(request, Event.Kind.STOCKOUT, Stockout)


@router.put("stock-outs", response=Stockouts)
@needs(Role.FORECASTER)
def replace_stockouts(request: Request, body: Stockouts) -> HttpResponse:
    """Stock counts of zero are stock-outs too, and need not be listed."""
    _replace(request, Event.Kind.STOCKOUT, body.items)
    return get_stockouts(request)


@router.get("new-products", response=NewProducts)
def get_new_products(request: Request) -> HttpResponse:
    rows = Borrowing.objects.filter(plant=request.plant).values_list("product__sku", "like__sku", "scale")
    return JsonResponse({"items": [{"sku": sku, "like": like, "scale": scale} for sku, like, scale in rows]})


@router.put("new-products", response=NewProducts)
@needs(Role.FORECASTER)
def replace_new_products(request: Request, body: NewProducts) -> HttpResponse:
    """The products that borrow another's history."""
    same = _("must be another product")
    refuse(Fault(same, ("items", row, "like")) for row, item in enumerate(body.items) if item.like == item.sku)
    with writing(request.plant):
        ids = _product_ids(request, body.items, ("sku", "like"))
        Borrowing.objects.filter(plant=request.plant).delete()
        rows = (
            Borrowing(plant=request.plant, product_id=ids[item.sku], like_id=ids[item.like], scale=item.scale)
            for item in body.items
        )
        Borrowing.objects.bulk_create(rows, _BATCH)
    return get_new_products(request)


def _listed(request: Request, kind: str, schema: type[Stockout]) -> HttpResponse:
    keys = list(schema.model_fields)
    events = Event.objects.filter(plant=request.plant, kind=kind).order_by("pk")
    rows = events.values_list("product__sku", *keys[1:])
    return JsonResponse({"items": [dict(zip(keys, row, strict=True)) for row in rows]})


def _replace(request: Request, kind: str, items: Sequence[Stockout]) -> None:
    with writing(request.plant):
        ids = _product_ids(request, items, ("sku",))
        Event.objects.filter(plant=request.plant, kind=kind).delete()
        events = (
            Event(plant=request.plant, kind=kind, product_id=ids[item.sku], **item.model_dump(exclude={"sku"}))
            for item in items
        )
        Event.objects.bulk_create(events, _BATCH)


def _product_ids(request: Request, items: Iterable[Record], keys: tuple[str, ...]) -> dict[str, int]:
    """Raises `InputError` if an item names an unknown product under one of the `keys`."""
    ids = dict(Product.objects.filter(plant=request.plant).values_list("sku", "pk"))
    refuse(
        Fault(Message(_("there is no product named {name}"), name=getattr(item, key)), ("items", row, key))
        for row, item in enumerate(items)
        for key in keys
        if getattr(item, key) not in ids
    )
    return ids
