"""Plans and bounds against the optimum: a MILP's where demand is certain, and brute force's where it is not."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.plants import milp
from benchmarks.plants.make_plant import make_plant
from solvers import Problem, Stop, solve
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.rules import broken_rules
from tests.solvers.linked_problems import linked_problem, with_locks

QUICK = Stop(time_limit=np.inf, gap=1e-6, patient=False)
THOROUGH = replace(QUICK, patient=True)


def certain(problem):
    for record in problem["products"]:
        if record.get("sd"):
            record |= {"sd": [0] * len(record["sd"]), "distribution": "normal"}
    return problem


def milp_optimum(problem):
    data = to_arrays(problem)
    evaluation = evaluate_arrays(data, milp.plan(data, 600))
    assert not evaluation.broken
    return evaluation.expected_cost


@pytest.mark.parametrize("seed", range(10))
def test_certain_demand_against_a_milp(seed):
    unlocked = certain(linked_problem(seed, products=3, weeks=4, scale=4))
    problem = Problem.from_dict(unlocked)
    if seed % 2:
        problem = with_locks(unlocked, solve(problem, stop=Stop(time_limit=0)), seed)
    optimum = milp_optimum(problem)
    plan = solve(problem, stop=THOROUGH)
    assert plan.lower_bound <= optimum * (1 + 1e-9)
    assert plan.expected_cost == pytest.approx(optimum, rel=1e-3)


@pytest.mark.parametrize("seed", range(1, 6))
def test_uncertain_demand_against_brute_force(seed):
    record = linked_problem(seed, products=2, weeks=2, scale=1, most_routes=2, features=0.15)
    for product in record["products"]:
        for way in (product, *product.get("routes", [])):
            way["max_quantity"] = 2
    problem = Problem.from_dict(record)
    data = to_arrays(problem)
    tables = (np.reshape(table, (-1, 2)) for table in itertools.product([0.0, 1, 2], repeat=2 * len(data.routes)))
    lawful = (table for table in tables if not broken_rules(data, table))
    optimum = min(evaluate_arrays(data, table).expected_cost for table in lawful)
    plan = solve(problem, stop=THOROUGH)
    assert plan.lower_bound <= optimum * (1 + 1e-9)
    assert plan.expected_cost == pytest.approx(optimum, rel=1e-3)


def test_the_bound_counts_the_set_ups_of_components():
    problem = Problem.from_dict(make_plant(4, 6, 1, levels=3, load=0.3, certain=True))
    optimum = milp_optimum(problem)
    plan = solve(problem, stop=QUICK)
    assert 0.93 * optimum < plan.lower_bound <= optimum


def test_a_full_line_is_priced_at_what_the_other_route_costs_more():
    routes = [{"resource": "line", "capacity_use": 2}, {"extra_unit_cost": 3}]
    product = {"sku": "A", "mean": [10], "sd": [0], "setup_cost": 0, "holding_cost": 1, "shortage_cost": 50}
    products = [product | {"sku": sku, "routes": routes} for sku in "ABC"]
    plan = solve(
        Problem.from_dict({"resources": [{"name": "line", "capacity": 40}], "products": products}), stop=THOROUGH
    )
    assert plan.expected_cost == pytest.approx(30)
    assert plan.resources[0].price == pytest.approx([1.5], rel=0.02)
    assert plan.lower_bound == pytest.approx(30, rel=0.01)
