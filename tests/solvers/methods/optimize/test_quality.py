"""Plans and bounds against answers that share no code with the optimizer."""

import numpy as np
import pytest

from benchmarks import cycle_milp
from benchmarks.make_problem import make_problem
from solvers import Problem, Stop, evaluate, solve
from solvers.methods import optimize
from solvers.methods.optimize.line import engine as line
from solvers.methods.optimize.line.local_search import rounds
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.runs import Runs
from tests.solvers.brute_force import brute_force, plan_cost, wagner_whitin
from tests.solvers.methods.optimize.enumeration import optimum, running_plant
from tests.solvers.problems import FAMILIES, five_weeks, problem, product, random_problem

# No test here ends by the clock.
PATIENT = Stop(time_limit=600)


@pytest.fixture(autouse=True)
def _give_up_sooner(monkeypatch):
    monkeypatch.setattr(rounds, "_LEAST_PATIENCE", 10)


def test_the_five_week_example():
    plan = solve(five_weeks(), stop=PATIENT)
    assert plan.quantities.tolist() == [[47, 0, 50, 0, 0]]
    assert (round(plan.expected_cost, 2), plan.stopped_by) == (480.69, "gap")


@pytest.mark.parametrize("seed", range(30))
def test_small_problems_against_brute_force(seed):
    case = random_problem(seed, features=0.35)
    plan, best = solve(case, stop=PATIENT), brute_force(case, most=6)[0]
    assert plan.expected_cost == pytest.approx(plan_cost(case, plan.quantities))
    assert sum(plan.costs.model_dump().values()) == pytest.approx(plan.expected_cost)
    assert plan.lower_bound <= best + 1e-7
    assert plan.expected_cost <= best * 1.001 + 1e-7


@pytest.mark.parametrize("seed", range(30))
def test_orders_firm_runs_persistence_and_charges_against_every_plan(seed):
    data = running_plant(seed, most=6)
    start = np.random.default_rng(seed).uniform(0, 8, data.mean.shape) if seed % 2 else None
    outcome = optimize.plan(data, Search(PATIENT), None if start is None else Runs.unordered(start))
    found = evaluate_arrays(data, outcome.quantities)
    best = optimum(data, most=6)
    assert not found.broken
    assert outcome.lower_bound <= best + 1e-7
    assert found.expected_cost == pytest.approx(best, rel=1e-3, abs=1e-7)


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_holds_where_the_grid_skips_levels(seed):
    case = random_problem(seed, products=1, weeks=7, scale=150, lines=seed % 2, features=0.35)
    best = solve(case, "exhaustive", PATIENT).expected_cost
    rough, fine = solve(case, stop=Stop(time_limit=600, gap=0.5)), solve(case, stop=Stop(time_limit=600, gap=0.001))
    assert max(rough.lower_bound, fine.lower_bound) <= best * (1 + 1e-9)
    assert fine.expected_cost <= best * 1.002


