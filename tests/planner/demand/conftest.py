from datetime import date

import pytest

from planner.catalog.models import Product
from planner.demand.models import Forecast, History


@pytest.fixture
def products(plant):
    return [Product.objects.create(plant=plant, sku=sku) for sku in ("BOX", "<b>LID</b>")]


@pytest.fixture
def forecast(plant, products):
    forecast = Forecast.objects.create(plant=plant, name="Spring", start=date(2027, 1, 4), weeks=3, uncertainty=0.1)
    for product in products:
        forecast.rows.create(product=product, mean=[10, 20, 100 / 3])
    return forecast


@pytest.fixture
def history(plant, products):
    """20 weeks that end with 2026-W53."""
    history = History.objects.create(plant=plant, name="Sales", start=date(2026, 8, 17), periods=20)
    history.rows.create(product=products[0], sales=[90, 110] * 10)
    history.rows.create(product=products[1], sales=[None] * 17 + [5, 7, 6])
    return history
