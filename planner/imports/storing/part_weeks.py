"""A week that two files of daily sales share. The first file's days wait until the second brings the rest."""

from collections import Counter
from datetime import date, timedelta

import numpy as np

from planner.catalog.calendar import calendar_of
from planner.common.models import delete_all, save_all
from planner.demand.models import History
from planner.imports.models import PartWeek
from planner.imports.report import Report
from planner.sheets import results
from planner.workdays import WEEK, days_of
from solvers.formats.text import gettext_noop as _

_SATURDAY = 5


class PartWeeks:
    """`completed` has the sales by SKU of each week that is now whole, by its index in the reading."""

    def __init__(self, history: History, reading: results.History, start: date, report: Report) -> None:
        self.history = history
        self.report = report
        self.completed: dict[int, dict[str, float]] = {}
        self.written: list[PartWeek] = []
        stored = {part.week: part for part in PartWeek.objects.filter(history=history.pk or 0)}
        mondays = [start + WEEK * index for index in range(reading.quantity.shape[1] * (reading.period == "week"))]
        for index in reading.part_periods if reading.days else ():
            assert reading.days is not None
            monday = mondays[index]
            first = max(reading.days[0], monday)
            last = min(reading.days[1], days_of(monday)[-1])
            sales = dict(zip(reading.skus, np.nan_to_num(reading.quantity[:, index]).tolist(), strict=True))
            # A week with a day missing in its middle cannot be completed from either end.
            if not self._is_whole(first, last):
                self._take(index, PartWeek(week=monday, first=first, last=last, sales=sales), stored.get(monday))
        whole = [
            monday
            for index, monday in enumerate(mondays)
            if index in self.completed or index not in reading.part_periods
        ]
        self.dropped = [stored[monday] for monday in whole if monday in stored]

    def _take(self, index: int, part: PartWeek, stored: PartWeek | None) -> None:
        if stored and (stored.last < part.first or part.last < stored.first):
            earlier, later = sorted([stored, part], key=lambda each: each.first)
            if gap := self._working_days(earlier.last + timedelta(days=1), later.first - timedelta(days=1)):
                self.report.warn(
                    _("Neither file has sales on {date}, so that day counts as none."), date=gap[0].isoformat()
                )
            sales = Counter(stored.sales)
            sales.update(part.sales)
            part = PartWeek(week=part.week, first=earlier.first, last=later.last, sales=dict(sales))
            if self._is_whole(part.first, part.last):
                self.completed[index] = part.sales
                return
        part.pk = stored.pk if stored else None
        self.written.append(part)

    def _working_days(self, first: date, last: date) -> list[date]:
        """Within one week. Few plants sell at weekends, even if they work then."""
        days = calendar_of(self.history.plant_id).working_days(first)
        return [day for day in days if first <= day <= last and day.weekday() < _SATURDAY]

    def _is_whole(self, first: date, last: date) -> bool:
        week = days_of(first)
        return self._working_days(first, last) == self._working_days(week[0], week[-1])

    def save(self) -> None:
        delete_all(self.dropped)
        for part in self.written:
            part.history = self.history
        save_all(self.written, ["first", "last", "sales"])
