"""Decides what each column holds."""

from collections import defaultdict
from collections.abc import Collection
from itertools import combinations

from planner.sheets.files.cells import text_of
from planner.sheets.layout.blocks import join_blocks
from planner.sheets.layout.columns import ask_for_column, has_years, is_numeric, is_summary, numbers_rows
from planner.sheets.layout.headers import counts_periods, period_in, split_figure
from planner.sheets.layout.quantities import find_figure
from planner.sheets.layout.shapes import (
    ask_for_periods,
    find_periods_down,
    needs_years,
    products_across,
    runs_down,
    settle_across,
)
from planner.sheets.layout.tables import EACH_ROW, Column, Table
from planner.sheets.options import Findings
from planner.sheets.values import words
from planner.sheets.values.periods import combined, is_bare, year_of
from planner.sheets.values.vocabulary import (
    PERIOD_ROLES,
    ROLES,
    SERIES_ROLES,
    TERM_ROLES,
    TOOL_ROLES,
    Guess,
    guess_role,
    is_unit,
    mentions,
    title_of,
)
from planner.sheets.values.words import plain
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

ANOTHER_TABLE = _("another table begins here; move it to a sheet of its own")


def assign_roles(table: Table, kind: str, findings: Findings) -> None:
    """Give every column a role and the table its shape. What stays open is asked."""
    table.key = "resource" if kind == "lines" else "sku"
    figure = "capacity" if kind == "lines" else "quantity"
    counted = counts_periods([c.stack[-1] for c in table.columns if c.stack and _is_count(c)])
    for column in table.columns:
        _guess(column, kind, figure, counted)
    apply_choices(table, ROLES, findings)
    find_periods_down(table, kind)
    if kind in ("forecast", "history") and ask_for_periods(table, findings):
        return
    if any(column.meanings for column in table.columns):
        table.shape = "across"
        settle_across(table, figure, findings)
        join_blocks(table, findings)
    elif table.having(*PERIOD_ROLES) and kind != "products":
        table.shape = "down" if runs_down(table, figure) else "long"
    if table.shape == "long" and findings.options.columns.get(EACH_ROW) == "quantity":
        table.count_rows()
    for column in table.having(*PERIOD_ROLES) if table.shape in ("across", "list") else ():
        if not (table.shape == "across" and column.role == "year" and needs_years(table)):
            column.role = "ignore"
    if table.shape == "down":
        products_across(table, figure)
    else:
        _find_measures(table, kind)
        _find_key(table, findings)
        _sort_out_keys(table, findings)
    if table.shape == "long" and not table.having(figure):
        find_figure(table, figure, findings)
    _one_column_a_role(table, findings)


def _is_count(column: Column) -> bool:
    return is_bare(column.stack[-1]) and not year_of(column.stack[-1])


def _guess(column: Column, kind: str, figure: str, counted: bool) -> None:
    texts = [text_of(cell) for cell in column.stack]
    if not texts:
        return
    guesses = [guess_role(text, kind) for text in texts]
    labels = [period_in(cell) for cell in column.stack]
    lowest = guesses[-1]
    if labels[-1]:
        is_period = counted or not is_bare(column.stack[-1])
    else:
        passing = is_unit(texts[-1]) or plain(texts[-1]) in words.WEEKDAYS
        is_period = any(labels) and (passing or (lowest is not None and lowest.role in SERIES_ROLES))
    if any(labels):
        years = [year_of(split_figure(text)[1]) for text in texts]
        meanings = combined(labels, next(filter(None, years), None))
        column.meanings, column.above = (meanings, {}) if is_period else ({}, {} if labels[-1] else meanings)
    if is_period:
        kinds = [split_figure(text, kind)[0] or guess for guess, text in zip(guesses, texts, strict=True)]
        named = [guess for guess in kinds if guess and guess.role in SERIES_ROLES]
        if any(mentions(text, words.MONEY) for text in texts) or any(g and g.role in TERM_ROLES for g in kinds):
            named = [guess for guess in named if guess.role != "quantity"] or [Guess("quantity", 5)]
        guess = max(named, key=lambda guess: (guess.role != "quantity", guess.rank)) if named else Guess("quantity", 1)
        column.role = figure if guess.role == "quantity" else guess.role
        column.rank = guess.rank
        column.known = True
        return
    found = next(filter(None, [guess_role(column.header, kind), *reversed(guesses[-2:])]), None)
    if len(texts) > 1 and lowest and not is_unit(texts[-1]) and (not found or found.role in ("ignore", "name")):
        found = lowest
    elif len(texts) > 1 and not is_unit(texts[-1]) and not lowest and not guess_role(column.header, kind):
        found = None
    if found:
        column.role = found.role
        column.rank = found.rank
        column.known = True
        if kind == "lines" and found.role in ("sku", "name", "quantity"):
            column.role = "capacity" if found.role == "quantity" else "resource"
            column.rank = found.rank + 1


