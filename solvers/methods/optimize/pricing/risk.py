"""Tables for any distribution: the rows whose demand is not normal are computed again, as whole arrays."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.compiled import Records
from solvers.methods.optimize.pricing.counts import SmallCounts
from solvers.methods.optimize.pricing.tables import Tables, normal_tables
from solvers.model.arrays import Arrays, Floats
from solvers.model.distributions import Demand, Shape

_ENTRIES_AT_ONCE = 30_000


def tabulate(data: Arrays, error: float, check: Callable[[], None], *, lower: bool = False, memory: int = 1) -> Tables:
    """See `normal_tables`. `check` is called every few milliseconds, and may raise."""
    tables = normal_tables(data, error, lower, memory)
    other = tables.products["skewed"] | (data.distribution == "uniform")
    if not other.any():
        return tables
    rows = tables.rows[(tables.rows["high"] > 0) & other[tables.rows["product"]]]
    rows = rows[~_normal_throughout(data, tables, rows)]
    # Rows of like length share an array with little padding.
    rows = rows[np.argsort(rows["low"] - rows["high"], kind="stable")]
    while len(rows):
        check()
        count = 1 + _ENTRIES_AT_ONCE // (rows[0]["high"] - rows[0]["low"])
        _fill(data, tables, rows[:count, None], lower)
        rows = rows[count:]
    return tables


def _demand(data: Arrays, rows: Records, weeks_less: int) -> Demand:
    last = rows["stage"] + data.lead_time[rows["product"]] - weeks_less
    return Demand.over(data.distribution, data.mean, data.sd, rows["product"], rows["start"].astype(int), last)


def _normal_throughout(data: Arrays, tables: Tables, rows: Records) -> NDArray[np.bool_]:
    normal = data.distribution[rows["product"]] == "auto"
    normal[normal] = _demand(data, rows[normal], 0).shapes == Shape.NORMAL
    written_off = normal & (tables.stages["write_off"][rows["product"], rows["stage"]] > 0)
    normal[written_off] = _demand(data, rows[written_off], 1).shapes <= Shape.NORMAL
    return normal


def _fill(data: Arrays, tables: Tables, rows: Records, lower: bool) -> None:
    """`rows` is a column, so that each row's levels run across."""
    product, stage = tables.products[rows["product"]], tables.stages[rows["product"], rows["stage"]]
    last = rows["high"] - rows["low"] - 1
    place = np.minimum(np.arange(last.max() + 1), last)
    levels = tables.levels[product["first_node"] + rows["low"] + place]
    terms = [
        (stage["holding"] + stage["shortage"], stage["need"]),
        (stage["write_off"], stage["need"] - stage["demand"]),
    ]
    risk = np.zeros(levels.shape)
    for weeks_less, (weight, need) in enumerate(terms):
        if not weight.any():
            continue
        total, stock = _demand(data, rows, weeks_less), (levels - need) * product["pack"]
        supply = stock + total.mean
        demand = SmallCounts(total, supply.max()) if SmallCounts.suits(total, supply) else total
        certain = np.maximum(-stock, 0)
        if lower:
            shortage = _tangents(demand, stock, product["whole"] & (np.diff(levels) <= 1))
            edge = (place == last) | ((place == 0) & (rows["low"] > 0))
            shortage = np.where(edge, np.minimum(shortage, certain), shortage)
            # Padding repeats a row's last level, and must repeat its value.
            shortage = np.take_along_axis(shortage, place, axis=1)
        else:
            shortage = demand.shortage(supply)
        risk += weight * (shortage - certain) / product["pack"]
    tables.risk[rows["offset"] + place] = risk


def _tangents(demand: Demand | SmallCounts, stock: Floats, no_level_between: NDArray[np.bool_]) -> Floats:
    """At each stock, the lesser of the tangents of expected shortage in the cells on its two sides."""
    if no_level_between.all():
        return demand.shortage(stock + demand.mean)
    half = np.diff(stock) / 2
    middle = stock[:, :-1] + half + demand.mean
    shortage, rise = demand.shortage(middle), (1 - demand.cdf(middle)) * half
    left, right = shortage + rise, shortage - rise
    if (no_level_between & (half > 0)).any():
        exact = demand.shortage(stock + demand.mean)
        left, right = np.where(no_level_between, exact[:, :-1], left), np.where(no_level_between, exact[:, 1:], right)
    return np.minimum(np.hstack([left, right[:, -1:]]), np.hstack([left[:, :1], right]))
