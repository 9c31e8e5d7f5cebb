"""Stock counts, and customer, production and purchase orders."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from typing import Annotated, Any, Literal

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field

from planner.api.v1.bodies import Id, distinct, refuse
from planner.api.v1.importing import Day, Stored, Text, imported, stored
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_response, page_schema
from planner.catalog.models import Line
from planner.common.http import Request
from planner.common.weeks import parse_week
from planner.facts import models
from planner.facts.book.erp import held_for
from planner.facts.models import LOWEST_PRIORITY, MAX_RECORDS
from planner.facts.stock import newest_of_each
from planner.imports import batch
from planner.monday.book import Book
from planner.monday.lists import Timetable
from planner.monday.outlook.answers import OrderAnswer, answers_for
from planner.plans.baseline import plan_in_force
from planner.plants.access import needs
from planner.plants.models import Role
from planner.scenarios.changes import IsoWeek
from planner.sheets import plain
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault
from solvers.formats.fields import Amount, Record, Signed
from solvers.formats.problem import Name
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import Message

router = Router(tags=["Facts"])
Status = Literal["firm", "released", "done", "cancelled"]


def _read_only(description: str) -> Any:
    return Field(None, description=description, json_schema_extra={"readOnly": True})


class StockLot(Record):
    quantity: Signed = Field(examples=[150])
    lot: Text = ""
    place: Text = ""
    status: Text = ""
    expires: Day | None = Field(None, description="The last day on which it can be shipped.")


class StockCount(Record):
    sku: Name = Field(examples=["BOLT/8"])
    quantity: Signed = Field(description="The stock at the start of `date`. Under 0 it is a backlog.", examples=[150])
    date: Day | None = Field(None, description="By default, the Monday being planned.")
    lots: list[StockLot] = Field(
        [],
        max_length=MAX_RECORDS,
        fail_fast=True,
        description="If there are any, the stock is what can be used of them, whatever `quantity` says.",
        examples=[[]],
    )


class StockCounts(Record):
    items: Annotated[list[StockCount], distinct("sku", MAX_PRODUCTS)]


class OrderWait(Record):
    kind: Literal["stock", "run", "purchase", "receipt", "nothing"]
    sku: Name
    week: IsoWeek | None = Field(None, description="That of a run, or that in which a purchase or a receipt is there.")
    place: Text = Field("", description="A line or a supplier.")
    orders: list[Text] = Field([], description="Empty for a run or a purchase that is only proposed.")


class CustomerOrder(Record):
    id: Id | None = Field(None, json_schema_extra={"readOnly": True})
    number: Text = Field("", examples=["4711"])
    customer: Text = ""
    sku: Name = Field(examples=["BOLT/8"])
    due: Day
    quantity: Amount = Field(description="What is still open. An order with 0 is left out.", examples=[250])
    priority: int | None = Field(None, ge=1, le=LOWEST_PRIORITY, description="1 is served first, and null last.")
    chance_on_time: float | None = _read_only("Under the plan in force; null where that does not reach.")
    expected_ship_date: Day | None = _read_only("Null where no week of the plan in force has all of it.")
    waits_for: list[OrderWait] | None = _read_only("What its last unit comes from, and so on down the bill.")

    @property
    def identity(self) -> tuple[str, str, str, date]:
        """What tells it from the other lines of the book."""
        return self.number, self.customer, self.sku, self.due


class CustomerOrders(Record):
    customer: Text | None = Field(None, description="Replace only this customer's orders.", examples=[None])
    items: Annotated[list[CustomerOrder], distinct("identity", MAX_RECORDS, "number")]


class InTheErp(Record):
    reference: Text | None = Field(None, description="The ERP's own name for the order.", examples=[None])
    acknowledged: bool | None = _read_only("False while a connector's ERP has yet to take it; null if it was not sent.")
    refusal: str | None = _read_only("Why the ERP would not take it.")


class ProductionOrder(InTheErp):
    number: Name = Field(examples=["P-81"])
    sku: Name | None = Field(None, examples=["BOLT/8"])
    line: Name | None = Field(None, description="By default, the product's.", examples=[None])
    week: IsoWeek | None = Field(None, description="In which it is made.", examples=["2027-W01"])
    quantity: Amount | None = Field(None, examples=[500])
    status: Status | None = Field(None, description="By default `released`, and `done` once `made` reaches `quantity`.")
    made: Amount | None = Field(None, description="All that was made of it so far.", examples=[None])
    kind: Literal["production", "purchase"] | None = _read_only("An order without a line may be a purchase.")
    position: int | None = _read_only("Its place on its line in its week, under the plan in force.")
    start: Day | None = _read_only("The day on which it begins.")
    due: Day | None = _read_only("The day on which it is to be in stock.")


class ProductionOrders(Record):
    items: Annotated[list[ProductionOrder], distinct("number", MAX_RECORDS)]


class PurchaseOrder(InTheErp):
    number: Name = Field(examples=["PO-17"])
    order_line: Text = Field("", description="What tells it from the other lines of its order.", examples=["10"])
    supplier: Text | None = Field(None, description="By default, the product's first.", examples=["Acme"])
    sku: Name | None = Field(None, examples=["BOLT/8"])
    due: Day | None = Field(None, description="The promised date, on which it arrives.")
    quantity: Amount | None = Field(None, description="All that was ordered.", examples=[500])
    received: Amount | None = Field(None, description="All that has come so far.", examples=[None])
    status: Status | None = Field(None, description="By default `released`, and `done` once all is received.")

    @property
    def identity(self) -> tuple[str, str]:
        return self.number, self.order_line


class PurchaseOrders(Record):
    items: Annotated[list[PurchaseOrder], distinct("identity", MAX_RECORDS, "number")]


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
    counts = [
        plain.StockCount(item.sku, item.quantity, item.date, row, tuple(plain.Lot(**dict(lot)) for lot in item.lots))
        for row, item in enumerate(body.items, 1)
    ]
    return stored(imported(request, batch.records("stock", counts)))


@router.get("customer-orders", response=page_schema(CustomerOrder), url_name="customer_orders")
def list_customer_orders(
    request: Request, sku: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """The open orders, each with its chance of shipping on time, its expected date and what it waits for."""
    orders = models.CustomerOrder.objects.filter(plant=request.plant).select_related("product")
    orders = orders.filter(product__sku=sku) if sku else orders
    found = list(orders.filter(pk__gt=cursor).order_by("pk")[: limit + 1])
    answers = answers_for(request.plant, found)
    shown = [(order.pk, _shown_order(order, answers.get(order.pk))) for order in found]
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
        plain.CustomerOrder(
            item.number, body.customer or item.customer, item.sku, item.due, item.quantity, row, item.priority
        )
        for row, item in enumerate(body.items, 1)
        if item.quantity
    ]
    return stored(imported(request, batch.records("orders", orders, whole=True, customer=body.customer)))


@router.get("production-orders", response=page_schema(ProductionOrder), url_name="production_orders")
def list_production_orders(
    request: Request,
    status: Status | None = None,
    week: IsoWeek | None = None,
    kind: Literal["production", "purchase"] | None = None,
    limit: Limit = PAGE_SIZE,
    cursor: Cursor = 0,
) -> HttpResponse:
    """All of them, or those with this `status` or of this `week`.

    Purchases that were planned here or stored through this route are among them, unless `kind` is `production`.
    """
    is_listed = Q(kind=models.Kind.PRODUCTION) | Q(is_from_purchase_list=False)
    orders = models.SupplyOrder.objects.filter(is_listed, plant=request.plant).select_related("product", "line")
    wanted = {"status": status, "week": week and parse_week(week), "kind": kind}
    orders = orders.filter(**{name: value for name, value in wanted.items() if value})
    in_force = plan_in_force(request.plant)
    timetable = Timetable(Book(in_force, date.min)) if in_force else None
    return _page_of_orders(request, orders, lambda order: _shown_production(order, timetable), limit, cursor)


@router.patch("production-orders", response=Stored)
def save_production_orders(request: Request, body: ProductionOrders) -> HttpResponse:
    """Create or update orders by number. To report output, `number` and `made` are enough."""
    orders = [
        plain.ProductionOrder(
            order=item.number,
            sku=item.sku or "",
            line=item.line or "",
            date=parse_week(item.week) if item.week else None,
            quantity=item.quantity,
            status=item.status or "",
            made=item.made,
            row=row,
            reference=item.reference or "",
        )
        for row, item in enumerate(body.items, 1)
    ]
    lines = set(Line.objects.filter(plant=request.plant).values_list("name", flat=True))
    refuse(
        Fault(Message(_("there is no line named {name}"), name=item.line), ("items", row, "line"))
        for row, item in enumerate(body.items)
        if item.line and item.line not in lines
    )
    return stored(imported(request, batch.records("production", orders)))


@router.get("purchase-orders", response=page_schema(PurchaseOrder), url_name="purchase_orders")
def list_purchase_orders(
    request: Request, status: Status | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """All lines of all orders, or those with this `status`."""
    orders = models.PurchaseOrder.objects.filter(plant=request.plant).select_related("product")
    return _page_of_orders(request, orders.filter(status=status) if status else orders, _shown_purchase, limit, cursor)


@router.patch("purchase-orders", response=Stored)
def save_purchase_orders(request: Request, body: PurchaseOrders) -> HttpResponse:
    """Create or update lines by `number` and `order_line`. To report a delivery, those and `received` are enough."""
    return stored(imported(request, batch.records("purchases", _purchases(body), whole=False)))


@router.put("purchase-orders", response=Stored)
def replace_purchase_orders(request: Request, body: PurchaseOrders) -> HttpResponse:
    """The same, for all that the ERP has open. Any other line that it was known to hold is closed."""
    return stored(imported(request, batch.records("purchases", _purchases(body), whole=True)))


def _purchases(body: PurchaseOrders) -> list[plain.PurchaseOrder]:
    return [
        plain.PurchaseOrder(
            order=item.number,
            order_line=item.order_line,
            supplier=item.supplier or "",
            sku=item.sku or "",
            due=item.due,
            quantity=item.quantity,
            received=item.received,
            row=row,
            status=item.status or "",
            reference=item.reference or "",
        )
        for row, item in enumerate(body.items, 1)
    ]


def _page_of_orders(
    request: Request,
    orders: QuerySet[Any],
    show: Callable[[models.SupplyOrder], dict[str, object]],
    limit: int,
    cursor: int,
) -> HttpResponse:
    found = list(orders.filter(pk__gt=cursor).order_by("pk")[: limit + 1])
    held = held_for(request.plant.pk, found)
    shown = [(order.pk, show(order) | _shown_in_erp(held.get(order.key))) for order in found]
    return page_response(request, shown, orders.count(), limit)


def _shown_count(count: models.StockCount) -> dict[str, object]:
    shown = {"sku": count.product.sku, "quantity": count.quantity, "date": count.date}
    return shown | {"lots": [lot._asdict() for lot in count.counted_lots]} if count.lots else shown


def _shown_order(order: models.CustomerOrder, answer: OrderAnswer | None) -> dict[str, object]:
    return {
        "id": order.pk,
        "number": order.number,
        "customer": order.customer,
        "sku": order.product.sku,
        "due": order.due,
        "quantity": order.quantity,
        "priority": order.priority,
        "chance_on_time": answer and answer.chance,
        "expected_ship_date": answer and answer.ships,
        "waits_for": answer and [asdict(wait) for wait in answer.waits_for],
    }


def _shown_production(order: models.SupplyOrder, timetable: Timetable | None) -> dict[str, object]:
    line = order.line.name if order.line else None
    run = timetable.run(order.product.sku, line, order.week) if timetable and line and order.is_open else None
    return {
        "number": order.number,
        "sku": order.product.sku,
        "line": line,
        "week": iso_week(order.week),
        "quantity": order.quantity,
        "status": order.status,
        "made": order.made,
        "kind": order.kind,
        "position": run and run.position,
        "start": run and run.start,
        "due": run.due if run else order.due,
    }


def _shown_purchase(order: models.SupplyOrder) -> dict[str, object]:
    return {
        "number": order.number,
        "order_line": order.order_line,
        "supplier": order.supplier,
        "sku": order.product.sku,
        "due": order.due,
        "quantity": order.quantity,
        "received": order.made,
        "status": order.status,
    }


def _shown_in_erp(held: models.ErpOrder | None) -> dict[str, object]:
    if held is None:
        return {"reference": None, "acknowledged": None, "refusal": None}
    return {"reference": held.reference or None, "acknowledged": held.pending is None, "refusal": held.refusal or None}
