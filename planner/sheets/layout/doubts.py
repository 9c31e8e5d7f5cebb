"""Doubts what a reading leaves unused: a second quantity, a kind of row, a quantity that is no quantity."""

import re
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from planner.sheets.files.cells import Money, text_of
from planner.sheets.layout.columns import ask_for_column, holds_periods, is_numeric
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.numbers import number_of
from planner.sheets.values.vocabulary import has_mark, mentions
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# Arithmetic that holds in so many rows is no accident, and a longer file need not be searched.
_SAMPLED_ROWS = 2000
_MOST_COLUMNS = 12
_MOST_KINDS = 30
_BY_QUANTITY = words.words("sales, weight, gewicht, súly, poids, peso, hours, minutes")
_CURRENCY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|huf|chf|brl|pln|czk|mxn|ft)\b", re.IGNORECASE)


def amounts_of(column: Column) -> Figures:
    """The first rows of a column, with 0 for what is no number."""
    amounts = [number.either if (number := number_of(cell)) else 0.0 for cell in column.cells[:_SAMPLED_ROWS]]
    return np.clip(amounts, -LARGEST, LARGEST)


def currency_of(column: Column) -> str:
    if signs := [cell.sign for cell in column.sample(5) if isinstance(cell, Money)]:
        return signs[0]
    texts = [column.header, *(text_of(cell) for cell in column.sample(5) if number_of(cell))]
    return next((found[0] for text in texts if (found := _CURRENCY.search(text))), "")


def is_money(column: Column) -> bool:
    priced = mentions(column.header, words.MONEY | words.WORTH) and not mentions(column.header, words.COUNTS)
    return priced or bool(currency_of(column))


def is_identifier(column: Column) -> bool:
    """Receipt and order numbers are whole, lie close together, and are in order or far from 0."""
    values = amounts_of(column)
    values = values[values != 0]
    distinct = np.unique(values)
    if len(distinct) < 6 or (values % 1).any() or values.min() < 0:
        return False
    ordered = (np.diff(values) >= 0).all() or (np.diff(values) <= 0).all()
    consecutive = np.median(np.diff(distinct)) == 1
    narrow = values.min() >= 1000 and np.ptp(values) < values.min() / 5
    return bool(ordered + int(consecutive) + narrow >= 2 or (narrow and values.min() >= 1e5))


def is_amount(column: Column) -> bool:
    """Whether a column could count goods."""
    coded = mentions(column.header, words.CODE - {"number", "n"}) and not mentions(column.header, words.COUNTS)
    return not (coded or is_money(column) or is_identifier(column) or holds_periods(column, bare=False))


def doubt_quantity(table: Table, quantity: Column, parts: Mapping[str, str], findings: Findings) -> None:
    """Asks where an unused column is the quantity in another unit, or a part of it.

    `parts` has the roles that such a part can be given, with their titles.
    """
    # Beside each order line, a "Stock quantity" is that line in the unit of stock.
    unused = [column for column in table.having("ignore", "initial_stock") if not column.chosen]
    spare = [c for c in unused if is_numeric(c) and is_amount(c) and not _is_vague(c)][:_MOST_COLUMNS]
    own = amounts_of(quantity)
    amounts = {column: amounts_of(column) for column in spare}
    spare = [column for column in spare if amounts[column].any()]
    converted = [column for column in spare if _in_other_unit(table, column, quantity, amounts)]
    if converted and not quantity.chosen:
        message = _("These columns give the quantity in different units. Which is in the unit that is planned?")
        ask_for_column(table, quantity.role, message, [quantity, *converted], findings)
        return
    spare = [column for column in spare if column.role == "ignore"]
    pairs = [pair for pair in combinations(spare, 2) if np.allclose(amounts[pair[0]] + amounts[pair[1]], own)]
    suspects = list(pairs[0]) if pairs else [column for column in spare if _is_part(column, amounts[column], own)]
    # Beside a larger one, a quantity that the user chose is the open one already.
    is_open = quantity.chosen and any((each >= own).all() and (each > own).any() for each in amounts.values())
    if parts and suspects and not is_open:
        template = _('"{quantity}" seems to include {names}. What does "{header}" hold?')
        names = listed(f'"{column.title}"' for column in suspects)
        message = Message(template, header=suspects[0].title, quantity=quantity.title, names=names)
        ask_role(table, suspects[0], message, parts, findings)


def ask_role(table: Table, column: Column, message: str, roles: Mapping[str, str], findings: Findings) -> None:
    choices = {**roles, "ignore": _("Nothing that matters here")}
    findings.ask("columns", table.place(column=column), message, choices, about=table.address(column))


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


def _is_vague(column: Column) -> bool:
    """Beside a quantity, "Amount", "Sales" and "Total" are money, and "Weight" only follows from it."""
    vague = mentions(column.header, words.VAGUE_QUANTITY | words.TOTAL | _BY_QUANTITY)
    return vague and not mentions(column.header, words.COUNTS) and not has_mark(column.header, words.OPEN)


def _in_other_unit(table: Table, column: Column, quantity: Column, amounts: dict[Column, Figures]) -> bool:
    """Boxes and pieces stand in one ratio for each product, as units and money do; so it takes a second sign."""
    own = amounts_of(quantity)
    other = amounts[column]
    if not np.array_equal(own != 0, other != 0):
        return False
    key = table.first(table.key)
    given = np.flatnonzero(own).tolist()
    with np.errstate(over="ignore"):
        ratios = np.round(other[given] / own[given], 6)
    # Only the larger figure can be the pieces.
    if np.isinf(ratios).any() or (ratios < 1).any() or (ratios % 1).any() or (ratios == 1).all():
        return False
    unit = next((c for c in table.columns if words.plain(c.header) in words.UNIT_HEADERS), None)
    owners = [(key and key.cells[row], unit and unit.cells[row]) for row in given]
    if len(set(zip(owners, ratios.tolist(), strict=True))) > len(set(owners)):
        return False
    factor = any(np.allclose(each[given], ratios) for each in amounts.values())
    repeats = len(set(zip(owners, own[given].tolist(), strict=True))) > len(set(owners))
    packed = unit is not None and not {words.plain(text_of(cell)) for cell in unit.sample()} <= words.PIECES
    prices = [amounts_of(each)[given] for each in table.columns if is_money(each) and is_numeric(each)]
    priced = any(np.allclose(each, ratios) for each in prices)
    counted = mentions(column.header, words.COUNTS) and unit is not None
    return not priced and (factor or packed or counted or repeats)


def _is_part(column: Column, values: Figures, whole: Figures) -> bool:
    """What was delivered or is still open lies between nothing and all, and mostly at either end."""
    if (values > whole).any() or (values < 0).any():
        return False
    at_ends = (values == 0) | (values == whole)
    both_ends = (values == 0).any() and ((values == whole) & (whole > 1)).any()
    return has_mark(column.header, words.OPEN | words.DELIVERED) or bool(both_ends and at_ends.mean() >= 0.5)
