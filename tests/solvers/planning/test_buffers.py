"""Stock that the automatic reserve adds where top-ups fail."""

import numpy as np
import pytest

from benchmarks.plants.simple_rules import refill
from benchmarks.sequencing.make_shop import make_shop
from solvers import Problem, Stop, simulate, solve
from solvers.model.arrays import to_arrays
from solvers.planning import reserve

SETTLED = Stop(time_limit=np.inf, patient=False)


@pytest.mark.slow
def test_full_machines_get_a_buffer_and_beat_the_foreman(monkeypatch):
    monkeypatch.setattr(reserve, "RESERVES", (0.0,))
    record = make_shop("machines", products=3, lines=4, weeks=14, load=0.72, seed=2)
    problem = Problem.from_dict(record)
    plain = solve(Problem.from_dict(record | {"capacity_reserve": 0}), stop=SETTLED)
    plan = solve(problem, stop=SETTLED)
    ours, trusting, foreman = (simulate(problem, runs).mean_cost for runs in (plan, plain, refill(to_arrays(problem))))
    assert ours < 0.95 * min(trusting, foreman)
    assert ours == pytest.approx(plan.expected_cost, rel=0.2)
    assert plan.costs.below_floor == 0


def test_a_component_gets_a_buffer_so_that_its_parent_can_top_up():
    good = {"sku": "A", "mean": [100] * 8, "sd": [30] * 8, "holding_cost": 2, "shortage_cost": 40, "initial_stock": 150}
    part = {"sku": "B", "holding_cost": 0.1, "lead_time": 2, "initial_stock": 400}
    products = [good | {"setup_cost": 0, "components": {"B": 1}}, part | {"setup_cost": 0}]
    problem = Problem.from_dict({"products": products, "capacity_reserve": "auto"})
    plain = solve(Problem.from_dict({"products": products}), stop=SETTLED)
    plan = solve(problem, stop=SETTLED)
    assert simulate(problem, plan).mean_cost < 0.9 * simulate(problem, plain).mean_cost
    assert plan.lower_bound <= plain.expected_cost < plan.expected_cost
