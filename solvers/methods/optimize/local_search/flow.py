"""The best quantities of many products on one line, for given set-up weeks: a minimum-cost flow between the weeks.

Every product is kept at its best for the current weekly prices, and every week draws the capacity that is best at its
price. Where a week's load exceeds what it draws, the surplus follows the cheapest chain of transfers to a week with a
deficit, and prices rise to keep all the rest at its best. The cost at those prices only ever rises towards the true
cost, so a change of set-ups that will not pay is seen early.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.compiled import Records, as_int, inner, record
from solvers.methods.optimize.pricing.runs import (
    RUN,
    TRANSFER,
    link,
    list_transfers,
    product_cost,
    settle,
    transfer,
    transfer_room,
)
from solvers.methods.optimize.pricing.stages import FORCED
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.supply import Supply
from solvers.model.arrays import Floats, Ints

# The entry after the last week is the outside: the source of capacity, and the place of what is never made.
WEEK = record(
    regular=float,
    limit=float,
    overtime_cost=float,
    overload_cost=float,  # prohibitive; it keeps every choice of set-ups solvable
    slack=float,  # a difference in load that is only rounding error
    load=float,
    drawn=float,
    distance=float,
    reached=bool,
    origin=int,  # the cheapest chain arrives from this week,
    carrier=int,  # by a transfer of this product, or by drawing on capacity (-1)
)


class Schedule(NamedTuple):
    """Runs by product and week, and a copy of whatever has changed since the last `keep`."""

    runs: Records
    weeks: Records
    price: Floats
    cost: Floats
    kept_runs: Records
    kept_weeks: Records
    kept_price: Floats
    changed: NDArray[np.bool_]
    transfers: Records
    halt: Ints

    @classmethod
    def empty(cls, tables: Tables, supply: Supply, price: Floats, halt: Ints) -> Self:
        count, weeks = tables.stages.shape
        runs, week = np.zeros((count, weeks + 1), RUN), np.zeros(weeks + 1, WEEK)
        week["regular"][:-1], week["limit"][:-1] = supply.regular, supply.limit
        week["overtime_cost"] = supply.overtime_cost
        week["slack"] = 1e-8 + 1e-12 * supply.limit.max()
        stakes = tables.stages["shortage"].sum(axis=1)[tables.products["use"] > 0]
        dearest = np.max(stakes / tables.products["use"][tables.products["use"] > 0], initial=0.0)
        at_stake = (tables.stages["shortage"] * np.maximum(tables.stages["need"], 1)).sum()
        week["overload_cost"] = 10 * (dearest + supply.overtime_cost + 100 * at_stake / (supply.limit.max() + 1e-9)) + 1
        price = np.append(np.minimum(price, week["overload_cost"][0]), 0.0)
        kept = np.zeros_like(runs), week.copy(), price.copy()
        return cls(
            runs, week, price, np.zeros(count), *kept, np.zeros(count, bool), np.zeros(weeks + 1, TRANSFER), halt
        )


@inner
def capacity_cost(week: Records, load: float) -> float:
    overload = max(load - week.limit - week.slack, 0.0)
    return week.overtime_cost * max(load - week.regular, 0.0) + week.overload_cost * overload


@inner
def add_load(tables: Tables, i: int, runs: Records, weeks: Records, sign: float) -> None:
    product = tables.products[i]
    for t in range(len(weeks) - 1):
        if runs[t].on and tables.stages[i, t].rule != FORCED:
            weeks[t].load += sign * (product.setup_time + product.use * runs[t].quantity)


@inner
def lift(tables: Tables, plan: Schedule, i: int) -> None:
    """Take a product off the line, so that its runs can be edited."""
    _remember(plan, i)
    add_load(tables, i, plan.runs[i], plan.weeks, -1.0)


@inner
def place(tables: Tables, plan: Schedule, i: int) -> None:
    """Put a product on the line, with its best quantities at the current prices."""
    link(tables, i, plan.runs[i])
    settle(tables, i, plan.runs[i], plan.price, plan.transfers)
    add_load(tables, i, plan.runs[i], plan.weeks, 1.0)


@inner
def priced_cost(tables: Tables, plan: Schedule) -> float:
    """The cost with every surplus and deficit bought or sold at its week's price. Balancing cannot lower it."""
    cost = 0.0
    for i in range(len(plan.cost)):
        cost += product_cost(tables, i, plan.runs[i]) if plan.changed[i] else plan.cost[i]
    for t in range(len(plan.weeks) - 1):
        week, price = plan.weeks[t], plan.price[t]
        least, most = -np.inf, np.inf
        if price > 1e-9 * week.overtime_cost + 1e-12:
            least = week.limit if price > week.overtime_cost * (1 + 1e-9) + 1e-12 else week.regular
        if price < week.overload_cost * (1 - 1e-9):
            most = week.regular if price < week.overtime_cost * (1 - 1e-9) else week.limit
        week.drawn = min(max(week.load, least), most)
        cost += capacity_cost(week, week.drawn) + price * (week.load - week.drawn)
    return cost


