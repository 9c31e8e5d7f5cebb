"""Finds the quantities of a table of demand where no header names them, and doubts those that were found."""

import re
from datetime import date
from itertools import permutations

import numpy as np

from planner.sheets.files.cells import text_of
from planner.sheets.layout.columns import ask_for_column, is_numeric, is_summary
from planner.sheets.layout.doubts import (
    amounts_of,
    ask_role,
    currency_of,
    doubt_quantity,
    is_amount,
    is_identifier,
    is_money,
)
from planner.sheets.layout.row_periods import days_of
from planner.sheets.layout.sums.arithmetic import LIKELY, are_siblings, digits
from planner.sheets.layout.tables import EACH_ROW, Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.vocabulary import PERIOD_ROLES, ROLES, SERIES_ROLES, guess_role, has_mark, mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# A forecasting tool writes a forecast, a few pairs of bounds and a few components.
MOST_FORECAST_SERIES = 20
_BOUNDS = words.words("""lower, upper, lo, hi, lcl, ucl, min, max, minim, maxim, massim, untergrenze, obergrenze, alsó,
    felső, inf, sup, inferi, superi""")
_QUANTILE = re.compile(r"(p|q|quantile )?(0 )?(0?5|10|20|25|75|80|90|95)")
_FACTORS = words.words("conversion, factor, per box, per case, per pack, umrechnung, faktor, szorzó, facteur, fator")


def find_figure(table: Table, figure: str, findings: Findings) -> None:
    """In a long table. A till's log has no quantities: each of its rows is one unit."""
    if table.having(*SERIES_ROLES):
        return
    table.guessed = True
    spare = [column for column in table.having("ignore") if not column.chosen and is_numeric(column)]
    amounts = [column for column in spare if not is_identifier(column) and not _is_coded(column)]
    unknown = [column for column in amounts if not column.known]
    if len(unknown) == 1:
        unknown[0].role = figure
        findings.note(_('Column "{header}" was taken for the quantities.'), header=unknown[0].title)
    elif figure == "quantity" and not amounts and _is_log(table, spare):
        table.count_rows()
        findings.warn(_("No column holds quantities, so each row counts as one unit."))
    elif spare:
        rows = {EACH_ROW: _("None: each row is one unit")} if figure == "quantity" else {}
        ask_for_column(table, figure, _("Which column holds the quantities?"), spare, findings, rows)


def doubt_demand(table: Table, kind: str, findings: Findings) -> None:
    figures = table.having("quantity")
    _doubt_money(table, figures, findings)
    spare = [c for c in table.having("ignore") if not c.chosen and not c.above and is_numeric(c) and not is_summary(c)]
    if table.shape == "long":
        parts = {"quantity": _("What is still open"), "delivered": ROLES["delivered"]}
        settled = kind == "history" or table.having("delivered") or has_mark(figures[0].header, words.OPEN)
        doubt_quantity(table, figures[0], {} if settled else parts, findings)
    elif table.shape == "down" and not any(c.chosen for c in figures) and EACH_ROW not in findings.options.columns:
        names = [column.header for column in figures]
        if len(names) <= MOST_FORECAST_SERIES and has_bounds(names, np.array(list(map(amounts_of, figures)))):
            message = _("These columns look like one forecast with its bounds. Which is the forecast?")
            ask_for_column(table, "quantity", message, figures, findings, {EACH_ROW: _("All: each is a product")})
    elif table.shape == "across" and kind == "forecast":
        _doubt_before_periods(table, spare, findings)
    factors = [column for column in spare if has_mark(column.header, _FACTORS) and (amounts_of(column) > 1).any()]
    if factors and not findings.faults and not figures[0].chosen and table.shape != "down":
        message = Message(_('Are the quantities to be multiplied by "{header}"?'), header=factors[0].title)
        ask_role(table, factors[0], message, {"factor": ROLES["factor"], "divisor": ROLES["divisor"]}, findings)