def apply_choices(table: Table, roles: Collection[str], findings: Findings) -> None:
    for name, role in findings.options.columns.items():
        if name == EACH_ROW or name.rpartition("!")[0] in (findings.layout.sheets or ["1"]):
            continue
        if role not in roles:
            findings.fault("", _("{role} is not a role; choose from {roles}"), role=role, roles=", ".join(roles))
        else:
            for column in _with_twins(table, table.named(name, findings)):
                column.role = role
                column.rank = -1
                column.known = True
                column.chosen = True
                column.meanings = column.meanings or column.above
                if role not in SERIES_ROLES:
                    column.meanings = {}


def _with_twins(table: Table, columns: list[Column]) -> list[Column]:
    """What is said of a measure under one period holds for it under every period."""
    measures = {column.stack[-1] for column in columns if column.above}
    return [column for column in table.columns if column in columns or (column.above and column.stack[-1] in measures)]


def _find_measures(table: Table, kind: str) -> None:
    """A column whose cells say "Forecast" or "SD" tells the kind of each row, whatever its header."""
    if table.having("measure") or table.shape == "list":
        return
    for column in table.columns:
        if column.role in ("ignore", "name") and not column.chosen and not column.meanings:
            names = {text_of(cell) for cell in column.sample(200)}
            found = [guess for name in names if len(name) > 1 and (guess := guess_role(name, kind))]
            series = [guess for guess in found if guess.role in SERIES_ROLES]
            if len(names) > 1 and len(series) * 3 >= len(names) and series and not all(map(is_unit, names)):
                column.role = "measure"
                return


def _find_key(table: Table, findings: Findings) -> None:
    if table.having(table.key):
        return
    unknown = [c for c in table.columns if not c.known and c.role == "ignore" and c.sample() and not is_summary(c)]
    texts = [column for column in unknown if not is_numeric(column)]
    if table.shape == "across":
        edge = min(column.index for column in table.columns if column.meanings)
        texts = [column for column in unknown if column.index < edge] or texts
        texts = (
            [column for column in texts if not is_numeric(column)]
            if len(texts) > 1 and not is_numeric(texts[0])
            else texts
        )
    names = sorted(table.having("name"), key=lambda column: column.rank)
    if names:
        texts = [column for column in texts if not numbers_rows(column)]
    distinct = [c for c in texts if table.shape != "long" and len(set(c.sample(5000))) == len(c.sample(5000))]
    if names and not texts:
        names[0].role = table.key
    elif len(texts) == 1 or len(distinct) == 1:
        column = (distinct or texts)[0]
        column.role = table.key
        table.guessed = True
        findings.note(_('Column "{header}" was taken for the names.'), header=column.title)
    elif table.shape != "long" or _has_several_products(table, texts, unknown):
        message = _("Which column names the line?") if table.key == "resource" else _("Which column names the product?")
        columns = [column for column in table.columns if not column.meanings and column.role not in PERIOD_ROLES]
        if columns and (table.shape != "across" or len(table.rows) > 1):
            ask_for_column(table, table.key, message, columns, findings)


