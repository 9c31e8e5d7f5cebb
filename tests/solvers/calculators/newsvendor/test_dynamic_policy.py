import numpy as np
import pytest

from tests.solvers.calculators.newsvendor.examples import fault_paths, poisson_chances, run, simulate, weeks

COSTS = {"setup_cost": 500, "holding_cost": 1, "shortage_cost": 10}


@pytest.mark.parametrize("seed", range(20))
def test_the_rule_agrees_with_trying_every_quantity_in_every_state(seed):
    rng = np.random.default_rng(seed)
    means = rng.uniform(0, 6, rng.integers(1, 5)).tolist()
    setup, holding, shortage = rng.uniform(0, 40) * (seed % 5 > 0), rng.uniform(0.1, 3), rng.uniform(0.5, 12)
    opening = int(rng.integers(-90, 140) if seed % 2 else 0)
    stock, value, reorder, target = np.arange(-260, 150), np.zeros(410), [], []
    for mean in means[::-1]:
        after = holding * np.maximum(stock, 0) + shortage * np.maximum(-stock, 0) + value
        cost = after[np.maximum(np.arange(410)[:, None] - np.arange(40), 0)] @ poisson_chances(mean, 40)
        value = np.where(stock >= stock[:, None], cost + setup * (stock > stock[:, None]), np.inf).min(axis=1)
        reorder.insert(0, stock[value < cost - 1e-9].max())
        target.insert(0, stock[cost.argmin()])
    demand = [{"distribution": "poisson", "mean": mean} for mean in means]
    costs = {"setup_cost": setup, "holding_cost": holding, "shortage_cost": shortage}
    result = run("dynamic_policy", costs, demand=demand, initial_stock=opening)
    assert (result["reorder_levels"], result["stock_levels"]) == (reorder, target)
    assert result["expected_cost"] == pytest.approx(value[opening + 260])


def test_a_year_of_steady_demand():
    assert run("dynamic_policy", COSTS, demand=weeks(52, 100, 25))["expected_cost"] == pytest.approx(16123.37, abs=0.01)


def test_certain_demand_gives_wagner_and_whitins_optimum():
    """Runs in weeks 1 and 3 cost 2 x 500, and holding 120 and 70 units for a week costs 380."""
    demand = [{"mean": mean, "sd": 0} for mean in (90, 120, 80, 70)]
    result = run("dynamic_policy", setup_cost=500, holding_cost=2, shortage_cost=1e6, demand=demand)
    assert (result["expected_cost"], result["stock_levels"][0]) == (pytest.approx(1380), 210)


def test_negative_demand_counts_as_none():
    """Stock that outlasts all demand is held in full, less the mean of max(D, 0)."""
    result = run("dynamic_policy", COSTS, demand=weeks(1, 0, 100), initial_stock=10_000)
    assert result["expected_cost"] == pytest.approx(10_000 - 100 / np.sqrt(2 * np.pi), abs=1e-3)


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        ({"demand": weeks(52, 1e7, 1e6)}, "demand"),
        ({"shortage_cost": 1e-9}, "shortage_cost"),
        ({"shortage_cost": 0}, "shortage_cost"),
        ({"initial_stock": 0.5}, "initial_stock"),
    ],
)
def test_a_search_too_large_or_without_answer_is_refused(inputs, field):
    assert fault_paths("dynamic_policy", COSTS, {"demand": weeks(2)}, inputs) == [(field,)]


def test_simulated_paths_cost_what_is_expected():
    inputs = COSTS | {"setup_cost": 50, "demand": weeks(1, 8, 4) + weeks(1, 20, 4)}
    costs = [simulate("dynamic_policy", inputs, seed=seed).figures.weekly_cost * 52 for seed in range(30)]
    expected = run("dynamic_policy", inputs, demand=inputs["demand"] * 26)["expected_cost"]
    assert abs(np.mean(costs) - expected) < 3 * np.std(costs) / np.sqrt(len(costs))
