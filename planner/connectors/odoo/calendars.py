"""Odoo's working hours and time off, as the plant's calendar and its lines' capacity."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any

from planner.connectors.odoo.client import Row
from planner.connectors.odoo.site import Site, text
from planner.sheets.values.dates import iso_week, monday_of
from planner.workdays import DAYS_A_WEEK, WEEK, days_of

_WEEKS_AHEAD = 104
_HOUR = timedelta(hours=1)
_ALL_HOURS = 24.0 * DAYS_A_WEEK


class Calendars:
    def __init__(self, site: Site) -> None:
        self.site = site
        odoo = site.odoo
        first = monday_of(site.today)
        self._weeks = [first + WEEK * index for index in range(_WEEKS_AHEAD)]
        self._calendars = odoo.by_id("resource.calendar", ["hours_per_week", "two_weeks_calendar", "flexible_hours"])
        self._shifts = defaultdict(list)
        is_work = [("day_period", "!=", "lunch"), ("display_type", "=", False)]
        shift_fields = ["calendar_id", "dayofweek", "hour_from", "hour_to"]
        for shift in odoo.each("resource.calendar.attendance", is_work, shift_fields):
            self._shifts[shift["calendar_id"], int(shift["dayofweek"])].append(shift)
        # Odoo also books its planned work orders as time off, of the type "other".
        is_ahead = [("time_type", "=", "leave"), ("date_to", ">=", site.stamp(first, time.min))]
        leave_fields = ["name", "calendar_id", "resource_id", "date_from", "date_to"]
        self._leaves = [
            leave | {"from": site.moment(leave["date_from"]), "to": site.moment(leave["date_to"])}
            for leave in odoo.each("resource.calendar.leaves", is_ahead, leave_fields)
        ]
        self._usual = odoo.by_id("res.company", ["resource_calendar_id"], {site.company})[site.company][
            "resource_calendar_id"
        ]

    def weekdays(self) -> list[int]:
        """The days on which any work centre works, or without one the company."""
        used = {centre["resource_calendar_id"] for centre in self.site.work_centres.values()} or {self._usual}
        days = [day for day in range(DAYS_A_WEEK) if any(self._shifts[calendar, day] for calendar in used)]
        return days or list(range(DAYS_A_WEEK))

    def holidays(self) -> dict[date, str]:
        """The days on which the company's time off leaves no working hour."""
        found = {}
        for leave in self._leaves_of(self._usual, None):
            for day in (day for week in self._weeks_of(leave) for day in days_of(week)):
                if self._hours(self._usual, day, []) and not self._hours(self._usual, day, [leave]):
                    found[day] = text(leave["name"])
        return found

    def capacity(self, centre: Row) -> dict[str, Any]:
        """A work centre's usual hours, and those of each week in which it has time off."""
        calendar = centre["resource_calendar_id"]
        if not calendar:
            return {"capacity": _ALL_HOURS, "weekly_capacity": {}}
        usual = self._calendars[calendar]["hours_per_week"]
        leaves = self._leaves_of(calendar, centre["resource_id"])
        weekly = {}
        for week in sorted({week for leave in leaves for week in self._weeks_of(leave)}):
            whole = sum(self._hours(calendar, day, []) for day in days_of(week))
            left = sum(self._hours(calendar, day, leaves) for day in days_of(week))
            if left < whole:
                weekly[iso_week(week)] = round(usual * left / whole, 2)
        return {"capacity": usual, "weekly_capacity": weekly}

    def _leaves_of(self, calendar: int, resource: int | None) -> list[Row]:
        shared = [each for each in self._leaves if not each["resource_id"] and each["calendar_id"] in (calendar, False)]
        return shared + [each for each in self._leaves if each["resource_id"] == resource]

    def _weeks_of(self, leave: Row) -> list[date]:
        return [week for week in self._weeks if monday_of(leave["from"].date()) <= week <= leave["to"].date()]

    def _hours(self, calendar: int, day: date, leaves: list[Row]) -> float:
        """The hours of that day's shifts that no leave covers."""
        midnight = datetime.combine(day, time.min, self.site.connector.zone)
        hours = 0.0
        for shift in self._shifts[calendar, day.weekday()]:
            start = midnight + shift["hour_from"] * _HOUR
            end = midnight + shift["hour_to"] * _HOUR
            for leave in sorted(leaves, key=lambda leave: leave["from"]):
                hours += max((min(leave["from"], end) - start) / _HOUR, 0)
                start = max(start, leave["to"])
            hours += max((end - start) / _HOUR, 0)
        return round(hours, 2)
