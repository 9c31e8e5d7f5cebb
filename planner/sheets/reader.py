"""Reads a planner's file as a forecast, a history, products, lines or a list of records.

Each function takes the file's bytes and raises `SheetError` with every fault and question at once.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from planner.sheets.extract.adding import Series
from planner.sheets.extract.attributes import settle_terms
from planner.sheets.extract.demand import as_forecast, as_history
from planner.sheets.extract.lines import as_lines
from planner.sheets.extract.series import read_series
from planner.sheets.extract.side_sheets import add_side_sheets, doubt_capacity_use
from planner.sheets.files import read_grids
from planner.sheets.files.cells import Grid
from planner.sheets.layout.quantities import doubt_demand
from planner.sheets.layout.rows import LONGEST_NAME
from planner.sheets.layout.tables import Table
from planner.sheets.layout.unused import remark_on_spare
from planner.sheets.layout.workbook import (
    Sheet,
    cut_off_list,
    main_sheet,
    open_table,
    show_layout,
    stop_at_columns,
    survey,
)
from planner.sheets.options import Findings, Options, SheetError, listed
from planner.sheets.records.fields import RecordKind
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.records.opening import open_list
from planner.sheets.records.rows import read_rows
from planner.sheets.results import Forecast, History, Lines, Products, Record, Records
from planner.sheets.structure import completed, read_structure, structure_sheets
from planner.sheets.values.vocabulary import FIGURE_ROLES, LINE_ROLES, LINE_TRAITS, PERIOD_ROLES, TERM_ROLES, TOOL_ROLES
from solvers.formats.errors import InputError
from solvers.formats.text import gettext_noop as _

UNREAD_SHEETS = _("Sheets that were not read: {names}.")
_DEMAND_ROLES = (
    "sku",
    "name",
    "resource",
    "group",
    "measure",
    "delivered",
    *TOOL_ROLES,
    *PERIOD_ROLES,
    *TERM_ROLES,
    *LINE_ROLES,
)
_ROW_TOOLS = ("filter", "valid_from", "valid_to")
ROLES_FOR = {
    "forecast": ("ignore", *FIGURE_ROLES, *_DEMAND_ROLES),
    "history": ("ignore", "quantity", *_DEMAND_ROLES),
    "products": ("ignore", "sku", "name", "resource", "group", *TERM_ROLES, "last_week", *_ROW_TOOLS),
    "lines": ("ignore", "resource", "measure", *LINE_ROLES, *LINE_TRAITS, *PERIOD_ROLES, *_ROW_TOOLS),
} | {name: ("ignore", *kind.roles, "year") for name, kind in RECORD_KINDS.items()}


def read_forecast(content: bytes, options: Options | None = None) -> Forecast:
    with _reading(options) as findings:
        grids = read_grids(content, findings)
        sheets = structure_sheets(grids)
        sheets = {kind: grid for kind, grid in sheets.items() if grid.name != findings.options.sheet}
        rest = [grid for grid in grids if all(grid is not taken for taken in sheets.values())]
        series, others = _read_main(rest, "forecast", findings)
        lines_named = {line for record in series.records.values() if (line := record.get("resource"))}
        findings.options = replace(findings.options, lines=findings.options.lines or tuple(sorted(lines_named)))
        structure = read_structure(sheets, findings)
        parts = (name for record in structure.components for name in (record.sku, record.component))
        series.materials = {name: {} for name in parts if name not in series.records}
        lines = _add_others(series, others, "forecast", findings, timed=bool(structure.routes))
        forecast = as_forecast(series, lines, findings)
        structure = completed(structure, series.materials, lines, findings)
    return replace(forecast, structure=structure, notes=findings.notes, layout=findings.layout, units=findings.units)


def read_history(content: bytes, options: Options | None = None) -> History:
    with _reading(options) as findings:
        series, others = _read_main(read_grids(content, findings), "history", findings)
        history = as_history(series, _add_others(series, others, "history", findings), findings)
    return replace(history, notes=findings.notes, layout=findings.layout, units=findings.units)


def read_products(content: bytes, options: Options | None = None) -> Products:
    with _reading(options) as findings:
        series, others = _read_main(read_grids(content, findings), "products", findings)
        _note_unread(others, findings)
        settle_terms(series.records, findings)
    return Products(products=series.records, notes=findings.notes, layout=findings.layout, units=findings.units)


def read_lines(content: bytes, options: Options | None = None) -> Lines:
    with _reading(options) as findings:
        series, others = _read_main(read_grids(content, findings), "lines", findings)
        _note_unread(others, findings)
        lines = as_lines(series, findings)
    return replace(lines, notes=findings.notes, layout=findings.layout, units=findings.units)


def read_records(content: bytes, kind: RecordKind[Record], options: Options | None = None) -> Records[Record]:
    with _reading(options) as findings:
        table, others = open_list(read_grids(content, findings), kind, findings)
        rows = read_rows(table, kind, findings)
        show_layout(table, findings)
        findings.check()
        records = kind.settle(rows, findings)
        remark_on_spare(table, findings)
        _note_ignored(findings)
        _note_unread(others, findings)
    names = {row.text("sku"): row.text("name")[:LONGEST_NAME] for row in rows if row.has("name")}
    return Records(
        kind=kind.name, records=records, names=names, notes=findings.notes, layout=findings.layout, units=findings.units
    )


@contextmanager
def _reading(options: Options | None) -> Iterator[Findings]:
    findings = Findings(options or Options())
    # Millions of small lists would make the cycle collector take most of the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield findings
    except SheetError:
        raise
    except InputError as error:
        raise SheetError([*findings.faults, *error.faults], findings.layout) from None
    finally:
        if collecting:
            gc.enable()
    findings.check()


def _read_main(grids: list[Grid], kind: str, findings: Findings) -> tuple[Series, list[Sheet]]:
    sheets = survey(grids, kind)
    sheet = main_sheet(sheets, kind, findings)
    if kind in ("forecast", "history") and not findings.options.figures:
        sheets += cut_off_list(sheet)
    table = open_table(sheet, kind, findings)
    _keep_useful_columns(table, kind, findings)
    if kind in ("forecast", "history"):
        doubt_demand(table, kind, findings)
        if table.shape != "across":
            stop_at_columns(findings)
    series = read_series(table, kind, findings)
    show_layout(table, findings)
    remark_on_spare(table, findings)
    _note_ignored(findings)
    return series, [other for other in sheets if other is not sheet]


def _keep_useful_columns(table: Table, kind: str, findings: Findings) -> None:
    for column in table.columns:
        # Without a line to belong to, a capacity beside a product could mean several things.
        lineless = column.role in LINE_ROLES and table.shape != "down" and not table.having("resource")
        if column.role not in ROLES_FOR[kind] or (lineless and kind != "lines"):
            column.role = "ignore"
            column.meanings = {}
    if kind == "products":
        table.shape = "list"
    show_layout(table, findings)
    if kind == "lines" and not table.having(*LINE_ROLES):
        raise findings.refusal(table.place(), _("no column of capacities was found"))
    if kind in ("forecast", "history") and table.shape == "list":
        template = _("no dates, weeks or months were found in row {row} or below it; write them like 2027-W05")
        findings.decided("header_row")
        raise findings.refusal(table.place(), template, row=table.header_row + 1)
    if kind in ("forecast", "history") and not table.having("quantity"):
        raise findings.refusal(table.place(), _("no column of quantities was found"))
    if table.shape == "list" and not table.having(table.key):
        raise findings.refusal(table.place(), _("no column of names was found"))


def _add_others(
    series: Series, others: list[Sheet], kind: str, findings: Findings, *, timed: bool = False
) -> Lines | None:
    """`timed` says that routes tell how much capacity a unit takes."""
    lines, unread = add_side_sheets(series, others, kind, findings)
    _note_unread(unread, findings)
    settle_terms(series.records | series.materials, findings)
    if not timed:
        doubt_capacity_use(series, lines, findings)
    if "quantity" not in series.figures:
        findings.check()
        raise findings.refusal(series.table.place(), _("no column of quantities was found"))
    return lines


def _note_ignored(findings: Findings) -> None:
    if ignored := [column.header or column.letter for column in findings.layout.ignored]:
        findings.note(_("Ignored columns: {names}."), names=", ".join(ignored))


def _note_unread(sheets: list[Sheet], findings: Findings) -> None:
    findings.layout.unread.extend(sheet.grid.name for sheet in sheets)
    if sheets:
        findings.note(UNREAD_SHEETS, names=listed(sheet.grid.name for sheet in sheets))
