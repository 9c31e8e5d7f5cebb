"""HiGHS's search against the textbook program."""

import numpy as np
import pytest

from benchmarks.plants import milp
from benchmarks.plants.make_mixed import make_mixed
from solvers import Problem, Stop, evaluate, solve
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.milp.search import MilpSearch
from solvers.methods.optimize.milp.switching import Schedule
from solvers.methods.optimize.milp.windows import all_runs
from solvers.methods.optimize.structure import network_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays

SETTLED = Stop(time_limit=np.inf, patient=False)


def optimum(problem):
    best = evaluate(problem, milp.plan(to_arrays(problem), 600))
    assert not best.broken
    return best.expected_cost


def full_line():
    """Three products with lumpy demand, of which a single week's can be more than the line makes."""
    rng = np.random.default_rng(1)
    terms = {"sd": [0] * 14, "resource": "L", "setup_time": 4, "setup_cost": 20, "multiple": 0}
    products = [
        terms | {"sku": sku, "holding_cost": cost, "shortage_cost": 1.5 * cost}
        | {"mean": (rng.uniform(0, size, 14) * (rng.random(14) < 0.7)).round().tolist()}
        for sku, size, cost in (("A", 8, 0.6), ("B", 110, 0.3), ("C", 80, 0.9))
    ]  # fmt: skip
    return Problem.from_dict({"resources": [{"name": "L", "capacity": 80}], "products": products})


def test_a_line_that_single_runs_fill_gets_its_optimum_and_the_proof():
    plan = solve(full_line(), stop=SETTLED)
    assert plan.expected_cost == pytest.approx(optimum(full_line()), rel=2e-4)
    assert plan.gap <= 0.01


def test_switching_set_ups_alone_comes_near_the_optimum():
    network = network_of(data := to_arrays(full_line()))
    every_week = evaluate_arrays(data, np.ones(data.mean.shape))
    with ThreadPool(Search(SETTLED)) as pool:
        jobs = MilpSearch(Incumbent(data), network, pool, 1.0).jobs
        part = all_runs(network, np.ones(3, dtype=bool))
        found = jobs.switched(every_week, part, np.ones(14, dtype=bool), Schedule(work=0.3, heat=0.2), seed=0)
    assert found.plan.expected_cost <= 1.01 * optimum(full_line())


@pytest.mark.parametrize("seed", range(8))
def test_suppliers_with_terms_of_their_own_against_the_textbook_program(seed):
    record = make_mixed(seed, size=0.4)
    supplier = {"supplier": "Far", "lead_time": 1 + seed % 2, "multiple": 25, "extra_unit_cost": 0.5, "components": {}}
    for product in record["products"]:
        product["routes"] = [*product["routes"][:1], supplier]
        product |= {"shelf_life": None, "unmet": "backlog", "multiple": 0, "orders": None}
        for key in ("mean", "sd", "receipts", "firm"):
            if key in product:
                product[key] = [0] * 4 if key == "sd" else product[key][:4]
    record["resources"] = [line | {"capacity": line["capacity"][:4]} for line in record["resources"]]
    problem = Problem.from_dict(record)
    plan = solve(problem, stop=SETTLED)
    best = optimum(problem)
    assert plan.expected_cost == pytest.approx(best, rel=2e-3)
    assert plan.lower_bound is None or plan.lower_bound <= best * (1 + 1e-6)
