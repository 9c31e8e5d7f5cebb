"""Demand in a period with an empty shelf, of which the sales are only a part (censored demand)."""

import numpy as np

from solvers.forecast.periods import Flags, ratio
from solvers.model.arrays import Floats
from solvers.model.distributions import Demand

# Sales that demand would reach nine times in ten say next to nothing about it.
_UNINFORMATIVE_CHANCE = 0.9
# Further out, the tail's mean cannot be computed, and the sales are themselves the best guess.
_LEAST_CHANCE = 1e-6
# A product that is nearly always without stock is made to order, and has no other periods to be compared with.
_MOSTLY = 0.8
# The variance of a bell curve's upper half is about this share of its squared mean excess.
_TAIL_VARIANCE = 0.57


def believable(out_of_stock: Floats, history: Floats) -> Floats:
    """`out_of_stock` in the periods with a figure, without the products that sell although they never have stock."""
    known = ~np.isnan(history)
    marked = (out_of_stock != 0) & known
    selling = history > 0
    to_order = (marked & selling).sum(axis=1) > _MOSTLY * selling.sum(axis=1)
    measured = (out_of_stock > 0) & (out_of_stock < 1)
    return np.where(marked & (measured | ~to_order[:, None]), out_of_stock, 0.0)


def uncensored(sales: Floats, out_of_stock: Floats, expected: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Each period's likely demand, NaN where the sales tell nothing, and the variance that this guess leaves out.

    `expected` and `variance` describe each period's demand before its sales are known.
    """
    # The days without stock would have sold at a rate between that of the other days and the expected one.
    rate = sales + out_of_stock * expected
    demand = np.where(out_of_stock > 0, sales + out_of_stock * rate, sales)
    demand[out_of_stock >= 1] = np.nan
    unseen = np.zeros(sales.shape)
    flagged: Flags = np.isnan(out_of_stock)
    demand[flagged] = _mean_above(sales[flagged], expected[flagged], variance[flagged])
    unseen[flagged] = _TAIL_VARIANCE * np.nan_to_num(demand - sales)[flagged] ** 2
    return demand, unseen


def _mean_above(sales: Floats, expected: Floats, variance: Floats) -> Floats:
    """E[D | D >= sales] for a gamma demand D."""
    demand = Demand("gamma", expected, np.sqrt(variance))
    # A whole number stands for the half unit below it too.
    least = np.where(sales % 1 == 0, np.maximum(sales - 0.5, 0), sales)
    chance = 1 - demand.cdf(least)
    above = least + ratio(demand.shortage(least), np.where(chance > _LEAST_CHANCE, chance, 0))
    return np.where((chance > _UNINFORMATIVE_CHANCE) | (sales == 0), np.nan, np.maximum(above, sales))
