"""The three models of a line that is too small."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import ndtr

from solvers.cycles.knapsack import choose
from tests.solvers.calculators.newsvendor.examples import COSTS, fault_paths, run, weeks

RUNS = {"quantities": [28, 55, 80], "holding_cost": 2, "shortage_cost": 20}


@pytest.mark.parametrize(
    ("capacity", "setup_cost", "expected"),
    [
        (70, 260, (70, 3, True, 260)),
        (70, 259, (55, 2, False, 260)),
        (55, 100, (55, 2, False, 500)),
        (80, 300, (80, 3, False, 0)),
        (20, 300, (20, 1, False, 1200)),
    ],
)
def test_shortage_or_setup(capacity, setup_cost, expected):
    result = run("shortage_or_setup", RUNS, capacity=capacity, setup_cost=setup_cost)
    assert tuple(result[name] for name in ("quantity", "weeks", "accept_shortage", "cost_of_shortage")) == expected


def test_runs_must_not_fall():
    assert fault_paths("shortage_or_setup", RUNS, quantities=[5, 4], capacity=1, setup_cost=1) == [("quantities",)]


@pytest.mark.parametrize("whole", [False, True])
def test_the_knapsack_agrees_with_brute_force(whole):
    rng = np.random.default_rng(whole)
    for _ in range(150):
        shape = rng.integers(1, 7), rng.integers(1, 5)
        load, cost = rng.integers(0, 5, (2, *shape)).astype(float) if whole else rng.random((2, *shape))
        cost[:, 1:][rng.random(cost[:, 1:].shape) < 0.2] = np.inf
        capacity = float(np.round(rng.uniform(0, load.max(axis=1).sum()), 0 if whole else 6))
        rows, every = np.arange(shape[0]), np.array(list(product(range(shape[1]), repeat=shape[0])))
        least = np.where(load[rows, every].sum(axis=1) <= capacity, cost[rows, every].sum(axis=1), np.inf).min()
        choice = choose(load, cost, capacity, max_states=10_000)
        if choice is None:
            assert least == np.inf
        else:
            assert choice.proven
            assert load[rows, choice.options].sum() <= capacity
            assert cost[rows, choice.options].sum() == pytest.approx(least)


def test_a_large_knapsack_agrees_with_a_table_over_whole_capacities():
    rng = np.random.default_rng(0)
    load = rng.integers(1, 30, (150, 1)) * np.arange(1, 7)
    cost, capacity = rng.uniform(50, 500, (150, 1)) / load, int(2.5 * load[:, 0].sum())
    table = np.zeros(capacity + 1)
    for loads, costs in zip(load, cost, strict=True):
        table = np.min([np.append(np.full(w, np.inf), table[:-w] + c) for w, c in zip(loads, costs, strict=True)], 0)
    products = [{"quantities": q, "unit_costs": c} for q, c in zip(load.tolist(), cost.tolist(), strict=True)]
    result = run("cycle_reduction", capacity=capacity, products=products)
    assert result["unit_cost_rise"] == pytest.approx(table[-1] - cost[:, -1].sum())


def test_a_knapsack_that_is_a_subset_sum_is_refused():
    sizes = np.random.default_rng(0).uniform(1, 2, 28).tolist()
    products = [{"quantities": [0, size], "unit_costs": [size, 0]} for size in sizes]
    assert fault_paths("cycle_reduction", capacity=sum(sizes) / 2, products=products) == [("products",)]


def test_cycle_reduction_counts_capacity_use_and_set_up_time():
    products = [{"quantities": [10, 20, 30], "unit_costs": [3, 2, 1], "capacity_use": 2, "setup_time": 5}]
    assert run("cycle_reduction", capacity=64, products=products)["capacity_used"] == 45
    assert fault_paths("cycle_reduction", capacity=24, products=products) == [("capacity",)]
    uneven = [{"quantities": [10, 20], "unit_costs": [3]}]
    assert fault_paths("cycle_reduction", capacity=24, products=uneven) == [("products", 0, "unit_costs")]


def test_ample_capacity_leaves_each_product_a_newsvendor():
    products = [COSTS | {"demand": weeks(1, 60, 10), "initial_stock": stock} for stock in (0, 50, 62, 90)]
    result = run("shared_capacity", capacity=1000, products=products)
    assert result["quantities"] == pytest.approx([run("newsvendor", record)["quantity"] for record in products])
    assert (result["price"], result["quantities"][2]) == (0, 0)


@pytest.mark.parametrize("seed", range(6))
def test_shared_capacity_agrees_with_a_general_optimizer(seed):
    rng = np.random.default_rng(seed)
    mean, sd, use, shortage = rng.uniform([[40], [4], [0.5], [10]], [[90], [12], [2], [50]], (4, 4))
    capacity = rng.uniform(0.3, 1) * use @ mean

    def cost(level):
        z = (level - mean) / sd
        short = sd * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z))
        return (5 * level + 2 * (level - mean + short) + shortage * short).sum()

    fits = {"type": "ineq", "fun": lambda level: capacity - use @ level}
    best = minimize(cost, mean / 4, bounds=[(0, None)] * 4, constraints=fits, tol=1e-9)
    products = [
        COSTS | {"setup_cost": 0, "shortage_cost": p, "capacity_use": u, "demand": weeks(1, m, s)}
        for m, s, u, p in zip(mean, sd, use, shortage, strict=True)
    ]
    result, more = (run("shared_capacity", capacity=capacity + extra, products=products) for extra in (0, 1e-3))
    assert result["expected_cost"] == pytest.approx(best.fun, rel=1e-6)
    assert result["price"] == pytest.approx((result["expected_cost"] - more["expected_cost"]) / 1e-3, rel=1e-3)


def test_what_a_jump_leaves_goes_to_the_best_margin_after_its_set_up_time():
    products = [COSTS | {"shortage_cost": p, "setup_time": 5, "demand": weeks(1, 50, 0)} for p in (20, 40, 30)]
    result = run("shared_capacity", capacity=80, products=products)
    assert (result["quantities"], result["capacity_used"], result["price"]) == ([0, 50, 20], 80, 25)


def test_runs_that_take_only_set_up_time_still_fit():
    terms = COSTS | {"capacity_use": 0, "setup_time": 5, "demand": weeks(1, 50, 0)}
    products = [terms | {"shortage_cost": cost} for cost in (20, 40, 30)]
    assert run("shared_capacity", capacity=12, products=products)["quantities"] == [0, 50, 50]
