import numpy as np
import pytest
from scipy import stats

from solvers import solve
from solvers.model.arrays import to_arrays
from solvers.planning.explaining.explanation import abc_classes, explain_runs
from tests.solvers.problems import five_weeks, problem, product, random_problem


def reasons(case, quantities=None):
    quantities = solve(case, "exhaustive").quantities if quantities is None else np.array(quantities, dtype=float)
    return explain_runs(to_arrays(case), quantities, 0)


def test_the_five_week_example():
    figures = [(r.week, r.covers_until, r.level, r.demand, r.safety_stock, r.made_early) for r in reasons(five_weeks())]
    assert figures == [(0, 1, 47, 42, 5, 0), (2, 4, 55, 49, 6, 0)]


def test_stock_built_ahead_of_a_peak_names_the_full_weeks():
    item = product(mean=[10, 10, 40, 40, 10], sd=[0] * 5, setup_cost=0)
    runs = reasons(problem(item, capacity=30))
    assert [(run.quantity, run.made_early, run.full_weeks) for run in runs[:2]] == [(10, 0, ()), (30, 20, (2, 3))]


def test_a_run_that_bridges_a_shutdown_is_made_early():
    item = product(mean=[10] * 4, sd=[0] * 4, setup_cost=1)
    bridge = reasons(problem(item, capacity=[50, 50, 0, 50]))[1]
    assert (bridge.quantity, bridge.made_early, bridge.full_weeks) == (20, 10, (2,))


def test_a_smallest_run_leaves_a_surplus_beyond_the_safety_stock():
    (run,) = reasons(problem(product(mean=[100], sd=[10], min_quantity=200)), [[200]])
    assert run.safety_stock == pytest.approx(10 * stats.norm.ppf(50 / 52), abs=1e-4)
    assert (run.surplus, run.made_early) == pytest.approx((100 - run.safety_stock, 0))


def test_the_level_covers_the_lead_time_and_a_late_run_covers_nothing():
    first, late = reasons(problem(product(lead_time=2, initial_stock=45)), [[40, 0, 0, 9, 0]])
    assert (first.arrives, first.level, first.in_lead_time, first.demand, first.short) == (2, 85, 42, 49, 6)
    assert (late.arrives, late.demand) == (5, 0)


def test_a_run_covers_no_more_than_its_shelf_life():
    (run,) = reasons(problem(product(mean=[10] * 5, sd=[0] * 5, shelf_life=3)), [[34, 0, 0, 0, 0]])
    assert (run.covers_until, run.demand, run.safety_stock, run.surplus, run.short) == (2, 30, 0, 4, 20)


def test_a_component_covers_what_parents_take_once_it_has_arrived():
    part = {"sku": "PART", "setup_cost": 1, "holding_cost": 1, "lead_time": 2, "initial_stock": 200}
    case = problem(part, product(components={"PART": 2}))
    (run,) = reasons(case, [[60, 0, 0, 0, 0], [100, 0, 10, 20, 0]])
    assert (run.in_lead_time, run.demand, run.level, run.surplus) == (200, 60, 260, 0)


def test_runs_on_routes_with_other_lead_times_cover_the_weeks_from_their_own_arrival():
    routes = [{"supplier": "Far", "lead_time": 3}, {"supplier": "Near"}]
    runs = reasons(problem(product(routes=routes, sd=[0] * 5)), [[26, 0, 0, 0, 0], [25, 40, 0, 0, 0]])
    covered = [(run.week, run.arrives, run.covers_until, run.demand) for run in runs]
    assert covered == [(0, 0, 0, 25), (0, 3, 4, 26), (1, 1, 2, 40)]


@pytest.mark.parametrize("seed", range(15))
def test_the_parts_of_a_level_add_up(seed):
    data = to_arrays(random_problem(seed, weeks=8, scale=10, features=0.3))
    quantities = np.random.default_rng(seed).choice([0.0, 10, 30], data.mean.shape)
    runs = explain_runs(data, quantities, 1)
    assert [run.week for run in runs] == np.flatnonzero(quantities[1]).tolist()
    for run in (run for run in runs if run.arrives < data.weeks):
        receipts = data.receipts[1, run.arrives + 1 : run.covers_until + 1].sum()
        assert run.level + receipts == pytest.approx(
            run.in_lead_time + run.demand + run.safety_stock + run.surplus - run.short
        )
        assert 0 <= run.made_early <= run.quantity


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ([{"unit_cost": cost} for cost in (4, 70, 15, 1, 10)], "CAACB"),
        ([{"unit_cost": 20, "holding_cost": 2}, {"holding_cost": 50}, {"holding_cost": 0.1}], "CAC"),
        ([{"holding_cost": 0, "mean": [units] * 5} for units in (0, 90, 10)], "CAB"),
    ],
)
def test_abc_classes(items, expected):
    case = problem(*(product(sku=str(row), **item) for row, item in enumerate(items)))
    assert "".join(abc_classes(to_arrays(case))) == expected
