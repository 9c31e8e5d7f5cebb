"""A standard deviation from the errors of earlier forecasts.

    variance = scale * growth[periods ahead] * mean ** power * (1 + slip * steepness of the season)

`power` (1 for counts, 2 for errors in proportion), `slip` (peaks come early or late) and `growth` are fitted to
all products together. `scale` is each product's own, helped by products of its size where it has few errors.
It rests most on recent errors and on those made a short way ahead, and a one-off surge counts for little in it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from solvers.forecast.periods import UNTESTED_UNCERTAINTY, Flags, ratio
from solvers.model.arrays import Floats

# The first of each is taken where the errors cannot tell them apart.
_POWERS = (1.5, 1.0, 1.25, 1.75, 2.0, 0.5)
_SLIPS = (0.0, 1.0, 2.0, 4.0, 8.0, 16.0)
# A forecast near zero can still be missed by a whole sale, so it counts as at least this share of the product's size.
_LEAST_RELATIVE_MEAN = 0.25
# Differences in minus twice the log likelihood under this are chance.
_LIKELIHOOD_STEP = 4
# A growth of variance that rests on about this many errors is halved.
_ERRORS_TO_TRUST_GROWTH = 20
# What similar products say counts as this many of a product's own periods with sales.
_SHARED_PERIODS = 6
_NEIGHBORS = 101
# Similar products may move a product's scale by this many of its standard errors, once it has this many errors.
_MOST_STANDARD_ERRORS = 3
_LEAST_OWN_ERRORS = 3
# Calm and wild spells pass, so however many errors a product has, its scale goes this share of the way to the usual
# one for its size, in logarithms. The pull stops growing at this ratio: so far off, the product is of another kind.
_REVERSION = 0.4
_GREATEST_PULL = 4.0
_LEAST_PRODUCTS_TO_REVERT = 10
# A smaller scale is that of a standing order, which says nothing about the others.
_STANDING_ORDER = 1e-4
# An error counts half after this many years.
_HALF_LIFE = 0.5
# An error counts as at most this many sds. The sd falls with each round of capping, and has about settled after these.
_CAP_IN_SDS = 2.0
_CAPPING_ROUNDS = 4


@dataclass(frozen=True)
class Trials:
    """Forecasts beside what was then sold. `forecast`, `actual` and `weight` are products by trials.

    `ahead` is each trial's distance in periods, from 1. A trial without a result has weight 0, and the weights
    of the trials of one period sum to at most 1, as they all saw the same sale. `age` is the years since that sale.
    """

    forecast: Floats
    actual: Floats
    weight: Floats
    ahead: Floats
    steepness: Floats | float = 0.0
    age: Floats | float = 0.0

    @property
    def relevance(self) -> Floats:
        """The weights for a product's scale. Stock covers the next few periods, so near errors say most about it."""
        return self.weight * 0.5 ** (self.age / _HALF_LIFE) / self.ahead


@dataclass(frozen=True)
class ErrorModel:
    """The formula's terms. `size` is each product's usual sales, in which unit its `scale` is counted.

    `scale_shares` is products by trials: the share of each product's scale that each of its errors accounts for.
    `calmness` is the scale that is usual for a product's size, over its own.
    """

    size: Floats
    scale: Floats
    calmness: Floats
    scale_shares: Floats
    power: float
    slip: float
    growth_base: float
    growth_slope: float

    def sd(self, mean: Floats, ahead: Floats, steepness: Floats | float) -> Floats:
        """The sd of a table of means, products by periods, each of which lies its `ahead` periods ahead."""
        relative = ratio(mean, self.size[:, None])
        # Below the floor, variance falls in step with the mean, as it does for ever rarer sales.
        shape = np.maximum(relative, _LEAST_RELATIVE_MEAN) ** self.power
        shape *= np.minimum(relative / _LEAST_RELATIVE_MEAN, 1)
        shape *= 1 + self.slip * steepness
        shape *= self.growth_base + self.growth_slope * ahead
        return self.size[:, None] * np.sqrt(self.scale[:, None] * shape)

    def sd_of(self, trials: Trials) -> Floats:
        return self.sd(trials.forecast, trials.ahead, trials.steepness)

    def coming_sd(self, mean: Floats, steepness: Floats | float = 0.0) -> Floats:
        """The sd of the periods from the next one on."""
        return self.sd(mean, np.arange(1.0, mean.shape[1] + 1), steepness)


def fit_errors(trials: Trials, usual_mean: Floats) -> ErrorModel:
    """Fit the formula to the trials. `usual_mean` stands in for the size of a product that has none."""
    weight = trials.weight
    size = ratio((weight * (trials.actual + trials.forecast)).sum(axis=1), 2 * weight.sum(axis=1))
    tested = size > 0
    size = np.where(tested, size, usual_mean)
    if not tested.any():
        scale = np.full(len(size), UNTESTED_UNCERTAINTY**2)
        no_shares = np.zeros(weight.shape)
        return ErrorModel(size, scale, np.ones(len(size)), no_shares, power=2, slip=0, growth_base=1, growth_slope=0)
    relative = np.maximum(ratio(trials.forecast, size[:, None]), _LEAST_RELATIVE_MEAN)
    errors = ratio(trials.actual - trials.forecast, size[:, None])
    squared = errors**2

    power = min(_POWERS, key=lambda power: _misfit(squared, relative**power, weight))
    shape = relative**power
    slip = min(_SLIPS, key=lambda slip: _misfit(squared, shape * (1 + slip * trials.steepness), weight))
    shape *= 1 + slip * trials.steepness
    base, slope = _growth(squared, shape, weight, trials.ahead)
    shape *= base + slope * trials.ahead

    evidence = (weight * (trials.actual > 0)).sum(axis=1)
    share_selling = ratio(evidence, weight.sum(axis=1))
    own_parts = _scale_parts(squared, shape, trials.relevance, share_selling)
    own = own_parts.sum(axis=1)
    own_periods = np.where(tested, np.maximum(evidence, 1), 0)
    belief = own_periods / (own_periods + _SHARED_PERIODS)
    scale = belief * own + (1 - belief) * _scale_of_similar(own, size, evidence, tested)
    scale_shares = ratio(belief[:, None] * own_parts, scale[:, None])
    calmness = _calmness(scale, size)
    scale *= calmness**_REVERSION
    # Surprises that hit all products at once last for months, so a year shows only about four of them. A variance
    # estimated from four cases predicts the next with twice its size (Student's t), so that part counts twice.
    standardized = ratio(errors, np.sqrt(shape * _plain_scale(squared, shape, weight)))
    scale *= 1 + _common_share(standardized, weight * (own > 0)[:, None])
    return ErrorModel(size, scale, calmness ** (1 - _REVERSION), scale_shares, power, slip, base, slope)


