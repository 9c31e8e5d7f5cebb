"""Whether the components are there when their parents' runs start."""

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.sampled.shelves import Shelves
from solvers.model.stock import arrivals, parents_use

# A lack under this share of all that parents have used is a rounding error.
_ROUNDING = 1e-6


def components_lacking(data: Arrays, quantities: Floats) -> Floats:
    """Products by weeks: the units that parents use beyond what is on hand.

    Parents come first in each week, but what the component's own mean demand took in earlier weeks is gone, and so
    is what has expired.
    """
    used = parents_use(data, quantities)
    inflow = data.receipts + arrivals(data, quantities)
    shelves = Shelves(data, paths=1)
    lacking = np.zeros(used.shape)
    for week in range(data.weeks):
        this_week = np.s_[:, week : week + 1]
        lacking[this_week] = used[this_week] - shelves.available(inflow[this_week])
        shelves.pass_week(inflow[this_week], used[this_week], data.mean[this_week])
    # Receipts under 0 may leave less than nothing on hand, which harms no parent that takes nothing.
    lacking = np.minimum(lacking, used)
    return np.where(lacking > _ROUNDING * np.maximum(np.cumsum(used, axis=1), 1), lacking, 0.0)
