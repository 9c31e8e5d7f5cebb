"""Whether a plan meets its fill-rate targets."""

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.flow import Shelves
from solvers.model.stock import net_stock, share_shipped

# Fill rates are shown to a tenth of a point.
_UNNOTICED_MISS = 0.0005
_ROUNDING = 1e-9


def counted_fill_rates(data: Arrays, newly_short: Floats) -> Floats:
    """Fill rates over the weeks that production can reach and that opening stock and receipts do not cover."""
    reached = np.arange(data.weeks) >= data.shortest_lead_time[:, None]
    counted = reached & _uncovered(data)
    return share_shipped((newly_short * counted).sum(axis=1), (data.mean * counted).sum(axis=1))


def _uncovered(data: Arrays) -> Bools:
    """The weeks that would be short at mean demand if nothing were made."""
    if not data.loses_units.any():
        return net_stock(data, np.zeros((len(data.routes), data.weeks))) < -_ROUNDING
    shelves = Shelves(data, paths=1)
    short = np.zeros(data.mean.shape)
    for week in range(data.weeks):
        this_week = np.s_[:, week : week + 1]
        lost, _waste = shelves.pass_week(data.receipts[this_week], np.zeros(1), data.mean[this_week])
        short[this_week] = lost - shelves.net
    return short > _ROUNDING


def meets_target(data: Arrays, newly_short: Floats) -> Bools:
    """Whether each product's counted fill rate reaches its target."""
    return counted_fill_rates(data, newly_short) >= data.fill_rate - _ROUNDING


def fill_rate_misses(data: Arrays, newly_short: Floats) -> Floats:
    """By how much each product's fill rate is under its target; 0 if it has none, or the rate prints as the target."""
    unnoticed = np.minimum(_UNNOTICED_MISS, (1 - data.fill_rate) / 10)
    miss = data.fill_rate - counted_fill_rates(data, newly_short)
    return np.where(miss > unnoticed, miss, 0.0)
