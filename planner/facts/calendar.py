"""Which week a plant is planning."""

from datetime import date, timedelta

from django.db.models import Max
from django.utils import timezone

from planner.common.acting import once_a_page
from planner.common.weeks import this_monday
from planner.demand.models import History
from planner.demand.working import running_history
from planner.facts.baseline import baseline_of
from planner.facts.models import StockCount
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week, monday_of
from planner.workdays import WEEK, weeks_between
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# News from further ahead than this is a slip of the pen, not a reason to plan that week.
FURTHEST_NEWS = timedelta(weeks=13)


@once_a_page
def planning_week(plant: Plant) -> date:
    """This Monday, or a later one if the plan in force, the newest count or the sales have already reached it."""
    baseline = baseline_of(plant)
    settled = max(this_monday(), baseline.start) if baseline else this_monday()
    reached = [settled]
    if counted := StockCount.objects.filter(plant=plant).aggregate(last=Max("date"))["last"]:
        reached.append(monday_of(counted))
    history = running_history(plant)
    if baseline and history and history.period == History.Period.WEEK:
        reached.append(history.next_week)
    return max(monday for monday in reached if monday <= settled + FURTHEST_NEWS)


def week_question(plant: Plant, day: date) -> Message | None:
    """What to ask before news of `day` is stored, if that would move the week by other than the usual step.

    The usual step is to the week after the first of the plan in force.
    """
    week = planning_week(plant)
    baseline = baseline_of(plant)
    usual = (baseline.start if baseline else this_monday()) + WEEK
    if monday_of(day) <= max(week, usual):
        return None
    template = _("The date {day} moves the week being planned from {week} to {then}. Is it right?")
    return Message(template, day=day.isoformat(), week=iso_week(week), then=iso_week(day))


def today_in(week: date) -> date:
    """Today, for a plant that is planning `week`."""
    return max(timezone.localdate(), week)


def mondays(first: date, end: date) -> list[date]:
    """Of the week of `first` and those after it, up to the Monday `end`, which is left out."""
    monday = monday_of(first)
    return [monday + WEEK * index for index in range(weeks_between(monday, end))]
