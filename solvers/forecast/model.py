"""Forecast a history period by period, and test the same method on the history's own past."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from solvers.forecast.backtest import Memory, backtest, predict
from solvers.forecast.base_demand import base_demand
from solvers.forecast.calibration import Names, calibrate, distributions, room_for_unseen_peaks
from solvers.forecast.errors import fit_errors
from solvers.forecast.events import NO_EVENTS, Events, fitted
from solvers.forecast.life import has_ended, periods_since_figure, since_launch
from solvers.forecast.periods import INTERMITTENT_BELOW, RHYTHMS, Flags, Period, Rhythm, known_mean, leap_weeks
from solvers.forecast.promotions import with_promotions
from solvers.forecast.season import steepness
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats

Pattern = Literal["steady", "seasonal", "intermittent", "short", "stale", "ended", "none", "borrowed"]

# Older sales say little about today's, and cost time.
_YEARS_USED = 6
# The backtest takes about this share of the time.
_BACKTEST_SHARE = 0.9
# A history is short under a quarter, and under this many periods.
_FEW_PERIODS = 6
# A seasonal index with a smaller sd is not worth a planner's attention.
_NOTABLE_SEASON = 0.1


class Cancelled(InputError):
    """The caller asked for the forecast to stop."""


@dataclass(frozen=True)
class Forecast:
    """The coming demand and how well it is known. `mean` and `sd` are products by periods.

    `error` and `naive_error` are each product's mean absolute error on periods that the method had not seen, and
    that of repeating the year before (or the last figure, where there was none); NaN if nothing could be tested.
    `persistence` and `distribution` are the problem file's keys, here for the history's periods. `lift` is what a
    promotion adds to a product's demand, as a share of it.
    """

    mean: Floats
    sd: Floats
    error: Floats
    naive_error: Floats
    patterns: list[Pattern]
    persistence: Floats
    distribution: Names
    lift: Floats


def forecast(
    history: Floats,
    horizon: int,
    period: Period = "week",
    first: date | None = None,
    *,
    events: Events = NO_EVENTS,
    memory: Memory | None = None,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Forecast:
    """Forecast the `horizon` periods after `history`, which is products by periods with NaN where missing.

    `first` is a day of the first period; it places week 53. `events` tells what the sales do not show.
    A `memory` that is passed again saves time and changes nothing.
    `progress` hears the share done, and `Cancelled` is raised once `cancelled()` is true.
    """
    history = checked(history)
    if horizon < 1:
        raise InputError(Fault(Message(_("must be at least {ge:g}"), ge=1), ("horizon",)))
    rhythm = RHYTHMS[period]
    dropped = max(history.shape[1] - _YEARS_USED * rhythm.year, 0)
    # One period more, for the last one's neighbor.
    leap = leap_weeks(period, first, history.shape[1] + horizon + 1)[dropped:]
    history = history[:, dropped:]
    products, periods = history.shape

    def checkpoint(done: float) -> None:
        if cancelled and cancelled():
            raise Cancelled(_("The forecast was cancelled."))
        if progress:
            progress(done)

    events = events.since(dropped)
    base = base_demand(history, events, leap, rhythm)
    test = backtest(base.history, leap, rhythm, lambda done: checkpoint(_BACKTEST_SHARE * done), memory)
    made = predict(base.history, leap, rhythm)
    past_index = made.index[:, :periods]
    mean = np.clip(made.shrunk(test.shrinkage)[:, :horizon], 0, LARGEST)

    errors = fit_errors(test.trials, mean.mean(axis=1))
    usual_sd = errors.coming_sd(errors.size[:, None])[:, 0]
    distribution = distributions(history, errors.size, usual_sd, rhythm)
    calibration = calibrate(test, errors, distribution, rhythm)
    sd = errors.coming_sd(mean, steepness(made.index)[:, periods:-1])
    sd *= (calibration.sd_factor * base.sd_factor)[:, None]
    # Months even out the peaks of single weeks, and their later sales bore out no such room.
    if period == "week" and test.trials.weight.any():
        sd *= room_for_unseen_peaks(errors.size, usual_sd, distribution)[:, None]

    promoted = fitted(events.promoted, products, periods + horizon)[:, periods:]
    stated_lift = fitted(events.lift, products, periods + horizon, np.nan)[:, periods:]
    mean, sd = with_promotions(mean, sd, base.lifts, promoted, stated_lift)
    never_sold = ~(base.history > 0).any(axis=1)
    checkpoint(1.0)
    return Forecast(
        mean=np.minimum(mean, LARGEST),
        sd=np.minimum(sd, LARGEST),
        error=np.where(never_sold, np.nan, test.error),
        naive_error=np.where(never_sold, np.nan, test.naive_error),
        patterns=_patterns(history, past_index, base.borrowing, rhythm),
        persistence=np.round(calibration.persistence, 2),
        distribution=distribution,
        lift=base.lifts.mean,
    )


def checked(history: Floats) -> Floats:
    """The history as demand: a period whose returns exceed its sales had none."""
    history = np.asarray(history, dtype=float)
    if history.ndim != 2 or np.isnan(history).all():
        raise InputError(_("The history has no figures."))
    if (np.abs(history) > LARGEST).any():
        raise InputError(Message(_("The history has a figure above {largest:g}."), largest=LARGEST))
    return np.maximum(history, 0)


def _patterns(history: Floats, index: Floats, borrowing: Flags, rhythm: Rhythm) -> list[Pattern]:
    """What a planner should know about each product's history; the first that applies."""
    life = since_launch(history, rhythm)
    tests: dict[Pattern, Flags] = {
        "borrowed": borrowing,
        "none": (history > 0).sum(axis=1) == 0,
        "ended": has_ended(life, rhythm),
        "stale": periods_since_figure(history) >= rhythm.quarter,
        "short": (~np.isnan(life)).sum(axis=1) < max(rhythm.quarter, _FEW_PERIODS),
        "intermittent": known_mean(np.sign(life)) < INTERMITTENT_BELOW,
        "seasonal": index.std(axis=1) > _NOTABLE_SEASON,
        "steady": np.ones(len(history), dtype=bool),
    }
    names = list(tests)
    return [names[first] for first in np.array(list(tests.values())).argmax(axis=0)]
