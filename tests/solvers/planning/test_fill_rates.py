import numpy as np
import pytest

from benchmarks.make_problem import make_problem
from solvers import Problem, Stop, evaluate, solve
from solvers.model.targets import counted_fill_rates
from solvers.planning.rolling import with_previous
from solvers.planning.service import priced_arrays
from tests.solvers.problems import problem, product

SETTLED = Stop(time_limit=600, patient=False)
TARGET = 0.97


def plant(seed, products=12, weeks=13, load=0.7, extra=0.0):
    file = make_problem(products=products, weeks=weeks, load=load, seed=seed)
    for record in file["products"]:
        del record["shortage_cost"]
        record["fill_rate"] = TARGET
    line = file["resources"][0]
    line["capacity"] = [hours + extra for hours in line["capacity"]]
    return Problem.from_dict(file)


def rates(case, plan):
    return counted_fill_rates(priced_arrays(case), evaluate(case, plan).newly_short)


@pytest.mark.parametrize("seed", [1, 2])
def test_targets_are_met_on_a_shared_line(seed):
    case = plant(seed)
    plan = solve(case, stop=SETTLED)
    priced = case.to_dict()
    for record, planned in zip(priced["products"], plan.products, strict=True):
        del record["fill_rate"]
        record["shortage_cost"] = planned.shortage_cost
    cheapest = solve(Problem.from_dict(priced), stop=SETTLED)
    assert rates(case, cheapest).min() < TARGET - 0.003
    assert rates(case, plan).min() > TARGET - 0.0005
    assert plan.lower_bound <= cheapest.expected_cost < plan.expected_cost < 1.1 * cheapest.expected_cost
    assert solve(with_previous(case, plan), stop=SETTLED).quantities.tolist() == plan.quantities.tolist()


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_evaluate_gives_the_plans_own_cost_however_short_the_time(seconds):
    case = plant(3)
    plan = solve(case, stop=Stop(time_limit=seconds))
    assert evaluate(case, plan.quantities).expected_cost == pytest.approx(plan.expected_cost, rel=1e-12)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_capacity_that_a_warning_asks_for_meets_the_targets(seed):
    size = {"products": 5, "weeks": 10, "load": 1.3}
    plan = solve(plant(seed, **size), stop=SETTLED)
    (extra,) = [notice.values["extra"] for notice in plan.notices if "extra" in notice.values]
    enlarged = plant(seed, **size, extra=extra)
    assert rates(plant(seed, **size), plan).min() < TARGET - 0.01
    assert rates(enlarged, solve(enlarged, stop=SETTLED)).min() > TARGET - 0.0005
    assert extra < np.mean(plant(seed, **size).resources[0].capacity)


def test_a_target_that_locks_rule_out_builds_no_useless_stock():
    case = problem(product(fill_rate=0.95, locked=[0, None, None, None, None]))
    plan = solve(case)
    assert plan.expected_cost == pytest.approx(solve(case, "exhaustive").expected_cost)
    assert "with weeks locked or firm" in plan.warnings[0]
