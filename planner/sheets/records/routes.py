"""Routes and suppliers, from a list, from a routing of several steps, or from a table of products by machines."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

from planner.sheets.files.cells import Cell, text_of
from planner.sheets.layout.columns import counts_positions, is_numeric, is_summary
from planner.sheets.layout.doubts import is_money
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.tools import fill_down
from planner.sheets.layout.unused import DATES, FIGURES, WORDS
from planner.sheets.options import Findings, listed
from planner.sheets.plain import ROUTE_FIGURES, RouteRecord
from planner.sheets.records.fields import LINE, NAME, SKU, SUPPLIER, VALIDITY, VERSION, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import check_signs, grouped
from planner.sheets.values import words
from planner.sheets.values.numbers import is_blank, number_of
from planner.sheets.values.vocabulary import PER_HOUR, TERM_ROLES, clock_in, guess_role, has_mark, mentions, time_unit
from planner.sheets.values.words import words as _words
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


_RUNNING = _words("""machine, run, process, cycle, operation, unit, piece, duration, per, bearbeitung, maschinen, gép,
    művelet, usinage, opération, máquina, ciclo, proceso""")
_WAITING = _words("set, changeover, queue, wait, move, transport, rüst, warte, átállás, réglage, prepara")
_PREFERENCE = _words("prio, pref, rank, choice, rang")


def _sort_out(table: Table) -> None:
    _unpivot_machines(table)
    for column in table.having("ignore") if not table.having("capacity_use", "rate") else ():
        if clock_in(column.header) and has_mark(column.header, _RUNNING) and not has_mark(column.header, _WAITING):
            column.role = "capacity_use"
    # A batch's size divides a time. Beside anything else, it is asked about.
    for column in table.having("divisor") if not table.having("capacity_use") else ():
        column.role = "ignore"
    # Steps are numbered 10, 20, 30, where a choice of lines is ranked 1, 2, 3.
    for column in table.having("ignore") if table.having("resource") and not table.having("operation") else ():
        in_tens = all(text_of(cell).endswith("0") for cell in column.sample())
        if in_tens and counts_positions(column) and not has_mark(column.header, _PREFERENCE):
            column.role = "operation"
            return


def _fill_steps(table: Table, findings: Findings) -> None:
    """A product may stand only beside its first step."""
    for column in table.having("sku") if table.having("operation") else ():
        fill_down(column)


def _unpivot_machines(table: Table) -> None:
    """Where no column names a line and all after the product's hold figures, each filled cell becomes a row."""
    if table.having("resource", "supplier", "capacity_use", "rate") or not table.columns:
        return
    key = table.first("sku") or table.columns[0]
    others = [column for column in table.having("ignore") if column is not key and not is_summary(column)]
    others = [column for column in others if column.header and not _names_a_term(column)]
    machines = [column for column in others if _holds_figures(column) and not mentions(column.header, words.VARIANT)]
    labels = [column for column in others if column not in machines]
    if not machines or any(column.index > machines[0].index for column in labels):
        return
    key.role = "sku"
    # Where the first column does not tell the rows apart, the next ones belong to the key.
    for column in [key, *labels] if labels and len(set(key.cells)) < len(key.cells) else ():
        column.role = "sku"
        column.chosen = True
    cells = [(row, column) for row in range(len(table.rows)) for column in machines if _runs(column.cells[row])]
    table.unpivot(cells, {machine: machine.header for machine in machines}, "resource", _CELLS)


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
    """Rows for one product and line are one route, and may differ only in the crew. So are the steps of a routing."""
    meaning = _meaning_of_cells(rows[0].table, findings) if rows and rows[0].table.having(_CELLS) else ""
    grouped(rows, findings, "sku", "resource", "supplier", "operation", "version", "crew")
    routings: dict[tuple[str, str], dict[str, dict[str, RouteRecord]]] = defaultdict(lambda: defaultdict(dict))
    for row in rows:
        sku = row.text("sku")
        check_signs(row, findings, *ROUTE_FIGURES, "rate", "crew_use", _CELLS)
        if row.has("crew") != row.has("crew_use"):
            place = row.place("crew" if row.has("crew") else "crew_use")
            findings.fault(place, _("{name}: give both the crew and what a unit takes of it"), name=sku)
            continue
        record = _record(row, meaning, findings)
        step = routings[sku, row.text("version")][row.text("operation") if record.line else ""]
        earlier = step.setdefault((record.line or record.supplier).casefold(), record)
        is_alike = earlier._replace(also_uses={}, row=0) == record._replace(also_uses={}, row=0)
        uses = [earlier.also_uses.setdefault(crew, use) == use for crew, use in record.also_uses.items()]
        if not (is_alike and all(uses)):
            template = _("{name} has another route with this line or supplier in row {row}")
            findings.fault(row.place("sku"), template, name=sku, row=earlier.row)
    records: list[RouteRecord] = []
    routed = []
    for (sku, _version), by_step in routings.items():
        records += by_step.pop("", {}).values()
        steps = [list(choices.values()) for choices in by_step.values()]
        records += _as_one_route(steps, findings) if steps else []
        routed += [sku] * (len(steps) > 1)
    if routed:
        template = _(
            "The operations of these products follow each other. Each became one route on its slowest line, which also "
            "uses the other lines; the set-up times of those are left out: {names}."
        )
        findings.remark(["operations"], template, names=listed(dict.fromkeys(routed)))
    return records


