"""A table's cells as arrays of numbers."""

from collections.abc import Sequence

import numpy as np

from planner.sheets.files.cells import Cell, shown, text_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.values.numbers import NOT_AVAILABLE, Number, is_blank, is_dash, marks_shown, number_of
from planner.sheets.values.vocabulary import mentions
from planner.sheets.values.words import MONEY, NO, YES, plain
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# Cells that hold no figure. Each lies below every figure, so that one array can carry them all.
BLANK, DASH, MISSING, WRONG = (-LARGEST * factor for factor in (10, 20, 30, 40))
_MARK_NOTES = {
    "point": _('Figures such as "{value}" were read with a decimal point, as {number:g}.'),
    "comma": _('Figures such as "{value}" were read with a decimal comma, as {number:g}.'),
}


def is_figure(values: Figures) -> np.ndarray:
    return values > BLANK


class FigureReader:
    """Reads the figures in some columns of a table, all with the same decimal mark."""

    def __init__(self, table: Table, columns: Sequence[Column], findings: Findings) -> None:
        self.table = table
        self.findings = findings
        distinct: set[Cell] = {""}.union(*(column.cells for column in columns))
        self.numbers = {cell: number_of(cell) for cell in distinct}
        self._with_units = {cell: number.unit for cell, number in self.numbers.items() if number and number.unit}
        self.mark = findings.options.decimal or self._decimal_mark(columns)
        self.values = {cell: self._value(cell, number) for cell, number in self.numbers.items()}

    def read(self, columns: Sequence[Column]) -> Figures:
        """Rows by columns."""
        count = len(self.table.rows)
        values = [np.fromiter(map(self.values.__getitem__, column.cells), float, count) for column in columns]
        return np.array(values).reshape(len(columns), count).T

    def units(self, columns: Sequence[Column]) -> set[str]:
        marked = self._with_units
        return {marked[cell] for column in columns for cell in marked.keys() & column.cells} if marked else set()

    def complain(self, row: int, column: Column, name: str) -> None:
        cell = column.cells[row]
        number = self.numbers[cell]
        if number is None:
            template = _('{name}, {header}: "{value}" is not a number')
        elif abs(number.either) > LARGEST:
            template = _('{name}, {header}: "{value}" is too large')
        else:
            template = _('{name}, {header}: "{value}" does not use the decimal mark that was chosen')
        self.findings.fault(self.table.place(row, column), template, name=name, header=column.title, value=shown(cell))

    def flag(self, row: int, column: Column, name: str) -> bool | None:
        """A yes or a no. Anything else is a fault."""
        text = plain(text_of(column.cells[row]))
        if text in YES | NO or text in ("0", "1"):
            return text in YES or text == "1"
        template = _('{name}, {header}: "{value}" must be yes or no')
        value = shown(column.cells[row])
        self.findings.fault(self.table.place(row, column), template, name=name, header=column.title, value=value)
        return None

    def _value(self, cell: Cell, number: Number | None) -> float:
        if number is None:
            if is_blank(cell):
                return DASH if is_dash(cell) else BLANK
            return MISSING if plain(text := text_of(cell)) in NOT_AVAILABLE and not text.startswith("#") else WRONG
        value = number.comma if self.mark == "comma" else number.point
        if value is None and not self.findings.options.decimal:
            value = number.either
        return WRONG if value is None or abs(value) > LARGEST else value

    def _decimal_mark(self, columns: Sequence[Column]) -> str:
        shown_marks = marks_shown(self.numbers.values())
        if len(shown_marks) == 2:
            self.findings.note(_("The file has both decimal points and decimal commas; each was read as it stands."))
        if len(shown_marks) == 1:
            self.findings.layout.proved["decimal"] = min(shown_marks)
        if not any(number and number.ambiguous for number in self.numbers.values()):
            return "point"
        column, row, number = next(
            (column, row, number)
            for column in columns
            for row, cell in enumerate(column.cells)
            if (number := self.numbers[cell]) and number.ambiguous
        )
        example = column.cells[row]
        prices = [other for other in self.table.having("ignore") if mentions(other.header, MONEY)]
        shown_marks = shown_marks or marks_shown(number_of(cell) for other in prices for cell in other.sample(1000))
        alike = [other for other in columns if other.role == column.role]
        mark = shown_marks.pop() if len(shown_marks) == 1 else None if shown_marks else self._customary(alike)
        if mark is None:
            template = _('Is "{value}" {point:g} or {comma:g}? Say which decimal mark the file uses.')
            message = Message(template, value=shown(example), point=number.point, comma=number.comma)
            self.findings.ask("decimal", self.table.place(row, column), message)
            return "point"
        self.findings.note(_MARK_NOTES[mark], value=shown(example), number=getattr(number, mark))
        return mark

    def _customary(self, alike: list[Column]) -> str | None:
        """Where no figure proves the mark, the separator and the look of the figures must agree on it."""
        texts = [str(cell) for cell, number in self.numbers.items() if number and number.ambiguous]
        whole = [n.either for cell, n in self.numbers.items() if n and not n.ambiguous and isinstance(cell, str)]
        # Beside 950 and no 1500, a mark that appears only from 1,000 on separates thousands.
        grouping = not any(abs(value) >= 1000 for value in whole)
        commas = any("," in text for text in texts)
        points = any("." in text for text in texts)
        # Beside 950, 1.200 is more likely 1200 than 1.2, whatever the separator.
        beside = [n for cell in set().union(*(column.cells for column in alike)) if (n := self.numbers[cell])]
        if points and grouping and max(n.either for n in beside if n.ambiguous) < 100 <= max(n.either for n in beside):
            return "comma" if self.table.grid.separator == ";" and not commas else None
        if self.table.grid.separator == "," and (not commas or (grouping and not points)):
            return "point"
        if self.table.grid.separator == ";" and not commas and grouping and any(value >= 100 for value in whole):
            return "comma"
        return None


def check_units(reader: FigureReader, columns: Sequence[Column], allowed: str = "") -> None:
    """Figures with units beside them can be added up only if the unit is the same, and is no percent sign."""
    units = reader.units(columns) - {allowed}
    if "%" in units or len({unit.removesuffix("s") for unit in units}) > 1:
        unit = "%" if "%" in units else max(units)
        column, row = next(
            (column, row)
            for column in columns
            for row, cell in enumerate(column.cells)
            if (number := reader.numbers[cell]) and number.unit == unit
        )
        template = _("these figures must be plain amounts in one unit, not in {units}")
        reader.findings.fault(reader.table.place(row, column), template, units=listed(sorted(units)))
