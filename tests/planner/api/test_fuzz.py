"""Whatever a call holds, it is stored or refused with a reason, and what was stored can be read."""

import json
from urllib.parse import urlencode

import pytest
from django.db import transaction

from planner.activity.models import Entry
from planner.sheets.values.dates import iso_week
from tests.mutations import mutations
from tests.planner.facts.running import Running
from tests.planner.sheets.record_tables import TABLES, changed_tables

CASES = 4
FILES = ("stock", "orders", "production")


@pytest.fixture
def running(plant):
    running = Running(plant)
    running.sell(-30, A=[10] * 30, B=[12] * 30)
    running.put_in_force(A={3: 30}, B={3: 30})
    running.order("A", 5, 1)
    running.release("A", 30, 3)
    return running


def bodies(running):
    day = str(running.day(0))
    later = str(running.day(1, 2))
    week = iso_week(running.day(2))
    order = {"number": "1", "customer": "X", "sku": "A", "due": later, "quantity": 5}
    made = {"number": "P", "sku": "A", "line": "Press", "week": week, "quantity": 9, "status": "firm", "made": 2}
    spell = {"sku": "A", "first": str(running.day(-3)), "last": str(running.day(-2)), "days": 2}
    route = {"sku": "A", "line": "Press", "capacity_use": 1, "setup_time": 1, "min_quantity": 1, "max_quantity": 90}
    bought = {"sku": "A", "supplier": "Acme", "setup_cost": 1, "extra_unit_cost": 2, "also_uses": {"Press": 1}}
    sales = [{"sku": "A", "sales": [9, None]}]
    forecast = [{"sku": "A", "mean": [9, 8], "sd": [1, 1]}]
    return {
        "PATCH stock-counts": {"items": [{"sku": "A", "quantity": 31, "date": day}]},
        "PUT customer-orders": {"customer": "X", "items": [order]},
        "PATCH production-orders": {"items": [made, {"number": "A3", "made": 4}]},
        "PATCH sales": {"start": str(running.day(-2)), "period": "week", "products": sales},
        "PATCH working-forecast": {"start": day, "uncertainty": 0.2, "products": forecast},
        "PATCH working-forecast/overrides": {"items": [{"sku": "A", "week": week, "mean": 4, "reason": "Fair"}]},
        "PUT promotions": {"items": [spell | {"lift": 0.5}]},
        "PUT stock-outs": {"items": [spell]},
        "PUT new-products": {"items": [{"sku": "A", "like": "B", "scale": 0.5}]},
        "PUT routes": {"items": [route, bought]},
        "PUT components": {"items": [{"sku": "A", "component": "B", "quantity": 2}]},
        "PUT families": {"items": [{"name": "Red", "setup_cost": 8, "setup_time": 1, "skus": ["A", "B"]}]},
        "PATCH facts/settings": {"unmet": "lost", "steadiness": "steady", "frozen_weeks": 1, "consume_back": 1},
        "POST facts/undo": {"kind": "stock"},
        "POST monday/choices": {"follow": [], "keep": []},
        "POST releases": {"weeks": 1, "plan": None},
        "POST replays": {"history": None, "weeks": 2},
    }


def queries(running):
    paging = {"limit": 5, "cursor": 0}
    return {
        "promise": {"sku": "A", "quantity": 8, "due": str(running.day(1, 2))},
        "stock-counts": {"sku": "A"} | paging,
        "customer-orders": {"sku": "A"} | paging,
        "production-orders": {"status": "firm", "week": iso_week(running.day(2))} | paging,
        "activity": {"sku": "A", "person": "owner"} | paging,
        f"activity/{Entry.objects.last().pk}/changes": {"sku": "A"} | paging,
        "releases": paging,
        "replays": paging,
    }


def crashes(api, method, path, content=""):
    """What went wrong with a call, or with reading what it stored. The plant is left as it was."""
    with transaction.atomic():
        try:
            if _is_accepted(api, method, path, content) and method != "GET":
                for read in ("facts", "monday/changes", *[path] * (method != "POST" and "/" not in path)):
                    _is_accepted(api, "GET", read)
        except Exception as error:
            error.add_note(f"{method} {path[:300]} {content[:600]!r}")
            return [error]
        finally:
            transaction.set_rollback(True)
    return []


def _is_accepted(api, method, path, content=""):
    response = api.client.generic(method, f"/api/v1/{path}", content, "application/json")
    answer = json.loads(response.content or "{}", parse_constant=_not_json)
    assert response.status_code < 300 or (response.status_code < 500 and answer["errors"])
    return response.status_code < 300


def _not_json(constant):
    raise ValueError(f"the answer holds {constant}")


def report(errors):
    if errors:
        raise ExceptionGroup("calls crashed", errors)


@pytest.fixture
def counted(api, running):
    """There is something to undo, and an entry in the activity log."""
    api("PATCH", "stock-counts", {"items": [{"sku": "B", "quantity": 50}]})


def test_changed_bodies(api, running, counted):
    errors = []
    for call, sound in bodies(running).items():
        with transaction.atomic():
            assert _is_accepted(api, *call.split(), json.dumps(sound)), call
            transaction.set_rollback(True)
        for body in mutations(sound, CASES, seed=call):
            errors += crashes(api, *call.split(), json.dumps(body))
    report(errors)


def test_changed_queries(api, running, counted):
    errors = []
    for path, sound in queries(running).items():
        api("GET", f"{path}?{urlencode(sound)}")
        for query in mutations(sound, CASES, seed=path.partition("/")[0]):
            errors += crashes(api, "GET", f"{path}?{urlencode(query, errors='surrogatepass')}")
    report(errors)


def test_changed_files(api, running):
    errors = []
    for kind in FILES:
        for content in changed_tables(TABLES[kind], CASES):
            errors += crashes(api, "POST", f"facts/files?kind={kind}", content)
    report(errors)


@pytest.mark.parametrize("number", [0, 2**63, 10**400], ids=["zero", "past 64 bits", "past a float"])
def test_an_id_of_any_size_is_not_found(api, running, number):
    for path in ("releases/{}", "replays/{}", "replays/{}/result", "activity/{}/changes"):
        api("GET", path.format(number), expect=404)
    for path in ("runs/{}/put-in-force", "replays/{}/cancel"):
        api("POST", path.format(number), expect=404)


def test_a_long_list_of_wrong_entries_is_refused_at_its_first(api):
    assert list(api.faults("POST", "monday/choices", {"follow": [1] * 50})) == ["follow.0"]
    faults = api.faults("PATCH", "working-forecast", {"overrides": [None] * 50})
    assert [field for field in faults if field.startswith("overrides")] == ["overrides.0"]
