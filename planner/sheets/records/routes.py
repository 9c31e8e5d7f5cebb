"""Routes, from a list or from a table of products by machines."""

from dataclasses import replace

from planner.sheets.files.cells import Cell, check_size
from planner.sheets.layout.columns import is_numeric, is_summary
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings
from planner.sheets.plain import ROUTE_FIGURES, RouteRecord
from planner.sheets.records.fields import Row
from planner.sheets.records.settling import check_signs
from planner.sheets.values import words
from planner.sheets.values.numbers import is_blank, number_of
from planner.sheets.values.vocabulary import PER_HOUR, guess_role, mentions, time_unit
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# What the cells of a table of products by machines may be, and what its question is about.
_CELLS = "cells"
_MEANINGS = {
    "rate": _("Units made an hour"),
    "hours": _("Hours for one unit"),
    "minutes": _("Minutes for one unit"),
    "seconds": _("Seconds for one unit"),
    "capacity": _("What one unit takes of the line, in the line's own unit"),
}
_EACH = words.words("per unit, a unit, per piece, per item, each, cycle time, cycle times, stückzeit, ciklusidő")


def unpivot_machines(table: Table) -> None:
    """Where no column names a line and all others hold figures, each filled cell becomes a row."""
    if table.having("resource", "supplier") or not table.columns:
        return
    key = table.first("sku") or table.columns[0]
    others = [column for column in table.having("ignore") if column is not key and not is_summary(column)]
    machines = [column for column in others if column.header and not _names_a_term(column)]
    if not machines or table.having("capacity_use", "rate") or not all(map(_holds_figures, machines)):
        return
    key.role = "sku"
    cells = [(row, column) for row in range(len(table.rows)) for column in machines if _runs(column.cells[row])]
    check_size(len(cells), 0)
    kept = [column for column in table.columns if column not in machines]
    first = machines[0]
    table.columns = [
        *(replace(column, cells=[column.cells[row] for row, _machine in cells]) for column in kept),
        Column(first.index, first.header, [machine.header for _row, machine in cells], role="resource", known=True),
        Column(first.index, first.header, [machine.cells[row] for row, machine in cells], role=_CELLS, known=True),
    ]
    table.origins = [machine.index for _row, machine in cells]
    table.rows = [table.rows[row] for row, _machine in cells]


def _names_a_term(column: Column) -> bool:
    guess = guess_role(column.header)
    return guess is not None and guess.role not in ("ignore", "resource", "sku", "name")


def _holds_figures(column: Column) -> bool:
    filled = [cell for cell in column.sample() if not is_blank(cell)]
    return not filled or is_numeric(replace(column, cells=filled))


def _runs(cell: Cell) -> bool:
    """A blank, a dash or 0 says that the machine cannot make the product."""
    number = number_of(cell)
    return not is_blank(cell) and (number is None or number.either != 0)


def routes(rows: list[Row], findings: Findings) -> list[RouteRecord]:
    """Rows for one product and line are one route. They may differ only in the crew."""
    meaning = _meaning_of_cells(rows[0].table, findings) if rows and rows[0].table.having(_CELLS) else ""
    found: dict[tuple[str, str], RouteRecord] = {}
    steps: dict[str, str] = {}
    for row in rows:
        sku = row.text("sku")
        check_signs(row, findings, *ROUTE_FIGURES, "rate", "crew_use", _CELLS)
        if steps.setdefault(sku, row.text("operation")) != row.text("operation"):
            template = _(
                "{name} has several operations, but routes are ways to choose from. Keep the step that limits it, "
                "or make each step a product with components"
            )
            findings.fault(row.place("operation"), template, name=sku)
        if row.has("crew") != row.has("crew_use"):
            place = row.place("crew" if row.has("crew") else "crew_use")
            findings.fault(place, _("{name}: give both the crew and what a unit takes of it"), name=sku)
            continue
        record = _record(row, meaning, findings)
        earlier = found.setdefault((sku, record.line.casefold()), record)
        is_alike = earlier._replace(also_uses={}, row=0) == record._replace(also_uses={}, row=0)
        uses = [earlier.also_uses.setdefault(crew, use) == use for crew, use in record.also_uses.items()]
        if not (is_alike and all(uses)):
            twice = _("{name} has another route on this line in row {row}")
            second = _("{name} has another route without a line in row {row}; a product may have one supplier")
            findings.fault(row.place("sku"), twice if record.line else second, name=sku, row=earlier.row)
    return list(found.values())


def _meaning_of_cells(table: Table, findings: Findings) -> str:
    if (answer := findings.options.values.get(_CELLS)) in _MEANINGS:
        return str(answer)
    for title in (*table.titles, table.grid.name):
        unit = time_unit(title)
        guess = guess_role(title)
        is_rate = guess is not None and guess.role == "rate" and unit == "hours"
        is_time = unit in PER_HOUR and any(phrase in words.plain(title) for phrase in _EACH)
        if is_rate or (is_time and not mentions(title, words.words("units, pieces"))):
            meaning = "rate" if is_rate else str(unit)
            findings.note(_("The figures were read as: {meaning}."), meaning=Message(_MEANINGS[meaning]))
            return meaning
    findings.ask("values", table.place(), _("What are the figures in this table?"), _MEANINGS, about=_CELLS)
    raise findings.error()


def _record(row: Row, meaning: str, findings: Findings) -> RouteRecord:
    figures = dict(row.numbers)
    clocks = {role: _clock(row, role) for role in ("capacity_use", "setup_time", "crew_use", "rate") if row.has(role)}
    if _CELLS in figures:
        role = "rate" if meaning == "rate" else "capacity_use"
        figures[role] = figures[_CELLS]
        clocks[role] = meaning if meaning in PER_HOUR else None
    if "rate" in figures and "capacity_use" not in figures:
        if not figures["rate"]:
            findings.fault(row.place("rate"), _("{name}: a rate must be above 0"), name=row.text("sku"))
        figures["capacity_use"] = 1 / (figures["rate"] or 1)
        clocks["capacity_use"] = clocks["rate"] or "hours"
    timed = {role: clock for role, clock in clocks.items() if clock and role != "rate"}
    for role, clock in timed.items():
        figures[role] /= PER_HOUR[clock]
    if figures.get("max_quantity", float("inf")) < figures.get("min_quantity", 0):
        findings.fault(row.place("max_quantity"), _("max_quantity must not be less than min_quantity"))
    return RouteRecord(
        sku=row.text("sku"),
        line=row.text("resource"),
        supplier="" if row.has("resource") else row.text("supplier"),
        also_uses={row.text("crew"): figures["crew_use"]} if row.has("crew") else {},
        in_hours=tuple("also_uses" if role == "crew_use" else role for role in timed),
        row=row.number,
        **{name: figures.get(name) for name in ROUTE_FIGURES},
    )


def _clock(row: Row, role: str) -> str | None:
    """Hours, minutes or seconds, if the cell or its header says so."""
    column = row.table.having(role)[0]
    number = number_of(column.cells[row.index])
    named = (time_unit(word) for word in words.plain(f"{number.unit if number else ''} {column.header}").split())
    return next((unit for unit in named if unit in PER_HOUR), None)
