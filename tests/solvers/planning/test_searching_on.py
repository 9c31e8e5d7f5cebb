"""A search that goes on from a given plan, and the time that one gets by default."""

import numpy as np
import pytest

from benchmarks.make_problem import make_problem
from benchmarks.plants.make_mixed import make_mixed, with_capacity
from solvers import Problem, Stop, evaluate, solve
from solvers.planning.solving import default_time_limit, solve_from

NO_TIME = Stop(time_limit=0)
SETTLED = Stop(time_limit=np.inf, patient=False)


def sequenced():
    record = make_problem(4, 6)
    skus = [product["sku"] for product in record["products"]]
    changeovers = [{"from": a, "to": b, "cost": 300 * (a > b)} for a in skus for b in skus if a != b]
    record["resources"][0] |= {"carry_over": True, "changeovers": changeovers}
    return record


@pytest.mark.parametrize(
    "record", [make_problem(5, 8) | {"capacity_reserve": "auto"}, make_mixed(7, size=0.5), sequenced()]
)
def test_with_no_time_a_roomier_plant_keeps_all_that_its_start_had_found(record):
    start = solve(Problem.from_dict(record), stop=SETTLED)
    roomier = Problem.from_dict(with_capacity(record, 1.01))
    plan = solve_from(roomier, None, stop=NO_TIME, start=start)
    assert plan.expected_cost <= evaluate(roomier, start).expected_cost * (1 + 1e-9)
    assert plan.expected_cost < solve(roomier, stop=NO_TIME).expected_cost
    assert plan.capacity_reserve == start.capacity_reserve


def test_searching_on_finishes_a_plan_and_is_not_held_to_it():
    problem = Problem.from_dict(make_problem(5, 8))
    rough = solve(problem, stop=NO_TIME)
    plan = solve_from(problem, None, stop=SETTLED, start=rough)
    assert (rough.unfinished, plan.unfinished) == ("still_gaining", None)
    assert plan.expected_cost == pytest.approx(solve(problem, stop=SETTLED).expected_cost, rel=0.01)
    assert plan.steadiness_cost is None


def test_the_default_time_grows_with_the_plant_up_to_a_limit():
    seconds = [default_time_limit(Problem.from_dict(make_problem(products, 52))) for products in (1, 50, 500)]
    assert seconds == [10, 10, 30]
