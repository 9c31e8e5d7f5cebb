"""Which open purchases to expedite, defer or cancel: the rescheduling messages of MRP, for a given plan.

A plan already works around a purchase that comes too late, by making its parents later. So what a product is short of
is passed down the bill as a further need for its components, as far as its line has room to make it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.flow import Shelves, arrivals, parents_use
from solvers.model.load import line_load
from solvers.model.rules import SLACK

# A purchase is deferred only as far as stock covers demand that is this many standard deviations above its mean.
_CUSHION = 1.645
# A supplier is not troubled for less.
_FEWEST_WEEKS_DEFERRED = 2
# Nearer to the plan's end, a purchase may well be for the weeks after it.
_FEWEST_WEEKS_UNNEEDED = 4


class OpenPurchase(NamedTuple):
    """It is part of the receipts of `week`, unless that lies beyond the plan.

    One that `is_overdue` has no promise for that week, so it is to be expedited if the week needs it.
    """

    row: int
    week: int
    units: float
    is_overdue: bool = False


class Advice(NamedTuple):
    """`week` is when the purchase is needed, or None if it is not. `units` are those that are short, or else idle.

    At `stake` is the shortage cost that expediting saves, the holding cost that deferring does, or the value of what is
    not needed.
    """

    action: Literal["expedite", "defer", "cancel"]
    week: int | None
    units: float
    stake: float


def advise(
    data: Arrays, quantities: Floats, is_purchase: Bools, purchases: Sequence[OpenPurchase]
) -> list[Advice | None]:
    """One for each purchase; None if it is right as it is. `is_purchase` marks the routes that are bought."""
    balances, shortage_costs = _balances(data, quantities)
    planned = arrivals(data, quantities * is_purchase[:, None])
    by_product = defaultdict(list)
    for index in sorted(range(len(purchases)), key=lambda index: purchases[index].week):
        by_product[purchases[index].row].append(index)
    found: dict[int, Advice | None] = {}
    for row, indexes in by_product.items():
        own = [purchases[index] for index in indexes]
        found |= dict(
            zip(indexes, _of_product(data, own, balances[row], planned[row], shortage_costs[row]), strict=True)
        )
    return [found[index] for index in range(len(purchases))]


def _of_product(
    data: Arrays, purchases: list[OpenPurchase], balance: Floats, planned: Floats, shortage_cost: float
) -> Iterator[Advice | None]:
    """The purchases come by date. Each is judged as if the advice on those before it were followed."""
    row = purchases[0].row
    weeks = np.arange(data.weeks)
    cushion = max(data.min_stock[row], 0.0) + _CUSHION * np.sqrt(np.cumsum(data.sd[row] ** 2))
    later = sum(each.units * (weeks >= each.week) for each in purchases)
    for _row, due, units, is_overdue in purchases:
        later = later - units * (weeks >= due)
        short = np.clip(-balance, 0, units) * (weeks < due)
        if is_overdue:
            short = np.clip(units + later - balance, 0, units) * (weeks == due)
        is_short = short >= min(units, 1.0) - SLACK
        if is_short.any():
            needed = int(is_short.argmax())
            balance[needed:due] += units
            charged = short.max() if data.lost_sales[row] else short.sum()
            yield Advice("expedite", needed, float(short.max()), float(charged * shortage_cost))
            continue
        # What is bought after it must not make it seem needless.
        without = balance - units - later - np.cumsum(planned * (weeks >= due))
        is_needed = (without < cushion - SLACK) & (weeks >= due)
        needed = int(is_needed.argmax()) if is_needed.any() else data.weeks
        holding = float(units * data.holding_cost[row] * (needed - due))
        if needed < data.weeks and needed - due >= _FEWEST_WEEKS_DEFERRED:
            balance[due:needed] -= units
            yield Advice("defer", needed, units, holding)
        elif needed == data.weeks and needed - due >= _FEWEST_WEEKS_UNNEEDED:
            balance[due:] -= units
            yield Advice("cancel", None, units, float(units * np.nan_to_num(data.unit_cost[row])) or holding)
        else:
            yield None


def _balances(data: Arrays, quantities: Floats) -> tuple[Floats, Floats]:
    """Products by weeks: all supply so far less all needs so far. And what a unit costs for each week that it lacks.

    For a component, that is the most that it costs any of its parents.
    """
    used = parents_use(data, quantities)
    flow = data.receipts + arrivals(data, quantities) - data.mean - used - _opening_waste(data, used)
    balances = data.initial_stock[:, None] + np.cumsum(flow, axis=1)
    costs = np.nan_to_num(data.shortage_cost)
    routes = data.routes
    if routes.components is None or data.bill is None:
        return balances, costs
    free = np.maximum(data.lines.limit - line_load(data, quantities), 0.0)
    parts_of = {
        row: data.bill.indices[data.bill.indptr[row] : data.bill.indptr[row + 1]] for row in range(data.products)
    }
    takes_parts = np.diff(routes.components.indptr) > 0
    for row in reversed(list(TopologicalSorter(parts_of).static_order())):
        own = [route for route in routes.rows_of(np.array([row])).tolist() if takes_parts[route]]
        if not own:
            continue
        route = max(own, key=lambda route: quantities[route].sum())
        more = _wanted_sooner(data, route, quantities[route], balances[row], free)
        entries = slice(routes.components.indptr[route], routes.components.indptr[route + 1])
        for part, each in zip(routes.components.indices[entries], routes.components.data[entries], strict=True):
            balances[part] -= each * more
            costs[part] = max(costs[part], costs[row] / each)
    return balances, costs


def _wanted_sooner(data: Arrays, route: int, made: Floats, balance: Floats, free: Floats) -> Floats:
    """How many more units than planned a route should have started by each week, so that its product is not short."""
    routes = data.routes
    short = np.pad(np.maximum(-balance[routes.lead_time[route] :], 0.0), (0, data.weeks))[: data.weeks]
    if routes.line[route] >= 0 and routes.capacity_use[route] > 0:
        short = np.minimum(short, np.cumsum(free[routes.line[route]]) / routes.capacity_use[route])
    planned = np.cumsum(made)
    return np.maximum.accumulate(planned + short) - planned


def _opening_waste(data: Arrays, used: Floats) -> Floats:
    """Products by weeks: the opening stock that expires unused."""
    waste = np.zeros(data.mean.shape)
    if data.expires.any():
        shelves = Shelves(data, paths=1)
        for week in range(data.weeks):
            nothing = np.zeros((data.products, 1))
            waste[:, [week]] = shelves.pass_week(nothing, used[:, [week]], data.mean[:, [week]])[1]
    return waste