def _as_one_route(steps: list[list[RouteRecord]], findings: Findings) -> list[RouteRecord]:
    """Each step has one line or a choice of them. The main step is one with a choice, or else the slowest."""
    if len(steps) == 1:
        return steps[0]
    for untimed in (record for step in steps for record in step if record.capacity_use is None):
        place = Message(_("row {row}"), row=untimed.row)
        findings.fault(place, _("{name}: each of several operations needs its time for a unit"), name=untimed.sku)
    main = max(steps, key=lambda step: (len(step) > 1, step[0].capacity_use or 0))
    others = [step for step in steps if step is not main]
    if any(len(step) > 1 for step in others):
        template = _("Only one operation of a product can have a choice of lines. Any other got its first.")
        findings.remark(["choices"], template)
    return [_with_steps(record, [step[0] for step in others]) for record in main]


def _with_steps(main: RouteRecord, others: list[RouteRecord]) -> RouteRecord:
    steps = [main, *others]
    uses: dict[str, float] = defaultdict(float)
    for step in steps:
        for line, use in [(step.line, step.capacity_use or 0.0), *step.also_uses.items()]:
            uses[line] += use

    def combined(name: str, how: Any, among: list[RouteRecord] = steps) -> float | None:
        given = [figure for step in among if (figure := getattr(step, name)) is not None]
        return float(how(given)) if given else None

    return main._replace(
        capacity_use=uses.pop(main.line),
        also_uses=dict(uses),
        in_hours=tuple(dict.fromkeys([*main.in_hours, *["also_uses"] * ("capacity_use" in main.in_hours)])),
        setup_time=combined("setup_time", sum, [step for step in steps if step.line == main.line]),
        setup_cost=combined("setup_cost", sum),
        extra_unit_cost=combined("extra_unit_cost", sum),
        min_quantity=combined("min_quantity", max),
        max_quantity=combined("max_quantity", min),
        yield_rate=combined("yield_rate", math.prod),
    )


def meaning_in_titles(table: Table) -> str:
    """What a title or the sheet's name says that the cells are; empty if it does not."""
    for title in (*table.titles, table.grid.name):
        unit = time_unit(title)
        guess = guess_role(title)
        if guess is not None and guess.role == "rate" and unit == "hours":
            return "rate"
        is_time = unit in PER_HOUR and any(phrase in words.plain(title) for phrase in _EACH)
        if is_time and not mentions(title, words.words("units, pieces")):
            return str(unit)
    return ""


def _meaning_of_cells(table: Table, findings: Findings) -> str:
    if (answer := findings.options.values.get(_CELLS)) in _MEANINGS:
        return str(answer)
    if meaning := meaning_in_titles(table):
        findings.note(_("The figures were read as: {meaning}."), meaning=Message(_MEANINGS[meaning]))
        return meaning
    findings.ask("values", table.place(), _("What are the figures in this table?"), _MEANINGS, about=_CELLS)
    raise findings.error()


def _record(row: Row, meaning: str, findings: Findings) -> RouteRecord:
    figures: dict[str, Any] = dict(row.numbers)
    if row.has("scrap") and not row.has("yield_rate"):
        figures["yield_rate"] = round(1 - figures["scrap"], 12)
    # An ERP writes 0 for a pack or a largest order that it does not have.
    for role in ("multiple", "max_quantity") if row.has("supplier") else ():
        if figures.get(role) == 0:
            del figures[role]
    clocks = {role: clock_of(row, role) for role in ("capacity_use", "setup_time", "crew_use", "rate") if row.has(role)}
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
        we_supply=bool(figures.get("we_supply")) and not row.has("resource"),
        **{name: figures.get(name) for name in ROUTE_FIGURES},
    )