def has_bounds(names: list[str], series: Figures) -> bool:
    """Whether one series lies between two others that are named as bounds, named after it, or equally far from it."""
    plains = [words.plain(name) for name in names]
    bounds = [has_mark(name, _BOUNDS) or _QUANTILE.fullmatch(name) is not None for name in plains]
    middles = set()
    for low, middle, high in permutations(range(len(names)), 3):
        below = series[middle] - series[low]
        above = series[high] - series[middle]
        if (below < 0).any() or (above < 0).any() or not below.any() or not above.any():
            continue
        if (bounds[low] and bounds[high]) or (plains[low], plains[high]) == ("low", "high"):
            return True
        if np.allclose(below, above, rtol=0.02, atol=0.011) and not are_siblings(names[low], [names[high]]):
            derived = plains[middle] in plains[low] and plains[middle] in plains[high]
            # Bounds widen with the forecast or its distance, where made-up products keep one step between them.
            widening = below.all() and len(set(below)) > 1 and digits(series[[low, high]]) >= LIKELY
            middles |= {middle} if derived or widening else set()
    return len(middles) == 1


def _is_coded(column: Column) -> bool:
    return mentions(column.header, words.CODE | words.DOCUMENT) and not mentions(column.header, words.COUNTS | {"of"})


def _is_log(table: Table, numbers: list[Column]) -> bool:
    """Whether rows are single sales: a product comes again within days, and every number is a receipt's."""
    key = table.first(table.key)
    period = table.first(*PERIOD_ROLES)
    if key is None or period is None:
        return False
    days = [days_of(cell) for cell in period.cells[:2000]]
    if not all(days):
        return False
    weeks = {(name, own[0].isocalendar()[:2]) for name, own in zip(key.cells, days, strict=False)}
    return len(weeks) < len(days) and all(_numbers_receipts(column, days) for column in numbers)


def _numbers_receipts(column: Column, days: list[list[date]]) -> bool:
    """Small numbers in order could be quantities, unless each is shared by rows of one day."""
    cells = column.cells[: len(days)]
    shared = len(set(zip(cells, map(tuple, days), strict=True))) == len(set(cells)) < len(cells)
    return shared or _is_coded(column) or amounts_of(column).min() >= 1000


def _doubt_money(table: Table, figures: list[Column], findings: Findings) -> None:
    sign = next(filter(None, map(currency_of, figures[:3])), "")
    values = np.concatenate([amounts_of(column) for column in figures[:3]])
    in_cents = (values % 1 != 0).mean() > 0.4 and np.allclose(values, values.round(2)) if len(values) else False
    vague = table.shape == "long" and (figures[0].rank > 1 or table.guessed or "sales" in figures[0].header.lower())
    titled = any(is_money(Column(0, title, ())) for title in table.titles[:3])
    if sign:
        template = _("The figures are marked {sign}, so they may be money. They were read as units, as they stand.")
        findings.warn(template, sign=sign)
    elif titled or figures[0].rank == 5 or (in_cents and vague):
        findings.warn(_("The figures may be money or stock rather than demand. They were read as they stand."))


def _doubt_before_periods(table: Table, spare: list[Column], findings: Findings) -> None:
    """A schedule puts what is overdue just before its first period."""
    first = next(index for index, column in enumerate(table.columns) if column.meanings)
    before = table.columns[first - 1]
    dated = re.search(r"\d", text_of(before.header))
    if before not in spare or not before.header or before.known or dated or not is_amount(before) or first < 2:
        return
    # Among other figures that describe the product, one more is no surprise.
    if any(is_numeric(column) and not guess_role(column.header) for column in table.columns[1 : first - 1]):
        template = _('Column "{header}" was ignored. If it holds demand that is past due, make it the opening backlog.')
        findings.warn(template, header=before.title)
        return
    template = _('Column "{header}" stands just before the periods ({values}). What does it hold?')
    message = Message(template, header=before.title, values=listed(map(text_of, before.sample(3))))
    roles = {"backlog": _("Demand that is past due"), "initial_stock": ROLES["initial_stock"]}
    ask_role(table, before, message, roles, findings)
