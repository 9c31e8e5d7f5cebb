"""Cut the history at earlier dates, forecast from each cut, and compare with what was then sold."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.forecast.errors import Trials
from solvers.forecast.level import project
from solvers.forecast.life import has_ended, periods_since_figure, since_launch
from solvers.forecast.luck import pull, share_of_pull, usual_sale
from solvers.forecast.periods import Flags, Rhythm, ratio
from solvers.forecast.season import borrowed_index, season_index, steepness
from solvers.formats.fields import LARGEST
from solvers.model.arrays import Floats, Ints

_CUTS = 12


@dataclass(frozen=True)
class Backtest:
    """The trials that the sd rests on, and each product's mean absolute error and that of the naive forecast."""

    trials: Trials
    error: Floats
    naive_error: Floats
    share_of_pull: float


@dataclass(frozen=True)
class Prediction:
    """Each product's own mean and its `pull` (see `luck`), and the seasonal index of past and coming periods."""

    mean: Floats
    pull: Floats
    index: Floats


def predict(history: Floats, leap: Flags, rhythm: Rhythm, index: Floats | None = None) -> Prediction:
    """Of the periods by which `leap` is longer than the history."""
    history = since_launch(history, rhythm)
    index = season_index(history, leap, rhythm) if index is None else index
    mean = np.minimum(project(history, index, rhythm), LARGEST)
    mean[has_ended(history, rhythm)] = 0
    return Prediction(mean, pull(history, mean, index), index)


def backtest(history: Floats, leap: Flags, rhythm: Rhythm, checkpoint: Callable[[float], None]) -> Backtest:
    """Forecast up to half a year ahead from each cut. `checkpoint` hears the share done."""
    periods, life = history.shape[1], since_launch(history, rhythm)
    cuts = _cuts(history, rhythm)
    ends = np.minimum(cuts + 2 * rhythm.quarter, periods)
    origin = np.repeat(cuts, ends - cuts)
    target = np.array([period for cut, end in zip(cuts, ends, strict=True) for period in range(cut, end)], dtype=int)

    # With just one year, today's forecast knows the season and no earlier one could. Their errors would be
    # mostly season, so the sd is taken from forecasts that borrow the season of other products.
    one_year = rhythm.year <= periods < rhythm.year + rhythm.quarter
    borrowed = borrowed_index(life, leap, rhythm) if one_year else None
    blind, blind_pull, helped, helped_pull, steep, sale = np.zeros((6, len(history), len(target)))
    for done, (cut, end) in enumerate(zip(cuts, ends, strict=True)):
        checkpoint(done / len(cuts))
        made, trials = predict(history[:, :cut], leap[:end], rhythm), origin == cut
        blind[:, trials], blind_pull[:, trials], sale[:, trials] = made.mean, made.pull, usual_sale(history[:, :cut])
        if borrowed is not None and cut < rhythm.year:
            made = predict(history[:, :cut], leap[:end], rhythm, borrowed[:, :end])
        helped[:, trials], helped_pull[:, trials] = made.mean, made.pull
        steep[:, trials] = steepness(made.index)[:, cut:]

    known = ~np.isnan(life)
    counted = known[:, target] & (np.cumsum(known, axis=1)[:, origin - 1] > 0)
    weight = counted * _likeness(origin, target, periods, rhythm)
    actual = np.nan_to_num(life[:, target])
    share = share_of_pull(ratio(helped_pull, sale), ratio(actual - helped, sale), weight)
    blind, helped = blind + share * blind_pull, helped + share * helped_pull
    error, naive_error = (
        ratio((weight * np.abs(actual - guess)).sum(axis=1), weight.sum(axis=1), np.nan)
        for guess in (blind, _naive(life, leap, origin, target, rhythm))
    )
    return Backtest(Trials(helped, actual, weight, target - origin + 1.0, steep), error, naive_error, share)


def _cuts(history: Floats, rhythm: Rhythm) -> Ints:
    """The lengths at which the history is cut: spread over its last year, or two years of months."""
    periods = history.shape[1] - int(periods_since_figure(history).min())
    reach = min(max(rhythm.year, 2 * _CUTS), periods - max(periods // 4, 1))
    # Closer together towards the end, where young products have their only history.
    back = np.unique(np.ceil(reach * np.linspace(0, 1, _CUTS + 1) ** 1.4).astype(int))
    return periods - back[back > 0]


def _likeness(origin: Ints, target: Ints, periods: int, rhythm: Rhythm) -> Floats:
    """Each trial's weight: less where its forecast knew less of the season than today's does."""
    likeness = np.ones(len(origin))
    if periods >= rhythm.year + rhythm.quarter:
        likeness = np.clip((origin - rhythm.year + 1) / rhythm.quarter, 0.001, 1)
    best = np.zeros(periods)
    np.maximum.at(best, target, likeness)
    return likeness * best[target] / np.bincount(target, likeness, periods)[target]


def _naive(history: Floats, leap: Flags, origin: Ints, target: Ints, rhythm: Rhythm) -> Floats:
    """The same period a year earlier, or the last figure before the cut where there is none."""
    regular = np.flatnonzero(~leap)
    year_before = np.searchsorted(regular, target, side="right") - 1 - rhythm.year
    last_year = np.where(year_before >= 0, history[:, regular[np.maximum(year_before, 0)]], np.nan)
    latest = np.maximum.accumulate(np.where(np.isnan(history), 0, np.arange(history.shape[1])), axis=1)
    last_figure = np.take_along_axis(history, latest[:, origin - 1], axis=1)
    return np.nan_to_num(np.where(np.isnan(last_year), last_figure, last_year))
