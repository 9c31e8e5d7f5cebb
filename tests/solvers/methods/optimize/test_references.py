"""Each engine's cost and bound on plants of realistic size, held to what it has reached before.

Every search ends by itself, so a busy machine gives the same plan. Record better figures when a change reaches them.
"""

import numpy as np
import pytest

from benchmarks.make_problem import make_lines, make_problem
from benchmarks.plants.make_plant import make_plant
from solvers import Problem, Stop, evaluate, solve

# Another processor rounds differently, and its search then takes another path.
LUCK = 0.01


def with_terms(problem, **terms):
    """The problem with these terms on every product that has customers."""
    return problem | {"products": [item | terms if "mean" in item else item for item in problem["products"]]}


def without_lines(problem):
    return {"products": [item | {"resource": None} for item in problem["products"]]}


# Each plant, with the recorded cost and bound.
PLANTS = {
    "no line": (lambda: without_lines(make_problem(50, 26)), 334_036, 333_953),
    "one line": (lambda: make_problem(100, 26), 713_422, 710_988),
    "small lines": (lambda: make_lines(4, 10, 26), 196_808, 195_154),
    "routes": (lambda: make_plant(40, 13, 4, 1), 145_089, 144_206),
    "three levels": (lambda: make_plant(20, 13, 4, 3), 94_174, 87_888),
    "three levels, certain": (lambda: make_plant(20, 13, 4, 3, certain=True), 83_095, 77_567),
    "lost sales on a line": (lambda: with_terms(make_problem(40, 26), unmet="lost"), 306_371, None),
    "shelf life on routes": (lambda: with_terms(make_plant(20, 13, 4, 2), shelf_life=4), 102_375, None),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PLANTS)
def test_a_plan_and_its_bound_are_as_good_as_the_recorded_ones(name):
    make, cost, bound = PLANTS[name]
    problem = Problem.from_dict(make())
    plan = solve(problem, stop=Stop(time_limit=np.inf, gap=0.005, patient=False))
    assert not evaluate(problem, plan).broken
    assert plan.expected_cost <= cost * (1 + LUCK)
    if bound is None:
        assert plan.lower_bound is None
    else:
        assert bound * (1 - LUCK) <= plan.lower_bound <= cost
