"""Finds the sheet and the table that hold a record list."""

from dataclasses import replace

from planner.sheets.files.cells import Grid
from planner.sheets.layout.doubts import doubt_quantity
from planner.sheets.layout.headers import find_table
from planner.sheets.layout.tables import Table
from planner.sheets.layout.workbook import Sheet, pick_sheet, show_layout, table_of
from planner.sheets.options import Findings
from planner.sheets.records.fields import RecordKind
from planner.sheets.records.matching import assign_fields, match_headers
from planner.sheets.values.vocabulary import has_mark

_GLANCED_ROWS = 300


def open_list(grids: list[Grid], kind: RecordKind[object], findings: Findings) -> tuple[Table, list[Sheet]]:
    """The table with its fields, and the other sheets."""
    sheets = [Sheet(grid) for grid in grids if grid.filled]
    sheet = pick_sheet(
        sheets,
        [
            lambda sheet: bool(fields_named(sheet.grid, kind)),
            lambda sheet: not sheet.grid.hidden,
            lambda sheet: has_mark(sheet.grid.name, kind.called),
            lambda sheet: not fields_named(sheet.grid, kind).isdisjoint(kind.telling),
        ],
        findings,
    )
    table = table_of(sheet, findings)
    assign_fields(table, kind, findings)
    show_layout(table, findings)
    findings.check()
    if quantity := table.first("open") or table.first("quantity"):
        doubt_quantity(table, quantity, {}, findings)
    return table, [other for other in sheets if other is not sheet]


def fields_named(grid: Grid, kind: RecordKind[object]) -> set[str]:
    """The roles that the headers name; none if one that the kind needs is not among them."""
    table = find_table(replace(grid, rows=grid.rows[:_GLANCED_ROWS]))
    if table is None:
        return set()
    match_headers(table, kind)
    roles = {column.role for column in table.columns}
    if "name" in roles or table.origins:
        roles.add("sku")
    return roles if all(roles.intersection(group) for group in kind.needs) else set()
