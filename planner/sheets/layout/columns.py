"""What a column's cells look like, whatever its header says."""

import re
from itertools import pairwise

from planner.sheets.files.cells import Cell, letter_of, text_of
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


def is_running_number(column: Column) -> bool:
    """Whether it counts on by one from row to row, wherever it begins."""
    texts = [text_of(cell) for cell in column.sample(20)]
    if len(texts) < 3 or not (texts[0].isascii() and texts[0].isdecimal() and len(texts[0]) < 19):
        return False
    return texts == [str(int(texts[0]) + row) for row in range(len(texts))]


def holds_periods(column: Column, bare: bool) -> bool:
    cells = column.sample()
    periods = [
        c for c in cells if is_open_ended(c) or (meanings_of(c) and (bare or not is_bare(c) or len(text_of(c)) == 8))
    ]
    return bool(cells) and len(periods) * 2 >= len(cells)


def has_years(column: Column) -> bool:
    return any(label.year for cell in column.sample(5) for label in meanings_of(cell).values())


def ask_for_column(
    table: Table, role: str, message: str, columns: list[Column], findings: Findings, more: dict[str, str] | None = None
) -> None:
    choices = {table.address(c): f"{letter_of(c.index)}: {c.header}".rstrip(": ") for c in columns[:30]}
    findings.ask("columns", table.place(), message, choices | (more or {}), role)


def is_open_ended(cell: Cell) -> bool:
    """Whether a date stands for "never" or "always", as 31.12.9999 and 00.00.0000 do."""
    return (
        re.search(r"^[29]999[-./]\d+[-./]|[-./]\d+[-./][29]999|^9999\d{4}$|^0+[-./]0+[-./]0+$", text_of(cell))
        is not None
    )


def counts_positions(column: Column) -> bool:
    """Whether it numbers the lines of a document: 1, 2, 3 or 0010, 0020, perhaps beginning again and again."""
    texts = [text_of(cell) for cell in column.sample(200)]
    if not texts or not all(text.isascii() and text.isdecimal() and len(text) <= 6 for text in texts):
        return False
    numbers = list(map(int, texts))
    step = 10 if all(number % 10 == 0 for number in numbers) else 1
    is_padded = all(text.startswith("0") and len(text) > 1 for text in texts[:9])
    steps = [later - earlier == step or later == step for earlier, later in pairwise(numbers)]
    return min(numbers) == step < max(numbers) and (sum(steps) >= 0.7 * len(steps) or (is_padded and step == 10))
