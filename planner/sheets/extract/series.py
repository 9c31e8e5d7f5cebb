"""Reads one table into figures by name and period, whatever its layout."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from planner.sheets.extract.attributes import NUMBER_ROLES, read_values
from planner.sheets.extract.entries import Entries, across_entries, long_entries
from planner.sheets.extract.keys import check_one_unit, full_keys
from planner.sheets.extract.measures import Measures, row_measures, wanted_rows, without_suffixes
from planner.sheets.files.cells import check_size, shown, text_of
from planner.sheets.layout.figures import BLANK, DASH, MISSING, WRONG, FigureReader, check_units, is_figure
from planner.sheets.layout.flipping import flipped, spread_years
from planner.sheets.layout.rows import check_name_lengths, check_row_lengths, data_rows, lists_orders
from planner.sheets.layout.tables import Table
from planner.sheets.options import Findings, choices_of
from planner.sheets.results import Figures, Values
from planner.sheets.values import words
from planner.sheets.values.timeline import week_serial
from planner.sheets.values.vocabulary import SERIES_ROLES, mentions
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


@dataclass
class Series:
    """`figures` has, for each kind of figure, names by consecutive periods from the serial number `first`.

    A period without a figure is NaN; `missing` marks where the file says that there is none.
    `present` tells the periods that the file has at all, and `part` those of which it has only some days.
    """

    table: Table
    records: Values
    figures: dict[str, Figures] = field(default_factory=dict)
    period: str = "week"
    dated: bool = False
    first: int = 1
    present: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    missing: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), bool))
    part: list[int] = field(default_factory=list)
    orders: bool = False


def read_series(table: Table, kind: str, findings: Findings) -> Series:
    check_row_lengths(table, findings)
    if table.shape == "down":
        table = flipped(table, kind, findings)
    numeric = table.having(*SERIES_ROLES, *NUMBER_ROLES)
    reader = FigureReader(table, numeric, findings)
    periodic = [
        column for column in numeric if column.meanings or (table.shape == "long" and column.role in SERIES_ROLES)
    ]
    kept, names = data_rows(table, reader.read(periodic or numeric), findings)
    table.keep_rows(kept)
    kept = wanted_rows(table, names, kind, findings)
    table.keep_rows(kept)
    names = without_suffixes(table, [names[row] for row in kept])
    measures = row_measures(table, kind, findings)
    if measures is not None:
        kept = [row for row, measure in enumerate(measures) if measure]
        table.keep_rows(kept)
        names, measures = [names[row] for row in kept], [measures[row] for row in kept]
    if not names:
        raise findings.error() if findings.faults else findings.refusal(table.place(), _("there are no rows of data"))
    entries, slots = _entries(table, measures, findings)
    names = full_keys(table, names, slots, findings)
    check_name_lengths(table, names, findings)
    check_one_unit(table, names, findings)
    series = Series(table, read_values(table, names, reader, findings))
    if len(series.records) > MAX_PRODUCTS:
        raise findings.refusal(table.place(), _("there are more than {limit:,} products"), limit=MAX_PRODUCTS)
    if any(mentions(text, words.THOUSANDS) for text in [*table.titles, *(column.header for column in periodic[:1])]):
        findings.note(_("The file may count in thousands. Its figures were read as they stand."))
    for entry in entries:
        entry.values = reader.read(entry.columns)
        if entry.role == "quantity" and findings.options.negatives == "reverse":
            entry.values = np.where(is_figure(entry.values), 0 - entry.values, entry.values)
        _check_cells(entry, names, kind, reader)
    if entries and all(entry.timeline for entry in entries):
        _add_up(series, entries, names, findings)
    return series


def _entries(table: Table, measures: Measures, findings: Findings) -> tuple[list[Entries], list[object]]:
    kinds: list[object] = list(measures or [""] * len(table.rows))
    if table.shape == "long":
        entries, labels = long_entries(table, measures, findings)
        return entries, list(zip(labels, kinds, strict=True)) if measures else list(labels)
    if table.shape != "across":
        return [], kinds
    if year := table.first("year"):
        kinds = list(zip(year.cells, kinds, strict=True))
        spread_years(table, year, findings)
    return across_entries(table, measures, findings), kinds


def _check_cells(entry: Entries, names: list[str], kind: str, reader: FigureReader) -> None:
    values = np.where(entry.rows[:, None], entry.values, BLANK)
    wrong = (values == WRONG) | ((values == MISSING) & (kind != "history" and entry.role in ("quantity", "capacity")))
    for row, column in np.argwhere(wrong):
        reader.complain(row, entry.columns[column], names[row])
    if entry.rows.all():
        units = reader.units(entry.columns)
        entry.role = "uncertainty" if entry.role == "sd" and "%" in units else entry.role
        if entry.role != "uncertainty":
            check_units(reader, entry.columns)
    for row, column in np.argwhere(is_figure(values) & (values < 0)) if entry.role != "quantity" else ():
        cell = shown(entry.columns[column].cells[row])
        place = reader.table.place(row, entry.columns[column])
        reader.findings.fault(place, _('{name}: "{value}" must not be negative'), name=names[row], value=cell)


def _add_up(series: Series, entries: list[Entries], names: list[str], findings: Findings) -> None:
    table = series.table
    timelines = [entry.timeline for entry in entries if entry.timeline]
    if len({(timeline.period, timeline.dated) for timeline in timelines}) > 1:
        raise findings.refusal(table.place(), _("all kinds of figure must be for the same periods"))
    main = next(
        (t for e, t in zip(entries, timelines, strict=True) if e.role in ("quantity", "capacity")), timelines[0]
    )
    series.period, series.dated, series.first = main.period, main.dated, min(main.serials)
    count = max(main.serials) - series.first + 1
    if count > 5300:
        raise findings.refusal(table.place(), _("the periods span more than a century; look for a mistyped year"))
    check_size(0, count * len(series.records))
    series.present = np.isin(np.arange(count) + series.first, main.serials)
    series.missing = np.zeros((len(series.records), count), bool)
    series.orders = lists_orders(table) or (table.shape == "long" and main.days is not None)
    series.part = [serial - series.first for serial in _part_weeks(main.days or [], table.shape == "long")]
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


def _part_weeks(days: list[date], only_ends: bool) -> list[int]:
    """Weeks that lack a day which the file otherwise has. Between order lines, a day without any is not lacking."""
    if not days:
        return []
    usual = {day.weekday() for day in days} | set(range(5))
    covered = set(days)
    if only_ends:
        first = min(days)
        covered = {first + timedelta(offset) for offset in range((max(days) - first).days + 1)}
    weeks = defaultdict(set)
    for day in covered:
        weeks[week_serial(day)].add(day.weekday())
    return sorted(serial for serial, weekdays in weeks.items() if usual - weekdays)
