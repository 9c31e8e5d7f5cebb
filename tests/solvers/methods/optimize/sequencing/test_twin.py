"""The compiled cost evaluator is held to the model, on plans that thousands of moves have stirred."""

import numpy as np
import pytest

from solvers import Problem
from solvers.methods.optimize.sequencing.annealer import Annealer
from solvers.methods.optimize.sequencing.kernels import cut_to_fit, sweep
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.flow import expired_opening_stock
from solvers.model.runs import Runs
from tests.solvers.methods.optimize.sequencing.sequenced_problems import sequenced_problem
from tests.solvers.plain_plant import random_plant, with_own_routes_and_orders


def stirred(problem, seed):
    """A hot shop, its plan, and the model's evaluation of that."""
    data = to_arrays(problem)
    annealer = Annealer(data)
    shop = annealer.entered(Runs.unordered(np.zeros((len(data.routes), data.weeks))))
    shop.products["heat"] = shop.products["stake"]
    sweep(shop, 100, 30, 1.0, 0.1, seed)
    return annealer, shop, evaluate_arrays(data, annealer.runs_of(shop.runs))


def cost_without_overtime(shop):
    runs = shop.runs
    return shop.stocks["cost"].sum() + (runs["paid"] + runs["unit_cost"] * runs["quantity"]).sum()


def assert_agrees(problem, seed, tolerance):
    annealer, shop, evaluation = stirred(problem, seed)
    assert {broken.rule for broken in evaluation.broken} <= {"capacity"}
    # No plan changes what has expired before the first week, so the search leaves it out.
    data = to_arrays(problem)
    cost = evaluation.product_costs.sum() - data.write_off_cost @ expired_opening_stock(data)
    for entered in (shop, annealer.entered(evaluation.runs)):
        assert cost_without_overtime(entered) == pytest.approx(cost, rel=tolerance)
        assert entered.loads["load"][: len(evaluation.load)] == pytest.approx(evaluation.load, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_certain_demand_costs_the_same_with_lost_sales_and_shelf_life(seed):
    assert_agrees(with_own_routes_and_orders(random_plant(seed, capacity=40), seed), seed, 1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_normal_demand_costs_the_same(seed):
    assert_agrees(Problem.from_dict(sequenced_problem(seed, families=("normal",))), seed, 1e-4)


@pytest.mark.parametrize("seed", range(15))
def test_other_distributions_cost_nearly_the_same(seed):
    assert_agrees(Problem.from_dict(sequenced_problem(seed)), seed, 0.02)


@pytest.mark.parametrize("seed", range(15))
def test_uncertain_lost_sales_and_waste_are_estimated(seed):
    assert_agrees(with_own_routes_and_orders(random_plant(seed, certain=False), seed), seed, 0.05)


def test_the_stirred_plans_have_every_kind_of_set_up():
    seen = set()
    for seed in range(20):
        evaluation = stirred(Problem.from_dict(sequenced_problem(seed)), seed)[2]
        kinds = {"on Friday": evaluation.setups.own & (evaluation.route_quantities == 0)}
        kinds |= {"none": evaluation.setups.continues, "changeover": evaluation.setups.shared_cost}
        seen |= {kind for kind, cells in kinds.items() if cells.any()}
    assert seen == {"on Friday", "none", "changeover"}


@pytest.mark.parametrize("seed", range(30))
def test_any_plan_is_cut_until_it_obeys_the_rules(seed):
    data = to_arrays(Problem.from_dict(sequenced_problem(seed)))
    annealer = Annealer(data)
    shop = annealer.entered(Runs.unordered(np.zeros((len(data.routes), data.weeks))))
    shop.places["stiffness"] = 1e-9
    shop.products["heat"] = shop.products["stake"]
    sweep(shop, 100, 30, 10.0, 0.0, seed)
    cut_to_fit(shop, np.arange(len(data.routes)))
    assert not evaluate_arrays(data, annealer.runs_of(shop.runs)).broken
