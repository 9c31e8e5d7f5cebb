"""Stock counts, customer orders and production orders."""

from datetime import date
from typing import Annotated, Literal

from django.http import HttpResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field

from planner.api.v1.bodies import Id, distinct, refuse
from planner.api.v1.importing import Day, Stored, Text, store, stored
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_response, page_schema
from planner.api.v1.storing import writing
from planner.catalog.models import Line
from planner.common.http import Request
from planner.common.weeks import parse_week
from planner.facts import models
from planner.facts.models import MAX_RECORDS
from planner.facts.standing import order_chances
from planner.facts.stock import newest_of_each
from planner.plants.access import needs
from planner.plants.models import Role
from planner.scenarios.changes import IsoWeek
from planner.sheets.records import settling
from planner.sheets.results import Records
from planner.sheets.values.dates import iso_week
from planner.uploads.storing.whole import Wishes
from solvers.formats.errors import Fault
from solvers.formats.fields import Amount, Record, Signed
from solvers.formats.problem import Name
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import Message

router = Router(tags=["Facts"])
Status = Literal["firm", "released", "done", "cancelled"]


class StockCount(Record):
    sku: Name = Field(examples=["BOLT/8"])
    quantity: Signed = Field(description="The stock at the start of `date`. Under 0 it is a backlog.", examples=[150])
    date: Day | None = Field(None, description="By default, the Monday being planned.")


class StockCounts(Record):
    items: Annotated[list[StockCount], distinct("sku", MAX_PRODUCTS)]


class CustomerOrder(Record):
    id: Id | None = Field(None, json_schema_extra={"readOnly": True})
    number: Text = Field("", examples=["4711"])
    customer: Text = ""
    sku: Name = Field(examples=["BOLT/8"])
    due: Day
    quantity: Amount = Field(description="What is still open. An order with 0 is left out.", examples=[250])
    chance_on_time: float | None = Field(
        None,
        description="Under the plan in force; null where that does not reach.",
        json_schema_extra={"readOnly": True},
    )

    @property
    def identity(self) -> tuple[str, str, str, date]:
        """What tells it from the other lines of the book."""
        return self.number, self.customer, self.sku, self.due


class CustomerOrders(Record):
    customer: Text | None = Field(None, description="Replace only this customer's orders.", examples=[None])
    items: Annotated[list[CustomerOrder], distinct("identity", MAX_RECORDS, "number")]


class ProductionOrder(Record):
    number: Name = Field(examples=["P-81"])
    sku: Name | None = Field(None, examples=["BOLT/8"])
    line: Name | None = Field(None, description="By default, the product's.", examples=[None])
    week: IsoWeek | None = Field(None, description="In which it is made.", examples=["2027-W01"])
    quantity: Amount | None = Field(None, examples=[500])
    status: Status | None = Field(None, description="By default `released`, and `done` once `made` reaches `quantity`.")
    made: Amount | None = Field(None, description="All that was made of it so far.", examples=[None])


class ProductionOrders(Record):
    items: Annotated[list[ProductionOrder], distinct("number", MAX_RECORDS)]


@router.get("stock-counts", response=page_schema(StockCount), url_name="stock_counts")
def list_stock_counts(
    request: Request, sku: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """The newest count of each product, or all counts of the one with this `sku`."""
    of_one = models.StockCount.objects.filter(plant=request.plant, product__sku=sku)
    counts = of_one if sku else newest_of_each(request.plant)
    return page(request, counts.select_related("product"), _shown_count, limit, cursor)


@router.patch("stock-counts", response=Stored)
def save_stock_counts(request: Request, body: StockCounts) -> HttpResponse:
    """Each becomes its product's count of that date. A new SKU becomes a new product."""
    counts = [settling.StockCount(item.sku, item.quantity, item.date, row) for row, item in enumerate(body.items, 1)]
    with writing(request.plant):
        return stored(store(Records(kind="stock", records=counts), Wishes(plant=request.plant)).report)


@router.get("customer-orders", response=page_schema(CustomerOrder), url_name="customer_orders")
def list_customer_orders(
    request: Request, sku: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """The open orders, each with its chance of shipping on time."""
    orders = models.CustomerOrder.objects.filter(plant=request.plant).select_related("product")
    orders = orders.filter(product__sku=sku) if sku else orders
    found = list(orders.filter(pk__gt=cursor).order_by("pk")[: limit + 1])
    chances = order_chances(request.plant, found)
    shown = [(order.pk, _shown_order(order, chances.get(order.pk))) for order in found]
    return page_response(request, shown, orders.count(), limit)


@router.put("customer-orders", response=Stored)
@needs(Role.FORECASTER)
def replace_customer_orders(request: Request, body: CustomerOrders) -> HttpResponse:
    """Replace all open orders, or those of one `customer`."""
    refuse(
        Fault(_("is not the customer whose orders are replaced"), ("items", row, "customer"))
        for row, item in enumerate(body.items)
        if body.customer is not None and item.customer not in ("", body.customer)
    )
    orders = [
        settling.CustomerOrder(item.number, body.customer or item.customer, item.sku, item.due, item.quantity, row)
        for row, item in enumerate(body.items, 1)
        if item.quantity
    ]
    wishes = Wishes(plant=request.plant, whole_book=True, customer=body.customer)
    with writing(request.plant):
        return stored(store(Records(kind="orders", records=orders), wishes).report)


@router.get("production-orders", response=page_schema(ProductionOrder), url_name="production_orders")
def list_production_orders(
    request: Request,
    status: Status | None = None,
    week: IsoWeek | None = None,
    limit: Limit = PAGE_SIZE,
    cursor: Cursor = 0,
) -> HttpResponse:
    """All of them, or those with this `status` or of this `week`."""
    orders = models.ProductionOrder.objects.filter(plant=request.plant).select_related("product", "line")
    orders = orders.filter(status=status) if status else orders
    return page(request, orders.filter(week=parse_week(week)) if week else orders, _shown_production, limit, cursor)


@router.patch("production-orders", response=Stored)
def save_production_orders(request: Request, body: ProductionOrders) -> HttpResponse:
    """Create or update orders by number. To report output, `number` and `made` are enough."""
    orders = [
        settling.ProductionOrder(
            order=item.number,
            sku=item.sku or "",
            line=item.line or "",
            date=parse_week(item.week) if item.week else None,
            quantity=item.quantity,
            status=item.status or "",
            made=item.made,
            row=row,
        )
        for row, item in enumerate(body.items, 1)
    ]
    with writing(request.plant):
        lines = set(Line.objects.filter(plant=request.plant).values_list("name", flat=True))
        refuse(
            Fault(Message(_("there is no line named {name}"), name=item.line), ("items", row, "line"))
            for row, item in enumerate(body.items)
            if item.line and item.line not in lines
        )
        return stored(store(Records(kind="production", records=orders), Wishes(plant=request.plant)).report)


def _shown_count(count: models.StockCount) -> dict[str, object]:
    return {"sku": count.product.sku, "quantity": count.quantity, "date": count.date}


def _shown_order(order: models.CustomerOrder, chance: float | None) -> dict[str, object]:
    return {
        "id": order.pk,
        "number": order.number,
        "customer": order.customer,
        "sku": order.product.sku,
        "due": order.due,
        "quantity": order.quantity,
        "chance_on_time": chance,
    }


def _shown_production(order: models.ProductionOrder) -> dict[str, object]:
    return {
        "number": order.number,
        "sku": order.product.sku,
        "line": order.line.name if order.line else None,
        "week": iso_week(order.week),
        "quantity": order.quantity,
        "status": order.status,
        "made": order.made,
    }
