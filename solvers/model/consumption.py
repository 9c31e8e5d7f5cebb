"""Forecast consumption: an order was foreseen, even if not for its exact week."""

import numpy as np

from solvers.model.arrays import Floats


def consume(mean: Floats, orders: Floats, back: int, ahead: int, only: int | None = None) -> Floats:
    """The forecast, once orders above their week's have taken what nearby weeks have left; or `only` one week's.

    They take from the weeks `back` first, and from the nearest first. What is taken moves to the order's week, so that
    the total stays and consuming again changes nothing.

    >>> consume(np.full(5, 10.0), np.array([0, 0, 35, 0, 0]), 2, 2).tolist()
    [0.0, 0.0, 35.0, 5.0, 10.0]
    """
    left = mean.copy()
    for week in np.flatnonzero(orders > mean).tolist() if only is None else [only]:
        before = range(week - 1, max(week - back, 0) - 1, -1)
        after = range(week + 1, min(week + ahead + 1, len(mean)))
        for other in (*before, *after):
            taken = max(min(orders[week] - left[week], left[other] - orders[other]), 0.0)
            left[other] -= taken
            left[week] += taken
    return left
