from datetime import timedelta

import pytest
from django.urls import reverse
from pytest import approx

from planner.calculators.products import PRODUCT_MODELS
from planner.catalog.models import Product
from tests.plant import COSTS, START, as_shown, small_scenario

TERMS = {"setup_cost": 100, "holding_cost": 1}


@pytest.fixture(autouse=True)
def _before_the_forecast(monkeypatch):
    monkeypatch.setattr("planner.calculators.products.this_monday", lambda: START)


def product_with(plant, values):
    small_scenario(plant, ["A"], values)
    return Product.objects.get()


def address(product, model):
    return reverse("calculators:for_product", args=[product.pk, model])


@pytest.mark.parametrize("values", [COSTS, TERMS | {"fill_rate": 0.97}, TERMS | {"allowed_shortage": 1}])
def test_every_link_on_a_products_page_opens_with_an_answer(as_owner, plant, values):
    product = product_with(plant, values)
    links = as_owner.get(product.get_absolute_url()).text
    for model in PRODUCT_MODELS:
        page = as_owner.get(address(product, model))
        assert address(product, model) in links
        assert page.context["answer"], (model, page.context["form"].errors)
        assert page.context["answer"].inputs.holding_cost == 1


def test_demand_is_the_forecast_from_this_week_on(as_owner, plant, monkeypatch):
    monkeypatch.setattr("planner.calculators.products.this_monday", lambda: START + timedelta(weeks=1))
    inputs = as_owner.get(address(product_with(plant, COSTS), "dynamic_policy")).context["answer"].inputs
    assert [(week.mean, week.sd) for week in inputs.demand] == [(20, 2), (30, 3), (40, 4)]


def test_a_product_without_data_asks_for_it(as_owner, plant):
    product = Product.objects.create(plant=plant, sku="BARE")
    for model in PRODUCT_MODELS:
        page = as_owner.get(address(product, model))
        assert "No forecast has this product" in page.text
        assert "holding_cost" in page.context["form"].errors


def test_an_applied_penalty_replaces_the_service_target_and_makes_the_contract_optimal(as_owner, plant):
    product = product_with(plant, TERMS | {"allowed_shortage": 0.5})
    page = as_owner.get(address(product, "implied_penalty"))
    apply(as_owner, product, page)
    product.refresh_from_db()
    assert product.values == TERMS | {"shortage_cost": approx(page.context["penalty"], rel=1e-5)}
    assert as_owner.get(address(product, "newsvendor")).context["answer"].result.expected_shortage == approx(0.5, 1e-4)


def test_a_penalty_is_not_applied_to_a_product_that_changed_meanwhile(as_owner, plant):
    product = product_with(plant, COSTS)
    page = as_owner.get(address(product, "implied_penalty"))
    product.advance()
    assert "Calculate again" in apply(as_owner, product, page).text
    assert Product.objects.get().values == COSTS


def test_another_users_product_is_out_of_reach(as_owner, as_outsider, plant):
    product = product_with(plant, COSTS)
    page = as_owner.get(address(product, "implied_penalty"))
    assert as_outsider.get(address(product, "newsvendor")).status_code == 404
    assert apply(as_outsider, product, page).status_code == 404


def apply(client, product, page):
    shown = as_shown(page)
    data = {"version": shown["version"][0], "shortage_cost": shown["shortage_cost"]}
    return client.post(reverse("calculators:apply_penalty", args=[product.pk]), data, follow=True)
