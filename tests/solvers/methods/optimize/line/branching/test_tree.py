"""Branch-and-price against every plan of a tiny line."""

import numpy as np
import pytest

from benchmarks.make_problem import make_problem
from solvers import Problem, Stop, solve
from solvers.methods.optimize.line.branching.tree import Tree
from solvers.methods.optimize.line.column_generation.market import Market
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from tests.solvers.methods.optimize.enumeration import optimum
from tests.solvers.problems import problem, product


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_that_knows_only_a_dearer_plan_rises_to_the_optimum_and_no_further(seed):
    rng = np.random.default_rng(seed)
    items = []
    for row in range(3):
        mean = rng.uniform(0.5, 2.5, 3).round(1)
        costs = {"setup_cost": rng.uniform(2, 8), "holding_cost": 1, "shortage_cost": rng.uniform(4, 12)}
        runs = {"capacity_use": rng.uniform(0.7, 1.3), "setup_time": 1, "max_quantity": 4}
        items.append(product(sku=f"P{row}", mean=mean.tolist(), sd=(0.3 * mean).tolist(), **costs, **runs))
    data = to_arrays(problem(*items, capacity=rng.uniform(4, 9, 3).tolist(), overtime=(seed % 2, 2)))
    best = optimum(data, most=4)
    supply = Supply(data.lines.capacity[0], data.lines.limit[0], 2.0)
    with ThreadPool(Search(Stop(time_limit=600))) as pool:
        tree = Tree(Market(data, supply, supply.limit, 1e-3, 1e8, pool), 1e-5, 1.01 * best, 1e-3 * best, pool)
        bounds = [tree.bound]
        while not tree.is_stuck:
            tree.step(cost=1.01 * best, gap=1e-3 * best)
            bounds.append(tree.bound)
    assert bounds == sorted(bounds)
    assert bounds[0] < best * (1 - 1e-3) <= bounds[-1] <= best * (1 + 1e-9)


def test_a_few_products_on_a_tight_line_are_proven_near_their_optimum():
    case = Problem.from_dict(make_problem(4, 13))
    mixture = solve(case, stop=Stop(time_limit=600, patient=False))
    proven = solve(case, stop=Stop(time_limit=600, gap=0.005))
    assert proven.stopped_by == "gap"
    assert mixture.lower_bound * 1.005 < proven.lower_bound <= mixture.expected_cost
