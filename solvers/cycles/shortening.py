"""Shortening a cycle whose run does not fit its line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Shortening:
    """One entry per product. `quantity` is the capacity where not even one week fits."""

    weeks: Ints
    quantity: Floats
    shortage: Floats
    cost_of_shortage: Floats


def shorten(
    quantities: Floats, best_weeks: Ints, capacity: Floats, holding_cost: ArrayLike, shortage_cost: ArrayLike
) -> Shortening:
    """The longest cycle that fits, up to the best one, and the cost of keeping the best one instead.

    `quantities` has a row for each product and a column for each length of cycle.
    """
    rows = np.arange(len(quantities))
    lengths = np.arange(1, quantities.shape[1] + 1)
    fitting = np.where((quantities <= capacity[:, None]) & (lengths <= best_weeks[:, None]), lengths, 0).max(axis=1)
    weeks = np.maximum(fitting, 1)
    quantity = np.minimum(quantities[rows, weeks - 1], capacity)
    shortage = np.maximum(quantities[rows, best_weeks - 1] - capacity, 0)
    carried = fitting * np.where(shortage > 0, capacity - quantity, 0)
    return Shortening(weeks, quantity, shortage, shortage * shortage_cost + carried * holding_cost)
