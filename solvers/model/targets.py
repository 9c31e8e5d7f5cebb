"""Whether a plan meets its fill-rate targets."""

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Arrays, Floats
from solvers.model.stock import net_stock, share_shipped


def counted_fill_rates(data: Arrays, newly_short: Floats) -> Floats:
    """Fill rates over the weeks that production can reach and that opening stock and receipts do not cover."""
    reached = np.arange(data.weeks) >= data.lead_time[:, None]
    counted = reached & (net_stock(data, np.zeros(data.mean.shape)) < -1e-9)
    return share_shipped((newly_short * counted).sum(axis=1), (data.mean * counted).sum(axis=1))


def meets_target(data: Arrays, newly_short: Floats) -> NDArray[np.bool_]:
    return counted_fill_rates(data, newly_short) >= data.fill_rate - 1e-9
