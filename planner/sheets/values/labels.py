"""Decides from all of a table's period labels what one alone leaves open: its order, unit and year."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate, pairwise

from planner.sheets.options import CHOICES, Findings, choices_of
from planner.sheets.values.calendars import as_week
from planner.sheets.values.periods import Label, Meanings, is_bare
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_CYCLES = {"week": 52, "month": 12, "day": 372}
ORDER_NOTES = {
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


def one_meaning(stamps: list[Stamp], unit: str | None, findings: Findings) -> list[Label]:
    if not findings.options.period:
        stamps = _with_closing_months(stamps)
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
    if len(keys) == 1 and keys[0] in CHOICES["date_order"]:
        findings.layout.proved["date_order"] = keys[0]
    if len(readings) == 1:
        return readings.popitem()[1]
    example = next(stamp for stamp in open_stamps if len({stamp.meanings[key] for key in readings}) > 1)
    likely = _likely(readings, unit, is_bare(example.text))
    if len(likely) == 1:
        findings.note(ORDER_NOTES[likely[0]], value=example.text)
        return readings[likely[0]]
    if set(likely) <= CHOICES["date_order"].keys():
        message = Message(_('In which order is the date "{value}" written?'), value=example.text)
        findings.ask("date_order", example.place, message, choices_of("date_order", *likely))
    else:
        _ask_unit(example, findings, *dict.fromkeys(example.meanings[key].unit for key in likely))
    return []


def _with_closing_months(stamps: list[Stamp]) -> list[Stamp]:
    """After weeks or days that are written otherwise, "2027-03" is the month that follows them."""
    either = [stamp.meanings.keys() == {"week", "month"} for stamp in stamps]
    first = either.index(True) if any(either) else 0
    if first == 0 or not all(either[first:]) or is_bare(stamps[first].text):
        return stamps
    month = stamps[first].meanings["month"]
    before = [label for label in stamps[first - 1].meanings.values() if label.unit in ("week", "day") and label.year]
    if "month" in stamps[first - 1].meanings or (len(stamps[0].meanings) == 1 and "week" in stamps[0].meanings):
        return stamps
    if not any(
        (label.year or 0, as_week(label).number) <= (month.year or 0, as_week(month).number) for label in before
    ):
        return stamps
    return stamps[:first] + [replace(stamp, meanings={"": stamp.meanings["month"]}) for stamp in stamps[first:]]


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
    unit = labels[0].unit
    turns = turns_of(labels)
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


def with_units(labels: list[Label], stamps: list[Stamp], unit: str | None, findings: Findings) -> list[Label]:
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
        findings.note(ORDER_NOTES[unit], value=stamps[0].text)
    common = units.most_common(1)[0][0] if units else str(unit)
    for label, stamp in zip(labels, stamps, strict=True):
        if label.unit == "number" and common == "day":
            findings.fault(stamp.place, _('"{value}" is not a date, week or month'), value=stamp.text)
            return []
    return [replace(label, unit=common) if label.unit == "number" else label for label in labels]


def turns_of(labels: list[Label]) -> list[int]:
    """How many new years lie before each label, where their order shows it: 51, 52, 1, 2."""
    if len({label.unit for label in labels}) > 1:
        labels = [as_week(label) for label in labels]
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


def with_years(labels: list[Label], stamps: list[Stamp], titles: list[str], findings: Findings) -> list[Label]:
    if all(label.year for label in labels):
        return labels
    turns = turns_of(labels)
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
