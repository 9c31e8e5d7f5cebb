"""The one working calendar of a plant."""

from datetime import date

from planner.catalog.models import Calendar
from planner.common.acting import once_a_page
from planner.workdays import WorkCalendar


def stored_calendar(plant_id: int) -> Calendar:
    """The record to edit. It is unsaved while the plant works every day because it never said."""
    return Calendar.objects.filter(plant_id=plant_id).first() or Calendar(plant_id=plant_id)


@once_a_page
def calendar_of(plant_id: int) -> WorkCalendar:
    stored = stored_calendar(plant_id)
    return WorkCalendar(frozenset(stored.weekdays), frozenset(map(date.fromisoformat, stored.holidays)))
