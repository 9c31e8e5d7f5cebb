"""The look of a table: those of its headers that stay the same from one export to the next."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from planner.sheets.files.cells import Grid, letter_of
from planner.sheets.layout.headers import find_table
from planner.sheets.layout.roles import assign_roles
from planner.sheets.options import Findings, Options
from planner.sheets.values.vocabulary import FIGURE_ROLES
from planner.sheets.values.words import without_digits

# Tables of these kinds may have a column for each product or line.
_WITH_NAMES_ACROSS = ("forecast", "history", "lines")


@dataclass(frozen=True)
class Look:
    """`headers` are by letter.

    Those of `periods` move on, and so do those of `figures` that are named after products.
    """

    headers: dict[str, str]
    periods: frozenset[str]
    figures: frozenset[str]
    has_names_across: bool

    def lasting(self, kind: str) -> list[str]:
        passing = self.figures if self.has_names_across and kind in _WITH_NAMES_ACROSS else self.periods
        return [header for letter, header in self.headers.items() if letter not in passing]

    def fingerprint(self, kind: str) -> str:
        return _digest(self.lasting(kind))

    @property
    def early_fingerprint(self) -> str:
        """As release 0.2 took it."""
        return _digest(
            header for letter, header in self.headers.items() if len(self.figures) < 2 or letter not in self.figures
        )

    def name_of(self, column: str) -> str:
        """What finds the column "@B" again after others were moved: its header, if that is its alone."""
        header = self.headers.get(column.removeprefix("@"), "") if column.startswith("@") else ""
        counts = Counter(map(without_digits, self.headers.values()))
        return header if header and counts[without_digits(header)] == 1 else column

    def column_of(self, name: str) -> str | None:
        """The opposite of `name_of`. None if there is no such header."""
        if name.startswith("@") or name == "*" or "!" in name:
            return name
        alike = [letter for letter, header in self.headers.items() if without_digits(header) == without_digits(name)]
        return f"@{alike[0]}" if len(alike) == 1 else None


def look_at(grid: Grid, header_row: int | None = None) -> Look | None:
    """`header_row` counts from 1. None where there is no table."""
    table = find_table(grid, None if header_row is None else header_row - 1)
    if table is None:
        return None
    columns = {letter_of(column.index): column for column in table.columns}
    assign_roles(table, "forecast", Findings(Options()))
    return Look(
        {letter: column.header for letter, column in columns.items()},
        frozenset(letter for letter, column in columns.items() if column.meanings or column.above),
        frozenset(letter for letter, column in columns.items() if column.role in FIGURE_ROLES),
        table.shape == "down",
    )


def _digest(headers: Iterable[str]) -> str:
    return hashlib.sha256(repr(sorted(set(map(without_digits, headers)))).encode()).hexdigest()
