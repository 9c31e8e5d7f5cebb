"""The days on which a plant works, and what that makes of a week.

A week is named by its Monday, and any of its days finds it. This module has no database, so sheets can use it too.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

DAYS_A_WEEK = 7
WEEK = timedelta(weeks=1)
EVERY_DAY = frozenset(range(DAYS_A_WEEK))


def weeks_between(first: date, day: date) -> int:
    """How many weeks the week of `day` lies after the week of `first`; negative if it lies before."""
    return ((day - first).days + first.weekday()) // DAYS_A_WEEK


def days_of(week: date) -> list[date]:
    """The seven days of that date's week, from Monday on."""
    return [week + timedelta(days=weekday - week.weekday()) for weekday in range(DAYS_A_WEEK)]


@dataclass(frozen=True)
class WorkCalendar:
    """Working weekdays, with Monday as 0, and holidays. The default works every day."""

    weekdays: frozenset[int] = EVERY_DAY
    holidays: frozenset[date] = frozenset()

    def works_on(self, day: date) -> bool:
        return day.weekday() in self.weekdays and day not in self.holidays

    def working_days(self, week: date) -> list[date]:
        """The days of that week on which the plant works; none in a week of holidays."""
        return [day for day in days_of(week) if self.works_on(day)]

    def share_open(self, week: date) -> float:
        """The share of a usual week's working days that this week's holidays leave."""
        return len(self.working_days(week)) / len(self.weekdays)

    def share_left(self, day: date) -> float:
        """The share of its week's working days that lies ahead at the start of `day`."""
        return self.share_within(day, day, date.max)

    def share_within(self, week: date, first: date, last: date) -> float:
        """The share of that week's working days that falls from `first` to `last`, both included."""
        days = self.spread_days(week)
        return sum(first <= day <= last for day in days) / len(days)

    def month_shares(self, week: date) -> dict[date, float]:
        """That week split over its months by working days. A month is named by its first day."""
        days = self.spread_days(week)
        months = Counter(day.replace(day=1) for day in days)
        return {month: count / len(days) for month, count in months.items()}

    def weeks_in(self, working_days: float) -> float:
        """A number of working days as weeks, unrounded."""
        return working_days / len(self.weekdays)

    def spread_days(self, week: date) -> list[date]:
        """The days over which a week's figure is spread. A week of holidays may still have one, such as a forecast."""
        return self.working_days(week) or [day for day in days_of(week) if day.weekday() in self.weekdays]
