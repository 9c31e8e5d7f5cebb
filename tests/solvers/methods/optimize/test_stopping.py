"""How a run ends, what it reports, and that it can be repeated."""

import itertools
import os
from dataclasses import dataclass, field

import numpy as np
import pytest

from benchmarks.make_problem import make_lines, make_problem
from solvers import Problem, Stop, evaluate, solve
from solvers.methods import optimize
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from solvers.model.runs import Runs

PLANT = Problem.from_dict(make_problem(12, 13))
NEAR = Stop(time_limit=600, gap=0.02)


@dataclass
class TickingSearch(Search):
    """Its clock moves one second whenever it is read."""

    ticks: itertools.count = field(default_factory=itertools.count)

    @property
    def seconds(self):
        return float(next(self.ticks))


@pytest.fixture(scope="module")
def near():
    return solve(PLANT, stop=NEAR)


def test_a_run_that_ends_by_its_gap_repeats_on_one_core(near, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0}, raising=False)
    again = solve(PLANT, stop=NEAR)
    assert near.stopped_by == "gap"
    assert again.model_dump(exclude={"seconds"}) == near.model_dump(exclude={"seconds"})


def test_lines_that_are_worked_on_together_repeat_on_one_core(monkeypatch):
    case = Problem.from_dict(make_lines(5, 6, 10))
    stop = Stop(time_limit=600, gap=0.015)
    first = solve(case, stop=stop)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0}, raising=False)
    assert first.stopped_by == "gap"
    assert solve(case, stop=stop).model_dump(exclude={"seconds"}) == first.model_dump(exclude={"seconds"})


def test_progress_only_improves_and_ends_at_the_plan():
    seen = []
    plan = solve(PLANT, stop=NEAR, progress=seen.append)
    costs, bounds = [step.cost for step in seen if step.cost], [step.lower_bound or 0 for step in seen]
    assert costs[0] > costs[-1] == plan.expected_cost and bounds[-1] == plan.lower_bound
    assert (np.diff(costs) <= 1e-6).all() and (np.diff(bounds) >= 0).all()


@pytest.mark.parametrize("looks", [0, 2, 5, 12, 30, 60, 90, 120, 200])
def test_a_cancelled_run_keeps_its_best_plan(looks, near):
    seen, asked = [], itertools.count()
    plan = solve(PLANT, stop=Stop(time_limit=600, cancelled=lambda: next(asked) >= looks), progress=seen.append)
    assert plan.stopped_by == "cancelled"
    assert not evaluate(PLANT, plan.quantities).broken
    assert plan.expected_cost <= min(step.cost for step in seen if step.cost) * (1 + 1e-9)
    assert plan.lower_bound <= near.expected_cost


@pytest.mark.parametrize("ticks", [0, 20, 80, 300, 1000])
def test_a_run_out_of_time_keeps_every_rule(ticks, near):
    outcome = optimize.plan(to_arrays(PLANT), TickingSearch(Stop(time_limit=ticks), started=0))
    assert outcome.stopped_by == "time_limit"
    assert not evaluate(PLANT, outcome.quantities).broken
    assert outcome.lower_bound <= near.expected_cost


def test_a_start_is_never_made_worse(near):
    outcome = optimize.plan(to_arrays(PLANT), Search(Stop(time_limit=0)), Runs.unordered(near.quantities))
    assert (outcome.quantities == near.quantities).all()
