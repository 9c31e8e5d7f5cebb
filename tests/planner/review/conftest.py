"""A five-day plant whose plan begins on Monday 22 March 2027, so that its second week spans two months."""

from datetime import date

import pytest

from planner.catalog.models import Calendar, Product
from planner.demand.models import History
from planner.plans.reading import forget

START = date(2027, 3, 22)


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda *_when: START)
    forget()


@pytest.fixture
def goods(plant):
    Calendar.objects.create(plant=plant, weekdays=[0, 1, 2, 3, 4])
    costs = {"setup_cost": 100, "holding_cost": 1, "shortage_cost": 20}
    terms = {"A": ("Bolts", 5, 3), "B": ("Bolts", 10, 4), "C": ("<b>Nuts</b>", 2, 1)}
    return {
        sku: Product.objects.create(
            plant=plant, sku=sku, group=group, values=costs | {"selling_price": price, "unit_cost": cost}
        )
        for sku, (group, price, cost) in terms.items()
    }


@pytest.fixture
def sales(plant, goods):
    """A sells 10 a week and C 100, in the seven weeks from 1 February."""
    history = History.objects.create(plant=plant, name="Sales", start=date(2027, 2, 1), periods=7)
    history.rows.create(product=goods["A"], sales=[10] * 7)
    history.rows.create(product=goods["C"], sales=[100] * 7)
    return history
