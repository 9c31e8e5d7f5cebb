"""A plan says when its search did not get far enough, and then blames nothing on capacity."""

import numpy as np
import pytest

from solvers import Problem, Stop, solve
from solvers.methods.search import Outcome
from solvers.model.runs import Runs
from solvers.planning import optimizing


def plant(spare_line_cost):
    routes = [{"resource": "full"}, {"resource": "spare", "setup_cost": spare_line_cost}]
    product = {"sku": "A", "mean": [15] * 3, "sd": [0] * 3, "setup_cost": 1, "holding_cost": 1, "shortage_cost": 9}
    lines = [{"name": "full", "capacity": 10}, {"name": "spare", "capacity": 50}]
    return Problem.from_dict({"resources": lines, "products": [product | {"routes": routes}]})


def answer_with(monkeypatch, quantities, **outcome):
    found = Outcome(Runs.unordered(np.array(quantities, dtype=float)), "time_limit", **outcome)
    monkeypatch.setattr(optimizing, "optimize", lambda *_: found)


@pytest.mark.parametrize(("setup_cost", "unfinished"), [(5, "idle_line"), (500, None)])
def test_a_shortage_beside_an_idle_line_is_unfinished_unless_that_line_costs_more(setup_cost, unfinished, monkeypatch):
    answer_with(monkeypatch, [[10] * 3, [0] * 3])
    assert solve(plant(setup_cost)).unfinished == unfinished


@pytest.mark.parametrize("still_gaining", [False, True])
def test_only_a_finished_plan_blames_capacity(still_gaining, monkeypatch):
    record = plant(5).to_dict()
    record["products"][0]["routes"].pop()
    answer_with(monkeypatch, [[10] * 3], still_gaining=still_gaining)
    plan = solve(Problem.from_dict(record))
    assert plan.unfinished == ("still_gaining" if still_gaining else None)
    assert any("too little capacity" in warning for warning in plan.warnings) != still_gaining


def test_a_search_that_ends_by_itself_uses_the_idle_line_and_is_finished():
    plan = solve(plant(5), stop=Stop(time_limit=np.inf, patient=False))
    assert (plan.costs.shortage, plan.unfinished) == (0, None)
    assert "unfinished" not in plan.to_dict()
