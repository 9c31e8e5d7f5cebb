"""The one working calendar of a plant."""

from datetime import date

from planner.catalog.models import Calendar
from planner.common.acting import once_a_page
from planner.workdays import WorkCalendar


@once_a_page
def calendar_of(plant_id: int) -> WorkCalendar:
    """A plant works every day until it says otherwise."""
    stored = Calendar.objects.filter(plant_id=plant_id).first()
    if stored is None:
        return WorkCalendar()
    return WorkCalendar(frozenset(stored.weekdays), frozenset(map(date.fromisoformat, stored.holidays)))
