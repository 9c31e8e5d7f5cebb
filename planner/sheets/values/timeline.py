"""Puts a table's period labels on one axis of weeks or of months."""

import math
from calendar import monthrange
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import accumulate

from planner.sheets.options import Findings
from planner.sheets.values import words
from planner.sheets.values.calendars import in_units, midweeks, month_shares, with_iso_years, without_fiscal
from planner.sheets.values.dates import monday_of
from planner.sheets.values.labels import ORDER_NOTES, Stamp, one_meaning, turns_of, with_units, with_years
from planner.sheets.values.periods import Label
from planner.sheets.values.vocabulary import mentions
from solvers.formats.text import gettext_noop as _

Span = tuple[date, date]


@dataclass(frozen=True)
class Timeline:
    """For each label, the serial number of its week or month. `days` has their dates where the labels are days.

    Months that stand among weeks are numbered after the last week. `spread` has each one's share of each week.
    `shared` are the weeks that two labels may stand for, one on either side of the new year.
    """

    period: str
    serials: list[int]
    dated: bool
    days: list[date] | None = None
    spread: dict[int, dict[int, float]] = field(default_factory=dict)
    shared: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Context:
    """What stands around the labels. `unit` is the one that a header names, and `named` tells a known header.

    The dates of numbered `orders` never stand for their months.
    """

    unit: str | None
    headers: list[str]
    titles: list[str]
    named: bool = True
    orders: bool = False


def week_serial(day: date) -> int:
    return (day.toordinal() - 1) // 7


