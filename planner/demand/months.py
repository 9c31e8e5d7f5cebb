"""Weeks and months laid over one another by a plant's working days. It needs no Django."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from planner.sheets.values.dates import add_months, monday_of
from planner.workdays import WEEK, WorkCalendar, weeks_between
from solvers.interface import Floats


def months_from(first: date, count: int) -> list[date]:
    """The first days of `count` months."""
    return [add_months(first, month) for month in range(count)]


def weeks_of(months: Sequence[date]) -> list[date]:
    """The Mondays of all weeks that have a day in these consecutive months."""
    first = monday_of(months[0])
    last_day = add_months(months[-1], 1) - timedelta(days=1)
    return [first + WEEK * week for week in range(weeks_between(first, last_day) + 1)]


def month_shares(calendar: WorkCalendar, weeks: Sequence[date], months: Sequence[date]) -> Floats:
    """Weeks by months: the share of each week that falls in each month.

    >>> month_shares(WorkCalendar(frozenset(range(5))), [date(2027, 3, 29)], [date(2027, 3, 1), date(2027, 4, 1)])
    array([[0.6, 0.4]])
    """
    shares = [calendar.month_shares(week) for week in weeks]
    table = [[own.get(month, 0.0) for month in months] for own in shares]
    return np.array(table).reshape(len(weeks), len(months))


def spread_over_weeks(monthly: Floats, shares: Floats) -> Floats:
    """Amounts that add, such as means or variances, by week. `shares` is for all the weeks of their months."""
    weekly = np.nan_to_num(monthly) / shares.sum(axis=0) @ shares.T
    weekly[np.isnan(monthly) @ shares.T > 0] = np.nan
    return weekly
