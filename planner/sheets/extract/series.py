"""Reads one table into figures by name and period, whatever its layout."""

from collections import defaultdict

import numpy as np

from planner.sheets.extract.adding import Series, add_up
from planner.sheets.extract.attributes import NUMBER_ROLES, read_values
from planner.sheets.extract.entries import Entries, across_entries, long_entries
from planner.sheets.extract.keys import full_keys
from planner.sheets.extract.measures import Measures, row_measures, wanted_rows, without_suffixes
from planner.sheets.extract.row_kinds import adjusted, counted_rows
from planner.sheets.files.cells import shown, text_of
from planner.sheets.layout.figures import BLANK, MISSING, WRONG, FigureReader, check_units, is_figure
from planner.sheets.layout.flipping import flipped, spread_years
from planner.sheets.layout.headings import fill_headings
from planner.sheets.layout.rows import check_name_lengths, check_row_lengths, data_rows
from planner.sheets.layout.sums.summaries import summary_rows
from planner.sheets.layout.tables import Table
from planner.sheets.layout.tools import ARITHMETIC, fill_chosen, find_units, keep_wanted_rows, scales
from planner.sheets.options import Findings, listed
from planner.sheets.values import words
from planner.sheets.values.periods import meanings_of
from planner.sheets.values.vocabulary import PERIOD_ROLES, SERIES_ROLES, is_past_due, mentions
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import gettext_noop as _


def read_series(table: Table, kind: str, findings: Findings) -> Series:
    check_row_lengths(table, findings)
    fill_chosen(table, findings)
    keep_wanted_rows(table, findings)
    if table.shape == "down":
        table = flipped(table, kind, findings)
    numeric = table.having(*SERIES_ROLES, *NUMBER_ROLES, "delivered", *ARITHMETIC)
    reader = FigureReader(table, numeric, findings)
    periodic = [
        column for column in numeric if column.meanings or (table.shape == "long" and column.role in SERIES_ROLES)
    ]
    kept, names = data_rows(table, reader.read(periodic or numeric), findings)
    table.keep_rows(kept)
    overdue: dict[str, float] = {}
    if table.shape == "long":
        names = _keep(table, names, fill_headings(table, table.having("ignore"), findings))
    names = _keep(table, names, wanted_rows(table, names, kind, findings))
    names = _keep(table, names, counted_rows(table, names, kind, findings))
    if table.shape == "long" and kind == "forecast":
        overdue, dated = _overdue(table, names, reader)
        names = _keep(table, names, dated)
    names = without_suffixes(table, names, findings)
    measures = row_measures(table, kind, findings)
    if measures is not None:
        kept = [row for row, measure in enumerate(measures) if measure]
        table.keep_rows(kept)
        names = [names[row] for row in kept]
        measures = [measures[row] for row in kept]
    if not names:
        raise findings.error() if findings.faults else findings.refusal(table.place(), _("there are no rows of data"))
    entries, slots = _entries(table, measures, findings)
    names = full_keys(table, names, slots, findings)
    check_name_lengths(table, names, findings)
    find_units(table, table.having("quantity"))
    scale = scales(names, reader)[:, None]
    series = Series(table, read_values(table, names, reader, findings))
    for name, amount in overdue.items():
        record = series.records.setdefault(name, {})
        record["backlog"] = record.get("backlog", 0) + amount
    if len(series.records) > MAX_PRODUCTS:
        raise findings.refusal(table.place(), _("there are more than {limit:,} products"), limit=MAX_PRODUCTS)
    if any(mentions(text, words.THOUSANDS) for text in [*table.titles, *(column.header for column in periodic[:1])]):
        findings.note(_("The file may count in thousands. Its figures were read as they stand."))
    for entry in entries:
        entry.values = reader.read(entry.columns)
        if entry.role == "quantity" and findings.options.negatives == "reverse":
            entry.values = np.where(is_figure(entry.values), 0 - entry.values, entry.values)
        if entry.role == "quantity":
            entry.values = adjusted(entry.values, names, reader)
        _check_cells(entry, names, kind, reader)
        if entry.role in ("quantity", "sd", "receipts", "locked", "capacity") and (scale != 1).any():
            entry.values = np.where(is_figure(entry.values), entry.values * scale, entry.values)
    if entries and all(entry.timeline for entry in entries):
        add_up(series, entries, names, findings)
        if "quantity" in series.figures and (table.shape == "long" or table.having("measure", "year")):
            _drop_summaries(series, findings)
    return series


def _keep(table: Table, names: list[str], rows: list[int]) -> list[str]:
    table.keep_rows(rows)
    return names if len(rows) == len(names) else [names[row] for row in rows]


def _overdue(table: Table, names: list[str], reader: FigureReader) -> tuple[dict[str, float], list[int]]:
    """By name, the quantities with "Past due" in place of a date, and the other rows."""
    period = table.first(*PERIOD_ROLES)
    quantity = table.first("quantity")
    labels = set(period.cells) if period and quantity else set()
    late = {cell for cell in labels if not meanings_of(cell) and is_past_due(text_of(cell))}
    overdue: dict[str, float] = defaultdict(float)
    if not late:
        return overdue, list(range(len(names)))
    dated = []
    for row, name in enumerate(names):
        if period and quantity and period.cells[row] in late and reader.values[quantity.cells[row]] >= 0:
            overdue[name] += reader.values[quantity.cells[row]]
        else:
            dated.append(row)
    return overdue, dated


def _drop_summaries(series: Series, findings: Findings) -> None:
    """Where a product has several rows, a total shows only once they are added up."""
    names = list(series.records)
    rows = sorted(summary_rows(names, np.nan_to_num(series.figures["quantity"]), list(range(len(names))), findings))
    if rows:
        findings.note(_("Totals were left out: {rows}."), rows=listed(names[row] for row in rows))
        series.drop(rows)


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
