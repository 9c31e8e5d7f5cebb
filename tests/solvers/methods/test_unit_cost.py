import numpy as np
import pytest

from solvers import solve
from tests.solvers.calculators.newsvendor.examples import run, weeks
from tests.solvers.problems import five_weeks, problem, product


def steady(count=6, **changes):
    """Certain demand of 20 a week, best made three weeks at a time."""
    return product(**{"mean": [20] * count, "sd": [0] * count, "setup_cost": 180} | changes)


def quantities(*products, **keys):
    return solve(problem(*products, **keys), "unit_cost").quantities.tolist()


def test_the_first_run_is_that_of_cycle_length():
    record = product()
    demand = [{"mean": mean, "sd": sd} for mean, sd in zip(record["mean"], record["sd"], strict=True)]
    best = run("cycle_length", setup_cost=150, holding_cost=2, shortage_cost=50, demand=demand)
    made = solve(five_weeks(), "unit_cost").quantities[0]
    assert made[: best["best_weeks"]].tolist() == [np.ceil(best["quantity"])] + [0] * (best["best_weeks"] - 1)


@pytest.mark.parametrize("seed", range(15))
def test_the_best_length_is_found_past_any_rise_in_unit_cost(seed):
    rng = np.random.default_rng(seed)
    mean = np.append(5, rng.choice([0, 1, 10, 300], 19)).astype(float).tolist()
    costs = {"setup_cost": rng.uniform(10, 3000), "holding_cost": 1, "shortage_cost": 200}
    best = run("cycle_length", costs, demand=[{"mean": units, "sd": units / 5} for units in mean])
    made = quantities(product(mean=mean, sd=[units / 5 for units in mean], multiple=0, **costs))
    assert made[0][0] == pytest.approx(best["quantity"], rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [60, 0, 0, 60, 0, 0]),
        ({"initial_stock": 45}, [0, 0, 55, 0, 0, 20]),
        ({"initial_stock": -10}, [70, 0, 0, 60, 0, 0]),
        ({"lead_time": 1, "initial_stock": 20}, [60, 0, 0, 40, 0, 0]),
        ({"receipts": [0, 0, 80, 0, 0, 0]}, [40, 0, 0, 0, 0, 0]),
        ({"locked": [None, None, 80, None, None, None]}, [40, 0, 80, 0, 0, 0]),
        ({"locked": [0, None, None, None, None, None]}, [0, 80, 0, 0, 40, 0]),
        ({"min_stock": 500}, [560, 0, 0, 60, 0, 0]),
        ({"closing_stock": 7}, [60, 0, 0, 67, 0, 0]),
        ({"multiple": 25}, [75, 0, 0, 50, 0, 0]),
        ({"min_quantity": 100}, [100, 0, 0, 0, 0, 100]),
        ({"max_quantity": 58}, [40, 0, 40, 0, 40, 0]),
        ({"max_quantity": 58, "capacity_policy": "cost"}, [58, 0, 0, 42, 0, 20]),
        ({"min_quantity": 11, "max_quantity": 19, "multiple": 10}, [0] * 6),
    ],
)
def test_each_term_shapes_the_plan(changes, expected):
    assert quantities(steady(**changes)) == [expected]


def test_stock_that_outlasts_the_longest_paying_cycle_still_runs_out():
    [made] = quantities(steady(30, shortage_cost=9, initial_stock=240))
    assert made == [0] * 12 + [60, 0, 0] * 6


@pytest.mark.parametrize(
    ("policy", "capacity", "expected"),
    [
        ("service", 58, [40, 0, 40, 0, 40, 0]),
        ("cost", 58, [58, 0, 0, 42, 0, 20]),
        ("cost", 45, [40, 0, 40, 0, 40, 0]),
        ("service", 15, [15] * 6),
        ("cost", [0, 99, 99, 99, 99, 99], [0, 80, 0, 0, 40, 0]),
    ],
)
def test_a_product_alone_on_its_line_follows_its_policy(policy, capacity, expected):
    assert quantities(steady(capacity_policy=policy), capacity=capacity) == [expected]


def test_the_product_that_loses_least_shortens_its_cycle():
    made = quantities(steady(sku="A", setup_cost=220), steady(sku="B", setup_cost=140), capacity=100)
    assert [row[0] for row in made] == [60, 40]


def test_a_line_too_small_for_one_week_serves_the_dearest_shortage_first():
    made = quantities(steady(sku="A"), steady(sku="B", shortage_cost=90), capacity=30)
    assert [row[0] for row in made] == [10, 20]


@pytest.mark.parametrize(("capacity", "price", "first"), [(40, 0.1, 60), (40, 30, 40), (15, 30, 20), (15, 60, 15)])
def test_overtime_is_used_as_far_as_it_pays(capacity, price, first):
    assert quantities(steady(), capacity=capacity, overtime=(50, price))[0][0] == first


def test_an_allowed_shortage_is_converted_for_each_length():
    [made] = quantities(product(mean=[15] * 4, sd=[3] * 4, setup_cost=135, allowed_shortage=0.5, multiple=0))
    three, one = (run("implied_penalty", holding_cost=2, allowed_shortage=0.5, demand=weeks(n)) for n in (3, 1))
    assert made == pytest.approx([three["stock_level"], 0, 0, one["stock_level"] - three["stock_level"] + 45], abs=1e-3)


def test_a_risk_of_run_out_shortens_cycles():
    assert quantities(steady(run_out_week=3, write_off_cost=40))[0][0] == 20
