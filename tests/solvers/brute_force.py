"""The planning model once more, in plain loops on SciPy's distributions. It shares no mathematics with `solvers`."""

from fractions import Fraction
from functools import cache
from itertools import product as combinations
from math import factorial, inf, prod, sqrt

import numpy as np
from scipy import stats


def uniform_integral(means, sds, level, order):
    """P(D > level) for order 0 and E[max(D - level, 0)] for order 1, by inclusion and exclusion in exact fractions."""
    widths = [Fraction(sd * sqrt(12)) for sd in sds if sd > 0]
    corners = {sum(map(Fraction, means)) + sum(widths) / 2 - Fraction(level): 1}
    for width in widths:
        for corner, count in list(corners.items()):
            corners[corner - width] = corners.get(corner - width, 0) - count
    power = len(widths) + order
    total = sum(count * corner**power for corner, count in corners.items() if corner > 0)
    return float(total / (factorial(power) * prod(widths, start=Fraction(1))))


def fitted(family, mean, variance):
    """A frozen SciPy distribution, or None for certain demand."""
    if family == "auto":
        family = "normal" if 9 * variance <= mean**2 * (1 + 1e-9) else "gamma"
    if (family != "poisson" and variance == 0) or (family != "normal" and mean == 0):
        return None
    if family == "normal":
        return stats.norm(mean, sqrt(variance))
    if family == "gamma":
        return stats.gamma(mean**2 / variance, scale=variance / mean)
    if family == "poisson" or variance <= mean * (1 + 1e-9):
        return stats.poisson(mean)
    return stats.nbinom(mean**2 / (variance - mean), mean / variance)


@cache
def _shortage_function(family, means, sds):
    if family == "uniform":
        return cache(lambda level: uniform_integral(means, sds, level, 1))
    mean, variance = sum(means), sum(sd**2 for sd in sds)
    demand = fitted(family, mean, variance)
    if demand is None:
        return lambda level: max(mean - level, 0)
    if demand.dist.name == "norm":
        return cache(lambda level: variance * demand.pdf(level) + (mean - level) * demand.sf(level))
    if demand.dist.name == "gamma":
        biased = stats.gamma(mean**2 / variance + 1, scale=variance / mean)
        return cache(lambda level: mean * biased.sf(level) - level * demand.sf(level))
    units = np.arange(demand.isf(1e-14) + 2)
    chances = demand.pmf(units)
    return lambda level: float(chances @ np.maximum(units - level, 0))


def expected_shortage(family, means, sds, level):
    return _shortage_function(family, tuple(means), tuple(sds))(round(level, 10))


@cache
def _alive(run_out_week, weeks):
    week = {"low": 2 * weeks, "medium": weeks, "high": weeks / 2}.get(run_out_week, run_out_week)
    return [1.0] + [1.0 if week is None else stats.poisson.sf(t, week) for t in range(1, weeks + 1)]


def product_cost(item, quantities, execution):
    weeks, net, first, cost = len(quantities), item.initial_stock, 0, 0.0
    alive = _alive(item.run_out_week, weeks)
    write_off = item.unit_cost if item.write_off_cost is None else item.write_off_cost
    for week in range(weeks):
        made_in = week - item.lead_time
        if made_in >= 0 and quantities[made_in] > 0:
            net += quantities[made_in]
            first = made_in if execution == "top_up" else 0
        net += (item.receipts[week] if item.receipts else 0) - item.mean[week]
        means, sds = item.mean[first : week + 1], item.sd[first : week + 1]
        level, last = net + sum(means), week == weeks - 1
        backlog = expected_shortage(item.distribution, means, sds, level)
        floor = max([-inf, *(f for f in (item.min_stock, item.closing_stock if last else None) if f is not None)])
        cost += alive[week] * item.setup_cost * (quantities[week] > 0)
        cost += alive[week + 1] * (item.holding_cost + last * item.leftover_cost) * (net + backlog)
        cost += alive[week + 1] * item.shortage_cost * (backlog + max(floor - net, 0))
        if item.run_out_week is not None:
            before = net + item.mean[week] + expected_shortage(item.distribution, means[:-1], sds[:-1], level)
            cost += (alive[week] - alive[week + 1]) * write_off * before
    return cost


def _load(item, quantities):
    return item.capacity_use * np.asarray(quantities, float) + item.setup_time * (np.asarray(quantities) > 0)


def _line_cost(problem, line, load):
    """Overtime, or infinity for a load over the limit. The last axis is the week."""
    reserve = 0 if problem.capacity_reserve == "auto" else problem.capacity_reserve
    limit = (np.array(line.capacity) + line.overtime_limit) * (1 - reserve)
    cost = line.overtime_cost * np.maximum(load - line.capacity, 0).sum(axis=-1)
    return np.where((load > limit + 1e-6).any(axis=-1), inf, cost)


def allowed(item, week, quantity):
    if item.locked and item.locked[week] is not None and abs(quantity - item.locked[week]) > 1e-6:
        return False
    packs = quantity / item.multiple if item.multiple else 0
    largest = inf if item.max_quantity is None else item.max_quantity
    return quantity == 0 or (
        item.min_quantity - 1e-6 <= quantity <= largest + 1e-6 and abs(packs - round(packs)) < 1e-6
    )


def plan_cost(problem, quantities):
    """The expected cost of a table of quantities; infinite if it breaks a rule."""
    rows = list(zip(problem.products, np.asarray(quantities, float).tolist(), strict=True))
    if not all(allowed(item, week, quantity) for item, row in rows for week, quantity in enumerate(row)):
        return inf
    cost = sum(product_cost(item, row, problem.execution) for item, row in rows)
    for line in problem.resources:
        load = sum((_load(item, row) for item, row in rows if item.resource == line.name), np.zeros(problem.weeks))
        cost += float(_line_cost(problem, line, load))
    return cost


def brute_force(problem, most=8):
    """The least cost and its quantities, among all plans whose runs are whole numbers of at most `most` units.

    The true optimum is no higher, and is the same where `max_quantity` or capacity keeps runs within `most`.
    """
    total, best = 0.0, np.zeros((len(problem.products), problem.weeks))
    groups = [(line, [p for p in problem.products if p.resource == line.name]) for line in problem.resources]
    for line, items in groups + [(None, [item]) for item in problem.products if item.resource is None]:
        cost, load, options = np.zeros(()), np.zeros(problem.weeks), []
        for item in items:
            choices = ([q for q in range(most + 1) if allowed(item, week, q)] for week in range(problem.weeks))
            options.append(list(combinations(*choices)))
            cost = cost[..., None] + [product_cost(item, row, problem.execution) for row in options[-1]]
            load = load[..., None, :] + _load(item, options[-1])
        cost = cost + (_line_cost(problem, line, load) if line else 0)
        total += cost.min()
        for item, rows, index in zip(items, options, np.unravel_index(cost.argmin(), cost.shape), strict=True):
            best[problem.products.index(item)] = rows[index]
    return float(total), best


def wagner_whitin(demand, setup_cost, holding_cost):
    """The least cost of meeting certain demand with no backlog."""
    best = [0.0]
    for end in range(1, len(demand) + 1):
        best.append(
            min(
                best[start]
                + setup_cost * any(demand[start:end])
                + holding_cost * sum(age * units for age, units in enumerate(demand[start:end]))
                for start in range(end)
            )
        )
    return best[-1]
