from collections import Counter
from datetime import date
from typing import Annotated, Any, Self

from django.db.models import Count
from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import BaseModel, Field, model_validator

from planner.api.v1.bodies import distinct, like, refuse
from planner.api.v1.errors import Conflict
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.api.v1.storing import Document, claim, writing
from planner.catalog.models import Product
from planner.common.http import Request, owned
from planner.demand.models import Forecast, ForecastRow
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.formats import problem
from solvers.formats.errors import Fault
from solvers.formats.fields import Record
from solvers.formats.problem import Monday, Name, Weekly
from solvers.formats.terms import MAX_PRODUCTS, Distribution
from solvers.formats.text import Message

router = Router(tags=["Forecasts"])


class ProductForecast(Record):
    sku: Name = like(problem.Product, "sku")
    mean: Weekly = like(problem.Product, "mean")
    sd: Weekly | None = like(problem.Product, "sd", default=None)
    persistence: float = like(problem.Product, "persistence", default=0.0, ge=0, le=1)
    distribution: Distribution | None = Field(None, description="Used where the product's own is `auto`.")


class WholeForecast(Document):
    name: Name = Field(examples=["Sales plan"])
    start: Monday = Field(description="The Monday of the first week.", examples=["2027-01-04"])
    uncertainty: float | None = Field(
        None, ge=0, le=10, description="`sd` as a share of `mean`, for products without an `sd`.", examples=[0.25]
    )
    products: Annotated[list[ProductForecast], distinct("sku", MAX_PRODUCTS)] = Field(
        examples=[[{"sku": "BOLT/8", "mean": [100, 120, 90, 140]}]]
    )

    @property
    def weeks(self) -> int:
        return Counter(len(product.mean) for product in self.products).most_common(1)[0][0]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.products:
            refuse([Fault(_("must not be empty"), ("products",))])
        weeks = self.weeks
        template = _("has {count} weeks, but the forecast has {weeks}")
        refuse(
            Fault(Message(template, count=len(figures), weeks=weeks), ("products", row, key))
            for row, product in enumerate(self.products)
            for key, figures in (("mean", product.mean), ("sd", product.sd))
            if figures and len(figures) != weeks
        )
        return self


class ForecastSummary(BaseModel):
    id: int
    version: int
    name: str
    start: date
    uncertainty: float | None
    weeks: int
    product_count: int


@router.get("forecasts", response=page_schema(ForecastSummary), url_name="forecasts")
def list_forecasts(
    request: Request, name: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """Your forecasts, or those with this `name`, without their figures."""
    forecasts = Forecast.objects.filter(plant=request.plant).annotate(product_count=Count("rows"))
    forecasts = forecasts.filter(name=name) if name else forecasts
    return page(request, forecasts, lambda forecast: _summary(forecast, forecast.product_count), limit, cursor)


@router.post("forecasts", response={201: ForecastSummary})
@needs(Role.FORECASTER)
def create_forecast(request: Request, body: WholeForecast) -> HttpResponse:
    """A new SKU becomes a new product."""
    with writing(request.plant):
        summary = _save(Forecast(plant=request.plant), body)
    return JsonResponse(summary, status=201, headers={"Location": reverse("api:v1:forecast", args=[summary["id"]])})


@router.get("forecasts/{int:id}", response=WholeForecast, url_name="forecast")
def get_forecast(request: Request, id: int) -> HttpResponse:
    forecast = owned(Forecast, request, id)
    rows = forecast.rows.order_by("pk").values_list("product__sku", "mean", "sd", "persistence", "distribution")
    head = {name: getattr(forecast, name) for name in WholeForecast.model_fields if name != "products"}
    return JsonResponse(head | {"products": [_product(*row) for row in rows]})


@router.put("forecasts/{int:id}", response=ForecastSummary)
@needs(Role.FORECASTER)
def replace_forecast(request: Request, id: int, body: WholeForecast) -> HttpResponse:
    """Replace all of its weeks and products. Its scenarios plan the new figures from their next run on."""
    with writing(request.plant):
        return JsonResponse(_save(owned(Forecast, request, id), body))


@router.delete("forecasts/{int:id}", response={204: None})
def delete_forecast(request: Request, id: int) -> None:
    """Refused while a scenario uses it."""
    with writing(request.plant):
        forecast = owned(Forecast, request, id)
        if count := forecast.scenarios.count():
            raise Conflict(Message(_("Scenarios that use this forecast: {count}. Delete them first."), count=count))
        forecast.delete()


def _product(
    sku: str, mean: list[float], sd: list[float] | None, persistence: float, distribution: str
) -> dict[str, object]:
    """The last two keys only where they say something."""
    measured: dict[str, object] = {"persistence": persistence, "distribution": distribution}
    return {"sku": sku, "mean": mean, "sd": sd} | {key: value for key, value in measured.items() if value}


def _save(forecast: Forecast, body: WholeForecast) -> dict[str, Any]:
    claim(forecast, body)
    forecast.name = body.name
    forecast.start = body.start
    forecast.uncertainty = body.uncertainty
    forecast.weeks = body.weeks
    forecast.history = None
    forecast.save()
    products = Product.objects.filter(plant_id=forecast.plant_id)
    ids = dict(products.values_list("sku", "pk"))
    new = [Product(plant_id=forecast.plant_id, sku=row.sku) for row in body.products if row.sku not in ids]
    ids |= {product.sku: product.pk for product in Product.objects.bulk_create(new, 1000)}
    forecast.rows.all().delete()
    rows = (
        ForecastRow(
            forecast=forecast,
            product_id=ids[row.sku],
            mean=row.mean,
            sd=row.sd,
            persistence=row.persistence,
            distribution=row.distribution or "",
        )
        for row in body.products
    )
    ForecastRow.objects.bulk_create(rows, 1000)
    return _summary(forecast, len(body.products))


def _summary(forecast: Forecast, product_count: int) -> dict[str, Any]:
    stored = (name for name in ForecastSummary.model_fields if name != "product_count")
    return {name: getattr(forecast, name) for name in stored} | {"product_count": product_count}
