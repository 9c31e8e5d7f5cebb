import numpy as np
import pytest

from solvers import Stop, evaluate, simulate, solve
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from solvers.planning import reserve
from solvers.planning.small_runs import rework_small_runs
from tests.solvers.brute_force import plan_cost
from tests.solvers.problems import problem, product, random_problem

FALLING = np.array([1000.0] * 8 + [20] * 18)
FADING = product(mean=FALLING.tolist(), sd=(0.3 * FALLING).tolist(), setup_cost=100, holding_cost=1, shortage_cost=20)


def test_no_token_run_after_demand_falls():
    case = problem(FADING, capacity_reserve="auto")
    plain, auto = solve(problem(FADING)), solve(case)
    assert plain.quantities[0, 8] == 1
    assert auto.quantities[auto.quantities > 0].min() >= 20
    assert simulate(case, auto, paths=5000).mean_cost < simulate(case, plain, paths=5000).mean_cost
    assert auto.lower_bound <= plain.expected_cost < auto.expected_cost
    assert auto.stopped_by == "done"


def tight_line(**changes):
    items = [
        product(sku=f"P{row}", mean=[100] * 8, sd=[15] * 8, setup_cost=0, holding_cost=1, initial_stock=150, **changes)
        for row in range(3)
    ]
    return lambda share: problem(*items, capacity=[380] * 6 + [0, 380], capacity_reserve=share)


def test_a_reserve_lowers_the_simulated_cost_of_a_tight_line(monkeypatch):
    monkeypatch.setattr(reserve, "buffered", lambda *_: None)
    case, stop = tight_line(), Stop(gap=0.01)
    plain, auto = solve(case(0), stop=stop), solve(case("auto"), stop=stop)
    assert auto.capacity_reserve > 0
    assert simulate(case(0), auto).mean_cost < 0.98 * simulate(case(0), plain).mean_cost
    assert not evaluate(case(auto.capacity_reserve), auto.quantities).broken
    assert auto.lower_bound <= auto.expected_cost


def test_locked_cells_that_fill_the_line_leave_no_reserve():
    case = tight_line(locked=[126] + [None] * 7)("auto")
    assert solve(case, stop=Stop(gap=0.01)).capacity_reserve == 0


@pytest.mark.parametrize("case", [problem(capacity=500), problem(capacity=30, execution="fixed")])
def test_no_reserve_where_it_cannot_help(case):
    assert solve(case.model_copy(update={"capacity_reserve": "auto"})).capacity_reserve == 0


@pytest.mark.parametrize("seed", range(8))
def test_reworked_runs_obey_every_rule(seed):
    case = random_problem(seed, weeks=6, families=["normal", "auto"]).model_copy(update={"execution": "top_up"})
    quantities = rework_small_runs(to_arrays(case), solve(case, "exhaustive").quantities, Search(), None)
    assert np.isfinite(plan_cost(case, quantities))
