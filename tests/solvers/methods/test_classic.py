from itertools import product as combinations

import numpy as np
import pytest

from solvers import InputError, evaluate, solve
from solvers.methods import genetic
from tests.solvers.problems import problem, product

CLASSIC = ["unit_cost", "lot_for_lot", "genetic", "exhaustive"]


@pytest.mark.parametrize("method", CLASSIC)
def test_orders_and_firm_runs_are_planned_for(method, monkeypatch):
    monkeypatch.setattr(genetic, "POPULATION", 60)
    item = product(orders=[40, 17, 23, 16, 10], firm=[None, 7, None, 0, None], distribution="poisson")
    plan = solve(problem(item, capacity=100), method)
    assert plan.quantities[0, [1, 3]].tolist() == [7, 0]
    assert plan.quantities[0, 0] >= 40 and plan.quantities.sum() == pytest.approx(106, abs=3)


@pytest.mark.parametrize("seed", range(4))
def test_exhaustive_search_stays_optimal(seed):
    rng = np.random.default_rng(seed)
    item = product(mean=[2, 3, 2], sd=[2, 2, 2], orders=rng.integers(0, 4, 3).tolist(), firm=[None, 2, None])
    item |= {"distribution": "gamma", "persistence": 0.3 * (seed % 2), "setup_cost": 5, "shortage_cost": 9}
    case = problem(item | {"max_quantity": 7})
    least = min(evaluate(case, [[first, 2, last]]).expected_cost for first, last in combinations(range(8), repeat=2))
    assert solve(case, "exhaustive").expected_cost == pytest.approx(least)


@pytest.mark.parametrize("method", CLASSIC)
@pytest.mark.parametrize(
    "keys",
    [
        {"routes": [{}, {}]},
        {"also_uses": {"Crew": 1}},
        {"family": "F"},
        {"components": {"A": 1}},
        {"unmet": "lost"},
        {"shelf_life": 2},
    ],
)
def test_a_key_that_it_cannot_take_is_named(method, keys):
    shared = {"resources": [{"name": "Crew", "capacity": 9}], "families": [{"name": "F"}]}
    with pytest.raises(InputError, match=f"cannot plan with {next(iter(keys))}, which B has. Use optimize"):
        solve(problem(product(sku="A"), product(sku="B", **keys), **shared), method)
