"""Every plan of a tiny problem, judged by the model, which shares no code with the optimizer."""

from dataclasses import replace
from itertools import product as combinations

import numpy as np

from solvers import Problem
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import run_load
from solvers.model.rules import broken_cells
from tests.solvers.problems import random_problem


def running_plant(seed, most, **sizes):
    """A random problem with orders, firm runs, persistence and set-up charges, and no run over `most` units."""
    rng = np.random.default_rng([seed, 1])
    case = random_problem(seed, features=0.3, **sizes).to_dict()
    for item in case["products"]:
        weeks = len(item["mean"])
        item["max_quantity"] = min(item.get("max_quantity") or most, most)
        if rng.random() < 0.5:
            item["orders"] = np.round(rng.uniform(0, 1.5, weeks) * item["mean"] * (rng.random(weeks) < 0.6)).tolist()
        if rng.random() < 0.5:
            item["persistence"] = 0.4
        if item.get("locked") and rng.random() < 0.7:
            item["firm"] = item.pop("locked")
    data = to_arrays(Problem.from_dict(case))
    charge = rng.uniform(-1.5, 1, data.mean.shape) * data.setup_cost[:, None] * (rng.random((data.products, 1)) < 0.6)
    return replace(data, setup_charge=charge)


def every_plan(data, row, most):
    """The allowed plans of one product with whole runs of up to `most` units, their costs and their loads."""
    plans = np.array(list(combinations(range(most + 1), repeat=data.weeks)), dtype=float)
    copies = data.take(np.full(len(plans), row))
    allowed = ~np.any(list(broken_cells(copies, plans).values()), axis=(0, 2))
    plans = plans[allowed]
    costs = evaluate_arrays(copies.take(allowed), plans).product_costs
    return plans, costs, run_load(plans, data.capacity_use[row], data.setup_time[row]) * (data.line[row] >= 0)


def optimum(data, most):
    """The least cost of a problem with one line."""
    cost = np.zeros(())
    load = np.zeros(data.weeks)
    for row in range(data.products):
        _, costs, loads = every_plan(data, row, most)
        cost = cost[..., None] + costs
        load = load[..., None, :] + loads
    cost = cost + data.lines.overtime_cost[0] * np.maximum(load - data.lines.capacity[0], 0).sum(axis=-1)
    return float(cost[(load <= data.lines.limit[0] + 1e-6).all(axis=-1)].min())
