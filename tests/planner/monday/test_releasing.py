import re

import pytest

from planner.catalog.models import Line
from planner.decisions.in_force.record import put_in_force
from planner.facts.models import ProductionOrder
from planner.monday.models import Release
from tests.planner.decisions.made import product, typed
from tests.planner.monday.routine import Routine
from tests.planner.plans.plans import rows, words


@pytest.fixture
def released(routine):
    """Orders 1 and 2 are for this week, and 3 and 4 for week 3."""
    routine.press("release", weeks="4")
    return routine


def test_a_release_numbers_the_runs_and_a_second_one_has_nothing_to_tell(routine):
    assert "2 runs are not released yet" in words(routine.client.get("/"))
    assert "All runs are released" in routine.press("release")
    assert routine.orders == [("LW-000001", "A", 0, 30, "released"), ("LW-000002", "B", 0, 30, "released")]
    routine.press("release")
    assert Release.objects.count() == 1
    routine.press("release", weeks="4")
    assert routine.erp_file() == [(f"LW-00000{number}", "new", routine.label(3), 30) for number in (3, 4)]


def test_no_number_is_used_twice(routine):
    routine.press("release")
    ProductionOrder.objects.all().delete()
    routine.press("release")
    assert [order[0] for order in routine.orders] == ["LW-000003", "LW-000004"]


@pytest.mark.parametrize("status", ["done", "cancelled"])
def test_a_run_whose_order_was_closed_is_not_released_again(routine, status):
    routine.press("release")
    ProductionOrder.objects.filter(number="LW-000001").update(status=status)
    routine.press("release")
    assert len(routine.orders) == 2


def test_released_orders_survive_news_that_would_move_them(released):
    before = released.orders
    released.monday(1, A=500, B=0)
    released.press("release", weeks="3")
    assert released.made["A"] == [0, 0, 30, 0]
    assert released.orders[:4] == before
    assert {change for _number, change, *_rest in released.erp_file()} == {"new"}


def test_an_order_on_a_line_that_is_down_is_named_and_waits_for_a_choice(released):
    before = released.orders
    released.shut(3)
    page = released.monday(1, A=20, B=20)
    assert f"LW-000003 Released A 30 {released.label(3)} Press is down in {released.label(3)}. Move it to" in page
    assert "These orders differ from the plan: LW-000003, LW-000004" in released.press("release")
    assert (released.orders, released.state.in_force) == (before, released.first_plan)

    released.press("choose", **{"order LW-000003": "follow", "order LW-000004": "follow"})
    released.press("release", weeks="1")
    moved = [(number, change, week) for number, change, week, _quantity in released.erp_file()]
    assert moved == [(number, "changed", released.label(2)) for number in ("LW-000003", "LW-000004")]
    assert [order[3] for order in released.orders[2:]] == [released.made[sku][1] for sku in "AB"]


def test_an_order_that_is_kept_gets_just_the_room_that_it_needs(released):
    released.shut(3)
    released.monday(1, A=20, B=20)
    page = released.press("choose", **{"order LW-000003": "keep", "order LW-000004": "follow"})
    assert "do not fit" not in page
    assert (released.made["A"][2], released.made["B"][2]) == (30, 0)
    assert released.state.plan.load_problem().resources[0].capacity[2] == 30


def test_an_order_with_no_run_to_follow_is_cancelled_and_the_line_is_told(released):
    released.shut(3)
    released.monday(3, A=500, B=500)
    released.press("choose", **{"order LW-000003": "follow", "order LW-000004": "follow"})
    released.press("release")
    assert released.erp_file() == [(f"LW-00000{number}", "cancelled", released.label(3), 0) for number in (3, 4)]
    assert [row[-1] for row in rows(released.client.get("/monday/lists/"), "cancelled")] == ["Cancelled"] * 2


def test_an_order_that_breaks_a_lot_rule_or_is_half_made_is_no_conflict(plant, as_owner):
    routine = Routine(plant, as_owner, multiple=10)
    routine.release("A", 47, 1)
    routine.release("B", 28, 1)
    routine.count("B", 20, 1, days=2)
    assert "do not fit" not in routine.monday(1, A=0)
    assert (routine.made["A"][0], routine.made["B"][0]) == (40, 20)
    routine.press("release")
    assert routine.orders == [("A1", "A", 1, 47, "released"), ("B1", "B", 1, 28, "released")]


def test_a_colleague_who_saw_an_older_plan_releases_nothing(routine):
    routine.monday(1, A=0)
    assert "There is a newer plan" in routine.press("release", plan=routine.first_plan.pk)
    assert (routine.orders, routine.state.in_force) == ([], routine.first_plan)
    routine.press("release", only_in_force="")
    assert (routine.orders, routine.state.proposal) == ([], None)


def test_each_route_has_its_own_order_and_list(routine):
    lines = [{"name": "Press", "capacity": 100}, {"name": "Oven", "capacity": 100}]
    terms, _made = product("NEW", [50, 0], None, routes=[{"resource": "Oven"}, {"resource": "Press"}])
    run = typed(routine.plant, (terms, [50, 0]), resources=lines, start=routine.start)
    plan = run.load_plan().to_dict()
    for route, quantity in zip(plan["products"][0]["routes"], (20, 30), strict=True):
        route["quantity"] = [quantity, 0]
    run.set_plan(run.load_plan().from_dict(plan))
    run.save()
    Line.objects.create(plant=routine.plant, name="Oven", capacity=100)
    put_in_force(run)
    assert "do not fit" not in routine.press("release")
    assert list(ProductionOrder.objects.values_list("line__name", "quantity")) == [("Oven", 20), ("Press", 30)]
    assert re.findall("<h2>(.*)</h2>", routine.client.get("/monday/lists/").text) == ["Oven", "Press"]


def test_a_viewer_reads_the_week_and_has_no_button(released, as_viewer):
    released.shut(3)
    released.monday(1, A=0, B=20)
    page = as_viewer.get("/")
    assert "LW-000003" in page.text
    assert "/monday/table/" in page.text
    assert not re.search(r"<(button|select)", page.text.partition("<main")[2].partition("</main>")[0])
    assert 'id="cell-' not in as_viewer.get("/monday/table/").text
