from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from planner.catalog.models import Line, Product
from planner.scenarios import changes
from planner.scenarios.build import build
from planner.scenarios.copying import copy_of
from solvers import InputError
from tests.plant import START, small_scenario


@pytest.fixture
def scenario(plant):
    return small_scenario(plant)


def changed(scenario, *what_ifs):
    return build(copy_of(scenario, extra_changes=what_ifs))


def test_the_problem_holds_the_stored_inputs(scenario):
    Line.objects.update(weekly_capacity={"2026-W53": 0, "2027-W02": 60, "2030-W01": 5})
    Product.objects.filter(sku="B").update(receipts={"2027-W01": 15})
    problem = build(scenario).problem
    assert problem.start == START
    assert problem.resources[0].capacity == [100, 0, 100, 60]
    assert problem.resources[0].overtime_limit == [10, 0, 10, 10]
    assert [(item.sku, item.receipts) for item in problem.products] == [("A", None), ("B", [0, 0, 15, 0])]
    assert (problem.products[0].sd, problem.products[0].distribution) == ([1, 2, 3, 4], "auto")


def test_interest_and_storage_make_the_holding_cost(plant):
    values = {"setup_cost": 1, "fill_rate": 0.9, "unit_cost": 104, "interest_rate": 0.1, "storage_cost": 0.05}
    assert build(small_scenario(plant, values=values)).problem.products[0].holding_cost == pytest.approx(0.25)


def test_missing_costs_are_named_with_their_products(plant):
    with pytest.raises(InputError, match=r"without a holding cost: 2 \(A, B\)"):
        build(small_scenario(plant, values={"setup_cost": 1, "shortage_cost": 1, "interest_rate": 0.1}))


def test_a_later_start_takes_the_later_weeks_and_says_what_it_lacks(scenario):
    Product.objects.filter(sku="A").update(receipts={"2026-W52": 5})
    scenario.start, scenario.weeks = START + timedelta(weeks=1), 4
    built = build(scenario)
    assert built.problem.products[0].mean == [20, 30, 40]
    assert "3 weeks are planned instead of 4" in built.notes[0]
    assert "Receipts due before 2026-W53" in built.notes[1]
    scenario.start = START + timedelta(weeks=4)
    with pytest.raises(InputError, match="does not cover 2027-W03"):
        build(scenario)


def test_demand_and_uncertainty_move_only_where_asked(scenario):
    first, second = changed(
        scenario,
        changes.DemandChange(by=0.5, skus=["B"], first_week="2026-W53", last_week="2027-W01"),
        changes.UncertaintyChange(by=1, first_week="2027-W02"),
    ).problem.products
    assert (first.mean, first.sd) == ([10, 20, 30, 40], [1, 2, 3, 8])
    assert (second.mean, second.sd) == ([10, 30, 45, 40], [1, 3, 4.5, 8])


def test_line_changes_apply_in_order(scenario):
    line = changed(
        scenario,
        changes.LineDown(line="Press", first_week="2026-W53", last_week="2026-W53"),
        changes.ExtraShift(line="Press", amount=40, first_week="2027-W01"),
        changes.CapacityChange(line="Press", by=-0.5, last_week="2027-W01"),
    ).problem.resources[0]
    assert (line.capacity, line.overtime_limit) == ([50, 0, 70, 140], [10, 0, 10, 10])


def test_a_service_target_replaces_the_shortage_cost(scenario):
    built = changed(
        scenario,
        changes.ValuesChange(values={"fill_rate": 0.98}, skus=["A"]),
        changes.CostChange(field="shortage_cost", by=0.5),
        changes.MethodChange(method="lot_for_lot"),
    )
    assert [(item.fill_rate, item.shortage_cost) for item in built.problem.products] == [(0.98, None), (None, 30)]
    assert (built.method, built.idle) == ("lot_for_lot", set())


def test_a_known_last_week_ends_demand_and_prices_leftovers(scenario):
    first, second = changed(
        scenario,
        changes.ValuesChange(values={"unit_cost": 7}),
        changes.RunOutChange(skus=["A"], last_week="2026-W53"),
        changes.RunOutChange(skus=["B"], risk="high"),
    ).problem.products
    assert (first.mean, first.sd, first.leftover_cost) == ([10, 20, 0, 0], [1, 2, 0, 0], 7)
    assert (second.run_out_week, second.leftover_cost) == ("high", 0)


def test_actuals_set_stock_and_add_to_receipts(scenario):
    Product.objects.filter(sku="A").update(receipts={"2026-W53": 5})
    actuals = changes.Actuals(week="2026-W52", stock={"A": -3}, under_way={"A": {"2026-W53": 20}})
    product = changed(scenario, actuals).problem.products[0]
    assert (product.initial_stock, product.receipts) == (-3, [0, 25, 0, 0])


@pytest.mark.parametrize(
    "change",
    [
        changes.DemandChange(by=1, skus=["gone"]),
        changes.DemandChange(by=1, first_week="2031-W01"),
        changes.LineDown(line="gone"),
    ],
)
def test_a_change_that_misses_its_target_is_flagged(scenario, change):
    built = changed(scenario, change)
    assert built.idle == {change.id}
    assert built.problem == build(scenario).problem


def test_changes_follow_a_renamed_product_and_line(scenario):
    twin = copy_of(scenario, extra_changes=[changes.LineDown(line="Press"), changes.DemandChange(by=1, skus=["A"])])
    twin.save()
    line, product = Line.objects.get(), Product.objects.get(sku="A")
    line.name, product.sku = "Big press", "A2"
    line.save()
    product.save()
    twin.refresh_from_db()
    problem = build(twin).problem
    assert (problem.resources[0].capacity, problem.products[0].mean) == ([0] * 4, [20, 40, 60, 80])


def test_queries_do_not_grow_with_products(plant, other_plant, django_assert_num_queries):
    small = small_scenario(other_plant)
    with CaptureQueriesContext(connection) as few:
        build(small)
    scenario = small_scenario(plant, skus=[f"P{number}" for number in range(30)])
    with django_assert_num_queries(len(few)):
        build(scenario)
