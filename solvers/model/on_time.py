"""The chance that a customer order ships in the week in which it is due."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.arrays import Arrays, Floats
from solvers.model.flow import as_components_allow, spare_stock
from solvers.model.groups import bill_levels
from solvers.model.run_sizes import SLACK
from solvers.model.sampled.following import Schedule, follow, in_batches
from solvers.model.sampled.lattice import PATHS
from solvers.model.stock import schedule_of, topping_up


def on_time_chances(
    data: Arrays, quantities: Floats, products: ArrayLike, weeks: ArrayLike, units: ArrayLike
) -> Floats:
    """For each order, the chance that all of it ships in its week under `quantities`, routes by weeks.

    Order `i` asks for `units[i]` of the product in row `products[i]` in week `weeks[i]`, counted from 0, and is part
    of `data.orders`. Orders of one product and week ship in the order in which they are listed. All ship after
    overdue orders and earlier weeks', and ahead of the rest of demand, but what that took in earlier weeks is gone.
    An order that is due before the first week has the chance 0, and one due after the last NaN.

    A run counts only as far as its components are there, and a shortfall of under one unit is not late.
    """
    made = as_components_allow(data, quantities)
    return chances_within(data, made, run_ceilings(data, made), products, weeks, units)


def run_ceilings(data: Arrays, quantities: Floats) -> Floats:
    """Routes by weeks: how far a run can grow on the day, from spare components and those that top up at once."""
    routes = data.routes
    growth = np.full(quantities.shape, np.inf)
    if routes.components is None:
        return growth
    spare = spare_stock(data, quantities)
    at_once = topping_up(data, quantities) & (routes.lead_time == 0)[:, None]
    for _ in range(bill_levels(data).max()):
        growth = routes.units_from(spare + routes.totals(np.where(at_once, growth, 0)))
    return quantities + growth


def chances_within(
    data: Arrays, quantities: Floats, ceilings: Floats, products: ArrayLike, weeks: ArrayLike, units: ArrayLike
) -> Floats:
    """`on_time_chances` of runs that can all be made, and whose `run_ceilings` are known."""
    rows = np.asarray(products, dtype=np.int64)
    due = np.asarray(weeks, dtype=np.int64)
    asked = np.asarray(units, dtype=float)
    needed = np.zeros(len(rows))
    queued: dict[tuple[int, int], float] = defaultdict(float)
    for order, cell in enumerate(zip(rows.tolist(), due.tolist(), strict=True)):
        queued[cell] += asked[order]
        needed[order] = queued[cell]
    chances = np.where(due < 0, 0.0, np.nan)
    planned = (due >= 0) & (due < data.weeks)
    schedule = schedule_of(data, quantities)
    most = data.routes.totals(np.where(topping_up(data, quantities), ceilings, 0))
    largest = np.minimum(schedule.largest, most)
    schedule = replace(schedule, largest=largest, smallest=np.minimum(schedule.smallest, largest))
    # Half of an order for less than two units is still a shortfall.
    least = needed - np.minimum(1 - SLACK, needed / 2) - SLACK / 2
    for batch in in_batches(np.unique(rows[planned]), data.weeks):
        orders = np.flatnonzero(planned & np.isin(rows, batch))
        stock = _stock_for_orders(data.take(batch), schedule.take(batch), int(due[orders].max()) + 1)
        offered = stock[np.searchsorted(batch, rows[orders]), due[orders]]
        chances[orders] = (offered >= least[orders, None]).mean(axis=1)
    return chances


def _stock_for_orders(data: Arrays, schedule: Schedule, weeks: int) -> Floats:
    """Products by the first `weeks` by paths: what is there for a week's own orders."""
    stock = np.zeros((data.products, weeks, PATHS))
    waiting = np.maximum(-data.initial_stock, 0)[:, None]
    for step in islice(follow(data, schedule, exact=np.zeros(data.products, dtype=bool), for_orders=True), weeks):
        week = step.week
        stock[:, week] = np.maximum(step.opening, 0) + step.arriving - schedule.used[:, week, None] - waiting
        waiting = np.maximum(data.orders[:, week, None] - stock[:, week], 0) * ~data.lost_sales[:, None]
    return stock
