"""Picks the sheet to read, and finds the sheets that add to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from planner.sheets.files.cells import Cell, Grid, shown, text_of
from planner.sheets.layout.headers import find_table, period_in
from planner.sheets.layout.pointing import pointed_cells, pointed_table
from planner.sheets.layout.roles import apply_choices, assign_roles
from planner.sheets.layout.tables import Table
from planner.sheets.options import Findings, Options, listed
from planner.sheets.results import Layout
from planner.sheets.values import words
from planner.sheets.values.numbers import number_of
from planner.sheets.values.periods import meanings_of
from planner.sheets.values.vocabulary import (
    LINE_ROLES,
    PERIOD_ROLES,
    ROLES,
    SERIES_ROLES,
    TERM_ROLES,
    guess_role,
    mentions,
)
from solvers.formats.text import gettext_noop as _

_SHOWN_ROWS = 40
_SHOWN_COLUMNS = 26
_LINE_SHEETS = words.words("lines, resources, machines, capacities, linien, gyártósorok, lignes, líneas, linhas")
_PRODUCT_SHEETS = words.words("products, items, artikel, produkte, termékek, produits, productos, produtos, costs")
_ACTUALS = words.words("actual, actuals, history, ist, historie, tény, historique, histórico, real, réel")
# What a plan's own workbook holds besides its inputs.
_RESULT_SHEETS = words.words("production, stock, load, costs, price, prices, revenue, termelés, készlet, terhelés")


@dataclass
class Sheet:
    """A sheet, and what it `holds` at first sight: "quantity", another kind of figure, "products", "lines" or ""."""

    grid: Grid
    holds: str = ""
    table: Table | None = None


def survey(grids: list[Grid], kind: str) -> list[Sheet]:
    return [_look_at(grid, kind) for grid in grids if grid.filled]


def cut_off_list(sheet: Sheet) -> list[Sheet]:
    """Takes a list of costs or lines that stands below the demand, after an empty row, as a sheet of its own."""
    rows = sheet.grid.rows
    gaps = [index for index, row in enumerate(rows[:-2]) if row[-1] == "" and row.count("") == len(row)]
    for gap in [gap for gap in gaps if gap + 1 not in gaps[-50:]][::-1][:50]:
        start = gap + 1 + (rows[gap + 1].count("") == len(rows[gap + 1]) - 1)
        cells = [text_of(cell) for cell in rows[start] if cell != ""]
        roles = {guess.role for text in cells if (guess := guess_role(text))}
        listing = roles & {"sku", "resource"} and roles & {*TERM_ROLES, *LINE_ROLES} and not roles & {*PERIOD_ROLES}
        if not listing or any(map(period_in, cells)) or not (above := find_table(replace(sheet.grid, rows=rows[:gap]))):
            continue
        assign_roles(above, "forecast", Findings(Options()))
        if above.rows and above.shape != "list":
            blank: list[Cell] = [""] * len(rows[0])
            below = replace(sheet.grid, rows=[blank] * start + rows[start:])
            sheet.grid = replace(sheet.grid, rows=rows[:gap])
            return [*cut_off_list(sheet), Sheet(below, "products" if "sku" in roles else "lines")]
    return []


def main_sheet(sheets: list[Sheet], kind: str, findings: Findings) -> Sheet:
    wanted = {"forecast": words.FORECAST, "history": words.HISTORY, "products": _PRODUCT_SHEETS, "lines": _LINE_SHEETS}

    def has_twin(sheet: Sheet) -> bool:
        twins = [other for other in sheets if other.holds == "quantity" and _headers(other) == _headers(sheet)]
        return kind == "history" and len(twins) > 1

    clues: list[Callable[[Sheet], bool]] = [
        lambda sheet: sheet.holds == (kind if kind in ("products", "lines") else "quantity"),
        lambda sheet: not sheet.grid.hidden,
        lambda sheet: sheet.table is not None and (not sheet.table.guessed or sheet.table.shape != "long"),
        lambda sheet: kind != "history" or sheet.table is None or not is_titled_forecast(sheet.table),
        # "Demand" beside a sheet with the same headers may be its forecast as well as its history.
        lambda sheet: mentions(sheet.grid.name, wanted[kind] | (frozenset() if has_twin(sheet) else words.QUANTITY)),
        lambda sheet: mentions(sheet.grid.name, wanted[kind]),
        lambda sheet: words.plain(sheet.grid.name) not in _RESULT_SHEETS,
    ]
    return pick_sheet(sheets, clues, findings)


def is_titled_forecast(table: Table) -> bool:
    said = " ".join([table.grid.name, *table.titles[:3]])
    return mentions(said, words.FORECAST - {"mean"}) and not mentions(said, _ACTUALS)


def pick_sheet(sheets: list[Sheet], clues: list[Callable[[Sheet], bool]], findings: Findings) -> Sheet:
    """The one that the user named, or that is left after each clue in turn has narrowed the choice."""
    names = [sheet.grid.name for sheet in sheets if sheet.grid.name]
    findings.layout = Layout(names)
    if not sheets:
        raise findings.refusal("", _("the file is empty"))
    if names and (wish := findings.options.sheet) is not None:
        for sheet in sorted(sheets, key=lambda sheet: sheet.grid.name != wish):
            if sheet.grid.name.strip().casefold() == wish.strip().casefold():
                return sheet
        raise findings.refusal("", _("there is no sheet {name}; there are {names}"), name=wish, names=listed(names))
    for clue in clues if len(sheets) > 1 else ():
        sheets = [sheet for sheet in sheets if clue(sheet)] or sheets
    if len(sheets) > 1:
        findings.ask("sheet", "", _("Which sheet should be read?"), {s.grid.name: s.grid.name for s in sheets})
        raise findings.error()
    return sheets[0]


def table_of(sheet: Sheet, findings: Findings) -> Table:
    """Under the header row that was found, or that the user gave."""
    show_sheet(sheet, findings)
    row = findings.options.header_row
    if findings.options.figures:
        rows, _columns = pointed_cells(sheet.grid, findings)
        sheet.grid = replace(sheet.grid, rows=sheet.grid.rows[: rows.stop])
        row = row or max(rows.start, 1)
    findings.layout = replace(findings.layout, header_row=row or 1)
    table = find_table(sheet.grid, None if row is None else row - 1)
    if table is None:
        raise findings.refusal("", _("row {row} is empty, so it cannot be the header"), row=row)
    return table


def open_table(sheet: Sheet, kind: str, findings: Findings) -> Table:
    """The main sheet's table, with the user's corrections."""
    if findings.options.figures and findings.options.names and kind != "products":
        show_sheet(sheet, findings)
        key, figure = ("resource", "capacity") if kind == "lines" else ("sku", "quantity")
        table = pointed_table(sheet.grid, key, figure, findings)
        apply_choices(table, ROLES, findings)
        if table.shape != "across" and not table.having(*PERIOD_ROLES):
            raise findings.refusal("", _("the periods need a column of their own"))
        return table
    table = table_of(sheet, findings)
    assign_roles(table, kind, findings)
    show_layout(table, findings)
    for column in table.having(*PERIOD_ROLES):
        if meanings_of(column.header) and any(number_of(other.header) for other in table.columns):
            raise findings.refusal(table.place(column=column), _("the table needs a header row that names its columns"))
    across = [column for column in table.columns if column.meanings]
    if len(across) == 1 and across[0].sample(1) and not any(map(number_of, across[0].sample())):
        raise findings.refusal(table.place(column=across[0]), _("the table needs a header row that names its columns"))
    stop_at_columns(findings)
    return table


def stop_at_columns(findings: Findings) -> None:
    """Until it is known what the columns hold, other faults would only mislead."""
    if any(question.option == "columns" for question in findings.error().questions):
        raise findings.error()


def show_sheet(sheet: Sheet, findings: Findings) -> None:
    cells = [[shown(cell) for cell in row[:_SHOWN_COLUMNS]] for row in sheet.grid.rows[:_SHOWN_ROWS]]
    findings.layout = replace(findings.layout, sheet=sheet.grid.name, cells=cells)


def show_layout(table: Table, findings: Findings) -> None:
    own = {column.index: column for column in table.columns if column.index >= 0}
    columns = [own[index].view() for index in sorted(own)]
    findings.layout = replace(findings.layout, header_row=table.header_row + 1, columns=columns)


def _headers(sheet: Sheet) -> list[str]:
    return [column.header for column in sheet.table.columns if not column.meanings] if sheet.table else []


def _look_at(grid: Grid, kind: str) -> Sheet:
    if not grid.name:
        return Sheet(grid)
    named = guess_role(grid.name)
    role = named.role if named and named.role in (*SERIES_ROLES, *LINE_ROLES) else ""
    table = find_table(replace(grid, rows=grid.rows[:300]))
    if table is None or not table.rows:
        return Sheet(grid)
    roles = {guess.role for column in table.columns if (guess := guess_role(text_of(column.header)))}
    of_lines = "sku" not in roles and (
        role in LINE_ROLES or bool(roles & {"capacity", "resource"}) or words.plain(grid.name) in _LINE_SHEETS
    )
    assign_roles(table, "lines" if of_lines else kind if kind == "history" else "forecast", Findings(Options()))
    if of_lines:
        # In a routing, "quantity" is how many of a resource one operation takes.
        called = role in LINE_ROLES or (words.plain(grid.name) in _LINE_SHEETS and len(table.columns) == 2)
        told = "capacity" in roles or called or table.shape in ("across", "down")
        usable = table.having("capacity") and told and words.plain(grid.name) not in _RESULT_SHEETS
        return Sheet(grid, "lines" if usable else "", table)
    if table.shape != "list" and table.having(*SERIES_ROLES):
        return Sheet(
            grid, role or ("quantity" if table.having("quantity") else table.having(*SERIES_ROLES)[0].role), table
        )
    described = table.having("sku") and table.having(*TERM_ROLES, "resource", "sd", "uncertainty")
    return Sheet(grid, "products" if described else "", table)
