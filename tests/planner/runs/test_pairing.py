"""Whatever the searches find, a change that only tightens never saves."""

import numpy as np
import pytest

from planner.runs.pairing import evened_out
from solvers import Problem, evaluate
from solvers.planning.solving import manual_plan

WEEKS = 4


def problem_with(capacity):
    costs = {"setup_cost": 30, "holding_cost": 1, "shortage_cost": 6, "resource": "Press"}
    products = [{"sku": sku, "mean": [10] * WEEKS, "sd": [0] * WEEKS, **costs} for sku in "AB"]
    return Problem.from_dict({"resources": [{"name": "Press", "capacity": capacity}], "products": products})


def lucky_dip(random):
    """A poor search: the best that fits of the plan that it starts from, of making nothing, and of a few guesses."""

    def search(problem, start, share):
        guesses = [10 * random.integers(0, 3, (2, WEEKS)) for _ in range(3 if share else 0)]
        tables = [np.zeros((2, WEEKS)), *guesses, *([start.quantities] if start else [])]
        fitting = [table for table in tables if not evaluate(problem, table).broken]
        return manual_plan(problem, min(fitting, key=lambda table: evaluate(problem, table).expected_cost))

    return search


@pytest.mark.parametrize("tightens", [True, False])
def test_the_tighter_side_is_never_the_cheaper(tightens):
    loose, tight = problem_with(40), problem_with([40, 40, 20, 0])
    before, after = (loose, tight) if tightens else (tight, loose)
    misled = 0
    for seed in range(15):
        search = lucky_dip(np.random.default_rng(seed))
        original = search(before, None, 1)
        found = search(after, original, 1)
        pair = evened_out(before, original, after, found, search)
        difference = pair.changed.expected_cost - (pair.unchanged or original).expected_cost
        assert difference >= 0 if tightens else difference <= 0
        assert not evaluate(after, pair.changed.quantities).broken
        misled += pair.unchanged is not None
    assert misled