@pytest.mark.parametrize("multiple", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_certain_demand_gives_the_wagner_whitin_cost(seed, multiple):
    demand = np.random.default_rng(seed).integers(0, 400, 52).tolist()
    item = product(mean=demand, sd=[0] * 52, setup_cost=2500, shortage_cost=1e5, multiple=multiple)
    plan = solve(problem(item), stop=PATIENT)
    assert plan.expected_cost == pytest.approx(wagner_whitin(demand, 2500, 2))
    assert plan.lower_bound == pytest.approx(plan.expected_cost, rel=1e-5)


@pytest.mark.parametrize("execution", ["top_up", "fixed"])
def test_a_shared_line_against_the_milp(execution):
    case = Problem.from_dict(make_problem(3, 6, seed=2, execution=execution))
    rival = evaluate(case, cycle_milp.plan(to_arrays(case), 600))
    plan = solve(case, stop=PATIENT)
    assert not rival.broken
    assert plan.lower_bound <= plan.expected_cost <= rival.expected_cost * 1.0005
    assert rival.expected_cost <= plan.expected_cost * 1.03


@pytest.mark.parametrize("seed", range(6))
def test_larger_problems_obey_every_rule(seed):
    case = random_problem(seed, products=9, weeks=8, scale=30, lines=2, features=0.4)
    plan = solve(case, stop=Stop(time_limit=600, gap=0.1))
    assert plan.expected_cost == pytest.approx(plan_cost(case, plan.quantities))
    assert 0 < plan.lower_bound <= plan.expected_cost <= solve(case, "unit_cost").expected_cost


def test_a_line_with_many_products_is_proven_near_its_optimum():
    plan = solve(Problem.from_dict(make_problem(700, 8)), stop=Stop(time_limit=600, gap=0.005))
    assert plan.stopped_by == "gap" and 0 < plan.gap <= 0.005


def test_a_vast_line_gets_rough_grids_that_are_not_kept_and_still_a_true_bound(monkeypatch):
    case = Problem.from_dict(make_problem(140, 13))
    usual = solve(case, stop=Stop(time_limit=600, gap=0.005))
    for name in ("_VAST", "_ROUGH_BYTES", "_FINE_BYTES", "_LONG_WAIT"):
        monkeypatch.setattr(line, name, 0)
    vast = solve(case, stop=Stop(time_limit=600, gap=0.02))
    assert vast.stopped_by == "gap"
    assert vast.lower_bound <= usual.expected_cost < vast.expected_cost <= 1.01 * usual.expected_cost


@pytest.mark.parametrize("family", FAMILIES)
def test_a_slow_mover_gets_its_best_plan(family):
    case = problem(product(mean=[0.3] * 12, sd=[1] * 12, distribution=family, setup_cost=5, holding_cost=1))
    plan = solve(case, stop=PATIENT)
    assert plan.expected_cost == pytest.approx(solve(case, "exhaustive", PATIENT).expected_cost, rel=2e-4)


@pytest.mark.parametrize("execution", ["fixed", "top_up"])
@pytest.mark.parametrize("sd", [[0.3] * 5, [0, 0, 0.1, 0, 0]])
def test_a_negative_binomial_that_is_poisson_gets_its_best_plan(sd, execution):
    demand = {"mean": [4, 2, 3, 5, 3], "sd": sd, "distribution": "negative_binomial"}
    costs = {"setup_cost": 9, "holding_cost": 0.5, "shortage_cost": 200}
    case = problem(product(**demand, **costs), execution=execution)
    plan, best = solve(case, stop=PATIENT), solve(case, "exhaustive", PATIENT).expected_cost
    assert plan.lower_bound <= best * (1 + 1e-9)
    assert plan.expected_cost <= best * 1.002


@pytest.mark.parametrize("scale", [1e-5, 1e7])
def test_the_unit_of_measure_does_not_matter(scale):
    def scaled(k):
        demand = {"mean": [25 * k, 17 * k, 40 * k, 16 * k], "sd": [4 * k] * 4, "setup_cost": 60 * k, "multiple": 0}
        return solve(problem(product(**demand), product(sku="B", **demand), capacity=70 * k), stop=PATIENT)

    plan, usual = scaled(scale), scaled(1)
    assert plan.expected_cost / scale == pytest.approx(usual.expected_cost, rel=1e-3)
    assert plan.lower_bound / scale <= usual.expected_cost


@pytest.mark.parametrize("count", [1, 4])
def test_a_price_is_what_more_capacity_saves(count):
    def plan(extra):
        demand = {"mean": [500, 500, 1500], "sd": [80, 80, 200], "setup_cost": 0}
        items = [product(sku=f"P{row}", holding_cost=2 + row, **demand) for row in range(count)]
        return solve(problem(*items, capacity=[1500 * count, 1500 * count, 1000 * count + extra]), stop=PATIENT)

    prices = plan(0).resources[0].price
    assert prices[0] == pytest.approx(0, abs=0.01)
    assert prices[2] == pytest.approx((plan(-40).expected_cost - plan(40).expected_cost) / 80, rel=0.1)
