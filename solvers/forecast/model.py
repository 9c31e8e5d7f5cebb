"""Forecast a history period by period, and test the same method on the history's own past."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from solvers.forecast.backtest import backtest, predict
from solvers.forecast.errors import sd_from_trials
from solvers.forecast.life import has_ended, periods_since_figure, since_launch
from solvers.forecast.periods import INTERMITTENT_BELOW, RHYTHMS, Flags, Period, Rhythm, known_mean, leap_weeks
from solvers.forecast.season import steepness
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats

Pattern = Literal["steady", "seasonal", "intermittent", "short", "stale", "ended", "none"]

_YEARS_USED = 6


class Cancelled(InputError):
    """The caller asked for the forecast to stop."""


@dataclass(frozen=True)
class Forecast:
    """`mean` and `sd` are products by periods.

    `error` and `naive_error` are each product's mean absolute error on periods that the method had not seen, and
    that of repeating the year before (or the last figure, where there was none); NaN if nothing could be tested.
    """

    mean: Floats
    sd: Floats
    error: Floats
    naive_error: Floats
    patterns: list[Pattern]


def forecast(
    history: Floats,
    horizon: int,
    period: Period = "week",
    first: date | None = None,
    *,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Forecast:
    """Forecast the `horizon` periods after `history`, which is products by periods with NaN where missing.

    `first` is a day of the first period; it places week 53. `progress` hears the share done, and `Cancelled`
    is raised once `cancelled()` is true.
    """
    history = checked(history)
    if horizon < 1:
        raise InputError(Fault(Message(_("must be at least {ge:g}"), ge=1), ("horizon",)))
    rhythm = RHYTHMS[period]
    dropped = max(history.shape[1] - _YEARS_USED * rhythm.year, 0)
    # One period more, for the last one's neighbor.
    leap = leap_weeks(period, first, history.shape[1] + horizon + 1)[dropped:]
    history = history[:, dropped:]

    def checkpoint(done: float) -> None:
        if cancelled and cancelled():
            raise Cancelled(_("The forecast was cancelled."))
        if progress:
            progress(done)

    test = backtest(history, leap, rhythm, lambda done: checkpoint(0.9 * done))
    made = predict(history, leap, rhythm)
    mean, index = np.clip(made.mean + test.share_of_pull * made.pull, 0, LARGEST)[:, :horizon], made.index
    steep = steepness(index)[:, history.shape[1] : -1]
    sd = np.minimum(sd_from_trials(mean, test.trials, steep), LARGEST)
    checkpoint(1.0)
    return Forecast(mean, sd, test.error, test.naive_error, _patterns(history, index[:, : history.shape[1]], rhythm))


def checked(history: Floats) -> Floats:
    """The history as demand: a period whose returns exceed its sales had none."""
    history = np.asarray(history, dtype=float)
    if history.ndim != 2 or np.isnan(history).all():
        raise InputError(_("The history has no figures."))
    if (np.abs(history) > LARGEST).any():
        raise InputError(Message(_("The history has a figure above {largest:g}."), largest=LARGEST))
    return np.maximum(history, 0)


def _patterns(history: Floats, index: Floats, rhythm: Rhythm) -> list[Pattern]:
    """What a planner should know about each product's history; the first that applies."""
    life = since_launch(history, rhythm)
    tests: dict[Pattern, Flags] = {
        "none": (history > 0).sum(axis=1) == 0,
        "ended": has_ended(life, rhythm),
        "stale": periods_since_figure(history) >= rhythm.quarter,
        "short": (~np.isnan(life)).sum(axis=1) < max(rhythm.quarter, 6),
        "intermittent": known_mean(np.sign(life)) < INTERMITTENT_BELOW,
        "seasonal": index.std(axis=1) > 0.1,
        "steady": np.ones(len(history), dtype=bool),
    }
    names = list(tests)
    return [names[first] for first in np.array(list(tests.values())).argmax(axis=0)]
