import pytest

from planner.catalog.models import Product
from planner.demand.models import Forecast
from planner.scenarios.build import build
from planner.scenarios.models import Scenario
from tests.plant import small_scenario

ROWS = [{"sku": "A", "mean": [1, 2], "sd": [0.5, 0.5]}, {"sku": "N/1", "mean": [3, 4], "sd": None}]
FORECAST = {"name": "Sales", "start": "2027-01-04", "uncertainty": 0.2, "products": ROWS}


@pytest.fixture
def scenario(plant):
    return small_scenario(plant)


def test_a_forecast_comes_back_as_it_was_sent(api, scenario):
    made = api("POST", "forecasts", FORECAST, expect=201)
    assert (made["weeks"], made["product_count"]) == (2, 2)
    assert api("GET", api.response["Location"]) == FORECAST | {"id": made["id"], "version": 1}
    assert api("GET", "forecasts?name=Sales")["items"] == [made]
    assert [product.sku for product in Product.objects.all()] == ["A", "B", "N/1"]
    api("DELETE", f"forecasts/{made['id']}", expect=204)
    api("DELETE", f"forecasts/{scenario.forecast_id}", expect=409)
    assert Forecast.objects.get() == scenario.forecast


def test_a_replaced_forecast_is_what_its_scenario_plans(api, scenario):
    api("PUT", f"forecasts/{scenario.forecast_id}", FORECAST | {"products": ROWS[:1]})
    problem = build(Scenario.objects.get()).problem
    assert str(problem.start) == "2027-01-04"
    assert [(product.sku, product.mean, product.sd) for product in problem.products] == [("A", [1, 2], [0.5, 0.5])]


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({"start": "2027-01-05"}, "start"),
        ({"products": []}, "products"),
        ({"products": [*ROWS, ROWS[0]]}, "products.2.sku"),
        ({"products": [{"sku": "C", "mean": [1]}, *ROWS]}, "products.0.mean"),
        ({"products": [{"sku": "C", "mean": [1], "sd": [1, 1]}]}, "products.0.sd"),
        ({"products": [{"sku": "C", "mean": [1, -1]}]}, "products.0.mean.1"),
        ({"id": 99999}, "id"),
    ],
)
def test_a_bad_forecast_replaces_nothing(api, scenario, bad, field):
    address = f"forecasts/{scenario.forecast_id}"
    before = api("GET", address)
    assert list(api.faults("PUT", address, FORECAST | bad)) == [field]
    assert api("GET", address) == before


@pytest.mark.parametrize("kind", ["forecasts", "scenarios"])
def test_an_edit_of_an_outdated_copy_is_refused(api, scenario, kind):
    address = f"{kind}/{api('GET', kind)['items'][0]['id']}"
    read = api("GET", address)
    assert api("PUT", address, read | {"name": "First"})["version"] == 2
    assert list(api.faults("PUT", address, read | {"name": "Second"}, expect=409)) == ["version"]
    assert api("GET", address) == read | {"name": "First", "version": 2}


def test_a_scenarios_changes_reach_its_problem(api, scenario):
    changes = [
        {"kind": "demand", "by": 0.5, "skus": ["A"], "first_week": "2027-W01"},
        {"kind": "line_down", "line": "Press", "last_week": "2026-W52"},
    ]
    made = api("POST", "scenarios", {"name": "Busy", "forecast": scenario.forecast_id, "changes": changes}, expect=201)
    assert api("GET", api.response["Location"]) == made
    problem = build(Scenario.objects.get(pk=made["id"])).problem
    assert [product.mean for product in problem.products] == [[10, 20, 45, 60], [10, 20, 30, 40]]
    assert (problem.resources[0].capacity, problem.capacity_reserve) == ([0, 100, 100, 100], "auto")
    api("DELETE", "products?sku=A", expect=204)
    assert api("PUT", f"scenarios/{made['id']}", made)["changes"] == made["changes"]
    api("DELETE", f"scenarios/{made['id']}", expect=204)
    assert Scenario.objects.get() == scenario


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({"forecast": 99999}, "forecast"),
        ({"start": "2030-01-07"}, "start"),
        ({"method": "magic"}, "method"),
        ({"time_limit": 1e6}, "time_limit"),
        ({"changes": [{"kind": "flood"}]}, "changes.0"),
        ({"changes": [{"kind": "demand", "by": -2}]}, "changes.0.by"),
        ({"changes": [{"kind": "demand", "by": 1, "skus": ["Z"]}]}, "changes.0.skus"),
        ({"changes": [{"kind": "demand", "by": 1, "id": "a"}] * 2}, "changes.1.id"),
        ({"changes": [{"kind": "line_down", "line": "Pres"}]}, "changes.0.line"),
        ({"changes": [{"kind": "values", "values": {"fill_rate": 2}}]}, "changes.0.values.fill_rate"),
    ],
)
def test_a_bad_scenario_names_its_field(api, scenario, bad, field):
    assert list(api.faults("POST", "scenarios", {"name": "Bad", "forecast": scenario.forecast_id} | bad)) == [field]
    assert Scenario.objects.count() == 1
