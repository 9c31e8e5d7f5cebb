"""Service targets, turned into the shortage cost that makes a plan meet them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solvers.formats.errors import Fault, InputError
from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from solvers.formats.text import gettext_noop as _
from solvers.methods.search import Search
from solvers.model.arrays import Arrays, Floats, to_arrays
from solvers.model.stock import stock_outlook
from solvers.model.targets import meets_target
from solvers.planning.contracts import contract_shortage_costs
from solvers.planning.searching import best_alone, unhurried, unlinked

# The shortage cost is sought between the holding cost and this many times it, to within 1%.
_RANGE = 1e4
_HALVINGS = 10
# On a line, steering moves a fill rate more than rough plans do, so large problems skip the fine ones there.
_MOST_CORRECTED_CELLS = 5000


def priced_arrays(problem: Problem) -> Arrays:
    return with_shortage_costs(to_arrays(problem))


def plan_arrays(problem: Problem, plan: Plan) -> Arrays:
    """The arrays that `plan` was judged by: its reserve, and the shortage costs that it used for service targets."""
    data = to_arrays(problem)
    planned = [(product.sku, len(product.quantity)) for product in plan.products]
    if planned != [(sku, data.weeks) for sku in data.sku]:
        raise InputError(Fault(_("does not have the products and weeks of this problem"), ("plan",)))
    used = np.array([product.shortage_cost for product in plan.products], dtype=float)
    data = replace(data, shortage_cost=np.where(np.isnan(data.shortage_cost), used, data.shortage_cost))
    return with_shortage_costs(data.with_reserve(plan.capacity_reserve) if problem.capacity_reserve == "auto" else data)


def with_shortage_costs(data: Arrays, search: Search | None = None) -> Arrays:
    """Fill in each missing shortage cost.

    The costs are the scale on which every plan of the problem is judged, so no time limit changes them. Only a
    `search` that is cancelled, or has no kernels, gets rougher ones.
    """
    cost = data.shortage_cost.copy()
    if (rows := np.isnan(cost) & ~np.isnan(data.allowed_shortage)).any():
        cost[rows] = contract_shortage_costs(data.take(rows))
    if (rows := np.isnan(cost)).any():
        cost[rows] = _fill_rate_costs(unlinked(data).take(rows), unhurried(search or Search()))
    return replace(data, shortage_cost=cost)


def at_highest_cost(data: Arrays) -> NDArray[np.bool_]:
    """Fill-rate products for which the search ran to the top of its range."""
    return ~np.isnan(data.fill_rate) & (data.shortage_cost >= _lowest_cost(data) * _RANGE * (1 - 1e-9))


def _lowest_cost(data: Arrays) -> Floats:
    """Where stock is free, the range must still reach a cost at which a set-up pays."""
    per_unit = data.setup_cost / np.maximum(data.mean.sum(axis=1), 1) + data.leftover_cost + data.write_off_cost
    return np.where(data.holding_cost > 0, data.holding_cost, np.maximum(per_unit / 100, 1e-4))


def _fill_rate_costs(data: Arrays, search: Search) -> Floats:
    """Bisect on the logarithm of the cost with rough plans, and then correct the answer with fine ones.

    Locks are left out, so that locking part of a plan does not change the scale on which its cost is measured.
    """
    free = data.without_locks()
    lowest = _lowest_cost(data)
    top = 2**_HALVINGS - 1

    def cost_at(step: Floats) -> Floats:
        return lowest * _RANGE ** (step / top)

    def narrow(failing: Floats, meeting: Floats, steps: Floats, rough: bool) -> bool:
        """Try `steps` for the products whose range is still open. False if there are none, or on Cancel."""
        rows = np.flatnonzero(meeting - failing > 1)
        trial = replace(free, shortage_cost=cost_at(steps)).take(rows)
        if not len(rows) or (quantities := best_alone(trial, search, rough)) is None:
            return False
        met = meets_target(trial, stock_outlook(trial, quantities).newly_short)
        failing[rows[~met]] = steps[rows[~met]]
        meeting[rows[met]] = steps[rows[met]]
        return True

    failing = np.full(data.products, -1.0)
    meeting = np.full(data.products, float(top))
    while narrow(failing, meeting, (failing + meeting) // 2, rough=True):
        pass
    if (meeting - failing > 1).any():
        newsvendor_cost = lowest * data.fill_rate / (1 - data.fill_rate)
        return np.clip(newsvendor_cost, cost_at(failing + 1), cost_at(meeting))

    guess = meeting
    corrected = (data.line < 0) | (data.mean.size <= _MOST_CORRECTED_CELLS)
    failing = np.where(corrected, -1.0, guess - 1)
    meeting = np.where(corrected, top, guess)
    steps = np.minimum(guess, top - 1)
    stride = 1
    while narrow(failing, meeting, steps, rough=False):
        middle = (failing + meeting) // 2
        steps = np.where(meeting <= guess, np.maximum(meeting - stride, middle), np.minimum(failing + stride, middle))
        stride *= 3
    return cost_at(np.clip(guess, failing + 1, meeting))
