"""Filling the tables with risk: normal and counted demand in a kernel, and the rest by the model's distributions."""

import math
from collections.abc import Callable

import numpy as np

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.pricing.curves import (
    LARGEST_COUNT_MEAN,
    NORMAL_CURVE,
    NORMAL_MEAN,
    STEPS_PER_SD,
    count_curve,
    risk_at,
)
from solvers.methods.optimize.pricing.stages import AUTO, COUNTED, NORMAL, span_demand
from solvers.methods.optimize.pricing.tables import Row, Tables, blank_tables
from solvers.methods.optimize.records import Records
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.distributions import Demand

# A few milliseconds of the model's distributions.
_ENTRIES_AT_ONCE = 30_000
# Past this many units, adding up probabilities is no faster than those distributions.
_LONGEST_COUNT_CURVE = 8192


def tabulate(
    data: Arrays,
    error: float,
    check: Callable[[], None],
    *,
    lower: bool = False,
    memory: int = 1,
    setups: Bools | None = None,
) -> Tables:
    """Tables that miss about the share `error` of the cost. `check` is called every few milliseconds, and may raise.

    A run's risk is followed exactly for a few usual cycles, times `memory`. After that ordinary tables overstate it a
    little, and lower tables forget it. With `setups`, by product and week, only the cycles of those runs are tabulated.
    """
    tables = blank_tables(data, error, lower, memory, setups)
    fill_risk(data, tables, slice(0, data.products), lower, check)
    return tables


def fill_risk(data: Arrays, tables: Tables, products: slice, lower: bool, check: Callable[[], None]) -> None:
    """Fill the blank rows of some products."""
    last = tables.products[products][-1:]
    end = last["first_row"][0] + last["slots"][0] * data.weeks
    rows = tables.rows[tables.products["first_row"][products.start] : end]
    left = np.zeros(len(rows), bool)
    _fill_by_curves(tables, rows, lower, NORMAL_CURVE, np.empty((_LONGEST_COUNT_CURVE, 2)), left)
    if not left.any():
        return
    rows = rows[left]
    rows["product"] -= products.start
    # Rows of like length share an array with little padding.
    rows = rows[np.argsort(rows["low"] - rows["high"], kind="stable")]
    data = data.take(products)
    while len(rows):
        check()
        count = 1 + _ENTRIES_AT_ONCE // (rows["high"][0] - rows["low"][0])
        _fill_by_model(data, tables.take(products), rows[:count], lower)
        rows = rows[count:]


@kernel
def _fill_by_curves(
    tables: Tables, rows: Records[Row], lower: bool, normal: Floats, scratch: Floats, left: Bools
) -> None:
    """Fill the rows whose demand has a curve, and mark the others as `left`."""
    for place in range(len(rows)):
        row = rows[place]
        if row.high == 0:
            continue
        product = tables.products[row.product]
        stage = tables.stages[row.product, row.stage]
        top = tables.levels[product.first_node + row.high - 1]
        # Stock is written off before the week's demand, and is held or short after it.
        for term in range(2):
            after_demand = term == 1
            rate = stage.holding + stage.shortage if after_demand else stage.write_off
            if rate == 0:
                continue
            need = stage.need if after_demand else stage.need - stage.demand
            mean, variance = span_demand(product, tables.stages[row.product, row.start], stage, after_demand)
            if variance == 0 or (product.kind == COUNTED and mean <= 0):
                continue
            units = mean * product.pack
            steps = max(units + (top - need) * product.pack, 0.0) + 3
            if product.kind == NORMAL or (product.kind == AUTO and 9 * variance <= mean**2):
                curve = normal
                centre = 1.0 * NORMAL_MEAN
                scale = STEPS_PER_SD / math.sqrt(variance)
            elif product.kind == COUNTED and units <= LARGEST_COUNT_MEAN and steps <= len(scratch):
                curve = scratch[: int(steps)]
                centre = units + 1
                scale = product.pack
                count_curve(units, variance * product.pack**2, curve)
            else:
                left[place] = True
                break
            _add_risk(tables, row, lower, curve, centre, scale, need, rate)


