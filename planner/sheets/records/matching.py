"""Gives each column of a record list its field: by its header, and failing that by its cells."""

import re

from planner.sheets.files.cells import Cell, text_of
from planner.sheets.layout.columns import ask_for_column, holds_periods, is_numeric, is_summary
from planner.sheets.layout.doubts import is_amount, is_money
from planner.sheets.layout.headers import period_in
from planner.sheets.layout.roles import apply_choices
from planner.sheets.layout.tables import EACH_ROW, Column, Table
from planner.sheets.layout.tools import ARITHMETIC, find_units
from planner.sheets.options import Findings
from planner.sheets.records.fields import Field, RecordKind
from planner.sheets.values import words
from planner.sheets.values.periods import combined, is_bare, year_of
from planner.sheets.values.spelling import bare
from planner.sheets.values.vocabulary import guess_role, has_mark, is_past_due, mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# Ranks of a match. Those of the reader of demand are added to `_LIKE`.
_NAMED = 0
_MARKED = 1
_LIKE = 2
_COUNTED = 8
_RESPELLED = 9
_VALID = words.words("valid, effective, gültig, érvényes, valable")


def match_headers(table: Table, kind: RecordKind[object]) -> None:
    for column in table.columns:
        matches = [(rank, field) for field in kind.fields if (rank := _rank(column, field)) is not None]
        column.known = bool(matches) or guess_role(column.header) is not None
        column.role = "ignore"
        if matches:
            column.rank, field = min(matches, key=lambda match: match[0])
            column.role = field.role
        elif (guess := guess_role(column.header)) and guess.role == "year":
            column.role = "year"
    # In French a product's code, but beside another column for the product it is the order's number.
    for column in table.having("sku") if "order" in kind.roles and not table.having("order") else ():
        if column.header.lower() in ("reference", "ref") and len(table.having("sku")) > 1:
            column.role = "order"
    if kind.across and not table.having("period"):
        _unpivot(table, kind)
    kind.arrange(table)


def assign_fields(table: Table, kind: RecordKind[object], findings: Findings) -> None:
    """What stays open is asked."""
    match_headers(table, kind)
    apply_choices(table, ["ignore", "year", *kind.roles], findings)
    for field in kind.fields:
        _keep_best(table, field, findings)
    for group in sorted(kind.needs, key=lambda group: kind.roles[group[0]].holds == "text"):
        if not table.having(*group):
            _find_by_cells(table, kind.roles[group[0]], findings)
    table.key = next((role for role in kind.needs[0] if table.having(role)), kind.needs[0][0])
    find_units(table, table.having(*kind.amounts) if kind.name != "routes" else [])
    table.shape = "long" if ("period",) in kind.needs else "list"


def _rank(column: Column, field: Field) -> int | None:
    header = column.header
    if not _fits(column, field):
        return None
    if (match := field.by_name.match(header)) and match.is_exact:
        # Beside "Supplier", "Supplier name" only describes it.
        return _NAMED if not mentions(header, words.NAME) else _MARKED
    if bare(header) in (words.plain(field.title), field.role):
        return _NAMED if field.role != "quantity" else _LIKE
    is_about_it = field.holds == "text" and mentions(
        header, words.COUNTS | words.UNIT_HEADERS | words.KIND | words.WORTH
    )
    if has_mark(header, field.marks) and not is_about_it:
        return _MARKED
    guess = guess_role(header, "history")
    if guess and guess.role in field.like:
        return _LIKE + field.like.index(guess.role) * (field.holds == "number") + guess.rank
    if field.role == "quantity" and mentions(header, words.QUANTITY):
        return _COUNTED
    # "Warehouse (pcs)" is an amount, not a place.
    is_about_it = is_about_it or (field.holds == "text" and mentions(header, words.UNITS) and is_numeric(column))
    if field.by_any_word.match(header) and not is_about_it:
        return _RESPELLED
    return None


def _fits(column: Column, field: Field) -> bool:
    if not column.sample(1):
        is_date = (guess := guess_role(column.header)) is not None and guess.role == "period"
        if field.role in ("valid_from", "valid_to") and not has_mark(column.header, _VALID):
            return False
        return field.holds != "number" or not is_date
    if field.role in ("valid_from", "valid_to"):
        return holds_periods(column, bare=False)
    if field.holds in ("number", "weeks") or field.role in ARITHMETIC:
        named = (guess := guess_role(column.header)) is not None and guess.role in field.like
        is_figure = (named or is_numeric(column)) and not holds_periods(column, bare=False)
        return is_figure and (field.money or not is_money(column))
    if field.holds == "date":
        timely = (guess := guess_role(column.header)) is not None and guess.role in field.like
        return holds_periods(column, bare=timely)
    if field.holds == "share":
        return is_numeric(column)
    return field.holds != "flag" or not holds_periods(column, bare=False)


