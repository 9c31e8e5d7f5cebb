"""A weekly forecast from weekly or monthly history. The portal and the command line share it, so it needs no Django."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.sheets.values.dates import add_months, monday_of
from planner.sheets.values.spreading import spread_months
from solvers.forecast.periods import Period
from solvers.model.arrays import Floats

WEEKS_A_MONTH = 365.25 / 12 / 7


@dataclass(frozen=True)
class WeeklyForecast:
    """`mean` and `sd` are products by weeks. The errors are per period of the history, NaN where untested."""

    start: date | None
    mean: Floats
    sd: Floats
    error: Floats
    naive_error: Floats
    patterns: list[str]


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
    progress: Callable[[float], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> WeeklyForecast:
    """Forecast `weeks` weeks, beginning `skip` weeks after the history. Only weekly history may lack a `start`."""
    # Imported here, so that the web process never loads the smoothing library.
    from solvers.forecast.model import forecast

    horizon = skip + weeks if period == "week" else int((skip + weeks) / WEEKS_A_MONTH) + 2
    made = forecast(sales, horizon, period, start, progress=progress, cancelled=cancelled)
    mean, sd, monday = made.mean, made.sd, None
    if start is not None:
        monday = first_week_after(start, period, sales.shape[1]) + timedelta(weeks=skip)
        if period == "month":
            # Variances add. Spreading the sd itself would halve the uncertainty of a month.
            month = add_months(start, sales.shape[1])
            first, mean = spread_months(month, mean)
            sd = np.sqrt(spread_months(month, sd**2)[1])
            skip = (monday - first).days // 7
    mean, sd = rounded(mean[:, skip : skip + weeks]), rounded(sd[:, skip : skip + weeks])
    return WeeklyForecast(monday, mean, sd * (mean > 0), made.error, made.naive_error, list(made.patterns))


def rounded(figures: Floats) -> Floats:
    """Three or four digits, which is more than an estimate knows, and always the whole units."""
    sizes = [figures >= 1000, figures >= 10, figures >= 1, figures >= 0.1]
    return np.select(sizes, [np.round(figures, places) for places in range(4)], np.round(figures, 4))
