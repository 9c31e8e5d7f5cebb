"""The plant's working days. They are replaced, and holidays are added to those that are stored."""

from collections.abc import Sequence

from planner.catalog.models import Calendar
from planner.imports.report import Report
from planner.plants.models import Plant
from planner.sheets.plain import CalendarRecord
from planner.workdays import EVERY_DAY
from solvers.formats.text import gettext_noop as _


class CalendarImport:
    def __init__(self, plant: Plant, records: Sequence[CalendarRecord], report: Report) -> None:
        self.scope = Calendar.objects.filter(plant=plant)
        self.calendar = calendar = self.scope.first() or Calendar(plant=plant, version=0)
        before = (calendar.weekdays, calendar.holidays)
        for record in records:
            if not record.weekdays or not set(record.weekdays) <= EVERY_DAY:
                report.row_fault(record.row, "weekdays", _("needs at least one working day, from 0 for Monday to 6"))
            calendar.weekdays = sorted(set(record.weekdays))
            calendar.holidays = {day.isoformat(): name for day, name in record.holidays.items()} | calendar.holidays
        self.is_changed = before != (calendar.weekdays, calendar.holidays)
        report.tally(_("Calendar")).count(new=self.is_changed and calendar.pk is None, changed=self.is_changed)

    def save(self) -> None:
        if self.is_changed:
            self.calendar.version += 1
            self.calendar.save()
