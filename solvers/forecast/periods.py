"""The two rhythms in which history comes, and where each period falls in its year."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Floats

Period = Literal["week", "month"]
Flags = NDArray[np.bool_]

# With no error to go by at all: sd over mean.
UNTESTED_UNCERTAINTY = 0.5
# The share of periods with a sale under which demand is intermittent.
INTERMITTENT_BELOW = 0.75


@dataclass(frozen=True)
class Rhythm:
    """Spans of time, counted in periods."""

    year: int
    quarter: int
    # Periods over which the slow part of a season is averaged; odd, so that it is centered.
    swell: int
    # The share of a trend that is left after each period ahead.
    damping: float
    # Smoothing weights of the competing levels, and of the competing trends.
    level_weights: tuple[float, ...]
    trend_weights: tuple[float, ...]


RHYTHMS: dict[str, Rhythm] = {
    "week": Rhythm(52, 13, 7, 0.99, (0.015, 0.05, 0.12, 0.3, 0.6), (0.02, 0.06)),
    "month": Rhythm(12, 3, 3, 0.96, (0.03, 0.08, 0.18, 0.35, 0.65), (0.06, 0.15)),
}


def leap_weeks(period: Period, first: date | None, count: int) -> Flags:
    """Which of `count` periods are an ISO week 53, which most years lack."""
    if period == "month" or first is None:
        return np.zeros(count, dtype=bool)
    return np.array([(first + timedelta(weeks=week)).isocalendar().week == 53 for week in range(count)], dtype=bool)


def ratio(top: Floats, bottom: Floats, otherwise: float = 0.0) -> Floats:
    """`top / bottom`, and `otherwise` where the bottom is not positive."""
    result = np.full(np.broadcast_shapes(np.shape(top), np.shape(bottom)), otherwise)
    return np.divide(top, bottom, out=result, where=bottom > 1e-200)


def known_mean(values: Floats, axis: int = -1, otherwise: float = np.nan) -> Floats:
    """The mean of the figures that are not missing."""
    known = ~np.isnan(values)
    return ratio(np.where(known, values, 0.0).sum(axis), known.sum(axis), otherwise)


def window_sums(values: Floats, width: int) -> Floats:
    """Along each row, the sum of every `width` neighbors."""
    totals = np.cumsum(np.pad(values, ((0, 0), (1, 0))), axis=1)
    return totals[:, width:] - totals[:, :-width]