@inner
def _add_risk(
    tables: Tables, row: Row, lower: bool, curve: Floats, centre: float, scale: float, need: float, rate: float
) -> None:
    """On the curve's axis, the level `need` is at `centre`, and a pack is `scale` long."""
    product = tables.products[row.product]
    levels = tables.levels[product.first_node + row.low : product.first_node + row.high]
    risk = tables.risk[row.offset : row.offset + len(levels)]
    weight = rate / scale
    if not lower:
        for j in range(len(levels)):
            x = centre + (levels[j] - need) * scale
            risk[j] += weight * risk_at(curve, centre, x, x)
        return
    # Outside the window the estimate is certain demand, which has no risk.
    from_left = 0.0 if row.low else np.inf
    is_whole = product.whole
    right = centre + (levels[0] - need) * scale
    for j in range(len(levels) - 1):
        left = right
        right = centre + (levels[j + 1] - need) * scale
        if is_whole and levels[j + 1] - levels[j] == 1:
            # No plan has a level inside this cell, so its ends may keep their true costs.
            at_left = risk_at(curve, centre, left, left)
            at_right = risk_at(curve, centre, right, right)
        else:
            middle = (left + right) / 2
            at_left = risk_at(curve, centre, middle, left)
            at_right = risk_at(curve, centre, middle, right)
        risk[j] += weight * min(from_left, at_left)
        from_left = at_right
    risk[len(levels) - 1] += weight * min(from_left, 0.0)


def _fill_by_model(data: Arrays, tables: Tables, rows: Records[Row], lower: bool) -> None:
    """The same for any demand, on arrays with a line for each row. A short row repeats its last level."""
    product = rows["product"][:, None]
    low = rows["low"][:, None]
    last = rows["high"][:, None] - low - 1
    place = np.minimum(np.arange(last.max() + 1), last)
    levels = tables.levels[tables.products["first_node"][product] + low + place]
    pack = tables.products["pack"][product]
    stage = tables.stages[rows["product"], rows["stage"]]
    stock_week = rows["stage"][:, None] + data.lead_time[product]
    terms = [
        (stage["holding"] + stage["shortage"], stage["need"], stock_week),
        (stage["write_off"], stage["need"] - stage["demand"], stock_week - 1),
    ]
    risk = np.zeros(levels.shape)
    for rate, need, last_week in terms:
        if not rate.any():
            continue
        demand = Demand.of(data, product, rows["start"][:, None].astype(int), last_week)
        stock = (levels - need[:, None]) * pack
        certain = np.maximum(-stock, 0)
        if lower:
            shortage = _tangents(demand, stock, tables.products["whole"][product] & (np.diff(levels) <= 1))
            at_edge = (place == last) | ((place == 0) & (low > 0))
            shortage = np.where(at_edge, np.minimum(shortage, certain), shortage)
            shortage = np.take_along_axis(shortage, place, axis=1)
        else:
            shortage = demand.shortage(stock + demand.mean)
        risk += rate[:, None] * (shortage - certain) / pack
    tables.risk[rows["offset"][:, None] + place] = risk


def _tangents(demand: Demand, stock: Floats, no_level_between: Bools) -> Floats:
    """At each stock, the lesser of the tangents of expected shortage in the cells on its two sides."""
    if no_level_between.all():
        return demand.shortage(stock + demand.mean)
    half = np.diff(stock) / 2
    middle = stock[:, :-1] + half + demand.mean
    shortage = demand.shortage(middle)
    rise = (1 - demand.cdf(middle)) * half
    left = shortage + rise
    right = shortage - rise
    if (no_level_between & (half > 0)).any():
        exact = demand.shortage(stock + demand.mean)
        left = np.where(no_level_between, exact[:, :-1], left)
        right = np.where(no_level_between, exact[:, 1:], right)
    return np.minimum(np.hstack([left, right[:, -1:]]), np.hstack([left[:, :1], right]))
