"""The last resort: the user points at the figures, and at the row or column of their names and of their periods."""

import re
from typing import NamedTuple

from planner.sheets.files.cells import Cell, Grid, index_of, letter_of, text_of
from planner.sheets.layout.headers import period_in
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings
from planner.sheets.values.numbers import number_of
from planner.sheets.values.periods import meanings_of
from solvers.formats.text import gettext_noop as _

_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{0,3})([1-9]\d{0,6})?")
_LINE = re.compile(r"([A-Z]{1,3})|([1-9]\d{0,6})")


class Line(NamedTuple):
    """A column or a row of the sheet, counted from 0."""

    column: int | None = None
    row: int | None = None


def pointed_cells(grid: Grid, findings: Findings) -> tuple[range, range]:
    """The rows and columns of a range such as C4:N20. Without its last row or column, it goes on to the sheet's."""
    found = _RANGE.fullmatch((findings.options.figures or "").strip().upper())
    if not found:
        raise findings.refusal("", _("write the cells with the figures as a range, such as C4:N20"))
    height = len(grid.rows)
    width = len(grid.rows[0])
    rows = range(int(found[2]) - 1, min(int(found[4] or height), height))
    columns = range(index_of(found[1]), min(index_of(found[3]) + 1, width) if found[3] else width)
    if not any(grid.rows[row][column] != "" for row in rows for column in columns):
        raise findings.refusal("", _("the cells {cells} are empty"), cells=found[0])
    below = [row[column] for row in grid.rows[rows.stop :] for column in columns]
    beside = [cell for row in rows for cell in grid.rows[row][columns.stop :]]
    # With its count the warning is a new one when next week's file has outgrown the range.
    if count := sum(number_of(cell) is not None for cell in below + beside):
        template = _("Only the cells {cells} were read; {count} more figures stand below or beside them.")
        findings.warn(template, cells=found[0], count=count)
    return rows, columns


def pointed_table(grid: Grid, key: str, figure: str, findings: Findings) -> Table:
    """Without a row or column of periods, the figures are weeks 1, 2, 3 and so on."""
    rows, columns = pointed_cells(grid, findings)
    names = _line(findings.options.names, grid, findings)
    periods = _line(findings.options.periods, grid, findings)
    if names == Line() or (names.row is not None and periods.row is not None):
        raise findings.refusal("", _("say which column has the names; or which row, if the periods run down"))
    top = next((row for row in (names.row, periods.row) if row is not None), max(rows.start - 1, 0))
    filled = [row for row in rows if any(grid.rows[row][column] != "" for column in columns)]
    header: list[Cell] = grid.rows[top] if top < rows.start or top in (names.row, periods.row) else []
    table = Table(grid, top, [], filled, key=key)
    for index in range(len(grid.rows[0])):
        title = header[index] if header else ""
        column = Column(index, text_of(title), [grid.rows[row][index] for row in filled], [title], known=True)
        column.role = key if index == names.column else "period" if index == periods.column else "ignore"
        if column.role == "ignore" and index in columns and (title != "" or column.sample(1)):
            column.role = figure
        column.chosen = True
        if column.role != "ignore" or column.sample(1):
            table.columns.append(column)
    table.shape = "down" if names.row is not None else "across" if periods.column is None else "long"
    if table.shape == "down" and periods.column is None:
        table.columns.append(Column(-1, "", [f"W{week + 1}" for week in range(len(filled))], role="period"))
    if table.shape == "long" and len(table.having(figure)) > 1:
        raise findings.refusal("", _("beside a column of names and one of periods, the figures must be one column"))
    for week, column in enumerate(table.having(figure)) if table.shape == "across" else ():
        column.meanings = meanings_of(f"W{week + 1}") if periods.row is None else period_in(column.stack[0])
        if not column.meanings:
            findings.fault(table.place(column=column), _('"{value}" is not a date, week or month'), value=column.title)
    findings.check()
    return table


def _line(text: str | None, grid: Grid, findings: Findings) -> Line:
    if not text:
        return Line()
    found = _LINE.fullmatch(text.strip().upper())
    if found and found[1] and index_of(found[1]) < len(grid.rows[0]):
        return Line(column=index_of(found[1]))
    if found and found[2] and int(found[2]) <= len(grid.rows):
        return Line(row=int(found[2]) - 1)
    last = {"column": letter_of(len(grid.rows[0]) - 1), "row": len(grid.rows)}
    template = _('"{value}" must be a column from A to {column}, or a row from 1 to {row}')
    raise findings.refusal("", template, value=text, **last)
