"""From sales to base demand: what would have been asked for with a full shelf and no promotion.

The base level, the lifts and the demand lost in stock-outs each depend on the others, so they are estimated in
turn until they agree (expectation-maximization).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

from solvers.forecast.borrowing import with_borrowed
from solvers.forecast.events import Events, fitted
from solvers.forecast.life import since_launch
from solvers.forecast.periods import Flags, Rhythm, ratio
from solvers.forecast.promotions import Lifts, learn_lifts, no_lifts
from solvers.forecast.season import season_index
from solvers.forecast.stockouts import believable, uncensored
from solvers.model.arrays import Floats

# With a third of the periods out of stock, the level moves by under 1% after this many rounds.
_ROUNDS = 6
# Variance grows with this power of the mean: between counts (1) and errors in proportion (2).
_VARIANCE_POWER = 1.5
# A period lifted by more than this says more about its promotion than about the base level.
_SLIGHT_LIFT = 0.2
# A product with a smaller share of ordinary periods cannot spare its promoted ones.
_LEAST_ORDINARY_SHARE = 0.25


@dataclass(frozen=True)
class BaseDemand:
    """`history` is NaN where nothing can be said. `sd_factor` makes up for the scatter that stock-outs hid.

    `borrowing` marks the products that still lean on another's history, having under a year of their own.
    """

    history: Floats
    borrowing: Flags
    lifts: Lifts
    sd_factor: Floats


def base_demand(sales: Floats, events: Events, leap: Flags, rhythm: Rhythm) -> BaseDemand:
    """A product that `events` tell nothing about keeps its sales as they are."""
    products, periods = sales.shape
    promoted = fitted(events.promoted, products, periods)
    out_of_stock = believable(fitted(events.out_of_stock, products, periods), sales)
    if not (events.like or promoted.any() or (out_of_stock != 0).any()):
        return BaseDemand(sales, np.zeros(products, dtype=bool), no_lifts(products), np.ones(products))
    demand = np.where(out_of_stock == 0, sales, np.nan)
    ordinary = np.where(promoted > 0, np.nan, demand)
    index = season_index(since_launch(ordinary, rhythm), leap[:periods], rhythm)
    unseen = np.zeros(sales.shape)
    for _ in range(_ROUNDS if (out_of_stock != 0).any() else 1):
        ordinary = since_launch(np.where(promoted > 0, np.nan, demand), rhythm)
        base = _local_level(ordinary, index, rhythm) * index
        squared_errors = (ordinary - base) ** 2 + unseen
        base_variance = _variance(squared_errors, base)
        lifts = learn_lifts(demand, base, base_variance, promoted)
        extra = base * lifts.mean[:, None] * promoted
        variance = base_variance + (lifts.spread[:, None] * extra) ** 2
        demand, unseen = uncensored(sales, out_of_stock, base + extra, variance)
    seen_scatter = np.nansum((ordinary - base) ** 2, axis=1)
    sd_factor = np.sqrt(ratio(np.nansum(squared_errors, axis=1), seen_scatter, 1.0))
    history = _without_promotions(demand, lifts.mean[:, None] * promoted)
    filled = with_borrowed(history, index, events.like, rhythm)
    borrowing = (np.nan_to_num(filled) != np.nan_to_num(history))[:, -rhythm.year :].any(axis=1)
    return BaseDemand(filled, borrowing, _with_borrowed(lifts, events), sd_factor)


def _local_level(demand: Floats, index: Floats, rhythm: Rhythm) -> Floats:
    """The level around each period, from the figures on both sides of it; their weight fades within a quarter."""
    fading = 1 - 2 / (rhythm.quarter + 3)

    def around(values: Floats) -> Floats:
        before = lfilter([1], [1, -fading], values, axis=1)
        after = lfilter([1], [1, -fading], values[:, ::-1], axis=1)[:, ::-1]
        return before + after - values

    return ratio(around(np.nan_to_num(demand)), around(index * ~np.isnan(demand)))


def _variance(squared_errors: Floats, mean: Floats) -> Floats:
    shape = mean**_VARIANCE_POWER
    scale = ratio(np.nansum(squared_errors, axis=1), (shape * ~np.isnan(squared_errors)).sum(axis=1))
    return scale[:, None] * shape


def _without_promotions(demand: Floats, lift: Floats) -> Floats:
    """Promoted periods are left out. Those with a slight lift, and those that cannot be spared, are scaled down."""
    known = ~np.isnan(demand)
    lifted = lift > _SLIGHT_LIFT
    can_spare = (known & ~lifted).sum(axis=1) >= _LEAST_ORDINARY_SHARE * known.sum(axis=1)
    return np.where(lifted & can_spare[:, None], np.nan, demand / (1 + lift))


def _with_borrowed(lifts: Lifts, events: Events) -> Lifts:
    """A new product that was never promoted has the lift of the one it resembles."""
    source = np.arange(len(lifts.mean))
    for row, likeness in events.like.items():
        if not lifts.periods[row]:
            source[row] = likeness.row
    return replace(lifts, mean=lifts.mean[source], spread=lifts.spread[source])
