"""A standard deviation from the errors of earlier forecasts.

    variance = scale * growth[periods ahead] * mean ** power * (1 + slip * steepness of the season)

`power` (1 for counts, 2 for errors in proportion), `slip` (peaks come early or late) and `growth` are fitted to
all products together. `scale` is each product's own, helped by products of its size where it has few errors.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from solvers.forecast.periods import UNTESTED_UNCERTAINTY, Flags, ratio
from solvers.model.arrays import Floats

_POWERS = (1.5, 1.0, 1.25, 1.75, 2.0)
_SLIPS = (0.0, 1.0, 2.0, 4.0, 8.0, 16.0)
# What similar products say counts as this many of a product's own periods with sales.
_SHARED_PERIODS = 6
_NEIGHBORS = 101


@dataclass(frozen=True)
class Trials:
    """Forecasts beside what was then sold. `forecast`, `actual` and `weight` are products by trials.

    `ahead` is each trial's distance in periods, from 1. A trial without a result has weight 0, and the weights
    of the trials of one period sum to at most 1, as they all saw the same sale.
    """

    forecast: Floats
    actual: Floats
    weight: Floats
    ahead: Floats
    steepness: Floats | float = 0.0


def sd_from_trials(mean: Floats, trials: Trials, steepness: Floats | float = 0.0) -> Floats:
    """The sd that goes with `mean`, which is products by periods ahead."""
    weight, squared = trials.weight, (trials.actual - trials.forecast) ** 2
    periods = weight.sum(axis=1)
    size = ratio((weight * (trials.actual + trials.forecast)).sum(axis=1), 2 * periods)
    tested = size > 0
    size = np.where(tested, size, mean.mean(axis=1))
    if not tested.any():
        return UNTESTED_UNCERTAINTY * mean
    # A forecast near zero can still be missed by a whole sale.
    relative = np.maximum(ratio(trials.forecast, size[:, None]), 0.25)
    squared = ratio(squared, size[:, None] ** 2)
    power = min(_POWERS, key=lambda power: _misfit(squared, relative**power, weight))
    shape = relative**power
    slip = min(_SLIPS, key=lambda slip: _misfit(squared, shape * (1 + slip * trials.steepness), weight))
    shape *= 1 + slip * trials.steepness
    base, slope = _growth(squared, shape, weight, trials.ahead)
    shape *= base + slope * trials.ahead
    own = ratio((weight * squared).sum(axis=1), (weight * shape).sum(axis=1))
    evidence = (weight * (trials.actual > 0)).sum(axis=1)
    scale = _helped(own, size, evidence, tested)
    # Surprises that hit all products at once last for months, so a year shows only about four of them. A variance
    # estimated from four cases predicts the next with twice its size (Student's t), so that part counts twice.
    standard = np.sign(trials.actual - trials.forecast) * np.sqrt(ratio(squared, shape * own[:, None]))
    scale *= 1 + _common_share(standard, weight * (own > 0)[:, None])
    growth = base + slope * np.arange(1, mean.shape[1] + 1)
    coming = ratio(mean, size[:, None])
    # Below the floor, variance falls in step with the mean, as it does for ever rarer sales.
    shape = np.maximum(coming, 0.25) ** power * np.minimum(coming / 0.25, 1) * (1 + slip * steepness)
    return size[:, None] * np.sqrt(scale[:, None] * growth * shape)


def _misfit(squared: Floats, shape: Floats, weight: Floats) -> float:
    """Minus twice the normal log likelihood, with each product's best scale; coarse, so near ties go to the first."""
    periods = weight.sum(axis=1)
    scale = ratio((weight * squared / shape).sum(axis=1), periods)
    return round(float(periods @ np.log(scale + 1e-12) + (weight * np.log(shape)).sum()) / 4)


def _growth(squared: Floats, shape: Floats, weight: Floats, ahead: Floats) -> tuple[float, float]:
    """A straight line through the variance by distance, as a wandering level gives. It never falls."""
    scale = ratio((weight * squared).sum(axis=1), (weight * shape).sum(axis=1))[:, None]
    expected = (weight * shape * (scale > 0)).sum(axis=0)
    found = ratio(weight * squared, scale).sum(axis=0)
    if not expected.any():
        return 1.0, 0.0
    center = np.average(ahead, weights=expected)
    # The constant keeps a slope that rests on few errors small.
    slope = (found - expected) @ (ahead - center) / (expected @ (ahead - center) ** 2 + 20 * center**2)
    slope = float(np.clip(slope, 0, 1 / center))
    return 1 - slope * center, slope


def _common_share(errors: Floats, weight: Floats) -> float:
    """The mean correlation between two products' standardized errors in the same trial."""

    def pairs(values: Floats) -> Floats:
        return (values.sum(axis=0) ** 2 - (values**2).sum(axis=0)).sum()

    root = np.sqrt(weight)
    return float(np.clip(ratio(pairs(root * errors), pairs(root) - 1e-9), 0, 1))


def _helped(own: Floats, size: Floats, evidence: Floats, tested: Flags) -> Floats:
    """Each scale drawn towards that of the products nearest in size, but not beyond what its own errors allow."""
    order = np.flatnonzero(tested)[np.argsort(size[tested], kind="stable")]
    width = min(_NEIGHBORS, len(order) // 10 * 2 + 3)
    weight = np.minimum(evidence[order], _SHARED_PERIODS) + 1
    nearby = uniform_filter1d(own[order] * weight, width) / uniform_filter1d(weight, width)
    usual = np.interp(size, size[order], np.maximum(nearby, 0))
    # A handful of errors is no proof of a steady product.
    proof = float(evidence.sum())
    usual = (proof * usual + UNTESTED_UNCERTAINTY**2) / (proof + 1)
    slack = np.exp(3 * np.sqrt(2 / np.maximum(evidence, 0.5)))
    usual = np.where(evidence >= 3, np.clip(usual, own / slack, own * slack), usual)
    counted = np.where(tested, np.maximum(evidence, 1), 0)
    return (counted * own + _SHARED_PERIODS * usual) / (counted + _SHARED_PERIODS)
