"""Decides what each column holds, and from that how the table is laid out."""

import re
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from itertools import combinations

from planner.sheets import words
from planner.sheets.cells import letter_of, text_of
from planner.sheets.headers import counts_periods, period_in, split_figure
from planner.sheets.numbers import NOT_AVAILABLE, is_blank, number_of
from planner.sheets.options import Findings
from planner.sheets.periods import combined, is_bare, meanings_of, year_of
from planner.sheets.tables import Column, Table
from planner.sheets.vocabulary import (
    FIGURE_ROLES,
    LINE_ROLES,
    PERIOD_ROLES,
    ROLES,
    TERM_ROLES,
    Guess,
    guess_role,
    is_unit,
    mentions,
)
from planner.sheets.words import plain
from solvers.text import Message
from solvers.text import gettext_noop as _

SERIES_ROLES = (*FIGURE_ROLES, "capacity", "overtime_limit")
ANOTHER_TABLE = _("another table begins here; move it to a sheet of its own")


def assign_roles(table: Table, kind: str, findings: Findings) -> None:
    """Give every column a role and the table its shape. What stays open is asked."""
    table.key = "resource" if kind == "lines" else "sku"
    figure = "capacity" if kind == "lines" else "quantity"
    counted = counts_periods([c.stack[-1] for c in table.columns if c.stack and _is_count(c)])
    for column in table.columns:
        _guess(column, kind, figure, counted)
    _apply_choices(table, findings)
    _find_periods_down(table, kind)
    if any(column.meanings for column in table.columns):
        table.shape = "across"
        _settle_across(table, figure, findings)
    elif table.having(*PERIOD_ROLES) and kind != "products":
        table.shape = "down" if _runs_down(table, figure) else "long"
    for column in table.having(*PERIOD_ROLES) if table.shape in ("across", "list") else ():
        if not (table.shape == "across" and column.role == "year" and _needs_years(table)):
            column.role = "ignore"
    if table.shape == "down":
        _products_across(table, figure)
    else:
        _find_measures(table, kind)
        _find_key(table, findings)
        _sort_out_keys(table, findings)
    if table.shape == "long" and not table.having(figure):
        _find_figure(table, figure, findings)
    _one_column_a_role(table, findings)


def is_numeric(column: Column) -> bool:
    cells = [cell for cell in column.sample() if not is_blank(cell) and plain(text_of(cell)) not in NOT_AVAILABLE]
    return bool(cells) and sum(number_of(cell) is not None for cell in cells) * 2 >= len(cells)


def ask_for_column(table: Table, role: str, message: str, columns: list[Column], findings: Findings) -> None:
    choices = {letter_of(c.index): f"{letter_of(c.index)}: {c.header}".rstrip(": ") for c in columns[:30]}
    findings.ask("columns", table.place(), message, choices, role)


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
    if is_period:
        years = [year_of(split_figure(text)[1]) for text in texts]
        column.meanings = combined(labels, next(filter(None, years), None))
        kinds = [split_figure(text, kind)[0] or guess for guess, text in zip(guesses, texts, strict=True)]
        named = [guess for guess in kinds if guess and guess.role in SERIES_ROLES]
        if any(mentions(text, words.MONEY) for text in texts) or any(g and g.role in TERM_ROLES for g in kinds):
            named = [guess for guess in named if guess.role != "quantity"] or [Guess("quantity", 5)]
        guess = max(named, key=lambda guess: (guess.role != "quantity", guess.rank)) if named else Guess("quantity", 1)
        column.role, column.rank, column.known = figure if guess.role == "quantity" else guess.role, guess.rank, True
        return
    found = next(filter(None, [guess_role(column.header, kind), *reversed(guesses[-2:])]), None)
    if len(texts) > 1 and lowest and not is_unit(texts[-1]) and (not found or found.role in ("ignore", "name")):
        found = lowest
    elif len(texts) > 1 and not is_unit(texts[-1]) and not lowest and not guess_role(column.header, kind):
        found = None
    if found:
        column.role, column.rank, column.known = found.role, found.rank, True
        if kind == "lines" and found.role in ("sku", "name", "quantity"):
            column.role, column.rank = "capacity" if found.role == "quantity" else "resource", found.rank + 1


def _apply_choices(table: Table, findings: Findings) -> None:
    for name, role in findings.options.columns.items():
        by_letter = [column for column in table.columns if letter_of(column.index) == name.removeprefix("@")]
        by_header = [column for column in table.columns if column.header.casefold() == text_of(name).casefold()]
        if role not in ROLES:
            findings.fault("", _("{role} is not a role; choose from {roles}"), role=role, roles=", ".join(ROLES))
        elif not (columns := by_header or by_letter):
            findings.fault(table.place(), _("there is no column {name}"), name=name)
        else:
            for column in columns:
                column.role, column.rank, column.known, column.chosen = role, -1, True, True
                if role not in SERIES_ROLES:
                    column.meanings = {}


