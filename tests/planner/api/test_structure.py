import pytest

from planner.catalog.models import Route
from planner.scenarios.build import build
from tests.planner.staged import staged_scenario


@pytest.fixture
def scenario(plant):
    return staged_scenario(plant)


def test_each_list_is_replaced_whole_and_takes_back_what_it_gave(api, scenario):
    api("PUT", "families", {"items": [{"name": "Red", "setup_cost": 5, "skus": ["A"]}]})
    problem = build(scenario).problem
    lists = {name: api("GET", name) for name in ("routes", "components", "families")}
    for name, items in lists.items():
        assert api("PUT", name, items)["changed"] == 0
        api("PUT", name, {"items": []})
    plain = build(scenario).problem
    assert [(each.sku, each.resource, each.routes, each.family) for each in plain.products] == [
        ("A", "North", None, None)
    ]
    for name, items in lists.items():
        api("PUT", name, items)
    assert build(scenario).problem == problem


def test_a_fault_names_its_item(api, scenario):
    cycle = [{"sku": "A", "component": "M", "quantity": 1}, {"sku": "M", "component": "A", "quantity": 1}]
    assert "made from itself" in api.faults("PUT", "components", {"items": cycle})["items.1.component"]
    routes = [{"sku": "A", "line": "North", "also_uses": {"typo": 1}}]
    assert "typo" in api.faults("PUT", "routes", {"items": routes})["items.0.also_uses"]
    api("DELETE", "lines?name=Crew", expect=409)
    assert Route.objects.count() == 2
