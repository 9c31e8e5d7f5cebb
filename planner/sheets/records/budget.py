"""A budget by product group and month, as a list or with the months across."""

from collections import defaultdict
from datetime import date

from planner.sheets.options import Findings
from planner.sheets.plain import BUDGET_MEASURES, BudgetRecord
from planner.sheets.records.fields import Choice, Field, RecordKind, Row, tools
from planner.sheets.records.grouping import check_signs, grouped, has_period
from planner.sheets.values import words
from planner.sheets.values.numbers import is_dash
from planner.sheets.values.vocabulary import mentions
from planner.sheets.values.words import words as _words
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_CELLS = "cells"
_MEASURES = {
    "margin": Choice(
        _("Margin"), _words("margin, profit, contribution, deckungsbeitrag, marge, árrés, fedezet, margen")
    ),
    "units": Choice(_("Units"), words.QUANTITY),
    "revenue": Choice(
        _("Revenue"), _words("revenue, turnover, sales, umsatz, erlös, árbevétel, bevétel, ca, ventas, receita")
    ),
}


def budget(rows: list[Row], findings: Findings) -> list[BudgetRecord]:
    """Rows within one month add up. A dash for the group stands for the products without one."""
    rows = [row for row in rows if row.numbers and has_period(row, findings)]
    grouped(rows, findings, "group", "period", "measure")
    usual = _measure_of_cells(rows, findings)
    figures: dict[tuple[str, date], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    first_rows: dict[tuple[str, date], int] = {}
    for row in rows:
        check_signs(row, findings, "units")
        key = ("" if is_dash(row.text("group")) else row.text("group"), row.spans["period"][0].replace(day=1))
        first_rows.setdefault(key, row.number)
        for role, figure in row.numbers.items():
            figures[key][row.text("measure") or usual if role == _CELLS else role] += figure
    return [
        BudgetRecord(*key, own.get("units"), own.get("revenue"), own.get("margin"), first_rows[key])
        for key, own in figures.items()
    ]


def _measure_of_cells(rows: list[Row], findings: Findings) -> str:
    """What the figures are where no column says so: by the user's word, or by a title."""
    if not any(row.has(_CELLS) and not row.text("measure") for row in rows):
        return ""
    table = rows[0].table
    titles = " ".join([*table.titles, table.grid.name, table.having("group")[0].header])
    named = [name for name, choice in _MEASURES.items() if mentions(titles, choice.words)]
    if (answer := findings.options.values.get(_CELLS)) in _MEASURES:
        return str(answer)
    if len(named) == 1:
        findings.note(_("The figures were read as: {meaning}."), meaning=Message(_MEASURES[named[0]].title))
        return named[0]
    choices = {name: _MEASURES[name].title for name in ("revenue", "units", "margin")}
    findings.ask("values", table.place(), _("What are the figures in this table?"), choices, about=_CELLS)
    raise findings.error()


BUDGET = RecordKind(
    "budget",
    _("A budget"),
    (
        Field("group", _("Product group"), names=words.GROUP),
        Field("period", _("Month"), "date", like=("month", "period"), unit="month"),
        *(
            Field(name, choice.title, "number", marks=choice.words, money=name != "units")
            for name, choice in _MEASURES.items()
        ),
        Field(
            "measure",
            _("Kind of figure"),
            "choice",
            like=("measure",),
            choices=_MEASURES | {"skip": Choice(_("Leave them out"), frozenset())},
        ),
        Field(_CELLS, _("Budget"), "number", marks=_words("budget, plan, terv, amount, value"), money=True),
        *tools()[:1],
    ),
    needs=(("group",), ("period",), (_CELLS, *BUDGET_MEASURES)),
    settle=budget,
    across=_CELLS,
    called=_words("budget, költségvetés, büdzsé, presupuesto, orçamento"),
    amounts=(_CELLS, *BUDGET_MEASURES),
)
