"""What-ifs about suppliers and changeovers, from their forms to the problem."""

import pytest

from planner.catalog.models import Changeover, Line, Product, Route
from planner.scenarios.build import build
from planner.scenarios.change_forms import kinds_for
from tests.planner.staged import staged_scenario
from tests.plant import small_scenario


def changed(client, scenario, kind, **form):
    response = client.post(f"/scenarios/{scenario.pk}/changes/new/{kind}/", form)
    assert response.status_code == 302, response.context["form"].errors
    assert client.get(response.url).status_code == 200
    scenario.refresh_from_db()
    return build(scenario).problem


def routes_of(problem, sku):
    (product,) = [product for product in problem.products if product.sku == sku]
    return {route.resource or route.supplier: route for route in product.routes}


@pytest.fixture
def two_suppliers(plant):
    scenario = staged_scenario(plant)
    figures = {"lead_time": 1, "price": 4.0}
    Route.objects.create(plant=plant, product=Product.objects.get(sku="M"), supplier="Bolt", figures=figures)
    return scenario


def test_a_late_supplier_leaves_the_other_as_it_was(as_owner, two_suppliers):
    routes = routes_of(changed(as_owner, two_suppliers, "supplier_late", supplier="Acme", weeks="3"), "M")
    assert (routes["Acme"].lead_time, routes["Bolt"].lead_time) == (5, 1)


def test_other_terms_and_no_orders_reach_one_supplier(as_owner, two_suppliers):
    changed(as_owner, two_suppliers, "supplier_terms", supplier="Bolt", price_by="50", multiple="25", lead_time="0")
    routes = routes_of(changed(as_owner, two_suppliers, "supplier_out", supplier="Acme"), "M")
    bolt = routes["Bolt"]
    assert (bolt.extra_unit_cost, bolt.multiple, bolt.lead_time, bolt.locked) == (3, 25, 0, None)
    assert routes["Acme"].locked == [0] * 5


@pytest.mark.parametrize(("we_supply", "components"), [("", {}), ("on", None)])
def test_buying_what_is_made_takes_components_only_if_we_supply_them(as_owner, two_suppliers, we_supply, components):
    form = {"supplier": "Coop", "price": "9", "lead_time": "2", "skus": "A", "we_supply": we_supply}
    route = routes_of(changed(as_owner, two_suppliers, "supplier_added", **form), "A")["Coop"]
    assert (route.extra_unit_cost, route.lead_time, route.components) == (9, 2, components)


def test_changeovers_are_offered_where_there_are_any_and_scale(as_owner, plant):
    scenario = small_scenario(plant)
    assert "changeovers" not in kinds_for(plant.pk)
    Changeover.objects.create(plant=plant, line=Line.objects.get(), from_name="A", to_name="B", time=4, cost=10)
    assert "changeovers" in kinds_for(plant.pk)
    assert "at least one value" in as_owner.post(f"/scenarios/{scenario.pk}/changes/new/changeovers/", {"by": ""}).text
    (entry,) = changed(as_owner, scenario, "changeovers", by="-25").resources[0].changeovers
    assert (entry.time, entry.cost) == (3, 10)
    (entry,) = changed(as_owner, scenario, "changeovers", line="Press", cost_by="100").resources[0].changeovers
    assert (entry.time, entry.cost) == (3, 20)
