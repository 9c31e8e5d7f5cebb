from typing import Annotated, Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Router
from pydantic import Field, create_model

from planner.api.v1.bodies import ByWeek, distinct, like
from planner.api.v1.importing import Text, imported, saved
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.api.v1.storing import Saved, writing
from planner.catalog.models import Product
from planner.catalog.values import FIELDS, values_model
from planner.common.http import Request
from planner.common.weeks import parse_week
from planner.imports import batch
from planner.scenarios.changes import IsoWeek
from planner.sheets.values.dates import iso_week
from solvers.formats import problem
from solvers.formats.fields import Record
from solvers.formats.problem import Name
from solvers.formats.terms import MAX_PRODUCTS

router = Router(tags=["Products"])


class _Identity(Record):
    sku: Name = like(problem.Product, "sku")
    name: Text = Field(default_factory=str, description="Shown beside the SKU.")
    group: Text = Field(default_factory=str, description="Its product group in the monthly review.")
    line: Name | None = like(problem.Product, "resource", default=None)
    receipts: ByWeek = like(problem.Product, "receipts", default_factory=dict)
    last_week: IsoWeek | None = Field(None, description="Demand is zero after this week.")
    inherited: dict[str, float | str] = Field(
        default_factory=dict,
        exclude=True,
        description="The values that it takes from a catalog.",
        json_schema_extra={"readOnly": True},
    )


def _nullable_values() -> dict[str, Any]:
    return {
        name: (field.rebuild_annotation() | None, like(values_model(), name, default=None))
        for name, field in FIELDS.items()
    }


StoredProduct = create_model("StoredProduct", __base__=_Identity, **_nullable_values())
_EXAMPLE = {"sku": "BOLT/8", "setup_cost": 120, "holding_cost": 0.2, "fill_rate": 0.98, "initial_stock": 150}


class Products(Record):
    items: Annotated[list[StoredProduct], distinct("sku", MAX_PRODUCTS)] = Field(examples=[[_EXAMPLE]])


@router.get("products", response=page_schema(StoredProduct), url_name="products")
def list_products(
    request: Request, sku: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """Your products, or the one with this `sku`. A value that is not set is left out."""
    products = Product.objects.filter(plant=request.plant).select_related("line", "source")
    return page(request, products.filter(sku=sku) if sku else products, _shown, limit, cursor)


@router.patch("products", response=Saved)
def save_products(request: Request, body: Products) -> HttpResponse:
    """Create or update products by SKU. A key that is left out keeps its value; `null` clears a value or the line.

    A service target replaces one of another kind. `receipts` replaces all of the product's receipts.
    """
    return saved(imported(request, batch.products({item.sku: _sent(item) for item in body.items}, exact=True), "API"))


@router.delete("products", response={204: None})
def delete_product(request: Request, sku: Name) -> None:
    """Its rows in forecasts and sales histories go too. Finished plans stay as they are."""
    with writing(request.plant):
        get_object_or_404(Product, plant=request.plant, sku=sku).delete()


def _sent(item: _Identity) -> dict[str, Any]:
    sent = item.model_dump(exclude_unset=True, exclude={"sku"})
    if "line" in sent:
        sent["resource"] = sent.pop("line")
    if item.last_week:
        sent["last_week"] = parse_week(item.last_week)
    return sent


def _shown(product: Product) -> dict[str, Any]:
    return {
        "sku": product.sku,
        "name": product.name,
        "line": product.line.name if product.line else None,
        "group": product.group,
        **product.values,
        "receipts": product.receipts,
        "last_week": iso_week(product.last_week) if product.last_week else None,
        "inherited": product.inherited_values,
    }