def clock_of(row: Row, role: str) -> str | None:
    """Hours, minutes or seconds, if the cell or its header says so."""
    column = row.table.having(role)[0]
    number = number_of(column.cells[row.index])
    return clock_in(f"{number.unit if number else ''} {column.header}")


def _matters(table: Table, column: Column, look: str) -> bool:
    """Figures may be a time or its batch, dates may end a route, and what tells a product's rows apart may be steps."""
    guess = guess_role(column.header)
    if (guess and guess.role in TERM_ROLES) or has_mark(column.header, words.RECORDED | _PREFERENCE):
        return False
    if look == FIGURES:
        return not is_money(column) and set(map(text_of, column.cells)) - {"", "1"} != set()
    products = table.having("sku")[0].cells
    varies = len(set(zip(products, column.cells, strict=True))) > len(set(products))
    return look == DATES or (
        look == WORDS and varies and bool(table.having("resource")) and not table.having("operation")
    )


ROUTES = RecordKind(
    "routes",
    _("Routes"),
    (
        SKU,
        NAME,
        LINE,
        SUPPLIER,
        Field(
            "capacity_use",
            _("Capacity per unit"),
            "number",
            marks=_words("cycle time, unit time, seconds per"),
            like=("capacity_use",),
            for_each=True,
        ),
        Field(
            "rate",
            _("Units made an hour"),
            "number",
            marks=_words("speed, throughput, run rate, óránként"),
            like=("rate",),
        ),
        Field("setup_time", _("Set-up time"), "number", like=("setup_time",)),
        Field("setup_cost", _("Set-up cost"), "number", like=("setup_cost",), money=True),
        Field(
            "min_quantity",
            _("Smallest run"),
            "number",
            marks=_words("min order, minimum order, mindestbestell"),
            like=("min_quantity",),
        ),
        Field("max_quantity", _("Largest run"), "number", like=("max_quantity",)),
        Field(
            "extra_unit_cost", _("Extra unit cost"), "number", marks=_words("extra, surcharge, mehrkosten"), money=True
        ),
        Field(
            "lead_time",
            _("Lead time"),
            "weeks",
            marks=_words("lead time, lieferzeit, délai, plazo, prazo"),
            like=("lead_time",),
        ),
        Field(
            "multiple",
            _("Order multiple"),
            "number",
            names=_words("pack, pack size, pack qty, qty pack, vpe"),
            like=("multiple",),
        ),
        Field(
            "price",
            _("Price"),
            "number",
            marks=_words("price, preis, einkaufspreis, ár, egységár, prix, precio, preço"),
            money=True,
            for_each=True,
        ),
        Field("yield_rate", _("Yield"), "share", marks=_words("yield, ausbeute, kihozatal, rendement, rendimiento")),
        Field("scrap", _("Scrap"), "share", marks=_words("scrap, ausschuss, selejt, rebut, merma")),
        Field("we_supply", _("We supply the components"), "yes or no", marks=_words("we supply, beistellung")),
        Field("crew", _("Crew"), names=_words("also uses, team, tool, personal, brigád")),
        Field(
            "crew_use",
            _("Crew time per unit"),
            "number",
            marks=_words("crew time, crew hours, crew minutes, crew use, labour, labor, personalzeit, létszámigény"),
            for_each=True,
        ),
        Field(
            "operation",
            _("Operation"),
            names=_words(
                "operation, op, step, sequence, seq, arbeitsgang, vorgang, művelet, opération, operación, fase"
            ),
            minor=True,
        ),
        VERSION,
        Field(_CELLS, _("Figure for a product and a line"), "number"),
        *tools(
            divisor="base q, basismenge, alapmennyiség, quantité de base, cavit, kavität, fészek, cavidad", **VALIDITY
        ),
    ),
    needs=(("sku",), ("resource", "supplier")),
    settle=routes,
    called=_words("""route, routing, rates, supplier, vendor, arbeitsplan, arbeitspläne, lieferanten,
        útvonal, beszállító, gamme, fournisseur, rutas, proveedor"""),
    arrange=_sort_out,
    prepare=_fill_steps,
    amounts=("capacity_use", "rate", _CELLS, "crew_use"),
    matters=_matters,
)
