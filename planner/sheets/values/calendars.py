"""Calendars other than ISO's: weeks that start on Sunday, fiscal years, and weeks followed by months."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from planner.sheets.options import Findings
from planner.sheets.values import words
from planner.sheets.values.dates import add_months, monday_of
from planner.sheets.values.periods import YEARS, Label, day_label
from planner.sheets.values.vocabulary import has_mark
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# A week belongs to the ISO week that holds its middle day.
_TO_MIDWEEK = timedelta(days=3)
_SATURDAY = 5
_WEEKS_A_MONTH = 52 / 12
_FISCAL = words.words(
    "fy, fw, fp, gj, fiscal, financial, geschäfts, wirtschaftsjahr, pénzügyi, üzleti, exercice, ejercicio"
)
_STARTS = words.words("start, begin, commenc, w c, wc, week of, kezd, début, semaine du, inicio, semana del, anfang")
_STARTS |= words.words("wochenbeginn, wochenanfang, wochenstart, weekstart, ab")
_ENDS = words.END - {"to"} | words.words("wochenende, weekend")
_TWO_DATES = re.compile(r"\d.*\d\.? ?(–| - | to |(?<=[./]\d\d)-|(?<=[./]\d{4})-|(?<=\.)-) ?\w")


def midweeks(days: list[date], around: list[str], label: str, named: bool, findings: Findings) -> list[date]:
    """A day in the ISO week that each date stands for. `around` has the headers and titles, `named` if one is known."""
    if not days[0].weekday():
        return days
    findings.decided("week_dates")
    said = " ".join([label, *around])
    starts = has_mark(said, _STARTS) or _TWO_DATES.search(label) is not None
    ends = has_mark(said, _ENDS)
    side = findings.options.week_dates or ("start" if starts and not ends else "end" if ends else None)
    if side is None and not named and days[0].weekday() >= _SATURDAY and len(set(days)) > 1:
        findings.ask("week_dates", "", Message(_('Does "{value}" start or end its week?'), value=label))
    if side == "start":
        findings.note(_("Each date starts its week, which counts as the ISO week that shares most of its days."))
        return [day + _TO_MIDWEEK for day in days]
    findings.note(_("Each date stands for the ISO week, Monday to Sunday, in which it falls."))
    return days


def without_fiscal(labels: list[Label], around: list[str], findings: Findings) -> list[Label]:
    """Numbered weeks or months of a fiscal year as those of the calendar, once the user has said when it begins."""
    first = findings.options.fiscal_start
    if labels[0].unit == "day":
        return labels
    if first is None:
        if has_mark(re.sub(r"\d", " ", " ".join(around)), _FISCAL):
            findings.decided("fiscal_start")
            findings.warn(
                _(
                    "The periods seem to be fiscal, and were read as those of the calendar year. "
                    "If the fiscal year does not begin in January, give its first day."
                )
            )
        return labels
    if first.year not in YEARS:
        raise findings.refusal("", _('"{value}" is not a year'), value=first.year)
    findings.note(_("Periods were counted from the fiscal year's first day, {date}."), date=first.isoformat())
    least = min(label.year or 0 for label in labels)
    long_years = {label.year or 0 for label in labels if label.number == 53}
    moved = []
    for label in labels:
        years = (label.year or 0) - least
        if label.unit == "month":
            day = add_months(first, 12 * years + label.number - 1)
            moved.append(Label("month", day.month, day.year))
        else:
            weeks = 52 * years + sum(year < (label.year or 0) for year in long_years) + label.number - 1
            year, week, _day = (first + _TO_MIDWEEK + timedelta(weeks=weeks)).isocalendar()
            moved.append(Label("week", week, year))
    return moved


def with_iso_years(labels: list[Label], findings: Findings) -> list[Label]:
    """The week at the turn of the year may carry the year of any of its days. Its neighbours tell which week it is."""
    mondays = [_monday(label) for label in labels]
    counts = Counter(mondays)
    mended = list(labels)
    for index, label in enumerate(labels):
        if label.unit != "week" or label.number not in (1, 52, 53) or not label.year:
            continue
        other = replace(label, year=label.year + (1 if label.number == 1 else -1))
        own = mondays[index]
        instead = _monday(other)
        if instead is None or label.year not in (instead.year, (instead + timedelta(days=6)).year):
            continue
        # A label that stands twice is told by its place in the file, any other by the weeks that the file has.
        near = set(mondays[max(index - 1, 0) : index + 2]) if own and counts[own] > 1 else counts.keys()
        if _beside(instead) & near and not (own and _beside(own) & near):
            mended[index] = other
            template = _("Week {week} of {year} was read as that of {other}, where its neighbours put it.")
            findings.note(template, week=label.number, year=str(label.year), other=str(other.year))
    return mended


def in_units(labels: list[Label], orders: bool) -> list[Label]:
    """Dates that stand for months: one that a spreadsheet made of a month's name, or the far end of a schedule."""
    days = [label for label in labels if label.unit == "day" and label.year]
    months = [label for label in labels if label.unit == "month"]
    if months and days and len(days) + len(months) == len(labels):
        years = {label.year for label in months}
        # A spreadsheet takes "Feb-27" for the 27th of February.
        if all(2000 + label.number in years for label in days) and len(days) == len({x.month for x in days}):
            return [Label("month", x.month, 2000 + x.number) if x.unit == "day" else x for x in labels]
        if all(label.number == 1 for label in days):
            return [Label("month", x.month, x.year) if x.unit == "day" else x for x in labels]
    if orders or len(days) < len(labels):
        return labels
    dates = sorted({label.first_day() for label in labels})
    monthly = dates[-1:]
    while len(monthly) < len(dates) and monthly[0].day == 1 and add_months(monthly[0], -1) == dates[-len(monthly) - 1]:
        monthly.insert(0, dates[-len(monthly) - 1])
    steps = {(later - earlier).days for earlier, later in pairwise(dates[: -len(monthly)])}
    if len(monthly) < 2 or steps != {7}:
        return labels
    as_months = {day_label(day) for day in monthly}
    return [Label("month", x.month, x.year) if x in as_months else x for x in labels]


def as_week(label: Label) -> Label:
    """About the week in which a period lies, to put periods of several units in order."""
    if label.unit == "week":
        return label
    months = label.number - 0.1 if label.unit == "month" else label.month - 1 + label.number / 31
    return Label("week", max(round(months * _WEEKS_A_MONTH), 1), label.year)


def month_shares(first: date, taken: set[date]) -> dict[date, float]:
    """By Monday, the share of a month that falls in that week. The days that finer periods have `taken` get none."""
    days = (first + timedelta(days=offset) for offset in range((add_months(first, 1) - first).days))
    counts = Counter(monday_of(day) for day in days if day not in taken)
    return {monday: count / counts.total() for monday, count in counts.items()}


def _monday(label: Label) -> date | None:
    try:
        return monday_of(label.first_day())
    except ValueError:
        return None


def _beside(monday: date) -> set[date | None]:
    return {monday - timedelta(weeks=1), monday + timedelta(weeks=1)}
