"""Changeovers, as rows of from, to and time, or as a matrix with a row for each "from"."""

from planner.sheets.files.cells import text_of
from planner.sheets.layout.doubts import is_money
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.unused import FIGURES
from planner.sheets.options import Findings
from planner.sheets.plain import ChangeoverRecord
from planner.sheets.records.fields import LINE, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import check_signs, grouped
from planner.sheets.records.routes import clock_of
from planner.sheets.values import words
from planner.sheets.values.numbers import is_blank
from planner.sheets.values.vocabulary import PER_HOUR, clock_in, has_mark, mentions
from planner.sheets.values.words import words as _words
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_CELLS = "cells"
_MEANINGS = {
    "hours": _("Hours"),
    "minutes": _("Minutes"),
    "capacity": _("Time in the line's own unit"),
    "cost": _("Costs"),
}
_FROM = _words("from, previous, predecessor, von, vorgänger, honnan, miről, előző, de, desde, depuis")
_TO = _words("to, next, successor, nach, auf, nachfolger, hova, mire, következő, vers, a, hacia, para")


def changeovers(rows: list[Row], findings: Findings) -> list[ChangeoverRecord]:
    """A product needs no changeover to itself, so a matrix's diagonal counts only where it is above 0."""
    if not rows:
        return []
    table = rows[0].table
    line = "" if all(row.has("resource") for row in rows) else _line_of(table, findings)
    meaning = _meaning_of_cells(table, findings) if table.having(_CELLS) else ""
    findings.check()
    records = []
    for first, *others in grouped(rows, findings, "from", "to", "resource"):
        check_signs(first, findings, "time", "cost", _CELLS)
        if differing := next((other for other in others if other.numbers != first.numbers), None):
            findings.fault(
                differing.place("to"), _("{name} is listed twice"), name=f"{first.text('from')} > {first.text('to')}"
            )
        if not first.has("to"):
            findings.fault(first.place("to"), _("the name is missing"))
        if first.text("from") != first.text("to") or any(first.numbers.values()):
            records.append(_record(first, first.text("resource") or line, meaning))
    return records


def _record(row: Row, line: str, meaning: str) -> ChangeoverRecord:
    figures = dict(row.numbers)
    clock = clock_of(row, "time") if row.has("time") else None
    if row.has(_CELLS):
        figures["cost" if meaning == "cost" else "time"] = figures[_CELLS]
        clock = meaning if meaning in PER_HOUR else None
    if clock:
        figures["time"] /= PER_HOUR[clock]
    names = (line, row.text("from"), row.text("to"))
    return ChangeoverRecord(*names, figures.get("time"), figures.get("cost"), row.number, in_hours=bool(clock))


def _line_of(table: Table, findings: Findings) -> str:
    """The line that a title or the sheet names, that the user chose, or that is the plant's only one."""
    lines = findings.options.lines
    texts = [f" {words.plain(text)} " for text in (*table.titles, table.grid.name, table.columns[0].header)]
    named = [line for line in lines if any(f" {words.plain(line)} " in text for text in texts)]
    if line := findings.options.line or max(named, key=len, default="") or (lines[0] if len(lines) == 1 else ""):
        findings.note(_("The changeovers are those of {name}."), name=line)
        findings.decided("line")
        return line
    findings.ask("line", table.place(), _("Whose changeovers are these?"), {line: line for line in lines})
    return ""


def _meaning_of_cells(table: Table, findings: Findings) -> str:
    template = _("Each row was read as what ran before, and each column as what runs next.")
    if not _is_turned(table):
        findings.remark(["rows are before"], template)
    if (answer := findings.options.values.get(_CELLS)) in _MEANINGS:
        return str(answer)
    for title in (*table.titles, table.grid.name, table.columns[0].header):
        if meaning := clock_in(title) or ("cost" if mentions(title, words.WORTH) else None):
            findings.note(_("The figures were read as: {meaning}."), meaning=Message(_MEANINGS.get(meaning, meaning)))
            return meaning
    findings.ask("values", table.place(), _("What are the figures in this table?"), _MEANINGS, about=_CELLS)
    return ""


def _is_turned(table: Table) -> bool:
    return table.having("to")[0].stack != []


def unpivot_matrix(table: Table) -> None:
    """A column whose names also head other columns makes a matrix. Its corner may say "To \\ From"."""
    for names in table.columns[:3]:
        later = [column for column in table.columns if column.index > names.index and column.header]
        own = {text_of(cell).casefold() for cell in names.cells}
        if len(later) < 2 or 2 * sum(column.header.casefold() in own for column in later) < len(later):
            continue
        corner = words.plain(names.header).split()
        is_turned = len(corner) > 1 and corner[0] in _TO and corner[-1] in _FROM
        names.role = "to" if is_turned else "from"
        cells = [(row, column) for row in range(len(table.rows)) for column in later if not is_blank(column.cells[row])]
        table.unpivot(cells, {column: column.header for column in later}, "from" if is_turned else "to", _CELLS)
        return
    for column in table.having("ignore") if not table.having("time") else ():
        if clock_in(column.header) and not has_mark(column.header, words.WORTH):
            column.role = "time"


def _matters(table: Table, column: Column, look: str) -> bool:
    return look == FIGURES and not (is_money(column) and table.having("cost"))


CHANGEOVERS = RecordKind(
    "changeovers",
    _("Changeovers"),
    (
        LINE,
        Field("from", _("From"), marks=_FROM - {"de"}, names=_FROM),
        Field("to", _("To"), marks=_TO - {"a"}, names=_TO),
        Field("cost", _("Cost"), "number", marks=words.WORTH, like=("setup_cost",), money=True),
        Field(
            "time", _("Time"), "number", marks=_words("time, duration, zeit, dauer, idő, durée"), like=("setup_time",)
        ),
        Field(_CELLS, _("Figure for a changeover"), "number"),
        *tools()[:1],
    ),
    needs=(("from",), ("to",), ("time", "cost", _CELLS)),
    settle=changeovers,
    called=_words(
        "changeover, change over, setup matrix, set up matrix, rüstmatrix, umrüst, átállás, changement, cambio"
    ),
    arrange=unpivot_matrix,
    amounts=("time", _CELLS),
    matters=_matters,
)
