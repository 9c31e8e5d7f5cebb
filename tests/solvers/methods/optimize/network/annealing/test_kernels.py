"""The annealer's own form of cost, stock and load against the model's."""

import numpy as np
import pytest

from benchmarks.plants.make_mixed import make_mixed
from solvers import Problem
from solvers.methods.optimize.first_plan.plans import first_plans
from solvers.methods.optimize.network.annealing.describe import empty_state
from solvers.methods.optimize.network.annealing.kernels import enter, sweep
from solvers.methods.optimize.structure import network_of
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from tests.solvers.linked_problems import linked_problem


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("families", "tolerance"), [(("normal",), 1e-3), (("gamma", "auto", "poisson"), 0.03)])
def test_the_state_agrees_with_the_model_after_thousands_of_moves(seed, families, tolerance):
    problem = linked_problem(seed, products=5, weeks=7, scale=20, families=families)
    for product in problem["products"]:
        # The state only estimates what is written off.
        product.pop("run_out_week", None)
    data = to_arrays(Problem.from_dict(problem))
    network = network_of(data)
    start = next(first_plans(network, None))
    state = empty_state(network)
    enter(state, start)
    sweep(state, 100, 7, 0.3, 0.3, 0.05, np.zeros(start.shape))

    plan = np.array(state.runs["quantity"])
    evaluation = evaluate_arrays(data, plan)
    assert (plan != start).any()
    assert {broken.rule for broken in evaluation.broken} <= {"capacity"}
    assert state.cells["net"] == pytest.approx(evaluation.net_stock, abs=1e-6)
    assert state.loads["load"] == pytest.approx(evaluation.load, abs=1e-6)
    stock_cost = sum(evaluation.cell_costs[kind].sum() for kind in ("holding", "shortage", "leftover", "below_floor"))
    assert state.cells["cost"].sum() == pytest.approx(stock_cost, rel=tolerance)


@pytest.mark.parametrize("seed", range(16))
def test_it_also_agrees_with_suppliers_lost_sales_and_shelf_lives(seed):
    problem = make_mixed(seed)
    for product in problem["products"]:
        # It follows losses at mean demand only.
        if "sd" in product and ("unmet" in product or "shelf_life" in product):
            product["sd"] = [0] * len(product["sd"])
    data = to_arrays(Problem.from_dict(problem))
    network = network_of(data)
    state = empty_state(network)
    enter(state, start := next(first_plans(network, None)))
    sweep(state, 100, 7, 0.3, 0.3, 0.05, np.zeros(start.shape))

    evaluation = evaluate_arrays(data, np.array(state.runs["quantity"]))
    assert {broken.rule for broken in evaluation.broken} <= {"capacity"}
    assert state.cells["net"] - state.cells["gone"] == pytest.approx(evaluation.net_stock, abs=1e-6)
    assert state.loads["load"] == pytest.approx(evaluation.load, abs=1e-6)
    stock_costs = (cells for kind, cells in evaluation.cell_costs.items() if kind not in ("setup", "extra_unit"))
    assert state.cells["cost"].sum() == pytest.approx(sum(cells.sum() for cells in stock_costs), rel=1e-3)
