import numpy as np
import pytest

from solvers import Stop, evaluate, solve
from solvers.planning.service import priced_arrays
from solvers.planning.solving import manual_plan
from tests.solvers.problems import problem, product

LARGER = {"mean": [250, 170, 230, 160, 100], "sd": [50, 60, 40, 50, 30], "setup_cost": 900}


@pytest.mark.parametrize("target", [0.9, 0.97, 0.999])
def test_the_least_shortage_cost_that_meets_a_fill_rate(target):
    plan = solve(problem(product(fill_rate=target, **LARGER)))
    cheaper = problem(product(shortage_cost=plan.products[0].shortage_cost / 1.02, **LARGER))
    assert solve(cheaper, "exhaustive").fill_rate < target <= plan.fill_rate
    assert not any("target" in warning for warning in plan.warnings)


def test_products_are_converted_together_as_they_would_be_alone():
    items = [product(sku="A", fill_rate=0.9), product(sku="B"), product(sku="C", fill_rate=0.99, **LARGER)]
    alone = [priced_arrays(problem(item)).shortage_cost[0] for item in items]
    assert priced_arrays(problem(*items, capacity=1)).shortage_cost.tolist() == alone


def test_weeks_that_production_cannot_reach_do_not_count():
    case = problem(product(fill_rate=0.95, lead_time=2))
    plan = solve(case)
    assert plan.fill_rate < 0.6 and plan.products[0].shortage_cost < 200
    assert evaluate(case, plan.quantities).newly_short[0, 2:].sum() <= 0.05 * 49


def test_a_target_is_met_where_stock_is_free():
    assert solve(problem(product(fill_rate=0.99, holding_cost=0))).fill_rate >= 0.99


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        (problem(product(fill_rate=0.95, max_quantity=10)), "BOX-1: the fill-rate target of 95% is out of reach"),
        (problem(product(fill_rate=0.95), capacity=15), "under its target of 95%, with Press at capacity"),
        (problem(product(allowed_shortage=1), capacity=15), "units are short where 1 are allowed"),
    ],
)
def test_a_missed_target_is_reported(case, warning):
    assert warning in " ".join(solve(case).warnings)


def test_an_allowed_shortage_is_what_the_plan_leaves():
    case = problem(product(allowed_shortage=2, mean=[100] * 6, sd=[20] * 6, setup_cost=0))
    assert evaluate(case, solve(case).quantities).backlog == pytest.approx(np.full((1, 6), 2), abs=0.15)


def test_an_edit_keeps_the_shortage_cost_of_its_parent():
    case = problem(product(fill_rate=0.95))
    rough = solve(case, stop=Stop(cancelled=lambda: True))
    edited = manual_plan(case, rough.quantities, rough)
    assert edited.products[0].shortage_cost == rough.products[0].shortage_cost != priced_arrays(case).shortage_cost[0]
