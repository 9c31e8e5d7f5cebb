"""A plan or a replay made in parts is held against the one made whole."""

import pickle
import time

import numpy as np
import pytest

import solvers
from benchmarks.workers import many_lines
from solvers.formats.problem import Problem
from solvers.methods.search import Stop
from solvers.model.arrays import to_arrays
from solvers.planning.parts import plans
from solvers.planning.parts.pool import Turn, share_of_first, split_products
from solvers.planning.solving import solve_from
from solvers.replay import playing
from solvers.replay.past import Past

STOP = Stop(time_limit=600, gap=0.01, patient=False)


class InTurn:
    """Does the parts one after another, as they would reach another process."""

    size = 2
    parts = 0

    def share_out(self, tasks, until, hear):
        figures = []
        results = []
        for task in pickle.loads(pickle.dumps(tasks())):
            reports = [[]]
            results.append(task.do(Turn(max(until - time.monotonic(), 0), lambda: False, reports.append)))
            figures.append(reports[-1])
        hear(figures)
        self.parts = len(results)
        return pickle.loads(pickle.dumps(results))


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr(plans, "LEAST_CELLS", 1)
    monkeypatch.setattr(playing, "LEAST_PRODUCTS_A_PART", 1)
    return InTurn()


def shuffled(**keys):
    document = many_lines(3, 4, 6).to_dict() | keys
    np.random.default_rng(1).shuffle(document["products"])
    return Problem.from_dict(document)


def test_each_bound_holds_for_the_other_plan(pool):
    problem = shuffled()
    steps = []
    joined = solve_from(problem, None, stop=STOP, progress=steps.append, pool=pool)
    whole = solve_from(problem, None, stop=STOP)
    assert pool.parts == 3
    assert joined.lower_bound <= whole.expected_cost
    assert whole.lower_bound <= joined.expected_cost <= 1.02 * whole.expected_cost
    assert joined.lower_bound >= 0.98 * whole.lower_bound
    assert steps[0].cost == pytest.approx(joined.expected_cost)
    assert solvers.evaluate(problem, joined).expected_cost == pytest.approx(joined.expected_cost)


def test_parts_share_one_reserve_and_go_on_from_a_parent(pool):
    problem = shuffled(capacity_reserve="auto")
    parent = solve_from(problem, None, stop=STOP, pool=pool)
    for line, planned in zip(problem.resources, parent.resources, strict=True):
        assert (np.array(planned.load) <= (1 - parent.capacity_reserve) * np.array(line.capacity) + 1e-6).all()
    child = solve_from(problem, parent, stop=STOP, pool=pool)
    assert child.capacity_reserve == parent.capacity_reserve
    assert child.expected_cost <= parent.expected_cost * (1 + 1e-9)
    assert child.steadiness_cost is not None


def test_a_small_problem_stays_whole():
    pool = InTurn()
    solve_from(shuffled(), None, stop=STOP, pool=pool)
    assert pool.parts == 0


def test_a_component_keeps_two_lines_in_one_part():
    document = many_lines(3, 2, 4).to_dict()
    document["products"][0]["components"] = {document["products"][5]["sku"]: 1}
    parts = split_products(to_arrays(Problem.from_dict(document)), 3)
    assert [part.tolist() for part in parts] == [[0, 1, 4, 5], [2, 3]]


@pytest.mark.parametrize(
    ("weights", "workers", "share"),
    [([1] * 8, 2, 1 / 4), ([1] * 7, 2, 1 / 4), ([1] * 2, 2, 1), ([3, 1], 1, 3 / 4), ([9, 1, 1, 1], 2, 1)],
)
def test_a_part_leaves_time_for_those_that_wait(weights, workers, share):
    assert share_of_first(weights, workers) == share


def test_a_replay_in_parts_costs_what_the_whole_does(pool):
    past = Past(many_lines(2, 2, 30), np.random.default_rng(1).poisson(100, (4, 14)).astype(float), 2)
    joined = playing.replay(past, time_limit=60, horizon=4, pool=pool)
    whole = playing.replay(past, time_limit=60, horizon=4)
    assert pool.parts == 2
    assert sorted(joined.skus) == sorted(whole.skus)
    assert joined.rule.total("cost") == pytest.approx(whole.rule.total("cost"))
    assert joined.lotwise.total("cost") == pytest.approx(whole.lotwise.total("cost"), rel=0.05)
