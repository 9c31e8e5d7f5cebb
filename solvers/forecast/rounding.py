"""Forecasts are shown, stored and planned with the same few digits."""

import numpy as np

from solvers.model.arrays import Floats


def rounded(figures: Floats) -> Floats:
    """Three or four digits, which is more than an estimate knows, and always the whole units."""
    sizes = [figures >= 1000, figures >= 10, figures >= 1, figures >= 0.1]
    return np.select(sizes, [np.round(figures, places) for places in range(4)], np.round(figures, 4))


def rounded_forecast(mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """A week whose mean rounds to nothing is left without an sd."""
    mean = rounded(mean)
    return mean, rounded(sd) * (mean > 0)
