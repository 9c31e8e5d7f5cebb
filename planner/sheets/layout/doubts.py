"""Doubts what a reading leaves unused: a second quantity, a kind of row, a quantity that is no quantity."""

import re
from collections.abc import Mapping
from itertools import permutations

import numpy as np

from planner.sheets.files.cells import letter_of, text_of
from planner.sheets.layout.columns import ask_for_column, holds_periods, is_numeric
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.numbers import number_of
from planner.sheets.values.vocabulary import has_mark, mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# Arithmetic that holds in so many rows is no accident, and a longer file need not be searched.
_SAMPLED_ROWS = 2000
_MOST_COLUMNS = 12
_MOST_KINDS = 30
_CURRENCY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|huf|chf|brl|pln|czk|mxn|ft)\b", re.IGNORECASE)


def amounts_of(column: Column) -> Figures:
    """The first rows of a column, with 0 for what is no number."""
    return np.array([number.either if (number := number_of(cell)) else 0.0 for cell in column.cells[:_SAMPLED_ROWS]])


def currency_of(column: Column) -> str:
    texts = [column.header, *(text_of(cell) for cell in column.sample(5) if number_of(cell))]
    return next((found[0] for text in texts if (found := _CURRENCY.search(text))), "")


def is_money(column: Column) -> bool:
    priced = mentions(column.header, words.MONEY | words.WORTH) and not mentions(column.header, words.COUNTS)
    return priced or bool(currency_of(column))


def is_identifier(column: Column) -> bool:
    """Receipt and order numbers are whole, of one length, and climb in small steps."""
    values = amounts_of(column)
    values = values[values != 0]
    if len(values) < 4 or (values % 1).any() or values.min() < 0:
        return False
    steps = np.diff(values)
    distinct = np.unique(values)
    ordered = (steps >= 0).all() or (steps <= 0).all()
    dense = len(distinct) > 3 and np.median(np.diff(distinct)) == 1
    return bool(dense and ordered) or bool(
        len(distinct) > 3 and values.min() >= 1e5 and np.ptp(values) < values.min() / 20
    )


def is_amount(column: Column) -> bool:
    """Whether a column could count goods."""
    coded = mentions(column.header, words.CODE - {"number", "n"}) and not mentions(column.header, words.COUNTS)
    return not (coded or is_money(column) or is_identifier(column) or holds_periods(column, bare=False))


def doubt_quantity(table: Table, quantity: Column, parts: Mapping[str, str], findings: Findings) -> None:
    """Asks where an unused column is the quantity in another unit, or a part of it.

    `parts` has the roles that such a part can be given, with their titles.
    """
    spare = [c for c in table.having("ignore") if not c.chosen and is_numeric(c) and is_amount(c)][:_MOST_COLUMNS]
    own = amounts_of(quantity)
    amounts = {column: amounts_of(column) for column in spare}
    spare = [column for column in spare if amounts[column].any() and not np.array_equal(amounts[column], own)]
    if quantity.chosen:
        return
    if converted := [column for column in spare if _in_other_unit(table, column, quantity, amounts)]:
        message = _("These columns give the quantity in different units. Which is in the unit that is planned?")
        ask_for_column(table, quantity.role, message, [quantity, *converted], findings)
        return
    sums = [pair for pair in permutations(spare, 2) if np.allclose(amounts[pair[0]] + amounts[pair[1]], own)]
    suspects = [pair[0] for pair in sums] or [column for column in spare if _is_part(column, amounts[column], own)]
    if parts and suspects:
        template = _('Column "{header}" looks like a part of "{quantity}". What does it hold?')
        message = Message(template, header=suspects[0].title, quantity=quantity.title)
        ask_role(table, suspects[0], message, parts, findings)


def ask_role(table: Table, column: Column, message: str, roles: Mapping[str, str], findings: Findings) -> None:
    choices = {**roles, "ignore": _("Nothing that matters here")}
    findings.ask("columns", table.place(column=column), message, choices, about=letter_of(column.index))


def ask_meanings(
    table: Table, column: Column, unknown: list[str], choices: Mapping[str, str], findings: Findings
) -> dict[str, str]:
    """What the user has said of the words in a column. Of the `unknown` ones, the rest is asked."""
    said = {text.casefold(): meaning for text, meaning in findings.options.values.items() if meaning in choices}
    texts = {text_of(cell) for cell in set(column.cells)}
    answers = {text: said[text.casefold()] for text in texts if text.casefold() in said}
    unanswered = [text for text in unknown if text not in answers]
    if len(unanswered) > _MOST_KINDS:
        template = _('"{header}" has too many different words to tell kinds of row; ignore the column')
        findings.fault(table.place(column=column), template, header=column.title)
        return answers
    for text in unanswered:
        template = _('Some rows have "{value}" under "{header}". How do they count?')
        message = Message(template, value=text, header=column.title)
        findings.ask("values", table.place(column=column), message, choices, about=text)
    return answers


def _in_other_unit(table: Table, column: Column, quantity: Column, amounts: dict[Column, Figures]) -> bool:
    """Boxes and pieces stand in one ratio for each product, as units and money do; so it takes a second sign."""
    own, other = amounts_of(quantity), amounts[column]
    if not np.array_equal(own != 0, other != 0):
        return False
    key = table.first(table.key)
    given = np.flatnonzero(own).tolist()
    ratios = np.round(other[given] / own[given], 6)
    # Only the larger figure can be the pieces.
    if (ratios < 1).any() or (ratios % 1).any():
        return False
    unit = next((c for c in table.columns if words.plain(c.header) in words.UNIT_HEADERS), None)
    owners = [(key and key.cells[row], unit and unit.cells[row]) for row in given]
    if len(set(zip(owners, ratios.tolist(), strict=True))) > len(set(owners)):
        return False
    factor = any(np.allclose(each[given], ratios) for each in amounts.values())
    repeats = len(set(zip(owners, own[given].tolist(), strict=True))) > len(set(owners))
    return factor or (mentions(column.header, words.COUNTS) and (repeats or unit is not None))


def _is_part(column: Column, values: Figures, whole: Figures) -> bool:
    """What was delivered or is still open lies between nothing and all, and mostly at either end."""
    if (values > whole).any() or (values < 0).any():
        return False
    at_ends = (values == 0) | (values == whole)
    both_ends = (values == 0).any() and ((values == whole) & (whole > 1)).any()
    return has_mark(column.header, words.OPEN | words.DELIVERED) or bool(both_ends and at_ends.mean() >= 0.5)
