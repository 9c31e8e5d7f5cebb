"""The rules for columns without a role. They look at cells and not at words, so they hold in any language.

Rows with the same key are not added up or overwritten while they differ in such a column. And one that holds figures,
dates, units or a few repeated words is not left out in silence.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

from planner.sheets.files.cells import shown, text_of
from planner.sheets.layout.columns import holds_periods, is_numeric, is_running_number, is_summary
from planner.sheets.layout.doubts import ask_role, is_identifier, is_money
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.tools import holds_units
from planner.sheets.options import Findings, listed
from planner.sheets.values import words
from planner.sheets.values.numbers import is_blank
from planner.sheets.values.vocabulary import mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

FIGURES, DATES, UNITS, WORDS, ONE_WORD = "figures", "dates", "units", "words", "one word"
FEW_WORDS = 12
_MOST_REMARKS = 30
_MOST_QUESTIONS = 5
_SHOWN_VALUES = 5
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?")


def spare_columns(table: Table) -> list[Column]:
    """Those without a role, about which the user has said nothing."""
    return [column for column in table.having("ignore") if not column.chosen and column.index >= 0]


def look_of(table: Table, column: Column) -> str:
    """What its cells are. Empty for a column that cannot change the meaning: blanks, zeros, codes, descriptions."""
    texts = {text_of(cell) for cell in set(column.cells) if not is_blank(cell)}
    if not texts or texts == {"0"}:
        return ""
    if holds_periods(column, bare=False):
        return DATES
    if all(map(_TIME_OF_DAY.fullmatch, texts)):
        return ""
    if is_numeric(column):
        return "" if is_identifier(column) or is_running_number(column) else FIGURES
    if holds_units(column):
        return UNITS
    count = len(column.cells)
    if len(texts) > FEW_WORDS or len(texts) == count > 2 or _describes(table, column):
        return ""
    return ONE_WORD if len(set(column.cells)) == 1 else WORDS


def _describes(table: Table, column: Column) -> bool:
    """Whether it only names the products once more."""
    if mentions(column.header, words.NAME):
        return True
    distinct = set(column.cells)
    for names in table.having("sku", "component"):
        pairs = set(zip(names.cells, column.cells, strict=True))
        if len(pairs) == len(distinct) == len(set(names.cells)) > 2:
            return True
    return False


def values_of(column: Column) -> str:
    return ", ".join(list(dict.fromkeys(shown(cell) for cell in column.sample(2000)))[:_SHOWN_VALUES])


def key_of(table: Table, column: Column) -> str:
    """What a user agrees to in leaving it out. It changes when other cells come, such as words where one word stood."""
    return f"{words.without_digits(column.header) or column.index}: {look_of(table, column)}"


def remark_on_spare(table: Table, findings: Findings) -> None:
    spare = [
        c for c in spare_columns(table) if not (c.meanings or c.above or (table.shape != "list" and is_summary(c)))
    ]
    for column in spare[:_MOST_REMARKS]:
        if look_of(table, column):
            template = _('Column "{header}" has no role, and was left out. It holds: {values}.')
            findings.remark([key_of(table, column)], template, header=column.title, values=values_of(column))


def ask_about_spare(table: Table, column: Column, roles: Mapping[str, str], findings: Findings) -> None:
    """For a column that is likely to matter. `roles` are those that it could have, with their titles."""
    template = _('Column "{header}" could change the result. It holds: {values}. What does it mean?')
    ask_role(table, column, Message(template, header=column.title, values=values_of(column)), roles, findings)


def telling_apart(columns: Iterable[Column], groups: Sequence[Sequence[int]]) -> list[tuple[Column, Sequence[int]]]:
    """Those of the `columns` in which the rows of one group differ, each with such a group."""
    found = []
    # Each row has its own running number and its own worth, which follows from its quantity.
    for column in (c for c in columns if not (is_money(c) or is_running_number(c))):
        differing = (rows for rows in groups if len({column.cells[row] for row in rows}) > 1)
        if rows := next(differing, None):
            found.append((column, rows))
    return sorted(found, key=lambda pair: is_numeric(pair[0]))[:_MOST_QUESTIONS]


def ask_what_differs(
    table: Table, column: Column, rows: Sequence[int], name: str, roles: Mapping[str, str], findings: Findings
) -> None:
    template = _('{name} has several rows, which differ in "{header}": {values}. What does that column mean?')
    values = listed(dict.fromkeys(shown(column.cells[row]) or "–" for row in rows))
    message = Message(template, name=name, header=column.title, values=values)
    choices = {**roles, "ignore": _("Nothing that matters: take the rows together")}
    findings.ask("columns", table.place(rows[-1], column), message, choices, about=table.address(column))
