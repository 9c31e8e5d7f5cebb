"""The best quantities of many products on one line, for given set-up weeks: a minimum-cost flow between the weeks.

It is found by successive shortest paths. Every product is kept at its best for the current weekly prices, and every
week draws the capacity that is best at its price. Where a week's load exceeds what it draws, the surplus follows the
cheapest chain of transfers to a week with a deficit, and prices rise to keep all the rest at its best. The cost at
those prices only ever rises towards the true cost, so a change of set-ups that will not pay is seen early.
"""

import numpy as np

from solvers.methods.optimize.compiled import as_int, inner
from solvers.methods.optimize.line.local_search.schedule import Schedule, Week, capacity_cost, products_cost, remember
from solvers.methods.optimize.pricing.runs import list_transfers, transfer, transfer_room
from solvers.methods.optimize.pricing.tables import Tables

# In place of a product that carries load along a chain.
_CAPACITY = -1
# Prices that differ by less than this share are equal.
_SAME_PRICE = 1e-9
# For each product and week; only rounding errors could need more.
_MOST_CHAINS = 1000


@inner
def balance(tables: Tables, plan: Schedule, ceiling: float) -> float:
    """Match each week's load with its capacity and return the cost, or infinity once that must exceed `ceiling`."""
    weeks = plan.weeks
    outside = len(weeks) - 1
    cost = _priced_cost(tables, plan)
    for _ in range(_MOST_CHAINS * len(plan.cost) * outside):
        if cost > ceiling or plan.halt[0]:
            break
        source = _largest_surplus(plan)
        if source < 0:
            return _priced_cost(tables, plan)
        end = _cheapest_chain(tables, plan, source)
        if end < 0:
            break
        length = weeks[end].distance
        # The outside keeps its price of 0.
        shift = max(length - weeks[outside].distance, 0.0)
        for t in range(outside):
            rise = max(length - weeks[t].distance, 0.0) - shift
            plan.price[t] = max(plan.price[t] + rise, 0.0)
            cost += rise * (weeks[t].load - weeks[t].drawn)
        if cost <= ceiling:
            _send(tables, plan, end)
    return np.inf


@inner
def _priced_cost(tables: Tables, plan: Schedule) -> float:
    """The cost with every surplus and deficit bought or sold at its week's price. Balancing cannot lower it."""
    cost = products_cost(tables, plan)
    for t in range(len(plan.weeks) - 1):
        week = plan.weeks[t]
        price = plan.price[t]
        least = -np.inf
        most = np.inf
        if price > _SAME_PRICE * week.overtime_cost + 1e-12:
            least = week.limit if price > week.overtime_cost * (1 + _SAME_PRICE) + 1e-12 else week.regular
        if price < week.overload_cost * (1 - _SAME_PRICE):
            most = week.regular if price < week.overtime_cost * (1 - _SAME_PRICE) else week.limit
        week.drawn = min(max(week.load, least), most)
        cost += capacity_cost(week, week.drawn) + price * (week.load - week.drawn)
    return cost


@inner
def _largest_surplus(plan: Schedule) -> int:
    """The week whose load most exceeds what it draws, or -1. The outside has whatever the weeks lack."""
    weeks = plan.weeks
    outside = weeks[len(weeks) - 1]
    outside.load = 0.0
    for t in range(len(weeks) - 1):
        week = weeks[t]
        if abs(week.load - week.drawn) <= week.slack / 2:
            week.drawn = week.load
        outside.load -= week.load - week.drawn
    if abs(outside.load) <= outside.slack / 4:
        outside.load = 0.0
    source = -1
    largest = 0.0
    for t in range(len(weeks)):
        if weeks[t].load - weeks[t].drawn > largest:
            source = t
            largest = weeks[t].load - weeks[t].drawn
    return source


@inner
def _cheapest_chain(tables: Tables, plan: Schedule, source: int) -> int:
    """Dijkstra's method. Return the nearest week with a deficit, or -1."""
    weeks = plan.weeks
    price = plan.price
    outside = len(weeks) - 1
    for week in weeks:
        week.distance = np.inf
        week.reached = False
        week.origin = -1
    weeks[source].distance = 0.0
    while True:
        t = -1
        distance = np.inf
        for other in range(len(weeks)):
            if not weeks[other].reached and weeks[other].distance < distance:
                t = other
                distance = weeks[other].distance
        if t < 0 or weeks[t].load < weeks[t].drawn:
            return t
        weeks[t].reached = True
        if t == outside:
            for other in range(outside):
                _offer(weeks[other], distance, price[other] - _draw_less(weeks[other])[0], t, as_int(_CAPACITY))
        else:
            _offer(weeks[outside], distance, _draw_more(weeks[t])[0] - price[t], t, as_int(_CAPACITY))
        for i in range(len(plan.cost)):
            if plan.runs[i, t].on and tables.products[i].use > 0:
                for k in range(list_transfers(plan.runs[i], t, plan.transfers)):
                    other = plan.transfers[k].week
                    slope = plan.transfers[k].slope / tables.products[i].use
                    _offer(weeks[other], distance, slope + price[other] - price[t], t, i)


@inner
def _offer(week: Week, distance: float, reduced_cost: float, origin: int, carrier: int) -> None:
    distance += max(reduced_cost, 0.0)
    if distance < week.distance * (1 - 1e-12) - 1e-13:
        week.distance = distance
        week.origin = origin
        week.carrier = carrier


@inner
def _draw_more(week: Week) -> tuple[float, float]:
    """The cost of the next unit of capacity, and how many there are at that cost."""
    if week.drawn < week.regular - week.slack:
        return 0.0, week.regular - week.drawn
    if week.drawn < week.limit - week.slack:
        return week.overtime_cost, week.limit - week.drawn
    return week.overload_cost, np.inf


@inner
def _draw_less(week: Week) -> tuple[float, float]:
    """The same for the last unit drawn."""
    if week.drawn > week.limit + week.slack:
        return week.overload_cost, week.drawn - week.limit
    if week.drawn > week.regular + week.slack:
        return week.overtime_cost, week.drawn - week.regular
    return 0.0, np.inf


@inner
def _send(tables: Tables, plan: Schedule, end: int) -> None:
    """Move as much load as the chain that ends at `end` can carry."""
    weeks = plan.weeks
    outside = len(weeks) - 1
    amount = weeks[end].drawn - weeks[end].load
    t = end
    while weeks[t].origin >= 0:
        origin = weeks[t].origin
        i = weeks[t].carrier
        if i != _CAPACITY:
            amount = min(amount, transfer_room(plan.runs[i], origin, t) * tables.products[i].use)
        else:
            amount = min(amount, _draw_more(weeks[origin])[1] if t == outside else _draw_less(weeks[t])[1])
        t = origin
    amount = min(amount, weeks[t].load - weeks[t].drawn)

    t = end
    while weeks[t].origin >= 0:
        origin = weeks[t].origin
        i = weeks[t].carrier
        if i != _CAPACITY:
            remember(plan, i)
            transfer(tables, i, plan.runs[i], origin, t, amount / tables.products[i].use)
            weeks[origin].load -= amount
            weeks[t].load += amount
        elif t == outside:
            weeks[origin].drawn += amount
        else:
            weeks[t].drawn -= amount
        t = origin
