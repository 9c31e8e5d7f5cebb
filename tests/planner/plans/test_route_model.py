"""A plan's pages and files with several suppliers, a yield, an order of runs, and an unfinished search."""

import csv
import io
import json

import numpy as np
import openpyxl
import pytest

from planner.plans import snapshots
from planner.plans.alerts.finding import alerts_of
from planner.plans.reading import forget, read
from planner.plans.table.splitting import runs_like_the_plan
from planner.runs.models import Run
from tests.planner.plans.plans import product, stored, words
from tests.planner.plans.sequenced import sequenced_plan

# Dearer than it need be, so that nothing arrives at this order by itself.
ORDERS = [["C", "B", "A"], ["A", "C"]]


def rows_of(client, run, kind):
    text = client.get(f"/plans/{run.pk}/download/{kind}/").content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def made_or_bought(plant):
    routes = [
        {"resource": "Press"},
        {"supplier": "Near", "lead_time": 1, "extra_unit_cost": 2, "components": {}},
        {"supplier": "Far", "lead_time": 3, "multiple": 20, "components": {}},
    ]
    chair = product("CHAIR", resource=None, routes=routes, components={"LEG": 4}, unit_cost=5)
    leg = product("LEG", resource=None, mean=[0] * 4, routes=[{"supplier": "Far"}])
    return stored(plant, [chair, leg], [[10, 0, 30, 0], [20, 0, 0, 0], [40, 0, 0, 0], [40, 0, 120, 0]])


def test_each_order_is_in_one_file_with_its_own_supplier_and_arrival(as_owner, made_or_bought):
    made = [(row["line"], row["quantity"]) for row in rows_of(as_owner, made_or_bought, "csv")]
    assert made == [("Press", "10"), ("Press", "30")]
    keys = ("supplier", "sku", "arrival_week", "value")
    assert [tuple(row[key] for key in keys) for row in rows_of(as_owner, made_or_bought, "purchases")] == [
        ("Far", "CHAIR", "2027-W02", "200"),
        ("Far", "LEG", "2026-W52", "0"),
        ("Near", "CHAIR", "2026-W53", "140"),
        ("Far", "LEG", "2027-W01", "0"),
    ]


def test_a_bought_unit_uses_no_components_and_each_route_shows_its_terms(as_owner, made_or_bought):
    assert read(made_or_bought).used[1].tolist() == [40, 0, 120, 0]
    page = words(as_owner.get(f"/plans/{made_or_bought.pk}/products/0/"))
    assert "Near Bought 20 1 7 100" in page
    assert "Far Bought 40 3 5 100 0 20" in page


def test_more_goes_to_a_route_whose_pack_it_fits(made_or_bought):
    reading = read(made_or_bought)
    totals = reading.evaluation.quantities.copy()
    totals[0, 0] += 5
    assert runs_like_the_plan(reading, totals).quantities[:3, 0].tolist() == [10, 25, 40]


def test_the_order_of_runs_and_what_to_start_reach_pages_and_files(plant, as_owner):
    run = sequenced_plan(plant, ORDERS)
    page = words(as_owner.get(f"/plans/{run.pk}/lines/"))
    assert "W01 C → B → A 6.0 100 W02 A (goes on) → C 0.0 0" in page
    assert "B, to start 13" in page
    (row,) = [row for row in rows_of(as_owner, run, "csv") if row["sku"] == "B"]
    assert (row["position"], row["setup_time"], row["quantity"], row["quantity_to_start"]) == ("2", "3", "10", "13")
    book = openpyxl.load_workbook(io.BytesIO(as_owner.get(f"/plans/{run.pk}/download/xlsx/").content))
    assert [row[3] for row in list(book["Order of runs"].values)[1:]] == [*"CBAAC"]
    assert read(run).evaluation.expected_cost == pytest.approx(run.expected_cost)


@pytest.mark.parametrize(
    ("edits", "orders"),
    [({"1-0": "15"}, ORDERS), ({"1-0": ""}, [["C", "A"], ["A", "C"]]), ({"1-1": "10"}, [ORDERS[0], ["A", "B", "C"]])],
)
def test_editing_by_hand_keeps_the_order(plant, as_owner, edits, orders):
    run = sequenced_plan(plant, ORDERS)
    as_owner.post(f"/plans/{run.pk}/edit/", {"edits": json.dumps(edits), "locks": "[]", "name": "Edited"})
    assert Run.objects.get(name="Edited").load_plan().resources[0].sequence == orders


def test_a_snapshot_keeps_the_changeovers(plant, monkeypatch):
    monkeypatch.setattr(snapshots, "_FEWEST_CELLS", 1)
    run = sequenced_plan(plant, ORDERS)
    stated = read(run).data.lines.changeovers["Filler"]
    forget()
    assert np.array_equal(snapshots.load_snapshot(run).data.lines.changeovers["Filler"].time, stated.time)
    assert read(run).evaluation.expected_cost == pytest.approx(run.expected_cost)


@pytest.mark.parametrize("unfinished", [None, "still_gaining", "idle_line", "compiling"])
def test_an_unfinished_plan_says_so_first_and_blames_no_capacity(plant, as_owner, unfinished):
    amend = {"method": "optimize", "stopped_by": "time_limit", "unfinished": unfinished, "notices": []}
    run = stored(plant, [product("A", mean=[200] * 4)], [[100] * 4], amend=amend)
    page = words(as_owner.get(f"/plans/{run.pk}/"))
    assert ("This plan is unfinished." in page.partition("Expected cost")[0]) == bool(unfinished)
    assert [alert.kind for alert in alerts_of(read(run))] == ["shortage" if unfinished else "capacity"]
    assert ("search on before you add capacity" in page) == bool(unfinished)
    assert page.count("Search on") == 1
    assert ("is unfinished" in as_owner.get(f"/plans/{run.pk}/adopt/").text) == bool(unfinished)


def test_expiring_stock_is_named_once(plant, as_owner):
    run = stored(plant, [product("A", initial_stock=500, shelf_life=2)], [[0, 0, 30, 40]])
    assert any("expire" in warning for warning in run.load_plan().warnings)
    page = as_owner.get(f"/plans/{run.pk}/")
    assert [alert.kind for alert in page.context["alerts"]] == ["expiry"]
    assert not any("expire" in warning for warning in page.context["warnings"])
