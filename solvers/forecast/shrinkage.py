"""Shrinkage of slow movers: a few sales say little, so the slowest tend to sell more, and the fastest less.

Each intermittent product's forecast is drawn towards what it would be if it sold as often as the others, in its own
usual quantity. How far is fitted to the earlier forecasts, and is nothing where they show no such tendency.
"""

import numpy as np

from solvers.forecast.periods import INTERMITTENT_BELOW, known_mean, ratio
from solvers.model.arrays import Floats

# With fewer, their common rate is no better known than their own.
_LEAST_PRODUCTS = 20
# A product always keeps some of its own rate.
_GREATEST_SHARE = 0.8
# Under this seasonal index a product is resting, and its zeros are not chance.
_IN_SEASON = 0.5


def usual_sale(history: Floats) -> Floats:
    """Each product's mean in the periods with a sale, as a column; 0 if it has none."""
    return known_mean(np.where(history > 0, history, np.nan), otherwise=0.0)[:, None]


def to_common_rate(history: Floats, mean: Floats, index: Floats) -> Floats:
    """The whole way from `mean` to the common rate; 0 for regular sellers and for products forecast as 0."""
    past_index, coming_index = np.hsplit(index, [history.shape[1]])
    share_selling = known_mean(np.where(past_index > _IN_SEASON, np.sign(history), np.nan), otherwise=1.0)
    slow = (share_selling < INTERMITTENT_BELOW) & mean.any(axis=1)
    sale = usual_sale(history[slow])
    common_rate = ratio(ratio(mean[slow], sale).sum(axis=0), coming_index[slow].sum(axis=0))
    way = np.zeros_like(mean)
    way[slow] = common_rate * sale * coming_index[slow] - mean[slow]
    return way


def fit_shrinkage(ways: Floats, errors: Floats, weight: Floats) -> float:
    """The slope of the errors on the ways, less its standard error. Both are products by trials, counted in sales."""
    gain = (weight * ways * errors).sum(axis=1)
    strength = (weight * ways**2).sum(axis=1)
    if np.count_nonzero(strength > 1e-12) < _LEAST_PRODUCTS:
        return 0.0
    slope = gain.sum() / strength.sum()
    standard_error = np.linalg.norm(gain - slope * strength) / strength.sum()
    return float(np.clip(slope - standard_error, 0, _GREATEST_SHARE))
