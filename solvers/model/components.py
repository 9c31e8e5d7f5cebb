"""Whether the components are there when their parents' runs start."""

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.stock import arrivals, parents_use

# A lack under this share of all that parents have used is a rounding error.
_ROUNDING = 1e-6


def components_lacking(data: Arrays, quantities: Floats) -> Floats:
    """Products by weeks: the units that parents use beyond what is on hand.

    Parents come first in each week, but what the component's own mean demand took in earlier weeks is gone.
    """
    used = parents_use(data, quantities)
    inflow = data.receipts + arrivals(data, quantities)
    on_hand = np.maximum(data.initial_stock, 0)
    waiting = np.maximum(-data.initial_stock, 0)
    lacking = np.zeros(used.shape)
    for week in range(data.weeks):
        on_hand = on_hand + inflow[:, week] - used[:, week]
        lacking[:, week] = np.clip(-on_hand, 0, used[:, week])
        asked = waiting + data.mean[:, week]
        shipped = np.clip(on_hand, 0, asked)
        on_hand = on_hand - shipped
        waiting = (asked - shipped) * ~data.lost_sales
    return np.where(lacking > _ROUNDING * np.maximum(np.cumsum(used, axis=1), 1), lacking, 0.0)
