import numpy as np
import pytest

from planner.catalog.models import Line
from planner.facts.models import Filing, Policy
from planner.facts.orders import consumed
from planner.scenarios.build import build
from tests.planner.facts.running import Running
from tests.plant import COSTS


def demand(product):
    return np.maximum(product.mean, product.orders).tolist()


def test_a_large_order_consumes_the_weeks_before_it_and_then_those_after(running):
    running.order("A", 35, week=3)
    running.order("A", 4, week=2)
    product, _label = running.planned()
    assert product.orders == [0, 0, 4, 35, 0, 0, 0, 0]
    assert demand(product) == [10, 0, 4, 35, 1, 10, 10, 10]
    assert product.sd[4] ** 2 == pytest.approx(0.1)
    assert running.planned("B")[0].orders is None


def test_the_plant_sets_how_far_consumption_reaches(running):
    Policy.objects.create(plant=running.plant, consume_back=0, consume_ahead=1)
    running.order("A", 35, week=3)
    assert demand(running.planned()[0]) == [10, 10, 10, 35, 0, 10, 10, 10]


def test_consumption_keeps_the_total_and_doing_it_again_changes_nothing():
    random = np.random.default_rng(3)
    for _case in range(200):
        mean = random.integers(0, 20, 9).astype(float)
        orders = random.integers(0, 60, 9) * (random.random(9) < 0.3)
        policy = Policy(consume_back=random.integers(4), consume_ahead=random.integers(4))
        left, sd = consumed(mean, mean / 4, orders, policy)
        assert left.sum() == mean.sum()
        assert (np.minimum(mean, orders) <= left).all() and (left <= np.maximum(mean, orders)).all()
        assert np.array_equal(consumed(left, sd, orders, policy), (left, sd))


@pytest.mark.parametrize(("counted", "opening"), [(30, 22), (5, -3), (-5, -8), (-20, -20)])
def test_overdue_orders_come_off_the_opening_stock_once(running, counted, opening):
    running.count("A", counted, week=0)
    running.order("A", 8, week=-1)
    assert running.opens() == (opening, "count")


def test_planned_stock_has_already_met_the_orders_that_are_now_overdue(running):
    running.order("A", 8, week=-1)
    running.order("A", 6, week=0)
    running.put_in_force()
    running.move_to(1)
    assert running.opens() == (50 - 8 - 10, "planned")


def test_a_product_may_have_orders_and_no_forecast(running):
    running.order("C", 12, week=1)
    built = build(running.scenario)
    assert [product.sku for product in built.problem.products] == ["A", "B"]
    assert "left out until they have costs and an uncertainty: 1 (C)" in built.notes[-1]
    product = running.product("C")
    product.values = COSTS
    product.save()
    assert demand(running.planned("C")[0]) == [0, 12, 0, 0, 0, 0, 0, 0]


def test_open_production_orders_are_firm(running):
    running.release("A", 30, week=1)
    running.release("A", 5, week=1, number="more", status="firm")
    running.release("A", 30, week=2, status="cancelled")
    running.release("A", 30, week=20)
    assert running.planned()[0].firm == [None, 35, *[None] * 6]


def test_what_a_past_order_has_not_delivered_is_a_receipt(running):
    running.release("A", 30, week=-1, made=18)
    running.release("A", 30, week=-2, made=18, status="done")
    assert running.planned()[0].receipts == [12, *[0] * 7]


def test_a_past_order_is_taken_as_made_unless_a_report_passed_it_over(running):
    running.release("A", 30, week=-1)
    running.release("A", 7, week=-5)
    assert running.planned()[0].receipts is None
    Filing.objects.create(plant=running.plant, kind="production", name="made.csv", week=running.start)
    assert running.planned()[0].receipts == [30, *[0] * 7]


def test_a_shortfall_is_not_both_in_planned_stock_and_a_receipt(running):
    running.put_in_force(A={0: 30})
    running.release("A", 30, week=0, made=18)
    running.move_to(1)
    product, _label = running.planned()
    assert (product.initial_stock, product.receipts[0]) == (50 + 18 - 10, 12)


@pytest.mark.parametrize("ordered", [False, True])
def test_a_run_under_way_arrives_once_however_many_plans_follow(plant, ordered):
    running = Running(plant, lead_time=3)
    running.put_in_force(A={0: 30})
    if ordered:
        running.release("A", 30, week=0)
    for week in (1, 2, 3):
        running.move_to(week)
        product, _label = running.planned()
        assert (sum(product.receipts), product.receipts[3 - week]) == (30, 30)
        running.put_in_force()
    running.move_to(4)
    assert running.planned()[0].receipts is None
    assert running.opens() == (50 + 30 - 40, "planned")


def test_an_order_stays_on_its_line_when_the_product_moves(running):
    running.release("A", 30, week=1)
    product = running.product("A")
    product.line = Line.objects.create(plant=running.plant, name="Other", capacity=100)
    product.save()
    problem = build(running.scenario).problem
    assert {line.name: line.capacity[1] for line in problem.resources} == {"Other": 100, "Press": 70}
    assert (problem.products[0].firm, problem.products[0].receipts[1]) == (None, 30)
