"""The months of a review, and the weeks that make them up."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from planner.demand.months import month_shares, weeks_of
from planner.workdays import WorkCalendar, weeks_between
from solvers.interface import Bools, Floats


@dataclass(frozen=True)
class Periods:
    """Consecutive months, each named by its first day."""

    months: list[date]
    calendar: WorkCalendar

    @cached_property
    def weeks(self) -> list[date]:
        return weeks_of(self.months)

    @cached_property
    def shares(self) -> Floats:
        """Weeks by months. A week that spans two months is split by its working days."""
        return month_shares(self.calendar, self.weeks, self.months)

    @cached_property
    def lengths(self) -> Floats:
        """Each month's length in weeks."""
        return self.shares.sum(axis=0)

    def column(self, day: date) -> int:
        """Of that day's week; outside the table for a day that is."""
        return weeks_between(self.weeks[0], day)

    def share_of_months(self, marked_weeks: Bools) -> Floats:
        return marked_weeks @ self.shares / self.lengths

    def by_month(self, weekly: Floats) -> Floats:
        """Add up a table of weeks. A missing figure adds nothing."""
        return np.nan_to_num(weekly) @ self.shares

    def laid_out(self, table: Floats, start: date) -> Floats:
        """A table whose columns are the weeks from `start`, over the review's weeks; NaN where it has none."""
        return shifted(table, self.column(start), len(self.weeks))


def shifted(table: Floats, first: int, columns: int) -> Floats:
    """The table moved so that it begins in column `first`, and cut or filled with NaN to so many `columns`."""
    places = first + np.arange(table.shape[-1])
    inside = (places >= 0) & (places < columns)
    result = np.full((*table.shape[:-1], columns), np.nan)
    result[..., places[inside]] = table[..., inside]
    return result