def _has_several_products(table: Table, texts: list[Column], unknown: list[Column]) -> bool:
    """Of a long table. With each period only once, its unknown numbers are no product codes."""
    periods = list(zip(*(column.cells for column in table.having(*PERIOD_ROLES)), strict=True))
    return bool(texts) or (bool(unknown) and len(set(periods)) < len(periods)) or not table.having(*SERIES_ROLES)


def _sort_out_keys(table: Table, findings: Findings) -> None:
    keys = [column for column in table.having("sku") if not column.chosen]
    for key in keys[:1]:
        for column in table.columns:
            if key.header and column.header == key.header and not column.chosen and column.cells != key.cells:
                findings.fault(table.place(column=column), ANOTHER_TABLE)
    for first, second in combinations(keys[:10], 2):
        # Beside "Code", "Product" is the name.
        code, named = (first, second) if first.rank == 2 else (second, first)
        if named.rank == 1 and plain(code.header) in words.CODE - {"id"} and not numbers_rows(code):
            repeats = len(set(zip(code.cells, named.cells, strict=True))) == len(set(named.cells))
            if "" not in code.cells and repeats:
                code.rank = 1
                named.role = "name"
    if table.shape == "long" and len(keys := [key for key in keys if key.role == "sku"]) > 1:
        _drop_document_numbers(table, keys, findings)
    # Among order lines, "Line" numbers the lines of an order.
    if table.shape == "long" and any(mentions(column.header, words.ORDER) for column in table.columns):
        for column in table.having("resource") if table.key == "sku" else ():
            if not column.chosen and plain(column.header) in words.ORDER_LINE:
                column.role = "ignore" if is_numeric(column) else column.role


def _drop_document_numbers(table: Table, keys: list[Column], findings: Findings) -> None:
    """A product comes again on other dates, and the number of an order does not."""
    periods = list(zip(*(column.cells for column in table.having(*PERIOD_ROLES)), strict=True))
    recurring = [key for key in keys if len(set(zip(key.cells, periods, strict=True))) > len(set(key.cells))]
    first = min(keys, key=lambda key: key.rank)
    is_alike = all(
        len(set(zip(first.cells, key.cells, strict=True))) == len(set(first.cells)) == len(set(key.cells))
        for key in keys
    )
    if recurring and first not in recurring and first.rank > 0:
        first.role = "ignore"
        findings.note(_('Column "{header}" was taken for the names.'), header=recurring[0].title)
    elif not is_alike and first not in recurring and first.rank > 0:
        ask_for_column(table, "sku", _("Which column names the product?"), keys, findings)


def _one_column_a_role(table: Table, findings: Findings) -> None:
    rivals = defaultdict(list)
    for column in table.columns:
        if (
            column.role != "ignore"
            and not column.meanings
            and not (table.shape == "down" and column.role in SERIES_ROLES)
        ):
            rivals[column.role].append(column)
    for role, columns in rivals.items():
        columns.sort(key=lambda c: (not c.chosen, not c.sample(1), c.rank, role in PERIOD_ROLES and not has_years(c)))
        best = [c for c in columns if c.rank == columns[0].rank and c.cells != columns[0].cells and c.sample(1)]
        if role in ("week", "month"):
            # "Week" and "Week start" say the same in two ways.
            best = [
                c
                for c in best
                if len(set(zip(c.cells, columns[0].cells, strict=True))) > len(set(columns[0].cells)) or has_years(c)
            ]
        if best and role not in (table.key, "name", *TOOL_ROLES):
            message = Message(_('Several columns could be "{role}". Which one is it?'), role=title_of(role))
            ask_for_column(table, role, message, [columns[0], *best], findings)
        for column in columns[1:]:
            if not (role in (table.key, *TOOL_ROLES) and column.chosen):
                column.role = "ignore"
