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


def test_suppliers_scrap_changeovers_and_the_calendar_come_back_as_sent(api, scenario):
    supplier = {"sku": "A", "line": None, "also_uses": {}}
    sent = {
        "routes": {
            "items": [
                supplier | {"supplier": "Far", "lead_time": 4, "multiple": 10, "price": 2},
                supplier | {"supplier": "Near", "we_supply": True, "yield_rate": 0.9},
            ]
        },
        "components": {"items": [{"sku": "A", "component": "M", "quantity": 2, "scrap": 0.05}]},
        "changeovers": {"items": [{"line": "North", "from": "A", "to": "M", "time": 1, "cost": 5}]},
        "calendar": {"weekdays": ["mon", "sat"], "holidays": [{"date": "2027-01-01", "name": "New Year"}]},
    }
    for name, body in sent.items():
        api("PUT", name, body)
        assert api("GET", name) == body
    wrong = {"items": [{"line": "North", "from": "A", "to": "typo", "time": 1}]}
    assert "typo" in api.faults("PUT", "changeovers", wrong)["items.0.to"]
    assert "items.0.quantity" in api.faults(
        "PUT", "components", {"items": [{"sku": "A", "component": "M", "quantity": 0}]}
    )


def test_a_line_is_told_what_it_is_running(api, scenario):
    api("PATCH", "lines", {"items": [{"name": "North", "carry_over": True, "set_up_for": "A"}]})
    north = build(scenario).problem.resources[1]
    assert (north.name, north.carry_over, north.set_up_for) == ("North", True, "A")
    assert api("PATCH", "lines", {"items": api("GET", "lines")["items"]})["changed"] == 0
