"""Level and trend by exponential smoothing.

Several models compete: simple smoothing from slow to fast, and Brown's discounted straight line with a damped
slope. Each is scored on how well it foresaw the following weeks, and the forecast is their weighted average.
Slow smoothing is also the unbiased rate of intermittent demand, and it fades when such a product stops selling.
"""

from collections.abc import Iterator

import numpy as np
from coreforecast.grouped_array import GroupedArray
from coreforecast.lag_transforms import ExponentiallyWeightedMean

from solvers.forecast.periods import Rhythm, ratio, window_sums
from solvers.model.arrays import Floats, Ints

# What all products together say about the models counts as this many of one product's own trials.
_SHARED_TRIALS = 12


def project(history: Floats, index: Floats, rhythm: Rhythm) -> Floats:
    """The mean demand of the periods by which the seasonal `index` reaches beyond the history."""
    periods = history.shape[1]
    known = ~np.isnan(history)
    # A peak that comes a few days early or late would pass for a change of level, so peaks count for less.
    trust = known / np.maximum(index[:, :periods], 1) ** 2
    # And the zeros of a season without sales say nothing about the next one.
    trust *= np.clip((index[:, :periods] - 0.2) / 0.3, 1e-15, 1)
    sales = trust * np.nan_to_num(history)
    exposure = trust * index[:, :periods]
    span = max(min(rhythm.quarter * 2 // 3, periods // 6), 1)
    trials = np.arange(periods - span - 1, max(periods - 2 * rhythm.year, 0), -max(span // 3, 1))
    then_sold = window_sums(sales, span)[:, trials + 1]
    then_exposed = window_sums(exposure, span)[:, trials + 1]
    counted = (np.cumsum(known, axis=1)[:, trials] >= 2) & (then_exposed > 1e-9)
    recency = counted * 0.5 ** ((periods - trials) / rhythm.year)
    reach = np.cumsum(rhythm.damping ** np.arange(1, max(index.shape[1] - periods, span) + 1))

    paths = []
    losses = []
    for level, slope in _models(sales, exposure, np.append(trials, periods - 1), rhythm):
        foreseen = np.maximum(level[:, :-1] + slope[:, :-1] * reach[:span].mean(), 0) * then_exposed
        losses.append((recency * ratio((then_sold - foreseen) ** 2, then_exposed)).sum(axis=1))
        paths.append((level[:, -1:], slope[:, -1:]))
    weights = _weights(np.array(losses), recency.sum(axis=1) * max(span // 3, 1) / span, rhythm)
    ahead = index[:, periods:]
    return ahead * sum(
        weight[:, None] * np.maximum(level + slope * reach[: ahead.shape[1]], 0)
        for weight, (level, slope) in zip(weights, paths, strict=True)
    )


def _models(sales: Floats, exposure: Floats, moments: Ints, rhythm: Rhythm) -> Iterator[tuple[Floats, Floats]]:
    """Each model's level and slope as they stood at the end of each of the `moments`.

    A level is smoothed sales over smoothed seasonal index. So a missing period, where both are zero, has no
    weight, a quiet season has little, and no starting value needs to be guessed.
    """

    def smoothed(values: Floats, weight: float) -> Floats:
        padded = np.pad(values, ((0, 0), (1, 0)))
        rows = GroupedArray(padded.ravel(), np.arange(0, padded.size + 1, padded.shape[1], dtype=np.int32))
        return ExponentiallyWeightedMean(0, weight).transform(rows).reshape(padded.shape)[:, moments + 1]

    for weight in rhythm.level_weights:
        level = ratio(smoothed(sales, weight), smoothed(exposure, weight))
        yield level, np.zeros_like(level)
    time = np.arange(sales.shape[1], dtype=float)
    latest = np.maximum.accumulate(np.where(exposure > 0, time, 0), axis=1)[:, moments]
    for weight in rhythm.trend_weights:
        total = smoothed(exposure, weight)
        level, center, square, product = (
            ratio(smoothed(values, weight), total)
            for values in (sales, exposure * time, exposure * time**2, sales * time)
        )
        # The constant holds the slope back until the history is some weeks long.
        slope = (product - center * level) / (square - center**2 + (rhythm.quarter / 4) ** 2)
        yield level + slope * (latest - center), slope


def _weights(losses: Floats, trials: Floats, rhythm: Rhythm) -> Floats:
    """Models by products: each model's likelihood, from a product's own losses and from those of all products."""
    relative = ratio(losses, losses.mean(axis=0), 1.0) + 1e-6
    shared = ratio(relative @ trials, trials.sum(), 1.0)
    borrowed = min(trials.sum() - trials.mean(), _SHARED_TRIALS)
    score = -(trials * np.log(relative) + borrowed * np.log(shared)[:, None]) / 2
    # A trend has to earn its place.
    score[len(rhythm.level_weights) :] -= 1
    weights = np.exp(score - score.max(axis=0))
    return weights / weights.sum(axis=0)
