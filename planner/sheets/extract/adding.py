"""Adds up a table's figures by name and period."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import chain

import numpy as np

from planner.sheets.extract.entries import Entries
from planner.sheets.files.cells import check_size, text_of
from planner.sheets.layout.figures import DASH, MISSING, is_figure
from planner.sheets.layout.rows import lists_orders
from planner.sheets.layout.tables import Table
from planner.sheets.options import Findings, choices_of
from planner.sheets.results import Figures, Values
from planner.sheets.values.timeline import week_serial
from planner.workdays import WorkCalendar, days_of
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_MONDAY_TO_FRIDAY = frozenset(range(5))


@dataclass
class Series:
    """`figures` has, for each kind of figure, names by consecutive periods from the serial number `first`.

    A period without a figure is NaN; `missing` marks where the file says that there is none.
    `present` tells the periods that the file has at all, and `part` those of which it has only some days.
    `materials` are components without demand, which other sheets describe.
    """

    table: Table
    records: Values
    figures: dict[str, Figures] = field(default_factory=dict)
    period: str = "week"
    dated: bool = False
    first: int = 1
    present: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    missing: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), bool))
    materials: Values = field(default_factory=dict)
    part: list[int] = field(default_factory=list)
    days: tuple[date, date] | None = None
    orders: bool = False
    side_tables: list[Table] = field(default_factory=list)

    def drop(self, rows: list[int]) -> None:
        names = list(self.records)
        for row in rows:
            del self.records[names[row]]
        self.figures = {role: np.delete(figures, rows, axis=0) for role, figures in self.figures.items()}
        self.missing = np.delete(self.missing, rows, axis=0)


def add_up(series: Series, entries: list[Entries], names: list[str], findings: Findings) -> None:
    table = series.table
    timelines = [entry.timeline for entry in entries if entry.timeline]
    if len({(timeline.period, timeline.dated) for timeline in timelines}) > 1:
        raise findings.refusal(table.place(), _("all kinds of figure must be for the same periods"))
    main = next(
        (t for e, t in zip(entries, timelines, strict=True) if e.role in ("quantity", "capacity")), timelines[0]
    )
    series.period = main.period
    series.dated = main.dated
    series.first = min([*main.serials, *chain(*main.spread.values())])
    count = max(main.serials) - series.first + 1
    if count > 5300:
        raise findings.refusal(table.place(), _("the periods span more than a century; look for a mistyped year"))
    check_size(0, count * len(series.records))
    series.present = np.isin(np.arange(count) + series.first, main.serials)
    series.missing = np.zeros((len(series.records), count), bool)
    series.orders = lists_orders(table) or (table.shape == "long" and main.days is not None)
    part_weeks = _part_weeks(main.days or [], table.shape == "long", findings.options.calendar or WorkCalendar())
    series.part = [serial - series.first for serial in part_weeks]
    series.days = (min(main.days), max(main.days)) if main.days else None
    position = {name: index for index, name in enumerate(series.records)}
    owners = np.array([position[name] for name in names])[:, None]
    for entry in entries:
        periods = entry.serials() - series.first
        cells = np.broadcast_to(owners * count + periods, entry.values.shape)
        used = entry.rows[:, None] & (periods >= 0) & (periods < count)
        given = used & (is_figure(entry.values) | ((entry.values == DASH) & (entry.role != "locked")))
        amounts = np.where(is_figure(entry.values), entry.values, 0)
        # Variances add, not standard deviations.
        sums: np.ndarray = np.bincount(
            cells[given], amounts[given] ** (2 if entry.role == "sd" else 1), series.missing.size
        )
        counts = np.bincount(cells[given], minlength=sums.size)
        if entry.role == "sd":
            sums = np.sqrt(sums)
        elif entry.role == "uncertainty":
            sums = sums / np.maximum(counts, 1)
        sums = np.where(counts > 0, sums, np.nan)
        if entry.role == "quantity":
            series.missing.flat[cells[used & (entry.values == MISSING)]] = True
            _settle_negatives(
                sums, given & (amounts < 0) & (sums[np.where(used, cells, 0)] < -1e-9), entry, names, series, findings
            )
        series.figures[entry.role] = sums.reshape(-1, count)
    if main.spread:
        _spread_months(series, main.spread, findings)


def _spread_months(series: Series, spread: dict[int, dict[int, float]], findings: Findings) -> None:
    """Moves the months, which were numbered after the last week, into their weeks."""
    weeks = min(spread) - series.first
    shares = np.zeros((len(spread), weeks))
    for month, own in enumerate(spread[serial] for serial in sorted(spread)):
        shares[month, np.array(list(own)) - series.first] = list(own.values())
    for role, figures in series.figures.items():
        if role == "locked" and not np.isnan(figures[:, weeks:]).all():
            findings.fault("", _("locked quantities must be given by week"))
        power = 2 if role == "sd" else 1
        weights = (shares > 0) / np.maximum((shares > 0).sum(axis=0), 1) if role == "uncertainty" else shares
        amounts = np.nan_to_num(figures) ** power
        given = ~np.isnan(figures[:, :weeks]) | (~np.isnan(figures[:, weeks:]) @ shares > 0)
        total = amounts[:, :weeks] + amounts[:, weeks:] @ weights
        series.figures[role] = np.where(given, total ** (1 / power), np.nan)
    last = shares[-1][shares[-1] > 0]
    if shares[-1, -1] and last[-1] < last.max():
        series.part.append(weeks - 1)
    series.present = series.present[:weeks] | shares.any(axis=0)
    series.missing = series.missing[:, :weeks] | (series.missing[:, weeks:] @ shares > 0)


def _settle_negatives(
    sums: Figures, causes: np.ndarray, entry: Entries, names: list[str], series: Series, findings: Findings
) -> None:
    """Returns may cancel orders, but a period's demand cannot be less than nothing."""
    if causes.any() and findings.options.negatives == "zero":
        findings.note(_("{count} negative figures were counted as 0."), count=int((sums < -1e-9).sum()))
    elif causes.any():
        row, column = np.argwhere(causes)[0]
        template = _('{name}: demand must not be negative, but is "{value}" (negative figures in all: {count}).')
        value = text_of(entry.columns[column].cells[row])
        message = Message(template, name=names[row], value=value, count=int(causes.sum()))
        mostly = causes.sum() > (entry.values > 0).sum() and findings.options.negatives is None
        choices = choices_of("negatives", "zero", *["reverse"] * int(mostly))
        findings.ask("negatives", series.table.place(row, entry.columns[column]), message, choices)
    sums[sums < 0] = 0


def _part_weeks(days: list[date], only_ends: bool, calendar: WorkCalendar) -> list[int]:
    """Weeks that lack a day which most weeks have. Between order lines, a day without any is not lacking."""
    if not days:
        return []
    covered = set(days)
    weeks_with = Counter(day.weekday() for day in covered)
    usual = {weekday for weekday, count in weeks_with.items() if 2 * count >= max(weeks_with.values())}
    usual |= calendar.weekdays & _MONDAY_TO_FRIDAY
    if only_ends:
        first = min(days)
        covered = {first + timedelta(offset) for offset in range((max(days) - first).days + 1)}
    lacking = {day for some in covered for day in days_of(some) if day.weekday() in usual} - covered - calendar.holidays
    return sorted(set(map(week_serial, lacking)))