def _holds_periods(column: Column, bare: bool) -> bool:
    cells = column.sample()
    periods = [c for c in cells if meanings_of(c) and (bare or not is_bare(c) or len(text_of(c)) == 8)]
    return bool(cells) and len(periods) * 2 >= len(cells)


def _needs_years(table: Table) -> bool:
    """Whether the periods across run through one calendar year that they do not name."""
    labels = [column.meanings.get("") for column in table.having("quantity", "capacity") if column.meanings]
    places = [(label.month, label.number) for label in labels if label and label.year is None]
    return len(places) == len(labels) and places == sorted(places)


def _is_corner(table: Table) -> bool:
    """Whether "SKU" above a column of dates or weeks names the row of headers beside it."""
    first = table.columns[0]
    labels = [label for cell in first.sample() if not is_bare(cell) for label in meanings_of(cell).values()]
    timely = all(label.year or label.unit == "week" for label in labels) and _holds_periods(first, bare=False)
    return (
        first.role == table.key
        and not first.chosen
        and timely
        and sum(c.known for c in table.columns) * 2 <= len(table.columns)
    )


def _find_periods_down(table: Table, kind: str) -> None:
    """Keep the columns that really hold periods. Beside them, headers such as S1 and M2 are products."""
    for column in table.having(*PERIOD_ROLES):
        holds = any(map(year_of, column.sample())) or column.role == "year" or _holds_periods(column, bare=True)
        if not column.chosen and not holds and column.sample():
            # "Week" in the corner of a table names the row of headers, not the column below it.
            column.role, column.known = "ignore", False
    if any(column.rank < 2 and _has_years(column) for column in table.having("period", "week", "month")):
        for column in table.having("period"):
            column.role = "ignore" if column.rank == 2 else column.role
    across = [column for column in table.columns if column.meanings]
    dated = any(label.year for column in across for label in column.meanings.values())
    if not table.having(*PERIOD_ROLES) and not across and kind != "products" and _is_corner(table):
        table.columns[0].role = "period"
    if not table.having("period", "week", "month", "day") and not dated:
        for column in table.columns:
            if not column.known and _holds_periods(column, bare=False) and (_has_years(column) or len(across) < 2):
                column.role, table.guessed = "period", True
    # Codes such as 45001 or 202001 look like dates too, but then nothing would name the products.
    nameless = not table.having(table.key, "name") and not any(
        column.role == "ignore" and column.sample(1) and not is_numeric(column) for column in table.columns
    )
    undated = not dated and (not table.having(table.key) or len(across) < 2)
    if table.having("period", "week", "month", "day") and (nameless or undated):
        for column in across:
            column.meanings, column.known = {}, column.chosen
            column.role = column.role if column.chosen else "ignore"


def _settle_across(table: Table, figure: str, findings: Findings) -> None:
    figures = [column for column in table.having(figure) if column.meanings]
    best = min((column.rank for column in figures if not column.chosen), default=0)
    for column in figures:
        if column.rank > max(best, 1):
            column.role = "ignore"
    if best == 5:
        findings.note(_("The figures may be money or stock rather than demand. They were read as they stand."))
    periods = [column for column in table.columns if column.meanings]
    first, last = periods[0].index, periods[-1].index
    repeated = Counter(text_of(column.stack[-1]) for column in table.columns if column.stack)
    for column in table.columns:
        if column.meanings or column.chosen:
            continue
        if column.role == figure or (column.stack and repeated[text_of(column.stack[-1])] > 1 and first < column.index):
            column.role = "ignore" if figure == "quantity" or column.role != figure else figure
        elif first - 1 <= column.index <= last + 1 and not column.known and is_numeric(column) and not _summary(column):
            # Beside the periods, only a header that looks like its neighbor is suspect.
            neighbor = periods[0 if column.index < first else -1].header
            if first < column.index < last or SequenceMatcher(None, column.header[:60], neighbor[:60]).ratio() > 0.7:
                template = _('"{header}" stands among the periods but is none; correct it or ignore the column')
                findings.fault(table.place(column=column), template, header=column.title)


def _summary(column: Column) -> bool:
    text = plain(column.header)
    quarter = re.search(r"\b(q|h|t|quartal|quarter|trimestre) ?[1-4]\b|\d(q|t)\b|q[1-4]\b|negyedev", text)
    return bool(quarter or year_of(column.header) or not (words.TOTAL | words.STATISTIC).isdisjoint(text.split()))


