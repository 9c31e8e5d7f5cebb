"""Decides whether the periods of a table run across or down, and which columns hold figures."""

from collections import Counter
from difflib import SequenceMatcher

import numpy as np

from planner.sheets.files.cells import text_of
from planner.sheets.layout.columns import ask_for_column, has_years, holds_periods, is_numeric, is_summary
from planner.sheets.layout.doubts import amounts_of
from planner.sheets.layout.headers import counts_periods
from planner.sheets.layout.sums.arithmetic import LIKELY, digits, is_mean, same
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings
from planner.sheets.values import words
from planner.sheets.values.numbers import is_blank
from planner.sheets.values.periods import is_bare, meanings_of, year_of
from planner.sheets.values.vocabulary import (
    LINE_ROLES,
    PERIOD_ROLES,
    SERIES_ROLES,
    guess_role,
    is_unit,
)
from planner.sheets.values.words import plain
from solvers.formats.text import gettext_noop as _


def find_periods_down(table: Table, kind: str) -> None:
    """Keep the columns that really hold periods. Beside them, headers such as S1 and M2 are products."""
    for column in table.having(*PERIOD_ROLES):
        holds = any(map(year_of, column.sample())) or column.role == "year" or holds_periods(column, bare=True)
        if not column.chosen and not holds and column.sample():
            # "Week" in the corner of a table names the row of headers, not the column below it.
            column.role = "ignore"
            column.known = False
    if any(column.rank < 2 and has_years(column) for column in table.having("period", "week", "month")):
        for column in table.having("period"):
            column.role = "ignore" if column.rank == 2 else column.role
    across = [column for column in table.columns if column.meanings]
    dated = any(label.year for column in across for label in column.meanings.values())
    if not table.having(*PERIOD_ROLES) and not across and kind != "products" and _is_corner(table):
        table.columns[0].role = "period"
    if not table.having("period", "week", "month", "day") and not dated:
        for column in table.columns:
            if not column.known and holds_periods(column, bare=False) and (has_years(column) or len(across) < 2):
                column.role = "period"
                table.guessed = True
    # Codes such as 45001 or 202001 look like dates too, but then nothing would name the products.
    nameless = not table.having(table.key, "name") and not any(
        column.role == "ignore" and column.sample(1) and not is_numeric(column) for column in table.columns
    )
    undated = not dated and (not table.having(table.key) or len(across) < 2)
    if table.having("period", "week", "month", "day") and (nameless or undated):
        for column in across:
            column.meanings, column.known = {}, column.chosen
            column.role = column.role if column.chosen else "ignore"


def ask_for_periods(table: Table, findings: Findings) -> bool:
    """Where no periods were found, but a column counts 1, 2, 3, or unknown measures stand under periods."""
    if table.having(*PERIOD_ROLES) or any(column.meanings for column in table.columns):
        return False
    measures = {column.stack[-1]: column for column in reversed(table.columns) if column.above and not column.chosen}
    distinct = {c: list(dict.fromkeys(c.sample(500))) for c in table.having("ignore") if not c.known and not c.chosen}
    counting = [column for column, cells in distinct.items() if len(cells) > 2 and counts_periods(cells)]
    if measures:
        ask_for_column(table, "quantity", _("Which column holds the quantities?"), [*measures.values()][::-1], findings)
    elif counting:
        ask_for_column(table, "period", _("Which column numbers the periods?"), counting, findings)
    if counting:
        findings.decided("header_row")
    return bool(measures or counting)


def needs_years(table: Table) -> bool:
    """Whether the periods across run through one calendar year that they do not name."""
    labels = [column.meanings.get("") for column in table.having("quantity", "capacity") if column.meanings]
    places = [(label.month, label.number) for label in labels if label and label.year is None]
    return len(places) == len(labels) and places == sorted(places)


