"""The dynamic program against every plan of one product, at random prices."""

import numpy as np
import pytest

from solvers.methods.optimize.pricing.bound import least_costs
from solvers.methods.optimize.pricing.dynamic_program import cheapest_plans
from solvers.methods.optimize.pricing.openings import open_within
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.stages import CLOSED, FREE, REQUIRED, to_units
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import run_load
from tests.solvers.methods.optimize.enumeration import every_plan, running_plant


def priced_case(seed, most, **sizes):
    """A product, prices, room, and the plans that fit with their priced costs. Locked runs are off the market."""
    data = running_plant(seed, most, products=1, lines=0, **sizes)
    rng = np.random.default_rng(seed)
    price = rng.uniform(0, 4, data.weeks) * (rng.random(data.weeks) < 0.7)
    room = rng.uniform(0, 2.5 * most, data.weeks)
    plans, costs, _ = every_plan(data, 0, most)
    loads = run_load(plans * np.isnan(data.locked), data.capacity_use, data.setup_time)
    fits = (loads <= room).all(axis=1)
    return data, price, room, plans[fits], (costs + loads @ price)[fits]


@pytest.mark.parametrize("seed", range(40))
def test_the_cheapest_plan_and_the_bound_meet_at_the_optimum(seed):
    data, price, room, plans, costs = priced_case(seed, most=6, weeks=4)
    tables = tabulate(data, 1e-6, lambda: None)
    found = cheapest_plans(tables, price, room)
    quantities = to_units(data, tables.products, found.packs)
    (place,) = np.flatnonzero((plans == quantities).all(axis=1))
    assert costs[place] == pytest.approx(costs.min(), abs=1e-3)
    assert found.cost[0] == pytest.approx(evaluate_arrays(data, quantities).product_costs[0], abs=1e-3)
    assert least_costs(data, price, room, 1e-6, lambda: None)[0] <= costs.min() + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_beats_the_bound_on_a_grid_that_skips_levels(seed):
    data, price, room, _, costs = priced_case(seed, most=60, weeks=2, scale=20)
    rough, fine = (least_costs(data, price, room, error, lambda: None)[0] for error in (0.1, 1e-4))
    assert max(rough, fine) <= costs.min() + 1e-9
    assert fine >= costs.min() - 0.02 * abs(costs.min())


@pytest.mark.parametrize("seed", range(20))
def test_branches_leave_the_cheapest_plan_that_obeys_them(seed):
    data, price, room, plans, costs = priced_case(seed, most=6, weeks=4)
    tables = tabulate(data, 1e-6, lambda: None)
    packs = plans * np.isnan(data.locked) / tables.products["pack"]
    chosen = packs[np.random.default_rng(seed).integers(len(packs))]
    obeys = np.ones(len(plans), dtype=bool)
    for week in np.flatnonzero(tables.stages["rule"][0] == FREE)[::2]:
        tables.stages["rule"][0, week] = REQUIRED if chosen[week] else CLOSED
        obeys &= (packs[:, week] > 0) == (chosen[week] > 0)
    tables.stages["highest"][0, 0] = chosen[0]
    tables.stages["lowest"][0, 0] = chosen[0] * (chosen[0] in tables.levels)
    obeys &= (tables.stages["lowest"][0, 0] <= packs[:, 0]) & (packs[:, 0] <= chosen[0])
    assert cheapest_plans(tables, price, room, lower=True).optimum[0] == pytest.approx(costs[obeys].min(), abs=1e-3)


def test_the_sliding_window_finds_each_minimum():
    rng = np.random.default_rng(0)
    levels = np.arange(60.0)
    reached = rng.normal(size=60) * 20
    ends = np.sort(rng.integers(0, 61, 60))
    firsts = np.maximum.accumulate(np.maximum(ends - rng.integers(0, 15, 60), 0))
    opened = np.empty(60)
    open_within(levels, reached, opened, 7.0, 0.5, firsts, ends, np.empty(60))
    windows = [slice(first, end) for first, end in zip(firsts, ends, strict=True)]
    expected = [min(reached[w] + 0.5 * (j - levels[w]) + 7, default=np.inf) for j, w in enumerate(windows)]
    assert opened == pytest.approx(expected)
