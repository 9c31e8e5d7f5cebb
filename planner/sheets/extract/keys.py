"""Several rows for one product and period: parts of a longer key, amounts to add up, or a mistake."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

from planner.sheets.files.cells import text_of
from planner.sheets.layout.columns import is_numeric
from planner.sheets.layout.rows import KEY_JOINT, lists_orders, texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.unused import WORDS, ask_what_differs, look_of, spare_columns, telling_apart
from planner.sheets.options import Findings, choices_of, listed
from planner.sheets.values import words
from planner.sheets.values.vocabulary import TOOL_ROLES, mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


def full_keys(table: Table, names: list[str], slots: Sequence[Hashable], findings: Findings) -> list[str]:
    """Each row's product. Two rows clash where both their name and their `slots` entry are the same."""
    repeats = findings.options.repeats
    if repeats != "sum" and not any(column.chosen for column in table.having(table.key)[1:]):
        for column in _key_parts(table, repeats == "separate"):
            parts = _without_stray_blanks(table, column, names, slots, findings)
            longer = [KEY_JOINT.join(filter(None, pair)) for pair in zip(names, parts, strict=True)]
            variant = mentions(column.header, words.VARIANT) and len(set(longer)) > len(set(names))
            if variant or len(set(zip(longer, slots, strict=True))) > len(set(zip(names, slots, strict=True))):
                names = longer
                column.role = table.key
                findings.note(
                    _('Column "{header}" tells products apart, so it is part of the SKU.'), header=column.title
                )
    if len(set(zip(names, slots, strict=True))) < len(names):
        _settle_repeats(table, names, slots, findings)
    _warn_of_lookalikes(set(names), findings)
    return names


def _without_stray_blanks(
    table: Table, column: Column, names: list[str], slots: Sequence[Hashable], findings: Findings
) -> list[str]:
    """A product with one colour has it also where the cell is blank, unless both stand for the same periods."""
    texts = texts_of(column)
    if "" not in texts:
        return texts
    variants = defaultdict(set)
    filled = set()
    blanks = defaultdict(list)
    for name, text, slot in zip(names, texts, slots, strict=True):
        if text:
            variants[name].add(text)
            filled.add((name, slot))
        else:
            blanks[name].append(slot)
    stray = [
        name
        for name, own in blanks.items()
        if name in variants and (lists_orders(table) or sum((name, slot) in filled for slot in own) * 2 <= len(own))
    ]
    only = {name: min(variants[name]) for name in stray if len(variants[name]) == 1}
    if only:
        template = _('Rows that leave "{header}" blank were counted with the other rows of their product: {names}.')
        findings.note(template, header=column.title, names=listed(only))
    if (unsure := [name for name in stray if name not in only]) and mentions(column.header, words.VARIANT):
        template = _('Rows that leave "{header}" blank became products of their own: {names}.')
        findings.warn(template, header=column.title, names=listed(unsure))
    return [text or only.get(name, "") for name, text in zip(names, texts, strict=True)]


def _key_parts(table: Table, any_text: bool) -> list[Column]:
    spare = [column for column in table.having("ignore") if not column.chosen and not column.meanings]
    variants = [column for column in spare if mentions(column.header, words.VARIANT)]
    if table.key != "sku" or (lists_orders(table) and not any_text):
        return variants
    places = [column for column in spare if mentions(column.header, words.LOCATION) and column not in variants]
    others = [column for column in spare if any_text and column not in variants + places and not is_numeric(column)]
    return variants + places + others


def _settle_repeats(table: Table, names: list[str], slots: Sequence[Hashable], findings: Findings) -> None:
    seen: dict[Hashable, int] = {}
    clashes = [
        (row, first)
        for row, pair in enumerate(zip(names, slots, strict=True))
        if (first := seen.setdefault(pair, row)) != row
    ]
    addable = table.shape != "list" and table.key == "sku"
    repeats = findings.options.repeats
    if addable and (repeats == "sum" or (table.shape == "long" and repeats is None)):
        if repeats is None:
            _ask_what_differs(table, names, clashes, findings)
        repeated = listed(dict.fromkeys(names[row] for row, _first in clashes))
        findings.note(_("Figures for the same product and period were added up: {names}."), names=repeated)
        return
    for row, first in clashes:
        earlier = table.place(first) if table.flipped else Message(_("row {row}"), row=table.rows[first] + 1)
        place = table.place(row, table.first(table.key))
        values = {"name": names[row], "first": earlier}
        if addable and repeats is None:
            separable = any(part.cells[row] != part.cells[first] for part in _key_parts(table, any_text=True))
            message = Message(_("{name} appears more than once, first at {first}. What should happen?"), **values)
            findings.ask("repeats", place, message, choices_of("repeats", "sum", *["separate"] * separable))
            return
        if table.shape != "list" or any(c.cells[row] != c.cells[first] for c in table.columns if c.role != "ignore"):
            findings.fault(place, _("{name} appears more than once, first at {first}"), **values)


def _ask_what_differs(table: Table, names: list[str], clashes: list[tuple[int, int]], findings: Findings) -> None:
    """A customer or an order number is reason enough for another row. A few unknown words may be kinds of row."""
    unknown = [column for column in spare_columns(table) if not column.known and look_of(table, column) == WORDS]
    answered = {word.casefold() for word in findings.options.values}
    unknown = [column for column in unknown if answered.isdisjoint(text.casefold() for text in texts_of(column))]
    roles = {"filter": TOOL_ROLES["filter"]}
    for column, rows in telling_apart(unknown, clashes) if not findings.faults else ():
        ask_what_differs(table, column, rows, names[rows[0]], roles, findings)


def _warn_of_lookalikes(names: set[str], findings: Findings) -> None:
    alike = defaultdict(list)
    for name in sorted(names):
        alike[loose(name)].append(name)
    if groups := [" ≠ ".join(group) for group in alike.values() if len(group) > 1]:
        findings.note(_("These names look alike but were kept apart: {names}."), names=listed(groups))
    if rounded := sorted(name for name in names if re.fullmatch(r"\d[.,]\d+E\+\d+", name)):
        findings.note(_("A spreadsheet seems to have rounded these codes: {names}."), names=listed(rounded))


def loose(name: str) -> str:
    """What is left of a name after a spreadsheet or a typist has had it."""
    return text_of(name).casefold().lstrip("0")
