import pytest

from planner.facts.calendar import planning_week
from planner.facts.sales import sold
from planner.scenarios.build import build
from planner.scenarios.changes import Actuals
from planner.sheets.values.dates import iso_week


def set_own_stock(running, quantity):
    product = running.product("A")
    product.values["initial_stock"] = quantity
    product.save()


def test_the_newest_count_up_to_the_planned_week_opens_it(running):
    assert running.opens() == (50, "product")
    running.count("A", 70, week=-1)
    running.count("A", 31, week=0)
    running.count("A", 99, week=1)
    assert running.opens() == (31, "count")
    assert running.planned()[1]["date"] == running.start.isoformat()
    assert running.opens("B") == (50, "product")
    assert running.product("A").values["initial_stock"] == 50


def test_stock_written_on_the_product_after_a_count_is_the_newer(running):
    running.count("A", 31, week=0)
    set_own_stock(running, 12)
    assert running.opens() == (12, "product")
    running.count("A", 8, week=0, days=1)
    assert running.opens() == (8, "count")


def test_actuals_override_a_count_until_the_scenario_moves_on(running):
    running.count("A", 31, week=0)
    running.scenario.changes = [Actuals(week=iso_week(running.start), stock={"A": 5}).model_dump()]
    assert running.opens() == (5, "scenario")
    running.put_in_force()
    running.move_to(1)
    running.count("A", 44, week=1)
    assert running.opens() == (44, "count")


def test_an_older_count_rolls_forward_by_what_was_made_and_sold(running):
    running.count("A", 100, week=-2)
    running.release("A", 40, week=-1, status="done", made=35)
    running.release("A", 500, week=-3, status="done")
    running.sell(-3, A=[1000, 12, 17])
    assert running.opens() == (100 + 35 - 12 - 17, "rolled")


def test_a_missing_week_of_sales_is_not_taken_for_none(running):
    running.count("A", 100, week=-2)
    running.sell(-2, A=[12, None], B=[3, 4])
    assert running.opens() == (100, "outdated")
    assert sold(running.plant, running.day(-1)) == {"B": 4}


@pytest.mark.parametrize("week", [1, 2, 3])
def test_without_count_or_sales_a_week_opens_as_planned(running, week):
    running.count("A", 31, week=0)
    running.put_in_force(A={0: 20, 1: 5}, B={1: 7})
    running.move_to(week)
    assert running.opens() == (31 + 20 + 5 * (week > 1) - 10 * week, "planned")
    assert running.opens("B") == (50 + 7 * (week > 1) - 10 * week, "planned")


def test_an_estimate_lasts_when_its_plan_is_put_in_force_and_goes_on_from_there(running):
    running.put_in_force(A={0: 25})
    running.move_to(1)
    before = build(running.scenario).problem
    running.put_in_force(A={0: 3})
    assert build(running.scenario).problem == before
    running.move_to(2)
    assert running.opens() == (50 + 25 + 3 - 20, "planned")
    running.sell(1, A=[4])
    assert running.opens() == (50 + 25 + 3 - 10 - 4, "rolled")


def test_a_count_that_comes_after_its_week_was_planned_corrects_the_next(running):
    running.put_in_force(A={0: 25})
    running.count("A", 20, week=0)
    running.move_to(1)
    assert running.opens() == (20 + 25 - 10, "planned")


def test_stock_entered_with_the_product_after_the_plan_opens_the_next_week(running):
    running.put_in_force()
    running.move_to(1)
    set_own_stock(running, 77)
    assert running.opens() == (77, "product")


def test_a_scenario_on_another_forecast_still_opens_from_the_product(running):
    running.put_in_force(A={0: 25})
    running.forecast.working = False
    running.scenario.start = running.day(2)
    assert running.opens() == (50, "product")


def test_a_count_within_the_week_leaves_only_the_rest_of_it(running):
    running.count("A", 31, week=0, days=3)
    running.count("B", 31, week=0, days=3)
    running.release("A", 70, week=0)
    running.release("B", 70, week=0, made=60, reported_on=running.day(0, 3))
    product, _label = running.planned()
    assert product.mean[:2] == pytest.approx([40 / 7, 10])
    assert product.sd[0] ** 2 == pytest.approx(4 / 7)
    assert (product.firm[0], running.planned("B")[0].firm[0]) == (40, 10)
    assert build(running.scenario).problem.resources[0].capacity[:2] == pytest.approx([400 / 7, 100])


def test_news_of_a_later_week_moves_the_planned_week_on(running):
    running.put_in_force()
    assert planning_week(running.plant) == running.start
    running.sell(0, A=[9])
    assert planning_week(running.plant) == running.day(1)
    running.count("A", 1, week=2, days=1)
    assert planning_week(running.plant) == running.day(2)
