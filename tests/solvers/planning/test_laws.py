"""A quick sample of the laws of `benchmarks.laws`, on random plants that mix every feature."""

import numpy as np
import pytest

from benchmarks.laws import MORE_CAPACITY, NO_TIME, over_mrp, over_previous
from benchmarks.plants.make_mixed import make_mixed, with_capacity
from solvers import Problem, Stop, evaluate, solve
from solvers.planning.solving import solve_from

SETTLED = Stop(time_limit=np.inf, patient=False)


@pytest.mark.parametrize("seed", [*range(10), 62])
def test_with_no_time_a_plan_is_as_good_as_mrp_and_as_the_previous_plan(seed):
    record = make_mixed(seed)
    assert over_mrp(record) <= 1.05
    assert over_previous(record, solve(Problem.from_dict(record), stop=NO_TIME), seed) <= 1.05


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
def test_more_capacity_is_no_dearer_and_more_search_gains_little(seed):
    record = make_mixed(seed, size=0.6)
    problem = Problem.from_dict(record)
    plan = solve(problem, stop=SETTLED)
    roomier = solve(Problem.from_dict(with_capacity(record, MORE_CAPACITY)), stop=SETTLED)
    further = solve_from(problem, None, stop=SETTLED, seed=1, start=plan)
    assert not evaluate(problem, plan).broken
    assert roomier.expected_cost <= 1.01 * plan.expected_cost
    assert 0.97 * plan.expected_cost <= further.expected_cost <= plan.expected_cost