def _plain_scale(squared: Floats, shape: Floats, weight: Floats) -> Floats:
    """Each product's scale with every error in full, as a column."""
    return ratio((weight * squared).sum(axis=1), (weight * shape).sum(axis=1))[:, None]


def _scale_parts(squared: Floats, shape: Floats, weight: Floats, share_selling: Floats) -> Floats:
    """Products by trials: what each error adds to its product's own scale.

    Large errors are capped (winsorized), and each product gets back the share that this takes from the median one,
    but no more than it lost. So peaks that are usual among the products stay in the scale, and one surge does not.
    """
    whole = _plain_scale(squared, shape, weight)
    if not whole.any():
        return np.zeros(squared.shape)
    # Every sale of a slow mover is a large error and no surge, so its cap is higher.
    cap = (_CAP_IN_SDS / np.where(share_selling > 0, share_selling, 1))[:, None] ** 2 * shape
    capped = squared
    scale = whole
    for _ in range(_CAPPING_ROUNDS):
        capped = np.minimum(squared, cap * scale)
        scale = _plain_scale(capped, shape, weight)
    share_kept = ratio(scale, whole, 1.0)
    divisor = np.maximum(np.median(share_kept[whole > 0]), share_kept)
    return ratio(weight * capped, divisor * (weight * shape).sum(axis=1, keepdims=True))


def _misfit(squared: Floats, shape: Floats, weight: Floats) -> float:
    """Minus twice the normal log likelihood, with each product's best scale; coarse, so near ties go to the first."""
    periods = weight.sum(axis=1)
    scale = ratio((weight * squared / shape).sum(axis=1), periods)
    return round(float(periods @ np.log(scale + 1e-12) + (weight * np.log(shape)).sum()) / _LIKELIHOOD_STEP)


def _growth(squared: Floats, shape: Floats, weight: Floats, ahead: Floats) -> tuple[float, float]:
    """A straight line through the variance by distance, as a wandering level gives. It never falls."""
    scale = _plain_scale(squared, shape, weight)
    expected = (weight * shape * (scale > 0)).sum(axis=0)
    found = ratio(weight * squared, scale).sum(axis=0)
    if not expected.any():
        return 1.0, 0.0
    center = np.average(ahead, weights=expected)
    spread = expected @ (ahead - center) ** 2 + _ERRORS_TO_TRUST_GROWTH * center**2
    slope = (found - expected) @ (ahead - center) / spread
    slope = float(np.clip(slope, 0, 1 / center))
    return 1 - slope * center, slope


def _common_share(errors: Floats, weight: Floats) -> float:
    """The mean correlation between two products' standardized errors in the same trial."""

    def pairs(values: Floats) -> Floats:
        return (values.sum(axis=0) ** 2 - (values**2).sum(axis=0)).sum()

    root = np.sqrt(weight)
    return float(np.clip(ratio(pairs(root * errors), pairs(root) - 1e-9), 0, 1))


def _scale_of_similar(own: Floats, size: Floats, evidence: Floats, tested: Flags) -> Floats:
    """The scale of the products nearest in size to each, but not beyond what its own errors allow."""
    order = np.flatnonzero(tested)[np.argsort(size[tested], kind="stable")]
    width = min(_NEIGHBORS, len(order) // 10 * 2 + 3)
    weight = np.minimum(evidence[order], _SHARED_PERIODS) + 1
    nearby = uniform_filter1d(own[order] * weight, width) / uniform_filter1d(weight, width)
    usual = np.interp(size, size[order], np.maximum(nearby, 0))
    # A handful of errors is no proof of a steady product.
    proof = float(evidence.sum())
    usual = (proof * usual + UNTESTED_UNCERTAINTY**2) / (proof + 1)
    slack = np.exp(_MOST_STANDARD_ERRORS * np.sqrt(2 / np.maximum(evidence, 0.5)))
    return np.where(evidence >= _LEAST_OWN_ERRORS, np.clip(usual, own / slack, own * slack), usual)


def _calmness(scale: Floats, size: Floats) -> Floats:
    """The usual scale over each product's own. The usual one falls with size by a power law (Taylor's law)."""
    factor = np.ones(len(scale))
    known = (scale > _STANDING_ORDER) & (size > 0)
    if known.sum() >= _LEAST_PRODUCTS_TO_REVERT:
        terms = np.column_stack([np.ones(known.sum()), np.log(size[known])])
        usual = np.exp(terms @ np.linalg.lstsq(terms, np.log(scale[known]), rcond=None)[0])
        factor[known] = np.clip(usual / scale[known], 1 / _GREATEST_PULL, _GREATEST_PULL)
    return factor
