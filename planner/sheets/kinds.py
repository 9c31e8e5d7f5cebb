"""Tells what a file holds, so that a planner can drop all of Monday's files at once."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

from planner.sheets.files import read_grids
from planner.sheets.files.cells import Grid, text_of
from planner.sheets.layout.columns import holds_periods, is_numeric
from planner.sheets.layout.headers import find_table
from planner.sheets.layout.roles import assign_roles
from planner.sheets.layout.row_periods import row_meanings
from planner.sheets.layout.tables import Table
from planner.sheets.layout.tools import holds_units
from planner.sheets.layout.workbook import main_sheet, survey
from planner.sheets.options import Findings, Options
from planner.sheets.records.kinds import DATED_KINDS, RECORD_KINDS
from planner.sheets.records.opening import fields_named
from planner.sheets.records.orders import ORDERS, PRODUCTION, PURCHASES, RECEIVED
from planner.sheets.records.spells import PROMOTIONS, STOCKOUTS
from planner.sheets.records.stock import STOCK
from planner.sheets.structure import structure_kind
from planner.sheets.values import words
from planner.sheets.values.dates import monday_of
from planner.sheets.values.numbers import number_of
from planner.sheets.values.periods import Label
from planner.sheets.values.vocabulary import PERIOD_ROLES, TERM_ROLES, guess_role, has_mark, mentions
from solvers.formats.errors import InputError
from solvers.formats.text import gettext_noop as _

KINDS = {
    "forecast": _("A forecast"),
    "history": _("Past sales"),
    "products": _("Products and costs"),
    "lines": _("Line capacity"),
} | {name: kind.title for name, kind in RECORD_KINDS.items()}
# The two ends of a table show its columns and the span of its dates.
_GLANCED_ROWS = 300
_GLANCED_BYTES = 100_000
# Open orders may be overdue, but hardly by more.
_OVERDUE = timedelta(weeks=8)
# The numbers that Lotwise gives to the orders that it releases.
_OUR_NUMBER = re.compile(r"LW-?\d+")


@dataclass(frozen=True)
class Likely:
    """The `kinds` that a file may be, the likeliest first. `also` are kinds that its other columns hold besides."""

    kinds: tuple[str, ...]
    also: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return self.kinds[0]

    @property
    def sure(self) -> bool:
        return len(self.kinds) == 1


def tell_kind(content: bytes, name: str = "", options: Options | None = None) -> Likely:
    """From its columns, its name and titles, and whether its dates are past. A file that cannot be read may be any."""
    findings = Findings(options or Options())
    try:
        sheets = survey(glance_at(content, findings), "forecast")
    except InputError:
        return Likely(tuple(KINDS))
    try:
        grids = [main_sheet(sheets, "forecast", findings).grid]
    except InputError:
        grids = [sheet.grid for sheet in sheets]
    found = [likely for grid in grids if (likely := kind_of_sheet(grid, name, findings.options.day))]
    kinds = tuple(dict.fromkeys(kind for likely in found for kind in likely.kinds))
    return Likely(kinds, found[0].also) if found else Likely(tuple(KINDS))


def glance_at(content: bytes, findings: Findings) -> list[Grid]:
    """The two ends of each sheet that is not empty. Raises `InputError`."""
    return [_glance(grid) for grid in read_grids(_ends(content), findings) if grid.filled]


def _ends(content: bytes) -> bytes:
    """Of a long text file, the lines at its two ends."""
    head = content[:_GLANCED_BYTES].rpartition(b"\n")[0]
    is_text = head and b"\0" not in head and not head.lstrip().startswith(b"<")
    if len(content) <= 4 * _GLANCED_BYTES or not is_text:
        return content
    return head + b"\n" + content[-_GLANCED_BYTES:].partition(b"\n")[2]


def _glance(grid: Grid) -> Grid:
    if len(grid.rows) <= 2 * _GLANCED_ROWS:
        return grid
    return replace(grid, rows=grid.rows[:_GLANCED_ROWS] + grid.rows[-_GLANCED_ROWS:], lengths=[])


def kind_of_sheet(grid: Grid, name: str, today: date) -> Likely | None:
    """None if it looks like no kind. `name` is that of its file."""
    table = find_table(grid)
    if table is None:
        return None
    assign_roles(table, "history", Findings(Options()))
    roles = {column.role for column in table.columns}
    headers = " ".join(column.header for column in table.columns if not column.meanings)
    names = " ".join([name.rpartition(".")[0] or name, grid.name, *table.titles[:5]])
    if structure := structure_kind(grid, names):
        return Likely((structure,))
    lists = {kind.name: own for kind in DATED_KINDS if (own := fields_named(grid, kind))}
    called = [kind for kind in lists if has_mark(names, RECORD_KINDS[kind].called)]
    spells = tuple(k.name for k in (PROMOTIONS, STOCKOUTS) if k.name in lists and has_mark(headers, k.called))
    demand = table.shape != "list" and "quantity" in roles
    if spells and (table.guessed or not demand):
        return Likely(spells[:1], spells[1:])
    if "budget" in lists and ("budget" in called or "sku" not in roles):
        return Likely(("budget",))
    if supply := _supply_kind(table, lists, called, today):
        return Likely((supply,))
    called = [kind for kind in called if kind not in ("budget", PURCHASES.name)]
    if "resource" in roles and "sku" not in roles and "order" not in lists.get(PRODUCTION.name, ()):
        return Likely(("lines",))
    if records := _record_kinds(lists, called, roles, headers):
        return Likely(_with_lookalikes(records, table, lists, called))
    if table.shape == "list":
        if "sku" not in roles or "quantity" in roles:
            return None
        unexplained = roles.isdisjoint(TERM_ROLES) and any(map(is_numeric, table.having("ignore")))
        return Likely((STOCK.name, "products", "routes") if unexplained else ("products",))
    if not demand and "until" in lists.get(PROMOTIONS.name, ()):
        return Likely((PROMOTIONS.name, STOCKOUTS.name))
    stocks = table.having("initial_stock", "closing_stock") if table.shape == "long" else []
    if any(number and number.either <= 0 for column in stocks for number in map(number_of, column.cells)):
        spells = tuple(dict.fromkeys([*spells, STOCKOUTS.name]))
    kinds = _demand_kinds(table, names, lists.get(ORDERS.name, set()), today)
    return Likely(_with_lookalikes(tuple(dict.fromkeys([*kinds, *called])), table, lists, called), spells)


def _supply_kind(table: Table, lists: dict[str, set[str]], called: list[str], today: date) -> str:
    """Stock by lot, purchases and our own orders all look like an order book, but name no customer."""
    sold = lists.get(ORDERS.name, set())
    bought = lists.get(PURCHASES.name, set())
    if "customer" in sold:
        return ""
    has_dates = any(holds_periods(column, bare=False) for column in table.columns)
    if "expires" in lists.get(STOCK.name, ()) and "order" not in sold and has_dates:
        return STOCK.name
    is_open = bool(bought & {"order", "open", "delivered"}) or any(day > today for day in _days(table))
    if bought and (PURCHASES.name in called or ("supplier" in bought and is_open and table.shape == "long")):
        return PURCHASES.name
    if any(_OUR_NUMBER.fullmatch(text_of(cell)) for column in table.columns for cell in column.sample()):
        return PRODUCTION.name if PRODUCTION.name in lists else ""
    is_received = any(has_mark(column.header, RECEIVED) for column in table.columns)
    return (
        PURCHASES.name if "order" in bought and is_received and "resource" not in lists.get(PRODUCTION.name, ()) else ""
    )


def _with_lookalikes(
    kinds: tuple[str, ...], table: Table, lists: dict[str, set[str]], called: list[str]
) -> tuple[str, ...]:
    """Add the kinds that have the same shape, where no column or name rules them out."""
    if kinds[0] in called:
        return kinds
    alike = []
    if kinds[0] == ORDERS.name and "customer" not in lists[ORDERS.name]:
        alike = [PURCHASES.name, PRODUCTION.name if "order" in lists[ORDERS.name] else STOCK.name]
    elif kinds[0] == PRODUCTION.name and not lists[PRODUCTION.name] & {"resource", "made"} and PURCHASES.name in lists:
        alike = [PURCHASES.name]
    elif kinds[0] == "forecast" and table.shape == "long" and table.guessed:
        alike = [ORDERS.name, PURCHASES.name, PRODUCTION.name, STOCK.name]
    elif kinds[0] == STOCK.name and not lists[STOCK.name] & {"location", "lot", "period"}:
        # A second column of codes that repeat may name the parents.
        codes = [column for column in table.having("sku", "ignore") if not holds_units(column)]
        repeats = any(len(set(column.cells)) < len(column.cells) for column in codes)
        alike = ["components"] if repeats and len(codes) > 1 and not table.having("initial_stock") else []
    return tuple(dict.fromkeys([*kinds, *alike]))


def _record_kinds(lists: dict[str, set[str]], called: list[str], roles: set[str], headers: str) -> tuple[str, ...]:
    told = [kind for kind, own in lists.items() if own.intersection(RECORD_KINDS[kind].telling)]
    made = lists.get(PRODUCTION.name, set())
    sold = lists.get(ORDERS.name, set())
    if "customer" not in sold and "order" in made and ("resource" in made or has_mark(headers, PRODUCTION.called)):
        return (PRODUCTION.name,)
    if PRODUCTION.name in told and ("customer" in sold or {"order", "quantity"}.isdisjoint(made)):
        # "Actual" or "Shipped" beside a product and a date is a sale.
        told = [kind for kind in told if kind != PRODUCTION.name or has_mark(headers, PRODUCTION.called)]
    elif told == [PRODUCTION.name] and "order" not in made and not has_mark(headers, PRODUCTION.called):
        told = []
    if both := [kind for kind in told if kind in called]:
        return tuple(both)
    if told:
        return tuple(told)
    costs = roles & TERM_ROLES.keys() - {"initial_stock", "closing_stock", "unit_cost"}
    stocked = not roles.isdisjoint({"initial_stock", "closing_stock"}) or has_mark(headers, STOCK.called)
    undated = roles.isdisjoint(PERIOD_ROLES) and "period" not in lists.get(STOCK.name, ())
    if STOCK.name in lists and not costs and (undated or (stocked and "quantity" not in roles)):
        return (STOCK.name, "products") if {"unit_cost", "resource"} & roles and not called else (STOCK.name,)
    if costs or has_mark(headers, words.FORECAST) or PRODUCTION.name in called:
        return ()
    return tuple(called)


def _demand_kinds(table: Table, names: str, as_orders: set[str], today: date) -> tuple[str, ...]:
    headers = [column.header for column in table.columns]
    if any((guess := guess_role(header)) and guess.role in ("sd", "uncertainty") for header in headers):
        return ("forecast",)
    names = " ".join([names, *[column.header for column in table.having("quantity")][:1]])
    if mentions(names, words.FORECAST):
        return ("forecast",)
    days = _days(table)
    if not days:
        return ("history",) if mentions(names, words.HISTORY) else ("forecast", "history")
    monday = monday_of(today)
    ahead = max(days) >= monday + timedelta(weeks=1)
    if table.shape == "long" and as_orders & {"order", "customer"}:
        due = "status" in as_orders or any(has_mark(c.header, words.DUE) for c in table.having(*PERIOD_ROLES))
        if min(days) >= monday - _OVERDUE and (ahead or due):
            return (ORDERS.name,) if max(days) > today else (ORDERS.name, "history")
        return ("history", ORDERS.name) if ahead else ("history",)
    if not ahead:
        return ("history",)
    if min(days) >= monday - _OVERDUE:
        return ("forecast",)
    return ("history",) if mentions(names, words.HISTORY) else ("forecast", "history")


def _days(table: Table) -> list[date]:
    """The first day of each period that has a year. A label that can be read in two ways gives both."""
    meanings = [column.meanings for column in table.columns if column.meanings]
    if not meanings and (periods := table.having(*PERIOD_ROLES)):
        by_role = {column.role: column for column in periods if any(map(text_of, column.sample(1)))}
        meanings = list(row_meanings(list(by_role.values()))[1].values()) if by_role else []
    shared = set.intersection(
        *(set(each) for each in meanings if each and "" not in each), {"dmy", "mdy", "month", "week"}
    )
    labels = [label for each in meanings for key, label in each.items() if key in {"", *shared}]
    return [day for label in labels if (day := _first_day(label))]


def _first_day(label: Label) -> date | None:
    try:
        return label.first_day() if label.year and label.unit != "number" else None
    except ValueError:
        return None
