"""What a column's cells look like, whatever its header says."""

import re

from planner.sheets.files.cells import letter_of, text_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings
from planner.sheets.values import words
from planner.sheets.values.numbers import NOT_AVAILABLE, is_blank, number_of
from planner.sheets.values.periods import is_bare, meanings_of, year_of
from planner.sheets.values.words import plain


def is_numeric(column: Column) -> bool:
    cells = [cell for cell in column.sample() if not is_blank(cell) and plain(text_of(cell)) not in NOT_AVAILABLE]
    return bool(cells) and sum(number_of(cell) is not None for cell in cells) * 2 >= len(cells)


def is_summary(column: Column) -> bool:
    text = plain(column.header)
    quarter = re.search(r"\b(q|h|t|quartal|quarter|trimestre) ?[1-4]\b|\d(q|t)\b|q[1-4]\b|negyedev", text)
    return bool(quarter or year_of(column.header) or not (words.TOTAL | words.STATISTIC).isdisjoint(text.split()))


def numbers_rows(column: Column) -> bool:
    texts = [text_of(cell).rstrip(".") for cell in column.sample(20)]
    return any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1))


def holds_periods(column: Column, bare: bool) -> bool:
    cells = column.sample()
    periods = [c for c in cells if meanings_of(c) and (bare or not is_bare(c) or len(text_of(c)) == 8)]
    return bool(cells) and len(periods) * 2 >= len(cells)


def has_years(column: Column) -> bool:
    return any(label.year for cell in column.sample(5) for label in meanings_of(cell).values())


def ask_for_column(
    table: Table, role: str, message: str, columns: list[Column], findings: Findings, more: dict[str, str] | None = None
) -> None:
    choices = {table.address(c): f"{letter_of(c.index)}: {c.header}".rstrip(": ") for c in columns[:30]}
    findings.ask("columns", table.place(), message, choices | (more or {}), role)
