"""Puts a table's period labels in time, deciding from all of them what one alone leaves open."""

import math
import re
from calendar import monthrange
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import accumulate, pairwise

from planner.sheets.options import CHOICES, Findings, choices_of
from planner.sheets.values.periods import Label, Meanings, is_bare
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

Span = tuple[date, date]
_CYCLES = {"week": 52, "month": 12, "day": 372}
_ORDER_NOTES = {
    "dmy": _('Dates such as "{value}" were read with the day first.'),
    "mdy": _('Dates such as "{value}" were read with the month first.'),
    "ymd": _('Dates such as "{value}" were read with the year first.'),
    "month": _('Labels such as "{value}" were read as months.'),
    "week": _('Labels such as "{value}" were read as weeks.'),
    "day": _('Labels such as "{value}" were read as days.'),
}


@dataclass(frozen=True)
class Stamp:
    """A period label as it stands in the file."""

    text: str
    place: str
    meanings: Meanings


@dataclass(frozen=True)
class Timeline:
    """For each label, the serial number of its week or month. `days` has their dates where the labels are days."""

    period: str
    serials: list[int]
    dated: bool
    days: list[date] | None = None


def week_serial(day: date) -> int:
    return (day.toordinal() - 1) // 7


def first_day(serial: int, period: str) -> date:
    return date(serial // 12, serial % 12 + 1, 1) if period == "month" else date.fromordinal(serial * 7 + 1)


def place_in_time(
    stamps: list[Stamp], hint: str | None, titles: list[str], findings: Findings, orders: bool = False
) -> Timeline | None:
    """`hint` is the unit that a header names. None where a fault or question was raised.

    The dates of numbered `orders` never stand for their months.
    """
    before = len(findings.faults)
    unit = findings.options.period or hint
    labels = _one_meaning(stamps, unit, findings)
    labels = labels and _one_unit(labels, stamps, unit, findings)
    if not labels:
        return None
    if labels[0].unit == "week" and not findings.options.year and not any(label.year for label in labels):
        lengths = [53 if any(label.number == 53 for label in labels) else 52] + [52] * len(labels)
        starts = [0, *accumulate(lengths)]
        return Timeline(
            "week", [x.number + starts[turn] for x, turn in zip(labels, _turns(labels), strict=True)], False
        )
    labels = _with_years(labels, stamps, titles, findings)
    days = [_first_day(label, stamp, findings) for label, stamp in zip(labels, stamps, strict=False)]
    if not labels or len(findings.faults) > before:
        return None
    unit = labels[0].unit if labels[0].unit != "day" else _spacing(days, unit, orders, findings)
    if unit == "month":
        return Timeline("month", [day.year * 12 + day.month - 1 for day in days], True)
    return Timeline("week", [week_serial(day) for day in days], True, days if unit == "day" else None)


def place_spans(stamps: list[Stamp], unit: str | None, titles: list[str], findings: Findings) -> list[Span]:
    """The first and last day of each label in a list of records; none where a fault or question was raised.

    Such a list is about the present, so labels without a year take the one that puts them nearest to today.
    """
    before = len(findings.faults)
    unit = findings.options.period or unit
    labels = _one_meaning(stamps, unit, findings) if stamps else []
    labels = [replace(label, unit=unit or "week") if label.unit == "number" else label for label in labels]
    if findings.options.year:
        labels = labels and _with_years(labels, stamps, titles, findings)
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


def _one_meaning(stamps: list[Stamp], unit: str | None, findings: Findings) -> list[Label]:
    open_stamps = [stamp for stamp in stamps if "" not in stamp.meanings]
    keys = list(open_stamps[0].meanings) if open_stamps else [""]
    order = findings.options.date_order
    if order and any(stamp.meanings.keys() & CHOICES["date_order"].keys() for stamp in open_stamps):
        keys = [order]
    for stamp in open_stamps:
        if not (keys := [key for key in keys if key in stamp.meanings]):
            findings.fault(
                stamp.place, _('"{value}" does not fit the way the other dates are written'), value=stamp.text
            )
            return []
    readings = {key: [stamp.meanings.get("") or stamp.meanings[key] for stamp in stamps] for key in keys}
    readings = {
        key: labels for key, labels in readings.items() if list(readings.values()).index(labels) == keys.index(key)
    }
    if len(readings) == 1:
        return readings.popitem()[1]
    example = next(stamp for stamp in open_stamps if len({stamp.meanings[key] for key in readings}) > 1)
    likely = _likely(readings, unit, is_bare(example.text))
    if len(likely) == 1:
        findings.note(_ORDER_NOTES[likely[0]], value=example.text)
        return readings[likely[0]]
    if set(likely) <= CHOICES["date_order"].keys():
        message = Message(_('In which order is the date "{value}" written?'), value=example.text)
        findings.ask("date_order", example.place, message, choices_of("date_order", *likely))
    else:
        _ask_unit(example, findings, *dict.fromkeys(example.meanings[key].unit for key in likely))
    return []


def _likely(readings: dict[str, list[Label]], unit: str | None, bare: bool) -> list[str]:
    """Narrow the readings down by one clue after another."""
    spans = {
        key: max(x.year or 0 for x in labels) - min(x.year or 0 for x in labels) for key, labels in readings.items()
    }
    keys = list(readings)
    by_month = "month" in readings and len({label.number for label in readings["month"]}) > spans["month"] + 1
    by_month = by_month and (spans["month"] == 0 or _rhythm(readings["month"]) is not None)
    for clue in (
        lambda key: len({label.unit for label in readings[key]}) == 1,
        lambda key: unit is not None and (key == unit or (unit == "day" and readings[key][0].unit == "day")),
        lambda key: unit is not None and _rhythm(readings[key]) == unit,
        lambda key: _rhythm(readings[key]) is not None,
        # Jan-27, Feb-27 and Mar-27 are months of 2027 rather than the 27th of each.
        lambda key: not (by_month and readings[key][0].year is None),
        lambda key: _rhythm(readings[key]) == "month" and len(set(readings[key])) == 12 and not bare,
        lambda key: spans[key] <= min(spans.values()) + 3,
        lambda key: key != "week" or bare,
    ):
        keys = [key for key in keys if clue(key)] or keys
    return keys


def _rhythm(labels: list[Label]) -> str | None:
    """The unit in which the labels follow each other without a gap, if they do."""
    if len({label.unit for label in labels}) > 1 or len(set(labels)) < 2:
        return None
    unit, turns = labels[0].unit, _turns(labels)
    years = [label.year or 2003 + turn for label, turn in zip(labels, turns, strict=True)]
    if unit != "day":
        serials = sorted({year * _CYCLES[unit] + label.number for label, year in zip(labels, years, strict=True)})
        return unit if serials[-1] - serials[0] < len(serials) else None
    days = sorted({date(year, x.month, 1).toordinal() + x.number for x, year in zip(labels, years, strict=True)})
    steps = {later - earlier for earlier, later in pairwise(days)}
    if steps <= {28, 29, 30, 31} and len({label.number for label in labels}) == 1:
        return "month"
    return "week" if steps == {7} else "day" if 1 in steps and steps <= {1, 2, 3} else None


def _ask_unit(stamp: Stamp, findings: Findings, *units: str) -> None:
    message = Message(_('What kind of period is "{value}"?'), value=stamp.text)
    findings.ask("period", stamp.place, message, choices_of("period", *units))


def _one_unit(labels: list[Label], stamps: list[Stamp], unit: str | None, findings: Findings) -> list[Label]:
    units = Counter(label.unit for label in labels if label.unit != "number")
    if not units and unit not in ("week", "month"):
        numbers = {label.number for label in labels}
        if unit == "day":
            findings.fault(stamps[0].place, _("days need their dates, not only numbers"))
            return []
        if (max(numbers) == 12 and min(numbers) == 1) or (max(numbers) <= 12 and labels[0].year):
            _ask_unit(stamps[0], findings, "week", "month")
            return []
        unit = "week"
        findings.note(_ORDER_NOTES[unit], value=stamps[0].text)
    common = units.most_common(1)[0][0] if units else str(unit)
    for label, stamp in zip(labels, stamps, strict=True):
        if label.unit != common and (label.unit != "number" or common == "day"):
            template = _('"{value}" is another kind of period than the rest; use only days, weeks or months')
            findings.fault(stamp.place, template, value=stamp.text)
            return []
    return [replace(label, unit=common) for label in labels]


def _turns(labels: list[Label]) -> list[int]:
    """How many new years lie before each label, where their order shows it: 51, 52, 1, 2."""
    cycle = _CYCLES.get(labels[0].unit, 52)
    places = [label.month * 31 + label.number for label in labels]
    if places != sorted(places) and (labels[0].unit != "week" or max(places) <= 53):
        for direction in (1, -1):
            ordered = places[::direction]
            if all(b >= a or a - b > cycle * 0.75 for a, b in pairwise(ordered)):
                return [0, *accumulate(int(b < a) for a, b in pairwise(ordered))][::direction]
    # Sorted by number, the weeks 50 to 3 become 1, 2, 3, 50, 51, 52.
    breaks = [(a, b) for a, b in pairwise(sorted(set(places))) if b - a > 1]
    around = labels[0].unit == "week" and min(places) == 1 and max(places) in (52, 53)
    if around and len(breaks) == 1 and breaks[0][1] - breaks[0][0] > 13:
        return [int(place <= breaks[0][0]) for place in places]
    return [0] * len(labels)


def _with_years(labels: list[Label], stamps: list[Stamp], titles: list[str], findings: Findings) -> list[Label]:
    if all(label.year for label in labels):
        return labels
    turns = _turns(labels)
    first = next((label.year - turn for label, turn in zip(labels, turns, strict=True) if label.year), None)
    first = first or findings.options.year
    if first is None:
        # A year within a date tells when the file was made, not what it covers.
        named = {
            year
            for title in titles
            for year in re.findall(r"(?<![\d./-])(?:19|20)\d\d(?![\d/-]|\.\s?\d)", title)
            if not re.search(r"\d", title.replace(year, ""))
        }
        if len(named) != 1 or any(turns):
            findings.ask("year", stamps[0].place, Message(_('In which year is "{value}"?'), value=stamps[0].text))
            return []
        first = int(named.pop())
        findings.note(_("The year {year} was taken from the title."), year=first)
    return [replace(label, year=label.year or first + turn) for label, turn in zip(labels, turns, strict=True)]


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
        findings.note(_ORDER_NOTES["month"], value=days[0].isoformat())
        return "month"
    if not same_weekday and not (unit == "week" and len(set(map(week_serial, distinct))) == len(distinct)):
        return "day"
    if days[0].weekday():
        findings.note(_("Each date stands for the ISO week, Monday to Sunday, in which it falls."))
    return "week"
