"""The weeks of a horizon, and their names."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from planner.sheets.values.dates import iso_week, monday_of

_ISO_WEEK = re.compile(r"(\d{4})\s*-?\s*W\s*(\d{1,2})", re.IGNORECASE)


def this_monday() -> date:
    return monday_of(timezone.localdate())


def parse_week(text: str) -> date:
    """The Monday of an ISO week, or of the week of an ISO date. Raises ValueError."""
    if match := _ISO_WEEK.fullmatch(text.strip()):
        monday = date.fromisocalendar(int(match[1]), int(match[2]), 1)
    else:
        monday = monday_of(date.fromisoformat(text.strip()))
    if not 1900 <= monday.year <= 9000:
        raise ValueError(text)
    return monday


@dataclass(frozen=True)
class Week:
    """`index` counts from 0. Only a problem file can have weeks without dates."""

    index: int
    monday: date | None

    @property
    def label(self) -> str:
        return iso_week(self.monday) if self.monday else str(self.index + 1)

    @property
    def short(self) -> str:
        return self.label[5:] if self.monday else self.label


def weeks_from(start: date | None, count: int) -> list[Week]:
    return [Week(index, start + timedelta(weeks=index) if start else None) for index in range(count)]
