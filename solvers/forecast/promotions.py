"""The lift of promotions: demand = base * (1 + lift * the share of the period on promotion)."""

from dataclasses import dataclass

import numpy as np

from solvers.forecast.periods import Flags, ratio
from solvers.model.arrays import Floats

# The sd of one promotion's extra sales over their mean, until promotions show their own.
_USUAL_SPREAD = 0.5
_WIDEST_SPREAD = 1.5
# What all products say about the spread counts as this many of a product's own promoted periods.
_SHARED_PERIODS = 6
# The variance of log(1 + lift) between products, and between one product's promotions, before any is seen.
_PRIOR_VARIANCE = 0.1


@dataclass(frozen=True)
class Lifts:
    """For each product: its mean lift, the sd of one promotion's lift over that mean, and its promoted periods."""

    mean: Floats
    spread: Floats
    periods: Floats


def no_lifts(products: int) -> Lifts:
    """Where no promotion has been seen."""
    return Lifts(np.zeros(products), np.full(products, _USUAL_SPREAD), np.zeros(products))


def learn_lifts(demand: Floats, base: Floats, base_variance: Floats, promoted: Floats) -> Lifts:
    """Each product's own lift, drawn towards that of all products as far as it is uncertain (empirical Bayes)."""
    share = np.where(np.isnan(demand) | (base <= 0), 0, promoted)
    extra = np.nan_to_num(demand - base) * (share > 0)
    periods = (share**2).sum(axis=1)
    if not periods.any():
        return no_lifts(len(demand))
    exposure = (share**2 * base).sum(axis=1)
    own = np.maximum(ratio((share * extra).sum(axis=1), exposure), 0)
    surprise = extra - own[:, None] * share * base
    mean = _credible(own, _doubt(own, surprise, base, share, base_variance), periods > 0)
    expected_extra = mean[:, None] * share * base
    return Lifts(mean, _spread(extra, expected_extra, base_variance * (share > 0), periods), periods)


def with_promotions(
    mean: Floats, sd: Floats, lifts: Lifts, promoted: Floats, stated_lift: Floats
) -> tuple[Floats, Floats]:
    """The mean and sd of the coming periods, from those of base demand. A stated lift replaces the learned one."""
    lift = np.where(np.isnan(stated_lift), lifts.mean[:, None], stated_lift)
    extra = mean * lift * promoted
    return mean + extra, np.hypot(sd, lifts.spread[:, None] * extra)


def _doubt(own: Floats, surprise: Floats, base: Floats, share: Floats, base_variance: Floats) -> Floats:
    """The variance of each estimate of log(1 + lift): from ordinary noise, or from how promotions differ if more."""
    lifted = base * (1 + own[:, None] * share)
    count = (share > 0).sum(axis=1)
    scatter = count * ratio((surprise**2).sum(axis=1), (lifted**2 * (share > 0)).sum(axis=1))
    between_promotions = (scatter.sum() + _PRIOR_VARIANCE) / (np.maximum(count - 1, 0).sum() + 1)
    noise = ratio((share**2 * base_variance).sum(axis=1), (share**2 * lifted * base).sum(axis=1))
    return ratio(np.maximum(noise, between_promotions), (share**2).sum(axis=1), np.inf)


def _credible(own: Floats, doubt: Floats, seen: Flags) -> Floats:
    weight = 1 / (doubt[seen] + _PRIOR_VARIANCE)
    usual = np.average(own[seen], weights=weight)
    distance = np.log1p(own[seen]) - np.log1p(usual)
    found = max(float(np.average(distance**2 - doubt[seen], weights=weight**2)), 0.0)
    variety = (seen.sum() * found + _PRIOR_VARIANCE) / (seen.sum() + 1)
    return usual + (own - usual) * variety / (variety + doubt)


def _spread(extra: Floats, expected_extra: Floats, base_variance: Floats, periods: Floats) -> Floats:
    unexplained = ((extra - expected_extra) ** 2 - base_variance).sum(axis=1)
    own = np.clip(ratio(unexplained, (expected_extra**2).sum(axis=1)), 0, _WIDEST_SPREAD**2)
    evidence = np.maximum(periods - 1, 0)
    usual = (evidence @ own + _USUAL_SPREAD**2) / (evidence.sum() + 1)
    variance = (evidence * own + _SHARED_PERIODS * usual) / (evidence + _SHARED_PERIODS)
    # The mean lift is itself an estimate from these periods.
    return np.sqrt(variance * (1 + 1 / np.maximum(periods, 1)))
