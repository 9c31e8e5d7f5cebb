"""The table that was found in a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Literal

from planner.sheets.files.cells import Cell, Grid, check_size, letter_of, shown, text_of
from planner.sheets.options import Findings
from planner.sheets.results import ColumnView
from planner.sheets.values.periods import Meanings
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# Periods across the columns, periods down with a column for each product, one figure a row, or no periods at all.
Shape = Literal["across", "down", "long", "list"]
# In place of a column's letter. Its quantities are each row of a long table, or each column of one with periods down.
EACH_ROW = "*"


@dataclass(eq=False)
class Column:
    """`stack` is its header cells from the top, `meanings` the period that they name, `chosen` a role from the user.

    `above` is the period over a column that is not known to hold figures, such as "Untaxed total" under "March".
    """

    index: int
    header: str
    cells: Sequence[Cell]
    stack: list[Cell] = field(default_factory=list)
    role: str = "ignore"
    rank: int = 0
    known: bool = False
    chosen: bool = False
    meanings: Meanings = field(default_factory=dict)
    above: Meanings = field(default_factory=dict)

    @property
    def title(self) -> str:
        return shown(self.header) or letter_of(self.index)

    def sample(self, count: int = 60) -> list[Cell]:
        return list(islice((cell for cell in self.cells if cell != ""), count))

    def view(self) -> ColumnView:
        return ColumnView(letter_of(self.index), self.header, self.role)


@dataclass(eq=False)
class Table:
    """`rows` are the grid's row indexes. In a `flipped` table, rows and columns have changed places.

    Where each row was made from one cell of a table with periods across, `origins` has that cell's column.
    """

    grid: Grid
    header_row: int
    columns: list[Column]
    rows: list[int]
    titles: list[str] = field(default_factory=list)
    shape: Shape = "list"
    key: str = "sku"
    flipped: bool = False
    guessed: bool = False
    origins: list[int] = field(default_factory=list)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def first(self, *roles: str) -> Column | None:
        return next(iter(self.having(*roles)), None)

    def named(self, name: str, findings: Findings | None = None) -> list[Column]:
        """The columns with this header, or else with this letter. With `findings`, it is a fault if there are none."""
        by_header = [column for column in self.columns if column.header.casefold() == text_of(name).casefold()]
        by_letter = [c for c in self.columns if c.index >= 0 and letter_of(c.index) == name.removeprefix("@")]
        if findings and not (by_header or by_letter):
            findings.fault(self.place(), _("there is no column {name}"), name=name)
        return by_header or by_letter

    def address(self, column: Column) -> str:
        """A column's letter, marked as such where it is also a header."""
        letter = letter_of(column.index)
        return f"@{letter}" if any(other.header.upper() == letter for other in self.columns) else letter

    def count_rows(self) -> None:
        self.columns.append(Column(-1, "", [1.0] * len(self.rows), role="quantity", known=True, chosen=True))

    def keep_rows(self, kept: list[int]) -> None:
        if len(kept) < len(self.rows):
            self.rows = [self.rows[row] for row in kept]
            self.origins = [self.origins[row] for row in kept] if self.origins else []
            for column in self.columns:
                column.cells = [column.cells[row] for row in kept]

    def unpivot(self, cells: list[tuple[int, Column]], labels: dict[Column, Cell], label_role: str, role: str) -> None:
        """Make a row of each of these cells. The columns in `labels` become one of labels and one of cells."""
        check_size(len(cells), 0)
        first = next(iter(labels))
        self.columns = [
            *(replace(c, cells=[c.cells[row] for row, _own in cells]) for c in self.columns if c not in labels),
            Column(first.index, first.header, [labels[own] for _row, own in cells], role=label_role, known=True),
            Column(first.index, first.header, [own.cells[row] for row, own in cells], role=role, known=True),
        ]
        self.origins = [own.index for _row, own in cells]
        self.rows = [self.rows[row] for row, _own in cells]

    def row_name(self, row: int) -> str:
        return letter_of(self.rows[row]) if self.flipped else str(self.rows[row] + 1)

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        """Where a cell is, as the user's spreadsheet numbers it. Without a row, the column's header."""
        if column is None and row is None:
            return Message(_("sheet {sheet}"), sheet=self.grid.name) if self.grid.name else ""
        down = self.header_row if row is None else self.rows[row]
        across = max(column.index, 0) if column else 0
        if self.origins and row is not None and column and not column.stack:
            across = self.origins[row]
        if self.flipped:
            down, across = column.index if column and column.index >= 0 else self.header_row, 0 if row is None else down
        values = {"row": down + 1, "column": letter_of(across)}
        if self.grid.name:
            return Message(_("sheet {sheet}, row {row}, column {column}"), sheet=self.grid.name, **values)
        return Message(_("row {row}, column {column}"), **values)
