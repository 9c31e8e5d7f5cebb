"""The stock that a plant needs because its top-ups fail.

Expected cost trusts every top-up. On a full line, or without spare components, a run cannot grow on the day, so stock
drifts under its plan and runs out far more often. The simulation shows what further stock would pay for each product.
That becomes a floor which steers the search. It is no part of the problem, and no plan is judged by it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.model.arrays import BUFFER_PENALTY, Arrays, Floats
from solvers.model.evaluation import Evaluation
from solvers.model.flow import arrivals
from solvers.model.groups import bill_levels
from solvers.simulation.paths import Simulation

# The buffers that are tried, in sds of a week's demand.
_SIZES = (1.0, 2.0, 4.0, 7.0, 11.0, 16.0)
# Buffers are sought where simulated cost is this much above expected cost, and kept if they save the second share.
_HARM = 0.05
_WORTH_A_SEARCH = 0.02


def buffered(
    data: Arrays, plan: Evaluation, path_costs: Floats, simulate: Callable[[Arrays], Simulation]
) -> Arrays | None:
    """`data` with the floors that would make `plan` simulate cheapest, or None if none would save much.

    `path_costs` are those of its simulation so far, and `simulate` carries it out on any problem. More opening stock
    raises all of a plan's stock, so a buffer can be tried without a search.
    """
    if path_costs.mean() <= (1 + _HARM) * plan.expected_cost:
        return None
    as_planned = simulate(data)
    sd = _weekly_sd(data)
    is_component = bill_levels(data) > 0
    buffers = np.zeros(data.products)
    costs = as_planned.product_costs
    for size in _SIZES:
        trial = size * sd * ~is_component
        trial_costs = simulate(_with_more_stock(data, trial)).product_costs
        gains = (trial_costs < costs) & ~is_component
        if not gains.any():
            break
        buffers = np.where(gains, trial, buffers)
        costs = np.where(gains, trial_costs, costs)
    cost = as_planned.mean_cost - (as_planned.product_costs - costs).sum()
    # A component's buffer serves its parents, so only the plant's total can judge it.
    for size in _SIZES if is_component.any() else ():
        trial = np.where(is_component, size * sd, buffers)
        if (trial_cost := simulate(_with_more_stock(data, trial)).mean_cost) >= cost:
            break
        buffers = trial
        cost = trial_cost
    if cost > (1 - _WORTH_A_SEARCH) * as_planned.mean_cost:
        return None
    floors = np.where(buffers > 0, _usual_closing_stock(data, plan) + buffers, -np.inf)
    unpriced = (buffers > 0) & (data.shortage_cost == 0)
    shortage_cost = np.where(unpriced, BUFFER_PENALTY * data.holding_cost, data.shortage_cost)
    return replace(data, min_stock=np.maximum(data.min_stock, floors), shortage_cost=shortage_cost)


def _weekly_sd(data: Arrays) -> Floats:
    """The sd of a usual week's demand for each product, with what its parents pass on."""
    own = (data.sd**2).mean(axis=1)
    variance = own
    if data.bill is not None:
        for _ in range(bill_levels(data).max()):
            variance = own + data.bill.power(2).T @ variance
    return np.sqrt(variance)


def _with_more_stock(data: Arrays, units: Floats) -> Arrays:
    ages = data.initial_ages.copy()
    ages[:, 0] += np.maximum(data.initial_stock + units, 0) - np.maximum(data.initial_stock, 0)
    return replace(data, initial_stock=data.initial_stock + units, initial_ages=ages)


def _usual_closing_stock(data: Arrays, plan: Evaluation) -> Floats:
    """Each product's lower quartile of the stock that is left before a run arrives, or at the end."""
    closes = np.column_stack([arrivals(data, plan.route_quantities)[:, 1:] > 0, np.ones(data.products, dtype=bool)])
    return np.nanquantile(np.where(closes, plan.net_stock, np.nan), 0.25, axis=1).clip(0)