def _runs_down(table: Table, figure: str) -> bool:
    if any(not is_numeric(c) or c.rank < 3 for c in table.having(table.key)) or table.having("measure"):
        return False
    figures = table.having(figure)
    if len({text_of(c.stack[0]) for c in figures if len(c.stack) > 1 and not guess_role(text_of(c.stack[0]))}) > 1:
        return True
    if sum(column.chosen for column in figures) > 1:
        return True
    periods = list(zip(*(column.cells for column in table.having(*PERIOD_ROLES)), strict=True))
    periods = [period for period in periods if any(map(meanings_of, period))]
    others = [column for column in table.columns if not column.known and not _summary(column) and column.sample()]
    numeric = [column for column in others if is_numeric(column)]
    if figures or table.having("name"):
        return False
    return (len(numeric) == len(others) > 0 and len(set(periods)) * 1.5 > len(periods)) or (
        len(numeric) > 1 and len(set(periods)) == len(periods)
    )


def _products_across(table: Table, figure: str) -> None:
    for column in table.columns:
        if column.chosen or column.role in PERIOD_ROLES or (column.role in SERIES_ROLES and len(column.stack) > 1):
            continue
        heading = plain(column.header)
        aside = heading in words.TOTAL | words.STATISTIC or column.role in LINE_ROLES.keys() - {"capacity"}
        is_product = column.header and not aside and (is_numeric(column) or all(map(is_blank, column.sample())))
        column.role = figure if is_product else "ignore"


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
    unknown = [c for c in table.columns if not c.known and c.role == "ignore" and c.sample() and not _summary(c)]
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
        texts = [column for column in texts if not _numbers_rows(column)]
    distinct = [c for c in texts if table.shape != "long" and len(set(c.sample(5000))) == len(c.sample(5000))]
    if names and not texts:
        names[0].role = table.key
    elif len(texts) == 1 or len(distinct) == 1:
        column = (distinct or texts)[0]
        column.role, table.guessed = table.key, True
        findings.note(_('Column "{header}" was taken for the names.'), header=column.title)
    elif table.shape != "long" or unknown or not table.having(*SERIES_ROLES):
        message = _("Which column names the line?") if table.key == "resource" else _("Which column names the product?")
        columns = [column for column in table.columns if not column.meanings and column.role not in PERIOD_ROLES]
        if columns and (table.shape != "across" or len(table.rows) > 1):
            ask_for_column(table, table.key, message, columns, findings)


def _sort_out_keys(table: Table, findings: Findings) -> None:
    keys = [column for column in table.having("sku") if not column.chosen]
    for key in keys[:1]:
        for column in table.columns:
            if column.header == key.header and not column.chosen and column.cells != key.cells:
                findings.fault(table.place(column=column), ANOTHER_TABLE)
    for first, second in combinations(keys[:10], 2):
        # Beside "Code", "Product" is the name.
        code, named = (first, second) if first.rank == 2 else (second, first)
        if named.rank == 1 and plain(code.header) in words.CODE - {"id"} and not _numbers_rows(code):
            repeats = len(set(zip(code.cells, named.cells, strict=True))) == len(set(named.cells))
            if "" not in code.cells and repeats:
                code.rank, named.role = 1, "name"
    # Among order lines, "Line" numbers the lines of an order.
    if table.shape == "long" and any(mentions(column.header, words.ORDER) for column in table.columns):
        for column in table.having("resource") if table.key == "sku" else ():
            if not column.chosen and plain(column.header) in ("line", "sor", "ligne", "linea", "linha"):
                column.role = "ignore" if is_numeric(column) else column.role


def _numbers_rows(column: Column) -> bool:
    texts = [text_of(cell).rstrip(".") for cell in column.sample(20)]
    return any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1))


def _find_figure(table: Table, figure: str, findings: Findings) -> None:
    spare = [column for column in table.having("ignore") if not column.chosen and is_numeric(column)]
    unknown = [column for column in spare if not column.known]
    if table.having(*SERIES_ROLES):
        return
    table.guessed = True
    if len(unknown) == 1:
        unknown[0].role = figure
        findings.note(_('Column "{header}" was taken for the quantities.'), header=unknown[0].title)
    elif spare:
        ask_for_column(table, figure, _("Which column holds the quantities?"), spare, findings)


def _has_years(column: Column) -> bool:
    return any(label.year for cell in column.sample(5) for label in meanings_of(cell).values())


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
        columns.sort(key=lambda c: (not c.chosen, not c.sample(1), c.rank, role in PERIOD_ROLES and not _has_years(c)))
        best = [c for c in columns if c.rank == columns[0].rank and c.cells != columns[0].cells and c.sample(1)]
        if role in ("week", "month"):
            # "Week" and "Week start" say the same in two ways.
            best = [
                c
                for c in best
                if len(set(zip(c.cells, columns[0].cells, strict=True))) > len(set(columns[0].cells)) or _has_years(c)
            ]
        if best and role not in (table.key, "name"):
            message = Message(_('Several columns could be "{role}". Which one is it?'), role=ROLES[role])
            ask_for_column(table, role, message, [columns[0], *best], findings)
        for column in columns[1:]:
            if not (role == table.key and column.chosen):
                column.role = "ignore"
