"""Bisection on whole arrays. Unlike a faster root finder, it is safe at the jumps of whole-unit demand."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Floats

MAX_STEPS = 120


def narrow(
    holds: Callable[[Floats], NDArray[np.bool_]], low: Floats, high: Floats, width: Floats | float, share: float = 1e-15
) -> tuple[Floats, Floats]:
    """Close in on the least value at which a condition holds, given that it holds at `high` and ever after.

    Stops when each bracket is within `width` plus `share` of its own size, or after `MAX_STEPS`.
    """
    for _ in range(MAX_STEPS):
        if not (high - low > width + share * np.abs(high)).any():
            break
        middle = (low + high) / 2
        enough = holds(middle)
        low = np.where(enough, low, middle)
        high = np.where(enough, middle, high)
    return low, high


def tidy(level: float) -> float:
    """A level without the digits that only the search put there: 15, not 14.999999999."""
    return round(float(f"{level:.10g}"), 8) + 0.0
