"""A few sales say little about a rate, so slow movers that look slowest tend to sell more, and the fastest less.

Each intermittent product's forecast is drawn towards what it would be if it sold as often as the others, in its own
usual quantity. How far is fitted to the earlier forecasts, and is nothing where they show no such tendency.
"""

import numpy as np

from solvers.forecast.periods import INTERMITTENT_BELOW, known_mean, ratio
from solvers.model.arrays import Floats

_LEAST_PRODUCTS = 20
_GREATEST_SHARE = 0.8


def usual_sale(history: Floats) -> Floats:
    """Each product's mean in the periods with a sale, as a column; 0 if it has none."""
    return known_mean(np.where(history > 0, history, np.nan), otherwise=0.0)[:, None]


def pull(history: Floats, mean: Floats, index: Floats) -> Floats:
    """The whole way from `mean` to the common rate; 0 for regular sellers and for products forecast as 0."""
    past, ahead = np.hsplit(index, [history.shape[1]])
    # A product that rests for a season is not selling by chance.
    selling = known_mean(np.where(past > 0.5, np.sign(history), np.nan), otherwise=1.0)
    slow = (selling < INTERMITTENT_BELOW) & mean.any(axis=1)
    sale, result = usual_sale(history[slow]), np.zeros_like(mean)
    rate = ratio(ratio(mean[slow], sale).sum(axis=0), ahead[slow].sum(axis=0))
    result[slow] = rate * sale * ahead[slow] - mean[slow]
    return result


def share_of_pull(pulls: Floats, errors: Floats, weight: Floats) -> float:
    """The slope of the errors on the pulls, less its standard error. Both are products by trials, counted in sales."""
    gain, strength = (weight * pulls * errors).sum(axis=1), (weight * pulls**2).sum(axis=1)
    if np.count_nonzero(strength > 1e-12) < _LEAST_PRODUCTS:
        return 0.0
    slope = gain.sum() / strength.sum()
    doubt = np.linalg.norm(gain - slope * strength) / strength.sum()
    return float(np.clip(slope - doubt, 0, _GREATEST_SHARE))
