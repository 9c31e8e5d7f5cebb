"""A weekly forecast from weekly or monthly history. The portal and the command line share it, so it needs no Django."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.demand.months import month_shares, months_from, spread_over_weeks, weeks_of
from planner.sheets.values.dates import add_months, monday_of
from planner.workdays import WorkCalendar, weeks_between
from solvers.interface import NO_EVENTS, Events, Floats, Period, rounded_forecast

WEEKS_A_MONTH = 365.25 / 12 / 7
_ALWAYS_OPEN = WorkCalendar()


@dataclass(frozen=True)
class WeeklyForecast:
    """A forecast by week, whatever the periods of its history.

    `mean` and `sd` are products by weeks. The errors are per period of the history, NaN where untested.
    `persistence` and `distribution` are the problem file's keys, and `lift` is what a promotion adds, as a share.
    """

    start: date | None
    mean: Floats
    sd: Floats
    error: Floats
    naive_error: Floats
    patterns: list[str]
    persistence: Floats
    distribution: list[str]
    lift: Floats


def first_week_after(start: date, period: str, periods: int) -> date:
    """The Monday of the first week that lies wholly after the history."""
    if period == "week":
        return start + timedelta(weeks=periods)
    return monday_of(add_months(start, periods) + timedelta(days=6))


def forecast_weeks(
    sales: Floats,
    period: Period,
    start: date | None,
    weeks: int,
    *,
    skip: int = 0,
    events: Events = NO_EVENTS,
    calendar: WorkCalendar = _ALWAYS_OPEN,
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> WeeklyForecast:
    """Forecast `weeks` weeks, beginning `skip` weeks after the history. Only weekly history may lack a `start`."""
    # Imported here, so that the web process never loads the smoothing library.
    from solvers.interface import forecast

    horizon = skip + weeks if period == "week" else int((skip + weeks) / WEEKS_A_MONTH) + 2
    made = forecast(sales, horizon, period, start, events=events, progress=progress, cancelled=cancelled)
    mean = made.mean
    sd = made.sd
    persistence = made.persistence
    monday = None
    if start is not None:
        monday = first_week_after(start, period, sales.shape[1]) + timedelta(weeks=skip)
        if period == "month":
            months = months_from(add_months(start, sales.shape[1]), horizon)
            mondays = weeks_of(months)
            shares = month_shares(calendar, mondays, months)
            mean = spread_over_weeks(mean, shares)
            sd, persistence = _weekly_errors(shares, sd, persistence)
            skip = weeks_between(mondays[0], monday)
    mean, sd = rounded_forecast(mean[:, skip : skip + weeks], sd[:, skip : skip + weeks])
    return WeeklyForecast(
        start=monday,
        mean=mean,
        sd=sd,
        error=made.error,
        naive_error=made.naive_error,
        patterns=list(made.patterns),
        persistence=persistence,
        distribution=made.distribution.tolist(),
        lift=made.lift,
    )


def _weekly_errors(shares: Floats, sd: Floats, persistence: Floats) -> tuple[Floats, Floats]:
    """The weekly sd and persistence that add up to the months' sd and persistence.

    Two months of n weeks share n * n pairs of weeks, which gives the weekly persistence. Each month's variance is
    then spread over its weeks, less what the pairs within it add.
    """
    weekly = np.round(persistence / (WEEKS_A_MONTH * (1 - persistence) + persistence), 3)
    weeks = shares.sum(axis=0)
    variance = sd**2 / (1 + (weeks - 1) * weekly[:, None])
    return np.sqrt(spread_over_weeks(variance, shares)), weekly
