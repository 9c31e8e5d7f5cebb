"""Cut the history at earlier dates, forecast from each cut, and compare with what was then sold."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.forecast.errors import Trials
from solvers.forecast.level import project
from solvers.forecast.life import has_ended, periods_since_figure, since_launch
from solvers.forecast.periods import Flags, Rhythm, ratio
from solvers.forecast.season import borrowed_index, season_index, steepness
from solvers.forecast.shrinkage import fit_shrinkage, to_common_rate, usual_sale
from solvers.formats.fields import LARGEST
from solvers.model.arrays import Floats, Ints

_CUTS = 12
# Cuts lie closer together towards the end, where young products have their only history.
_CROWDING = 1.4
# The earliest cut leaves this share of the history to forecast from.
_LEAST_SHARE_SEEN = 0.25
# A forecast that knew nothing of the season still counts a little, for periods that no other one covers.
_LEAST_LIKENESS = 0.001


@dataclass(frozen=True)
class Backtest:
    """The trials that the sd rests on, and each product's mean absolute error and that of the naive forecast.

    `origin` has each trial's first forecast period. The trials of one cut stand together, nearest first.
    """

    trials: Trials
    origin: Ints
    error: Floats
    naive_error: Floats
    shrinkage: float


@dataclass(frozen=True)
class _Means:
    """Each product's own mean, and its way to the common rate (see `shrinkage`)."""

    mean: Floats
    to_common_rate: Floats

    def shrunk(self, shrinkage: float) -> Floats:
        return self.mean + shrinkage * self.to_common_rate


@dataclass(frozen=True)
class Prediction(_Means):
    """`index` is the seasonal index of past and coming periods."""

    index: Floats


@dataclass(frozen=True)
class _Outlook(_Means):
    steepness: Floats


class Memory:
    """The forecasts from earlier cuts, for a caller who forecasts one growing history again and again."""

    def __init__(self) -> None:
        self._by_cut: dict[int, tuple[bytes, _Outlook]] = {}

    def outlook(self, history: Floats, leap: Flags, rhythm: Rhythm) -> _Outlook:
        cut = history.shape[1]
        digest = hashlib.sha1(history.tobytes() + leap.tobytes(), usedforsecurity=False).digest()
        if cut not in self._by_cut or self._by_cut[cut][0] != digest:
            self._by_cut[cut] = (digest, _outlook(history, leap, rhythm))
        return self._by_cut[cut][1]

    def forget_before(self, cut: int) -> None:
        self._by_cut = {later: kept for later, kept in self._by_cut.items() if later >= cut}


def predict(history: Floats, leap: Flags, rhythm: Rhythm, index: Floats | None = None) -> Prediction:
    """Of the periods by which `leap` is longer than the history."""
    history = since_launch(history, rhythm)
    index = season_index(history, leap, rhythm) if index is None else index
    mean = np.minimum(project(history, index, rhythm), LARGEST)
    mean[has_ended(history, rhythm)] = 0
    return Prediction(mean, to_common_rate(history, mean, index), index)


def backtest(
    history: Floats, leap: Flags, rhythm: Rhythm, checkpoint: Callable[[float], None], memory: Memory | None = None
) -> Backtest:
    """Forecast up to half a year ahead from each cut. `checkpoint` hears the share done."""
    periods = history.shape[1]
    life = since_launch(history, rhythm)
    cuts = _cuts(history, rhythm)
    ends = np.minimum(cuts + 2 * rhythm.quarter, periods)
    origin = np.repeat(cuts, ends - cuts)
    target = np.array([period for cut, end in zip(cuts, ends, strict=True) for period in range(cut, end)], dtype=int)

    # With just one year, today's forecast knows the season and no earlier one could. Their errors would be
    # mostly season, so the sd is taken from `helped` forecasts, which borrow the season of other products.
    one_year = rhythm.year <= periods < rhythm.year + rhythm.quarter
    borrowed = borrowed_index(life, leap, rhythm) if one_year else None
    shape = (len(history), len(target))
    blind = _Outlook(*np.zeros((3, *shape)))
    helped = _Outlook(*np.zeros((3, *shape)))
    sale = np.zeros(shape)
    memory = memory or Memory()
    memory.forget_before(min(cuts, default=0))
    for done, cut in enumerate(cuts):
        checkpoint(done / len(cuts))
        columns = origin == cut
        # One period more, for the last one's neighbor.
        reach = leap[: cut + 2 * rhythm.quarter + 1]
        made = memory.outlook(history[:, :cut], reach, rhythm)
        _copy(made, blind, columns)
        if borrowed is not None and cut < rhythm.year:
            made = _outlook(history[:, :cut], reach, rhythm, borrowed[:, : len(reach)])
        _copy(made, helped, columns)
        sale[:, columns] = usual_sale(history[:, :cut])

    known = ~np.isnan(life)
    counted = known[:, target] & (np.cumsum(known, axis=1)[:, origin - 1] > 0)
    weight = counted * _likeness(origin, target, periods, rhythm)
    actual = np.nan_to_num(life[:, target])
    shrinkage = fit_shrinkage(ratio(helped.to_common_rate, sale), ratio(actual - helped.mean, sale), weight)

    def mean_error(guess: Floats) -> Floats:
        return ratio((weight * np.abs(actual - guess)).sum(axis=1), weight.sum(axis=1), np.nan)

    age = (periods - 1 - target) / rhythm.year
    return Backtest(
        trials=Trials(helped.shrunk(shrinkage), actual, weight, target - origin + 1.0, helped.steepness, age),
        origin=origin,
        error=mean_error(blind.shrunk(shrinkage)),
        naive_error=mean_error(_naive(life, leap, origin, target, rhythm)),
        shrinkage=shrinkage,
    )


def _outlook(history: Floats, leap: Flags, rhythm: Rhythm, index: Floats | None = None) -> _Outlook:
    made = predict(history, leap, rhythm, index)
    return _Outlook(made.mean, made.to_common_rate, steepness(made.index)[:, history.shape[1] :].copy())


def _copy(made: _Outlook, trials: _Outlook, columns: Flags) -> None:
    for name, table in vars(made).items():
        getattr(trials, name)[:, columns] = table[:, : columns.sum()]


def _cuts(history: Floats, rhythm: Rhythm) -> Ints:
    """The lengths at which the history is cut: spread over its last year, or two years of months."""
    periods = history.shape[1] - int(periods_since_figure(history).min())
    reach = min(max(rhythm.year, 2 * _CUTS), periods - max(int(periods * _LEAST_SHARE_SEEN), 1))
    back = np.unique(np.ceil(reach * np.linspace(0, 1, _CUTS + 1) ** _CROWDING).astype(int))
    return periods - back[back > 0]


def _likeness(origin: Ints, target: Ints, periods: int, rhythm: Rhythm) -> Floats:
    """Each trial's weight: less where its forecast knew less of the season than today's does."""
    likeness = np.ones(len(origin))
    if periods >= rhythm.year + rhythm.quarter:
        likeness = np.clip((origin - rhythm.year + 1) / rhythm.quarter, _LEAST_LIKENESS, 1)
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
