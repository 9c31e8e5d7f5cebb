"""Adds what the other sheets of a workbook say about the products of its demand sheet."""

from collections import Counter
from dataclasses import replace

import numpy as np

from planner.sheets.extract.keys import loose
from planner.sheets.extract.lines import as_lines, lines_beside_products
from planner.sheets.extract.series import Series, read_series
from planner.sheets.layout.headers import find_table
from planner.sheets.layout.roles import assign_roles
from planner.sheets.layout.rows import KEY_JOINT
from planner.sheets.layout.workbook import Sheet
from planner.sheets.options import Findings, listed
from planner.sheets.results import Lines
from planner.sheets.values.vocabulary import FIGURE_ROLES, LINE_ROLES, title_of
from solvers.formats.text import gettext_noop as _


def add_side_sheets(
    main: Series, sheets: list[Sheet], kind: str, findings: Findings
) -> tuple[Lines | None, list[Sheet]]:
    """Returns the lines, and the sheets that had nothing to add."""
    # The corrections to the main sheet's layout do not apply here.
    side = replace(findings, options=replace(findings.options, columns={}, header_row=None))
    lines, unread = None, []
    for sheet in sheets:
        figure = sheet.holds in FIGURE_ROLES and sheet.holds != "quantity" and kind == "forecast"
        if sheet.grid.hidden or not (figure or sheet.holds == "products" or (sheet.holds == "lines" and lines is None)):
            unread.append(sheet)
        elif sheet.holds == "lines":
            lines = as_lines(_read(sheet, "lines", side), side)
        else:
            _merge(main, _read(sheet, "forecast" if figure else "products", side), side)
    beside = lines_beside_products(main, findings)
    return lines or beside, unread


def _read(sheet: Sheet, kind: str, findings: Findings) -> Series:
    table = find_table(sheet.grid)
    assert table is not None
    assign_roles(table, kind, findings)
    for column in table.having("last_week", "unit"):
        column.role = "ignore"
    for column in table.having(*LINE_ROLES, "quantity") if kind == "products" else ():
        column.role = column.role if table.having("resource") and column.role != "quantity" else "ignore"
    series = read_series(table, kind, findings)
    if kind == "forecast" and "quantity" in series.figures:
        series.figures.setdefault(sheet.holds, series.figures.pop("quantity"))
    if sheet.table is None:
        findings.note(_("The table that begins in row {row} was read too."), row=table.header_row + 1)
    else:
        findings.note(_("Sheet {name} was read too."), name=sheet.grid.name)
    if ignored := [column.title for column in table.having("ignore")]:
        findings.note(
            _("Ignored columns of sheet {sheet}: {names}."), sheet=sheet.grid.name or 1, names=", ".join(ignored)
        )
    return series


def _merge(main: Series, other: Series, findings: Findings) -> None:
    matches = _matches(list(main.records), list(other.records))
    used = set(matches.values())
    if extra := [name for name in other.records if name not in used]:
        template = _("Sheet {sheet} has products without demand, which were left out: {names}.")
        findings.note(template, sheet=other.table.grid.name or 1, names=listed(extra))
    for sku, name in matches.items():
        for field, value in other.records[name].items():
            if main.records[sku].setdefault(field, value) != value and field != "name":
                template = _("{name} has another {field} here than on an earlier sheet")
                findings.fault(other.table.place(), template, name=sku, field=title_of(field))
    if not other.figures or not main.figures:
        return
    if (other.period, other.dated) != (main.period, main.dated):
        findings.fault(other.table.place(), _("all kinds of figure must be for the same periods"))
        return
    position = {name: row for row, name in enumerate(other.records)}
    rows = np.array([position[matches[sku]] if sku in matches else -1 for sku in main.records])
    periods = np.arange(len(main.present)) + main.first - other.first
    periods[(periods < 0) | (periods >= len(other.present))] = -1
    for role, figures in other.figures.items():
        # The added last row and column stand for what this sheet lacks.
        main.figures.setdefault(role, np.pad(figures, (0, 1), constant_values=np.nan)[np.ix_(rows, periods)])


def _matches(skus: list[str], names: list[str]) -> dict[str, str]:
    """For each SKU the name on the other sheet: the same, or but for case and zeros, or the first part of its key."""
    counts = Counter(map(loose, names))
    exact, taken = set(names), set(skus)
    similar = {loose(name): name for name in names if counts[loose(name)] == 1 and name not in taken}
    found = {
        sku: sku if sku in exact else similar.get(loose(sku)) or similar.get(loose(sku.split(KEY_JOINT)[0]))
        for sku in skus
    }
    return {sku: name for sku, name in found.items() if name}
