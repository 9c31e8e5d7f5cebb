"""Tells the lists of a plant's structure from other tables, and reads them from the sheets beside a forecast."""

from collections import Counter
from dataclasses import replace

from planner.sheets.extract.side_sheets import read_aside
from planner.sheets.files.cells import Grid
from planner.sheets.layout.columns import holds_periods
from planner.sheets.layout.headers import find_table, period_in
from planner.sheets.layout.tables import Table
from planner.sheets.layout.unused import remark_on_spare
from planner.sheets.options import Findings, listed
from planner.sheets.records.bills import COMPONENTS
from planner.sheets.records.changeovers import CHANGEOVERS
from planner.sheets.records.families import FAMILIES
from planner.sheets.records.fields import RecordKind
from planner.sheets.records.kinds import STRUCTURE_KINDS
from planner.sheets.records.matching import assign_fields, match_headers
from planner.sheets.records.opening import fields_named
from planner.sheets.records.routes import ROUTES, meaning_in_titles
from planner.sheets.records.rows import read_rows
from planner.sheets.results import Lines, Record, Structure, Values
from planner.sheets.values import words
from planner.sheets.values.vocabulary import PERIOD_ROLES, TERM_ROLES, guess_role, has_mark
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_GLANCED_ROWS = 300
_MACHINES = words.words("machine, line, press, maschine, linie, gép, sor, ligne, máquina, línea")


def structure_kind(grid: Grid, names: str) -> str:
    """The kind of list that its headers, or the `names` of its file and sheet, show it to be; empty if none."""
    table = find_table(replace(grid, rows=grid.rows[:_GLANCED_ROWS]))
    if table is None or any(_is_about_time(column.header) for column in table.columns):
        return ""
    for kind in (CHANGEOVERS, COMPONENTS, FAMILIES, ROUTES):
        if fields_named(grid, kind) and (has_mark(names, kind.called) or _shows_itself(grid, kind)):
            return kind.name
    return ""


def _is_about_time(header: str) -> bool:
    """Machines are often called M1 and M2, which could also be months."""
    guess = guess_role(header)
    is_dated = any(label.year or label.unit == "week" for label in period_in(header).values())
    is_period = guess is not None and guess.role in PERIOD_ROLES and words.plain(header) != "time"
    return is_dated or (is_period and not has_mark(header, words.words("valid, effective, gültig, érvényes")))


def _shows_itself(grid: Grid, kind: RecordKind[object]) -> bool:
    """A table of products may name a family, a line or a supplier too, so that alone shows nothing."""
    table = find_table(replace(grid, rows=grid.rows[:_GLANCED_ROWS]))
    assert table is not None
    match_headers(table, kind)
    if kind is CHANGEOVERS:
        return not any(holds_periods(column, bare=False) for column in table.having("from", "to"))
    if kind is COMPONENTS:
        return bool(table.having("level")) or any(column.rank < 2 for column in table.having("sku", "component"))
    if kind is FAMILIES:
        return any(has_mark(c.header, words.words("family")) for c in table.having("setup_cost", "setup_time"))
    if table.origins:
        machines = table.having("resource")[0].cells
        return bool(meaning_in_titles(table)) or all(has_mark(str(name), _MACHINES) for name in machines)
    # A list of suppliers has their terms, and none of the costs and stock that describe a product.
    guesses = [guess_role(column.header) for column in table.having("ignore")]
    if table.having("supplier") and table.having("lead_time", "min_quantity", "multiple", "price"):
        return not any(guess and guess.role in TERM_ROLES for guess in guesses) or _repeats_products(table)
    is_timed = table.having("capacity_use", "rate")
    return bool(table.having("crew_use", "extra_unit_cost") or (is_timed and _repeats_products(table)))


def _repeats_products(table: Table) -> bool:
    return any(count > 1 for column in table.having("sku")[:1] for count in Counter(column.cells).values())


def structure_sheets(grids: list[Grid]) -> dict[str, Grid]:
    """By kind, the sheets of a workbook that are named and laid out as such a list."""
    found: dict[str, Grid] = {}
    for grid in grids if len(grids) > 1 else ():
        named = [kind.name for kind in STRUCTURE_KINDS if has_mark(grid.name, kind.called)]
        if named and grid.filled and not grid.hidden and (kind := structure_kind(grid, grid.name)) in named:
            found.setdefault(kind, grid)
    return found


def read_structure(sheets: dict[str, Grid], findings: Findings) -> Structure:
    def records(kind: RecordKind[Record]) -> list[Record]:
        grid = sheets.get(kind.name)
        if grid is None or findings.options.values.get(grid.name) == "skip":
            return []
        with read_aside(grid.name, findings) as side:
            table = find_table(grid)
            assert table is not None
            assign_fields(table, kind, side)
            side.check()
            rows = read_rows(table, kind, side)
            side.check()
            side.note(_("Sheet {name} was read too."), name=grid.name)
            if ignored := [column.title for column in table.having("ignore")]:
                side.note(_("Ignored columns of sheet {sheet}: {names}."), sheet=grid.name, names=listed(ignored))
            settled = kind.settle(rows, side)
            remark_on_spare(table, side)
            return settled
        return []

    return Structure(
        routes=records(ROUTES),
        components=records(COMPONENTS),
        families=records(FAMILIES),
        changeovers=records(CHANGEOVERS),
        units=findings.units,
        sheets={kind: grid.name for kind, grid in sheets.items() if findings.options.values.get(grid.name) != "skip"},
    )


def completed(structure: Structure, materials: Values, lines: Lines | None, findings: Findings) -> Structure:
    """With its materials. Where a header says in which time capacity counts, that becomes its lines' unit."""
    clock = findings.clocks.get("capacity")
    is_timed = any(record.in_hours for record in structure.routes)
    for line in lines.lines.values() if lines and clock and is_timed else ():
        line.setdefault("unit", clock)
    return replace(structure, materials={name: terms for name, terms in materials.items() if terms})


def place_of(structure: Structure, kind: str, row: int) -> str:
    if sheet := structure.sheets.get(kind):
        return Message(_("sheet {sheet}, row {row}"), sheet=sheet, row=row)
    return Message(_("row {row}"), row=row)
