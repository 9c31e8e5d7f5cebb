"""Turns a table with periods or years down into one with periods across, so that all are read by the same rules."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from planner.sheets.files.cells import Cell, check_size, name_of, shown, text_of
from planner.sheets.layout.doubts import amounts_of
from planner.sheets.layout.headers import split_figure
from planner.sheets.layout.row_periods import period_columns, row_meanings
from planner.sheets.layout.sums.arithmetic import is_mean, same
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings
from planner.sheets.values import words
from planner.sheets.values.numbers import number_of
from planner.sheets.values.periods import Label, combined, year_of
from planner.sheets.values.vocabulary import LINE_ROLES, SERIES_ROLES, TERM_ROLES, guess_role, is_unit, mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_OTHER_ROWS = {"backlog": _("Demand that is past due"), "skip": _("Nothing that matters here")}


def flipped(table: Table, kind: str, findings: Findings) -> Table:
    figure = "capacity" if kind == "lines" else "quantity"
    products = table.having(*SERIES_ROLES)
    headers = {column.header for column in products}
    names, measures = zip(*(_name_and_measure(column, headers, figure) for column in products), strict=True)
    columns = [Column(-1, "", names, role=table.key)]
    if set(measures) != {figure}:
        columns.append(Column(-1, "", measures, role="measure"))
    periods = period_columns(table, findings)
    labels, meanings = row_meanings(periods)
    for row, cells in enumerate(zip(*(column.cells for column in products), strict=True)):
        texts = [text for column in table.columns if column not in products and (text := text_of(column.cells[row]))]
        label = " ".join(text for cell in labels[row] if (text := text_of(cell)))
        column = Column(table.rows[row], label, cells, [period.header for period in periods])
        guess = guess_role(label, kind)
        if any(mentions(text, words.TOTAL) for text in texts) or words.plain(label) in words.STATISTIC:
            findings.note(
                _('Row {row}, "{label}", is a total and was left out.'), row=column.index + 1, label=shown(label)
            )
        elif meanings[labels[row]]:
            column.role = figure
            column.meanings = meanings[labels[row]]
        elif guess and guess.role in {*TERM_ROLES, *LINE_ROLES, "sd", "uncertainty", "resource", "name"}:
            column.role = guess.role
        elif not any(map(number_of, cells)):
            findings.note(_("Rows without figures were left out: {rows}."), rows=column.index + 1)
        elif _sums(cells, columns):
            findings.note(_('Row {row}, "{label}", is a total and was left out.'), row=column.index + 1, label=label)
        elif (meaning := findings.options.values.get(label)) in _OTHER_ROWS:
            column.role = "backlog" if meaning == "backlog" else "ignore"
        elif label and not re.search(r"\d", label) and kind == "forecast" and row in (0, len(labels) - 1):
            message = Message(_('"{value}" is not a date, week or month. What does its row hold?'), value=shown(label))
            findings.ask("values", table.place(row, periods[0]), message, _OTHER_ROWS, about=label)
        else:
            template = _('"{value}" is not a date, week or month')
            findings.fault(table.place(row, periods[0]), template, value=shown(label))
        if column.role != "ignore":
            columns.append(column)
    rows = [column.index for column in products]
    return Table(table.grid, table.header_row, columns, rows, table.titles, "across", table.key, flipped=True)


def spread_years(table: Table, year: Column, findings: Findings) -> None:
    """With a row for each year and months or weeks across, each column becomes one column for each year."""
    years = [year_of(cell) for cell in year.cells]
    for row in (row for row, number in enumerate(years) if number is None):
        findings.fault(table.place(row, year), _('"{value}" is not a year'), value=shown(year.cells[row]))
    periods = [column for column in table.columns if column.meanings]
    check_size(0, len(set(years)) * len(periods) * len(years))
    table.columns = [column for column in table.columns if not column.meanings]
    for number in sorted(set(filter(None, years))):
        for column in periods:
            cells = [cell if own == number else "" for cell, own in zip(column.cells, years, strict=True)]
            meanings = combined([column.meanings], number)
            # Only some years have a week 53.
            spare = meanings.get("") == Label("week", 53, number) and date(number, 12, 28).isocalendar().week < 53
            if not spare or any((figure := number_of(cell)) and figure.either for cell in cells):
                table.columns.append(replace(column, cells=cells, meanings=meanings))


def _name_and_measure(column: Column, headers: set[str], figure: str) -> tuple[str, str]:
    texts = [name_of(cell) for cell in column.stack] or [""]
    if len(texts) > 1 and (guess := guess_role(texts[-1])) and guess.role in SERIES_ROLES and not is_unit(texts[-1]):
        return texts[-2], figure if guess.role == "quantity" else guess.role
    name = texts[-2] if len(texts) > 1 and is_unit(texts[-1]) else texts[-1]
    guess, rest = split_figure(name)
    if guess and sum(rest in (header, split_figure(header)[1]) for header in headers) > 1:
        return rest, figure if guess.role == "quantity" else guess.role
    return name, figure


def _sums(cells: tuple[Cell, ...], columns: list[Column]) -> bool:
    """Whether the cells are the sum or the mean of all periods before them, or of the last few."""
    periods = np.array([amounts_of(column) for column in reversed(columns) if column.meanings])
    own = amounts_of(Column(-1, "", cells))
    runs = [periods[:count] for count in {len(periods), *range(2, min(len(periods), 53) + 1)} if count > 1]
    return any(same(run.sum(axis=0), own, 0.51) or is_mean(run, own) for run in runs)