def _keep_best(table: Table, field: Field, findings: Findings) -> None:
    """Several columns that the user gave one role stay: parts of a key, or amounts to add up."""
    columns = sorted(
        table.having(field.role), key=lambda column: (not column.chosen, not column.sample(1), column.rank)
    )
    # Each column of statuses or types may leave rows out.
    if not columns or "count" in field.choices or field.role in ARITHMETIC:
        return
    best = columns[0]
    rivals = [c for c in columns[1:] if c.rank == best.rank and c.sample(1) and c.cells != best.cells]
    if rivals and not best.chosen and not field.minor:
        message = Message(_('Several columns could be "{role}". Which one is it?'), role=Message(field.title))
        ask_for_column(table, field.role, message, [best, *rivals], findings)
    for column in columns[1:]:
        if not column.chosen:
            column.role = "ignore"


def _find_by_cells(table: Table, field: Field, findings: Findings) -> None:
    spare = [column for column in table.having("ignore", "name") if not column.chosen]
    dates = [column for column in spare if holds_periods(column, bare=False)]
    if field.holds == "date":
        fitting = dates
    elif field.holds == "number":
        fitting = [column for column in spare if column not in dates and is_numeric(column) and is_amount(column)]
    else:
        unknown = [column for column in spare if column not in dates and not column.known]
        fitting = [column for column in unknown if not is_numeric(column)] or table.having("name") or unknown
    if findings.options.columns.get(EACH_ROW) == field.role and fitting:
        for column in fitting:
            column.role = "ignore" if is_summary(column) else field.role
    elif field.role == "component" and not _is_beside_parent(table, fitting) and spare:
        message = Message(_('Which column holds "{role}"?'), role=Message(field.title))
        others = [column for column in table.having("sku") if not column.chosen]
        ask_for_column(table, field.role, message, [*others, *fitting] or spare, findings)
    elif len(fitting) == 1 and (not fitting[0].known or fitting[0].role == "name"):
        fitting[0].role = field.role
        table.guessed = True
        findings.note(_('Column "{header}" was read as {role}.'), header=fitting[0].title, role=Message(field.title))
    elif spare:
        message = Message(_('Which column holds "{role}"?'), role=Message(field.title))
        added = {EACH_ROW: _("All of them, added up")} if field.holds == "number" and len(fitting) > 1 else {}
        ask_for_column(table, field.role, message, fitting + [c for c in spare if c not in fitting], findings, added)
    else:
        findings.fault(table.place(), _('no column for "{role}" was found'), role=Message(field.title))


def _is_beside_parent(table: Table, fitting: list[Column]) -> bool:
    """Whether the only unknown column can be taken for the components. A guess would turn a bill upside down."""
    parent = table.first("sku")
    if parent is None or len(fitting) != 1:
        return len(fitting) == 1 and bool(table.having("level"))
    is_named = parent.chosen or parent.rank < _LIKE
    return is_named or (parent.index < fitting[0].index and len(set(parent.cells)) < len(parent.cells))


def _unpivot(table: Table, kind: RecordKind[object]) -> None:
    """With periods across, each filled cell becomes a row."""
    periods = [
        column
        for column in table.columns
        if column.stack and period_in(column.stack[-1]) and not is_bare(column.stack[-1]) and not is_summary(column)
    ]
    # "Out" alone is no October.
    if not periods or (len(periods) == 1 and not re.search(r"\d", periods[0].header)):
        return
    periods += [column for column in table.columns if "open" in kind.roles and is_past_due(column.header)]
    cells = [(row, column) for row in range(len(table.rows)) for column in periods if column.cells[row] != ""]
    labels = {column: _label(column) for column in periods}
    for column in table.having(kind.across):
        column.role = "ignore"
    table.unpivot(cells, labels, "period", kind.across)


def _label(column: Column) -> Cell:
    """A header of several rows as one cell, with the year that stands above it."""
    year = next(filter(None, map(year_of, column.stack)), None)
    own = period_in(column.stack[-1])
    return column.stack[-1] if combined([own], year) == own else f"{text_of(column.stack[-1])} {year}"