def first_day(serial: int, period: str) -> date:
    return date(serial // 12, serial % 12 + 1, 1) if period == "month" else date.fromordinal(serial * 7 + 1)


def place_in_time(stamps: list[Stamp], context: Context, findings: Findings) -> Timeline | None:
    """None where a fault or question was raised."""
    before = len(findings.faults)
    unit = findings.options.period or context.unit
    labels = one_meaning(stamps, unit, findings)
    labels = labels and with_units(labels, stamps, unit, findings)
    if not labels:
        return None
    around = [stamps[0].text, *context.headers, *context.titles]
    if findings.options.fiscal_start and labels[0].unit != "day" and not any(label.year for label in labels):
        labels = [replace(x, year=2000 + turn) for x, turn in zip(labels, turns_of(labels), strict=True)]
    labels = without_fiscal(labels, around, findings)
    if all(label.unit == "week" and not label.year for label in labels) and not findings.options.year:
        lengths = [53 if any(label.number == 53 for label in labels) else 52] + [52] * len(labels)
        starts = [0, *accumulate(lengths)]
        serials = [label.number + starts[turn] for label, turn in zip(labels, turns_of(labels), strict=True)]
        return Timeline("week", serials, False)
    written = with_years(labels, stamps, context.titles, findings)
    labels = with_iso_years(written, findings)
    days = [_first_day(label, stamp, findings) for label, stamp in zip(labels, stamps, strict=False)]
    if not labels or len(findings.faults) > before:
        return None
    shared = frozenset(week_serial(day) for day, new, old in zip(days, labels, written, strict=True) if new != old)
    labels = labels if findings.options.period else in_units(labels, context.orders)
    days = [label.first_day() for label in labels]
    if len({label.unit for label in labels}) > 1:
        return _mixed(labels, stamps, findings)
    unit = labels[0].unit if labels[0].unit != "day" else _spacing(days, unit, context.orders, findings)
    if unit == "month":
        return Timeline("month", [day.year * 12 + day.month - 1 for day in days], True)
    if unit == "week" and labels[0].unit == "day":
        weekly = [title for title in context.titles if mentions(title, words.WEEK)]
        days = midweeks(days, context.headers + weekly, stamps[0].text, context.named, findings)
    return Timeline("week", [week_serial(day) for day in days], True, days if unit == "day" else None, shared=shared)


def _mixed(labels: list[Label], stamps: list[Stamp], findings: Findings) -> Timeline | None:
    """Days, weeks and months on one axis of weeks. A month stands for those of its days that no finer period has."""
    days = [label.first_day() for label in labels]
    single = {day for day, label in zip(days, labels, strict=True) if label.unit == "day"}
    weekly = len({day.weekday() for day in single}) == 1
    taken = set() if weekly else set(single)
    for day, label in zip(days, labels, strict=True):
        if label.unit == "week" or (label.unit == "day" and weekly):
            taken.update(monday_of(day) + timedelta(days=offset) for offset in range(7))
    shares = {day: month_shares(day, taken) for day, x in zip(days, labels, strict=True) if x.unit == "month"}
    for day, label, stamp in zip(days, labels, stamps, strict=True):
        if label.unit == "month" and not shares[day]:
            template = _('"{value}" is also given by weeks or days, which do not add up to it; ignore one of the two')
            findings.fault(stamp.place, template, value=stamp.text)
            return None
    last = week_serial(max(taken.union(*shares.values())))
    after = {month: last + 1 + index for index, month in enumerate(sorted(shares))}
    spread = {after[month]: {week_serial(day): x for day, x in own.items()} for month, own in shares.items()}
    serials = [after[day] if x.unit == "month" else week_serial(day) for day, x in zip(days, labels, strict=True)]
    findings.note(_("The periods are of several kinds. A month was spread over its days that no week or day covers."))
    return Timeline("week", serials, True, spread=spread, shared=frozenset(map(week_serial, single)))


def place_spans(
    stamps: list[Stamp], unit: str | None, titles: list[str], findings: Findings, *, is_present: bool = True
) -> list[Span]:
    """The first and last day of each label in a list of records; none where a fault or question was raised.

    If the list `is_present`, labels without a year take the one that puts them nearest to today.
    """
    before = len(findings.faults)
    unit = findings.options.period or unit
    labels = one_meaning(stamps, unit, findings) if stamps else []
    labels = [replace(label, unit=unit or "week") if label.unit == "number" else label for label in labels]
    if findings.options.year or not is_present:
        labels = labels and with_years(labels, stamps, titles, findings)
    elif not all(label.year for label in labels):
        labels = [label if label.year else _nearest(label, findings.options.day) for label in labels]
        findings.note(_("Periods without a year were taken in the year that puts them nearest to today."))
    days = [_first_day(label, stamp, findings) for label, stamp in zip(labels, stamps, strict=False)]
    if len(findings.faults) > before:
        return []
    # Under "Week", a date stands for its week.
    units = [unit if label.unit == "day" and unit else label.unit for label in labels]
    return [(day, _last_day(day, own)) for day, own in zip(days, units, strict=True)]


def _last_day(first: date, unit: str) -> date:
    if unit == "month":
        return first.replace(day=monthrange(first.year, first.month)[1])
    return first + timedelta(days=6 if unit == "week" else 0)


def _nearest(label: Label, today: date) -> Label:
    def distance(year: int) -> float:
        try:
            return abs((replace(label, year=year).first_day() - today).days)
        except ValueError:
            return math.inf

    return replace(label, year=min((today.year, today.year - 1, today.year + 1), key=distance))


def _first_day(label: Label, stamp: Stamp, findings: Findings) -> date:
    try:
        return label.first_day()
    except ValueError:
        findings.fault(stamp.place, _('there is no period "{value}" in {year}'), value=stamp.text, year=label.year)
        return date.min


def _spacing(days: list[date], unit: str | None, orders: bool, findings: Findings) -> str:
    """Whether dates stand for themselves, for their weeks or for their months."""
    if findings.options.period:
        return findings.options.period
    distinct = set(days)
    same_weekday = len({day.weekday() for day in distinct}) == 1
    ends = all(day.day == monthrange(day.year, day.month)[1] for day in distinct)
    monthly = ends or (len({day.day for day in distinct}) == 1 and (days[0].day == 1 or len(distinct) > 2))
    usual = len(distinct) > 1 and not orders and not (unit == "week" and same_weekday)
    if monthly and (unit == "month" or usual):
        findings.note(ORDER_NOTES["month"], value=days[0].isoformat())
        return "month"
    if not same_weekday and not (unit == "week" and len(set(map(week_serial, distinct))) == len(distinct)):
        return "day"
    return "week"
