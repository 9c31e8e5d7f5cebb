"""Months spread over ISO weeks by their days."""

from datetime import date

import numpy as np

from planner.sheets.results import Figures
from planner.sheets.values.dates import add_months, monday_of


def days_in_weeks(first_month: date, months: int) -> Figures:
    """Months by weeks: how many days they share. The first week is the one in which the first month begins."""
    monday = monday_of(first_month.replace(day=1))
    edges = np.array([(add_months(first_month, month) - monday).days for month in range(months + 1)])
    weeks = np.arange(0, edges[-1], 7)
    shared = np.minimum(edges[1:, None], weeks + 7) - np.maximum(edges[:-1, None], weeks)
    return np.maximum(shared, 0).astype(float)


def spread_months(first_month: date, monthly: Figures) -> tuple[date, Figures]:
    """Spread amounts that add, such as means or variances (not sds), keeping each row's total.

    Returns the first week's Monday and rows by weeks. The first and last week may be covered only in part.
    A week that touches a NaN month is NaN.

    >>> spread_months(date(2027, 2, 1), np.array([[280.0]]))
    (datetime.date(2027, 2, 1), array([[70., 70., 70., 70.]]))
    """
    days = days_in_weeks(first_month, monthly.shape[-1])
    weekly = np.nan_to_num(monthly) / days.sum(axis=1) @ days
    weekly[np.isnan(monthly) @ days > 0] = np.nan
    return monday_of(first_month.replace(day=1)), weekly
