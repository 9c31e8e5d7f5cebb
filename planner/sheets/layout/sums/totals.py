"""Finds the rows that add up other rows, which would count demand twice: first by their words, then by arithmetic."""

import re

import numpy as np

from planner.sheets.files.cells import Cell, text_of
from planner.sheets.layout.sums.summaries import summary_rows, undated_sums
from planner.sheets.layout.tables import Table
from planner.sheets.options import Findings
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.vocabulary import PERIOD_ROLES, guess_role
from planner.sheets.values.words import plain
from solvers.formats.text import gettext_noop as _

_TOTAL = re.compile(rf"\b({'|'.join(sorted(words.TOTAL))})\b")


def total_rows(table: Table, names: list[str], figures: Figures, empty: np.ndarray, findings: Findings) -> set[int]:
    """Rows called "Total", and rows that are nameless or have "total" in their name and do add up other rows."""
    certain, possible = _labelled(table, names)
    possible |= {row for row, name in enumerate(names) if not name and not empty[row]}
    stored = {row for row in certain | possible if names[row] in findings.known and not _undated_in_list(table, row)}
    certain -= stored
    possible -= stored
    # A column that says "Total" in every row describes the figures.
    totals = set(certain) if len(certain) < len(names) else set()
    counted = figures.copy()
    counted[list(certain | possible)] = 0
    running = np.vstack([np.zeros(figures.shape[1]), np.cumsum(counted, axis=0)])
    before_row = np.cumsum(np.append(0, ~np.isin(np.arange(len(names)), list(certain | possible))))
    marks = [-1, *sorted(certain | possible), len(names)]
    unexplained = []
    for before, row, after in zip(marks, marks[1:], marks[2:], strict=False):
        spans = ((before + 1, row), (0, len(names)), (row + 1, after))
        # To equal one other row proves nothing of a nameless row, or of a code such as TOTAL-5.
        least = 1 if row in certain or " " in names[row] else 2
        sums = [running[end] - running[start] for start, end in spans if before_row[end] - before_row[start] >= least]
        if any(_same(total, figures[row]) for total in sums):
            totals.add(row)
        elif row in totals and figures[row].any():
            unexplained.append(row)
    rest = [row for row in range(len(names)) if row not in totals]
    whole = figures[unexplained[0]] if len(unexplained) == len(totals) == 1 else None
    if table.shape == "long":
        periods = [column.cells for column in table.having(*PERIOD_ROLES)]
        undated = {row for row, cell in enumerate(periods[0]) if cell == "" and row not in totals} if periods else set()
        undated = {row for row in undated if _undated_in_list(table, row)}
        totals |= undated_sums(names, figures, rest, undated)
    elif table.key == "sku" and table.having("quantity") and not table.having("measure", "year"):
        totals |= summary_rows(names, figures, rest, findings, whole)
    data = figures[[row for row in rest if row not in totals]].sum(axis=0)
    checked = whole is not None and table.shape != "list" and not table.having("measure")
    if checked and not _same(data, figures[unexplained[0]]) and plain(names[unexplained[0]]) not in words.AVERAGE:
        findings.warn(_("The total at {row} is not the sum of the other rows."), row=table.row_name(unexplained[0]))
    return totals


def _labelled(table: Table, names: list[str]) -> tuple[set[int], set[int]]:
    """The rows whose words prove a total, and those whose figures must confirm it."""
    certain: set[int] = set()
    possible: set[int] = set()
    for column in table.having(table.key, "ignore", "name", *PERIOD_ROLES):
        found: dict[Cell, str] = {cell: _total_words(cell) for cell in set(column.cells) if isinstance(cell, str)}
        if column.meanings or not any(found.values()):
            continue
        detailed = {name for name, cell in zip(names, column.cells, strict=True) if not found.get(cell)}
        for row, cell in enumerate(column.cells):
            if not found.get(cell):
                continue
            # Total is also a brand. Beside a product it marks a total only if the product has other rows.
            beside = column.role in ("ignore", "name") and names[row] not in detailed
            undated = table.shape == "long" and (column.role in PERIOD_ROLES or _undated_in_list(table, row))
            if undated or not names[row] or (found[cell] == "only" and not beside):
                certain.add(row)
            elif not beside or column.role == "name" or names[row].isalpha():
                possible.add(row)
    return certain, possible


def _same(total: Figures, shown: Figures) -> bool:
    given = shown != 0
    return bool(given.any() and np.isclose(total, shown, rtol=2e-3, atol=0.01)[given].mean() > 0.75)


def _undated_in_list(table: Table, row: int) -> bool:
    return table.shape == "long" and all(column.cells[row] == "" for column in table.having(*PERIOD_ROLES))


def _total_words(cell: Cell) -> str:
    """Whether a cell has "only" words for a total, or has them "among" others."""
    text = plain(text_of(cell))
    if text in words.TOTAL or text in words.AVERAGE:
        return "among" if text_of(cell).startswith(("@", "=", "+")) else "only"
    if text in words.MAYBE_TOTAL or text_of(cell) in ("*", "**", "***", "∑"):
        return "among"
    if not _TOTAL.search(text):
        return ""
    guess = guess_role(rest := _TOTAL.sub("", text).strip())
    return "only" if not rest or (guess and guess.role == "quantity") else "among"
