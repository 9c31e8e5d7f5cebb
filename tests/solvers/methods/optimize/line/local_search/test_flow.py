"""The flow's quantities for given set-ups against a linear program."""

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.optimize import linprog

from solvers import Stop
from solvers.methods.optimize.line.local_search.neighborhoods import Neighborhoods
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.stages import to_units
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from tests.solvers.problems import problem, product

COUNT = 4
WEEKS = 6
TANGENTS = np.linspace(-5, 5, 101)


def least_cost(data, setups):
    """Variables are quantities, backlogs and overtime. A backlog lies above the tangents of its expected value."""
    cells = COUNT * WEEKS
    totals = np.kron(np.eye(COUNT), np.tril(np.ones((WEEKS, WEEKS))))
    demand = data.mean.cumsum(axis=1).ravel()
    latest = np.maximum.accumulate(setups * np.arange(WEEKS), axis=1)
    sd = np.array([np.linalg.norm(data.sd[i, latest[i, t] : t + 1]) for i in range(COUNT) for t in range(WEEKS)])
    rows = [[np.kron(data.capacity_use, np.eye(WEEKS)), None, -np.eye(WEEKS)]]
    limits = [data.lines.capacity[0] - data.setup_time @ setups]
    for z in TANGENTS:
        rows.append([-stats.norm.sf(z) * totals, -np.eye(cells), None])
        limits.append(-sd * stats.norm.pdf(z) - stats.norm.sf(z) * demand)
    holding = np.repeat(data.holding_cost, WEEKS)
    shortage = np.repeat(data.shortage_cost, WEEKS)
    runs = np.column_stack([data.min_quantity[:, None] * setups, data.max_quantity[:, None] * setups])
    bounds = [*zip(runs[:, :WEEKS].ravel(), runs[:, WEEKS:].ravel(), strict=True), *[(0, None)] * cells]
    result = linprog(
        np.concatenate([holding @ totals, holding + shortage, np.full(WEEKS, data.lines.overtime_cost[0])]),
        A_ub=sparse.block_array(rows),
        b_ub=np.concatenate(limits),
        bounds=bounds + [(0, most) for most in data.lines.overtime_limit[0]],
    )
    return result.fun - holding @ demand + data.setup_cost @ setups.sum(axis=1)


@pytest.mark.parametrize("multiple", [0, 1])
@pytest.mark.parametrize("seed", range(6))
def test_the_flow_finds_the_best_quantities(seed, multiple):
    rng = np.random.default_rng(seed)
    items = []
    for row in range(COUNT):
        mean = rng.integers(200, 2000, WEEKS)
        demand = {"mean": mean.tolist(), "sd": (mean * rng.choice([0, 0.2])).tolist(), "multiple": multiple}
        costs = {"holding_cost": rng.uniform(1, 3), "shortage_cost": rng.uniform(5, 30)}
        runs = {"capacity_use": rng.uniform(0.5, 1.5), "setup_time": 50, "min_quantity": 100, "max_quantity": 3500}
        items.append(product(sku=f"P{row}", **demand, **costs, **runs))
    capacity = rng.integers(2500, 6000, WEEKS).tolist()
    data = to_arrays(problem(*items, capacity=capacity, overtime=(700 * (seed % 2), 4)))
    setups = rng.random((COUNT, WEEKS)) < 0.6
    tables = tabulate(data, 2e-4, lambda: None, setups=setups)
    supply = Supply(data.lines.capacity[0], data.lines.limit[0], 4.0)
    with ThreadPool(Search(Stop(time_limit=600))) as pool:
        packs = Neighborhoods(supply, rng.uniform(0, 20, WEEKS), 1.0, pool).balanced(tables, 1.0 * setups)
    found = evaluate_arrays(data, to_units(data, tables.products, packs))
    assert not found.broken
    assert ((packs > 0) == setups).all()
    assert found.expected_cost == pytest.approx(least_cost(data, setups), rel=2e-3 if multiple else 5e-4)
