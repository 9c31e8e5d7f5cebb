"""Writes to a forecast's rows. Call these inside a transaction."""

from collections.abc import Sequence

from planner.catalog.models import Product
from planner.common.models import save_all
from planner.demand.models import Forecast, ForecastRow


def add_products(forecast: Forecast, skus: Sequence[str], *, everything: bool = False) -> int:
    """Add rows of zeros for the SKUs, or for all the plant's products too, and count them. A new SKU is created."""
    Product.objects.bulk_create([Product(plant_id=forecast.plant_id, sku=sku) for sku in skus], ignore_conflicts=True)
    absent = Product.objects.filter(plant_id=forecast.plant_id).exclude(forecast_rows__forecast=forecast)
    wanted = set(skus)
    rows = [
        ForecastRow(forecast=forecast, product_id=product, mean=[0.0] * forecast.weeks)
        for product, sku in absent.values_list("pk", "sku")
        if everything or sku in wanted
    ]
    return len(ForecastRow.objects.bulk_create(rows, batch_size=1000))


def save_figures(rows: Sequence[ForecastRow]) -> None:
    save_all(rows, ["mean", "sd", "originals", "reasons"])
