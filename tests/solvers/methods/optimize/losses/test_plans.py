from dataclasses import replace
from itertools import product as combinations

import numpy as np
import pytest

from benchmarks.lost_sales import OPTIMA, policy_cost
from solvers import Problem, Stop, evaluate, solve
from solvers.methods.optimize.losses.offers import Charges, Offers
from solvers.methods.optimize.losses.polish import settle
from solvers.methods.optimize.losses.product import describe
from solvers.methods.optimize.losses.weeks import TABLES
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.sampled.lattice import PATHS, demand_paths
from tests.solvers.perishable_milp import least_cost, perishable_problem
from tests.solvers.plain_plant import play_plant, random_plant
from tests.solvers.problems import problem, product, random_problem

QUICK = Stop(patient=False)


def with_losses(case, seed):
    """Most products lose sales, expire, or both."""
    rng = np.random.default_rng(seed)
    data = case.to_dict()
    for record in data["products"]:
        record |= [{"unmet": "lost"}, {"shelf_life": 3}, {"unmet": "lost", "shelf_life": 2}, {}][rng.integers(4)]
    return Problem.from_dict(data)


@pytest.mark.parametrize("seed", range(12))
def test_the_kernel_costs_what_the_model_does(seed):
    case = random_problem(seed, products=1, weeks=8, scale=10, lines=0, features=0.4).to_dict()
    keys = [{"unmet": "lost"}, {"shelf_life": 3}, {"unmet": "lost", "shelf_life": 1}][seed % 3]
    case["products"][0] |= keys | {"lead_time": 1 + seed % 2, "locked": None, "firm": [None, 10, *[None] * 6]}
    data = replace(to_arrays(Problem.from_dict(case)), setup_charge=np.ones((1, 8)))
    planned = np.array([[20.0, 10, 0, 20, 10, 0, 20, 0]])
    items, weeks = describe(data)
    Offers(data, planned, Charges(np.zeros((0, 8)), limited=True)).lend(0, weeks[0])
    cost = settle(items[0], weeks[0], np.empty((TABLES, 9, PATHS)), demand_paths(data)[0])
    assert cost == pytest.approx(evaluate_arrays(data, planned).expected_cost)


@pytest.mark.parametrize("seed", range(10))
def test_certain_demand_gets_the_optimum(seed):
    case = perishable_problem(seed)
    plan = solve(case)
    assert (plan.expected_cost, plan.lower_bound, plan.stopped_by) == (pytest.approx(least_cost(case)), None, "done")


@pytest.mark.parametrize("seed", range(6))
def test_random_demand_is_near_the_best_of_all_plans(seed):
    keys = [{"unmet": "lost"}, {"shelf_life": 2}, {"unmet": "lost", "shelf_life": 2}][seed % 3]
    item = product(mean=[2, 3, 1.5, 2], sd=[0] * 4, distribution="poisson", setup_cost=4, shortage_cost=12, **keys)
    case = problem(
        item | {"lead_time": 1, "initial_stock": 3, "unit_cost": 4}, execution=["top_up", "fixed"][seed // 3]
    )
    plans = np.array([[*runs, 0] for runs in combinations(range(8), range(6), range(6))])
    least = evaluate_arrays(to_arrays(case).take([0] * len(plans)), plans).product_costs.min()
    assert solve(case).expected_cost <= 1.01 * least


@pytest.mark.parametrize(("seed", "load"), [(0, 0.8), (2, 0.8), (1, 1.3)])
def test_a_shared_line_is_near_the_optimum(seed, load):
    case = perishable_problem(seed, products=4, weeks=7, load=load)
    assert 1 - 1e-6 <= solve(case).expected_cost / least_cost(case) <= 1.02


def test_replanning_every_week_is_near_the_optimal_policy():
    assert policy_cost(shortage_cost=9, lead_time=2, weeks=10) == pytest.approx(OPTIMA[9][1], rel=0.01)


@pytest.mark.parametrize("seed", range(16))
def test_no_rule_is_broken_however_short_the_time(seed):
    case = with_losses(random_problem(seed, products=5, weeks=6, scale=8, lines=2, features=0.35), seed)
    plan = solve(case, stop=Stop(time_limit=0) if seed % 4 == 0 else QUICK)
    result = evaluate(case, plan)
    assert (result.broken, result.expected_cost) == ([], pytest.approx(plan.expected_cost))


@pytest.mark.parametrize("seed", range(5))
def test_a_whole_plant_gets_a_lawful_plan_that_beats_making_nothing(seed):
    case = random_plant(seed, capacity=40)
    plan = solve(case, stop=Stop(time_limit=1, patient=False))
    cost, _, lacking = play_plant(case, plan.route_quantities)
    assert (plan.expected_cost, lacking) == (pytest.approx(cost), [])
    assert cost < play_plant(case, 0 * plan.route_quantities)[0]


def test_other_products_keep_their_plans():
    both = solve(problem(product(), product(sku="B", unmet="lost")))
    assert both.products[0].quantity == [47, 0, 50, 0, 0]


def test_a_shelf_life_beyond_the_horizon_keeps_the_proof():
    plan = solve(problem(product(shelf_life=6)))
    assert (plan.products[0].waste, plan.gap) == ([0] * 5, pytest.approx(0, abs=1e-4))


@pytest.mark.parametrize("keys", [{"unmet": "lost", "lead_time": 1}, {"shelf_life": 2, "unit_cost": 9}])
def test_a_fill_rate_target_is_met(keys):
    item = product(mean=[30] * 8, sd=[12] * 8, distribution="gamma", fill_rate=0.97, **keys)
    result = evaluate(problem(item), solve(problem(item)))
    reached = slice(item.get("lead_time", 0), None)
    assert 0.97 <= 1 - result.newly_short[0, reached].mean() / 30 < 0.985


def test_the_plan_shows_waste_and_warns_of_stock_that_will_expire():
    plan = solve(problem(product(sd=[0] * 5, shelf_life=3, initial_stock=100, initial_ages=[30, 70], unit_cost=2)))
    assert plan.products[0].waste == pytest.approx([0, 28, 7, 0, 0])
    assert plan.warnings == ["BOX-1: about 35 units in stock or on order will expire, from week 2 on."]
