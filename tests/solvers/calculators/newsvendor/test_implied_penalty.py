import numpy as np
import pytest

from solvers.model.arrays import to_arrays
from solvers.planning.contracts import contract_shortage_costs
from tests.solvers.calculators.newsvendor.examples import COSTS, fault_paths, run, weeks
from tests.solvers.problems import problem, product

BASES = ["expected", "below_mean", "worst_case"]
TERMS = {"unit_cost": 5, "holding_cost": 2}


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("distribution", ["normal", "uniform", "gamma"])
@pytest.mark.parametrize("count", [1, 3])
def test_the_implied_penalty_makes_the_contract_optimal(basis, distribution, count):
    demand = weeks(count, distribution=distribution)
    implied = run("implied_penalty", TERMS, demand=demand, allowed_shortage=1.5, basis=basis)
    best = run("newsvendor", COSTS, shortage_cost=implied["shortage_cost"], demand=demand)
    assert best["stock_level"] == pytest.approx(implied["stock_level"], rel=1e-6)
    if basis == "expected":
        assert best["expected_shortage"] == pytest.approx(1.5)
    if basis == "below_mean":
        assert best["expected_shortage"] > 1.5


@pytest.mark.parametrize(
    ("allowed", "distribution", "basis"),
    [(0, "normal", "expected"), (0, "uniform", "worst_case"), (16, "normal", "expected"), (16, "gamma", "below_mean")],
)
def test_a_contract_with_no_finite_price_is_refused(allowed, distribution, basis):
    contract = {"allowed_shortage": allowed, "basis": basis, "demand": weeks(distribution=distribution)}
    assert fault_paths("implied_penalty", TERMS, contract) == [("allowed_shortage",)]


def test_a_plan_prices_each_contract_at_its_cycle_of_least_unit_cost():
    rng, products, expected = np.random.default_rng(0), [], []
    for number in range(9):
        mean = rng.uniform(10, 90, 10).round().tolist()
        demand = [{"mean": units, "sd": units / 5} for units in mean]
        setup, allowed, basis = rng.uniform(0, 2000), rng.uniform(0.1, 2), BASES[number % 3]
        terms = {"setup_cost": setup, "allowed_shortage": allowed, "shortage_basis": basis, "unit_cost": 9}
        products.append(product(sku=str(number), mean=mean, sd=[week["sd"] for week in demand], **terms))
        by_unit_cost = {}
        for length in range(1, 11):
            shared = {"holding_cost": 2, "demand": demand[:length]}
            penalty = run("implied_penalty", shared, allowed_shortage=allowed, basis=basis)["shortage_cost"]
            cycle = run("newsvendor", shared, setup_cost=setup, shortage_cost=penalty)
            by_unit_cost[cycle["cycle_cost"] / cycle["stock_level"]] = penalty
        expected.append(by_unit_cost[min(by_unit_cost)])
    assert contract_shortage_costs(to_arrays(problem(*products))) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "changes",
    [{"allowed_shortage": 0}, {"allowed_shortage": 1e6}, {"holding_cost": 0}, {"sd": [0] * 5}, {"mean": [0] * 5}],
)
@pytest.mark.parametrize("basis", BASES)
def test_every_contract_in_a_plan_gets_a_usable_price(changes, basis):
    record = product(**{"allowed_shortage": 1, "shortage_basis": basis} | changes)
    assert 0 < contract_shortage_costs(to_arrays(problem(record)))[0] <= 1e5
