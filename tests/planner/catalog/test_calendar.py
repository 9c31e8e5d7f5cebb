from datetime import date, timedelta

import pytest

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Calendar, Line
from planner.scenarios.build import build
from planner.workdays import WorkCalendar, weeks_between
from tests.plant import as_shown, small_scenario

FIVE_DAYS = WorkCalendar(frozenset(range(5)))
MONDAY, THURSDAY, FRIDAY, SATURDAY = (date(2027, 3, 29) + timedelta(days) for days in (0, 3, 4, 5))


def save(client, **fields):
    return client.post("/calendar/", {"weekdays": list("01234"), "holidays": ""} | fields)


def test_shares_of_a_week_count_working_days():
    assert (FIVE_DAYS.share_left(THURSDAY), FIVE_DAYS.share_left(SATURDAY)) == (2 / 5, 0)
    assert WorkCalendar().share_left(THURSDAY) == 4 / 7
    assert FIVE_DAYS.share_within(MONDAY, MONDAY, FRIDAY) == 1
    assert FIVE_DAYS.weeks_in(20) == 4
    assert FIVE_DAYS.month_shares(SATURDAY) == {date(2027, 3, 1): 3 / 5, date(2027, 4, 1): 2 / 5}


def test_a_week_of_holidays_has_no_capacity_but_still_splits_its_demand():
    shut = WorkCalendar(FIVE_DAYS.weekdays, frozenset(FIVE_DAYS.working_days(MONDAY)))
    assert (shut.working_days(MONDAY), shut.share_open(MONDAY)) == ([], 0)
    assert shut.month_shares(MONDAY) == FIVE_DAYS.month_shares(MONDAY)


def test_weeks_between_agrees_with_iso_weeks_from_any_day():
    days = [MONDAY + timedelta(days) for days in range(-10, 11)]
    for first in days:
        assert [weeks_between(first, day) for day in days] == [
            day.isocalendar().week - first.isocalendar().week for day in days
        ]


def test_holidays_cut_the_usual_capacity_but_not_one_typed_for_their_week(as_owner, plant):
    scenario = small_scenario(plant)
    Line.objects.update(weekly_capacity={"2026-W53": 70})
    save(as_owner, holidays="2026-12-24 – 2026-12-27 Christmas\n\n2027.01.01. New Year\n2027-01-11 to 2027-01-15")
    line = build(scenario).problem.resources[0]
    assert (line.capacity, line.overtime_limit) == ([60, 70, 100, 0], [6, 10, 10, 0])
    shown = as_owner.get("/calendar/")
    assert "2026-12-24 – 2026-12-27 Christmas\n2027-01-01 New Year\n2027-01-11 – 2027-01-15" in shown.text
    assert as_shown(shown)["weekdays"] == list("01234")


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({"weekdays": []}, "at least one day"),
        ({"holidays": "2027-01-01\n01/02/2027"}, "Row 2"),
        ({"holidays": "2027-02-30"}, "Row 1"),
        ({"holidays": "2027-08-13 - 2027-08-02"}, "Row 1"),
        ({"holidays": "2027-08-02 - 13"}, "Row 1"),
        ({"holidays": "2027-08-02, 2027-08-03"}, "Row 1"),
        ({"holidays": "2027-01-01 - 8027-01-01"}, "can have 5000"),
    ],
)
def test_what_could_be_misread_is_refused(as_owner, plant, fields, refusal):
    assert refusal in save(as_owner, **fields).text
    assert not Calendar.objects.exists()
    assert calendar_of(plant.pk) == WorkCalendar()