@inner
def balance(tables: Tables, plan: Schedule, ceiling: float) -> float:
    """Match each week's load with its capacity and return the cost, or infinity once that must exceed `ceiling`."""
    cost, weeks, outside = priced_cost(tables, plan), plan.weeks, len(plan.weeks) - 1
    for _ in range(1000 * len(plan.cost) * outside):
        if cost > ceiling or plan.halt[0]:
            break
        weeks[outside].load, surplus = 0.0, 0.0
        for t in range(outside):
            if abs(weeks[t].load - weeks[t].drawn) <= weeks[t].slack / 2:
                weeks[t].drawn = weeks[t].load
            weeks[outside].load -= weeks[t].load - weeks[t].drawn
        if abs(weeks[outside].load) <= weeks[outside].slack / 4:
            weeks[outside].load = 0.0
        for week in weeks:
            surplus += max(week.load - week.drawn, 0.0)
        if surplus == 0:
            return priced_cost(tables, plan)
        end = _cheapest_chain(tables, plan)
        if end < 0:
            break
        length = weeks[end].distance
        cost += length * surplus
        shift = max(length - weeks[outside].distance, 0.0)
        for t in range(outside):
            plan.price[t] = max(plan.price[t] + max(length - weeks[t].distance, 0.0) - shift, 0.0)
        if cost <= ceiling:
            _send(tables, plan, end)
    return np.inf


@inner
def keep(tables: Tables, plan: Schedule) -> None:
    for i in range(len(plan.cost)):
        if plan.changed[i]:
            plan.cost[i], plan.changed[i] = product_cost(tables, i, plan.runs[i]), False
    for t in range(len(plan.weeks)):
        plan.kept_weeks[t].load, plan.kept_price[t] = plan.weeks[t].load, plan.price[t]


@inner
def undo(plan: Schedule) -> None:
    for i in range(len(plan.cost)):
        if plan.changed[i]:
            plan.changed[i] = False
            for t in range(len(plan.weeks)):
                plan.runs[i, t] = plan.kept_runs[i, t]
    for t in range(len(plan.weeks)):
        plan.weeks[t].load, plan.price[t] = plan.kept_weeks[t].load, plan.kept_price[t]


@inner
def copy_packs(plan: Schedule, packs: Floats) -> None:
    for i in range(packs.shape[0]):
        for t in range(packs.shape[1]):
            packs[i, t] = plan.runs[i, t].quantity


@inner
def _remember(plan: Schedule, i: int) -> None:
    if not plan.changed[i]:
        plan.changed[i] = True
        for t in range(len(plan.weeks)):
            plan.kept_runs[i, t] = plan.runs[i, t]


@inner
def _cheapest_chain(tables: Tables, plan: Schedule) -> int:
    """Dijkstra's method from all weeks with a surplus. Return the nearest week with a deficit."""
    weeks, price, outside = plan.weeks, plan.price, len(plan.weeks) - 1
    for week in weeks:
        week.distance, week.reached, week.origin = 0.0 if week.load > week.drawn else np.inf, False, -1
    while True:
        t, distance = -1, np.inf
        for other in range(outside + 1):
            if not weeks[other].reached and weeks[other].distance < distance:
                t, distance = other, weeks[other].distance
        if t < 0 or weeks[t].load < weeks[t].drawn:
            return t
        weeks[t].reached = True
        if t < outside:
            _offer(weeks[outside], distance, _draw_more(weeks[t])[0] - price[t], t, as_int(-1))
        else:
            for other in range(outside):
                _offer(weeks[other], distance, price[other] - _draw_less(weeks[other])[0], t, as_int(-1))
        for i in range(len(plan.cost)):
            if plan.runs[i, t].on and tables.products[i].use > 0:
                for k in range(list_transfers(plan.runs[i], t, plan.transfers)):
                    other, slope = plan.transfers[k].week, plan.transfers[k].slope / tables.products[i].use
                    _offer(weeks[other], distance, slope + price[other] - price[t], t, i)


@inner
def _offer(week: Records, distance: float, reduced_cost: float, origin: int, carrier: int) -> None:
    distance += max(reduced_cost, 0.0)
    if distance < week.distance * (1 - 1e-12) - 1e-13:
        week.distance, week.origin, week.carrier = distance, origin, carrier


@inner
def _draw_more(week: Records) -> tuple[float, float]:
    """The cost of the next unit of capacity, and how many there are at that cost."""
    if week.drawn < week.regular - week.slack:
        return 0.0, week.regular - week.drawn
    if week.drawn < week.limit - week.slack:
        return week.overtime_cost, week.limit - week.drawn
    return week.overload_cost, np.inf


@inner
def _draw_less(week: Records) -> tuple[float, float]:
    if week.drawn > week.limit + week.slack:
        return week.overload_cost, week.drawn - week.limit
    if week.drawn > week.regular + week.slack:
        return week.overtime_cost, week.drawn - week.regular
    return 0.0, np.inf


@inner
def _send(tables: Tables, plan: Schedule, end: int) -> None:
    """Move as much load as the chain that ends at `end` can carry."""
    weeks, outside = plan.weeks, len(plan.weeks) - 1
    amount, t = weeks[end].drawn - weeks[end].load, end
    while weeks[t].origin >= 0:
        origin, i = weeks[t].origin, weeks[t].carrier
        if i >= 0:
            amount = min(amount, transfer_room(plan.runs[i], origin, t) * tables.products[i].use)
        else:
            amount = min(amount, _draw_more(weeks[origin])[1] if t == outside else _draw_less(weeks[t])[1])
        t = origin
    amount, t = min(amount, weeks[t].load - weeks[t].drawn), end
    while weeks[t].origin >= 0:
        origin, i = weeks[t].origin, weeks[t].carrier
        if i >= 0:
            _remember(plan, i)
            transfer(tables, i, plan.runs[i], origin, t, amount / tables.products[i].use)
            weeks[origin].load -= amount
            weeks[t].load += amount
        elif t == outside:
            weeks[origin].drawn += amount
        else:
            weeks[t].drawn -= amount
        t = origin