def settle_across(table: Table, figure: str, findings: Findings) -> None:
    figures = [column for column in table.having(figure) if column.meanings]
    best = min((column.rank for column in figures if not column.chosen), default=0)
    replaced = any(column.chosen and column.above for column in figures)
    for column in figures:
        if column.rank > max(best, 1) or (replaced and not column.chosen):
            column.role = "ignore"
    periods = [column for column in table.columns if column.meanings]
    first = periods[0].index
    last = periods[-1].index
    repeated = Counter(text_of(column.stack[-1]) for column in table.columns if column.stack)
    repeated = Counter({text: count for text, count in repeated.items() if not is_unit(text)})
    for column in table.columns:
        if column.meanings or column.chosen:
            continue
        if column.role == figure or (column.stack and repeated[text_of(column.stack[-1])] > 1 and first < column.index):
            column.role = "ignore" if figure == "quantity" or column.role != figure else figure
        elif (
            first - 1 <= column.index <= last + 1 and not column.known and is_numeric(column) and not is_summary(column)
        ):
            # Beside the periods, only a header that looks like its neighbor is suspect.
            neighbor = periods[0 if column.index < first else -1].header
            if _sums_up(column, periods):
                continue
            if first < column.index < last or SequenceMatcher(None, column.header[:60], neighbor[:60]).ratio() > 0.7:
                template = _('"{header}" stands among the periods but is none; correct it or ignore the column')
                findings.fault(table.place(column=column), template, header=column.title)


def _sums_up(column: Column, periods: list[Column]) -> bool:
    """Whether a column is the sum or the mean of the periods just before it."""
    before = [amounts_of(other) for other in reversed(periods) if other.index < column.index and other.role != "ignore"]
    own = amounts_of(column)
    runs = [np.array(before[:count]) for count in range(2, min(len(before), 53) + 1)]
    sums = any(same(run.sum(axis=0), own) and digits(run) >= LIKELY for run in runs)
    return sums or any(is_mean(run, own) and digits(run, is_sum=False) >= LIKELY for run in runs)


def runs_down(table: Table, figure: str) -> bool:
    if any(not is_numeric(c) or c.rank < 3 for c in table.having(table.key)) or table.having("measure"):
        return False
    figures = table.having(figure)
    if len({text_of(c.stack[0]) for c in figures if len(c.stack) > 1 and not guess_role(text_of(c.stack[0]))}) > 1:
        return True
    if sum(column.chosen for column in figures) > 1:
        return True
    periods = list(zip(*(column.cells for column in table.having(*PERIOD_ROLES)), strict=True))
    periods = [period for period in periods if any(map(meanings_of, period))]
    others = [column for column in table.columns if not column.known and not is_summary(column) and column.sample()]
    numeric = [column for column in others if is_numeric(column)]
    if figures or table.having("name"):
        return False
    return (len(numeric) == len(others) > 0 and len(set(periods)) * 1.5 > len(periods)) or (
        len(numeric) > 1 and len(set(periods)) == len(periods)
    )


def products_across(table: Table, figure: str) -> None:
    for column in table.columns:
        if column.chosen or column.role in PERIOD_ROLES or (column.role in SERIES_ROLES and len(column.stack) > 1):
            continue
        heading = plain(column.header)
        aside = heading in words.TOTAL | words.STATISTIC or column.role in LINE_ROLES.keys() - {"capacity"}
        is_product = column.header and not aside and (is_numeric(column) or all(map(is_blank, column.sample())))
        column.role = figure if is_product else "ignore"


def _is_corner(table: Table) -> bool:
    """Whether "SKU" above a column of dates or weeks names the row of headers beside it."""
    first = table.columns[0]
    labels = [label for cell in first.sample() if not is_bare(cell) for label in meanings_of(cell).values()]
    timely = all(label.year or label.unit == "week" for label in labels) and holds_periods(first, bare=False)
    return (
        first.role == table.key
        and not first.chosen
        and timely
        and sum(c.known for c in table.columns) * 2 <= len(table.columns)
    )
