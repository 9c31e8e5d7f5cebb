"""Whether a plan meets its fill-rate targets."""

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Arrays, Floats
from solvers.model.stock import net_stock, share_shipped

# Fill rates are shown to a tenth of a point.
_UNNOTICED_MISS = 0.0005


def counted_fill_rates(data: Arrays, newly_short: Floats) -> Floats:
    """Fill rates over the weeks that production can reach and that opening stock and receipts do not cover."""
    reached = np.arange(data.weeks) >= data.lead_time[:, None]
    counted = reached & (net_stock(data, np.zeros(data.mean.shape)) < -1e-9)
    return share_shipped((newly_short * counted).sum(axis=1), (data.mean * counted).sum(axis=1))


def meets_target(data: Arrays, newly_short: Floats) -> NDArray[np.bool_]:
    return counted_fill_rates(data, newly_short) >= data.fill_rate - 1e-9


def fill_rate_misses(data: Arrays, newly_short: Floats) -> Floats:
    """By how much each product's fill rate is under its target; 0 if it has none, or the rate prints as the target."""
    unnoticed = np.minimum(_UNNOTICED_MISS, (1 - data.fill_rate) / 10)
    miss = data.fill_rate - counted_fill_rates(data, newly_short)
    return np.where(miss > unnoticed, miss, 0.0)
