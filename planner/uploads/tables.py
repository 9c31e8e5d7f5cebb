"""A user's inputs as tables that the reader takes back. One without rows is its template."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils.translation import gettext

from planner.catalog.models import CatalogItem, Line, Product
from planner.catalog.value_forms import ALL_NAMES
from planner.catalog.values import FIELDS
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, History
from planner.sheets.values.dates import iso_week, period_labels
from planner.sheets.values.vocabulary import ROLES, guess_role, time_unit
from planner.sheets.values.words import GROUP, plain
from planner.sheets.writing import TEXT, Table
from solvers.formats.text import gettext_noop as _

_PERCENT = "0.0##%"
_SHARES = ("fill_rate", "interest_rate")
_VALUES = [name for name in dict.fromkeys([*ALL_NAMES, *FIELDS]) if name in FIELDS]
_OFFERED_WEEKS = 26
_HEADERS = {
    "min_cover": _("Minimum cover (weeks)"),
    "lead_time": _("Lead time (weeks)"),
    "shelf_life": _("Shelf life (weeks)"),
    "uncertainty": _("Uncertainty"),
}


def products_table(products: Iterable[Product]) -> Table:
    """Inherited values are written out. Unless they are edited, they stay inherited when the file comes back."""
    rows = (
        [
            *(product.sku, product.name, product.line and product.line.name),
            *map(product.effective_values.get, _VALUES),
            product.last_week and iso_week(product.last_week),
            product.group,
        ]
        for product in products
    )
    return _described(["sku", "name", "resource", *_VALUES, "last_week", "group"], rows)


def catalog_table(items: Iterable[CatalogItem]) -> Table:
    return _described(["sku", "name", *_VALUES], ([i.sku, i.name, *map(i.values.get, _VALUES)] for i in items))


def lines_table(lines: Sequence[Line]) -> Table:
    """After the usual figures come the weeks, blank where the usual capacity holds."""
    weeks = sorted({*period_labels(this_monday(), _OFFERED_WEEKS)}.union(*(line.weekly_capacity for line in lines)))
    fields = ["unit", "capacity", "overtime_limit", "overtime_cost"]
    rows = [
        [
            *(line.name, *(getattr(line, field) for field in fields)),
            *("yes" if line.carry_over else "no", line.set_up_for),
            *map(line.weekly_capacity.get, weeks),
        ]
        for line in lines
    ]
    return Table(
        gettext("Lines"),
        [*map(_header, ["resource", *fields, "carry_over", "set_up_for"]), *weeks],
        rows,
        formats={0: TEXT},
    )


def history_table(history: History) -> Table:
    """A blank between figures would read as no sales, so a missing figure is spelled out."""
    rows = (
        [row.product.sku, row.product.name, *("n/a" if figure is None else figure for figure in row.sales)]
        for row in history.rows.select_related("product").order_by("product__sku")
    )
    return _by_period(gettext("Sales"), history.labels, rows)


def blank_table(name: str, start: date, weeks: int, products: Iterable[Product]) -> Table:
    rows = ([product.sku, product.name, *[None] * weeks] for product in products)
    return _by_period(name, period_labels(start, weeks), rows)


def forecast_tables(forecast: Forecast, *, one_sheet: bool) -> list[Table]:
    """Demand, and any sds and receipts: on sheets of their own, or in rows that a column tells apart."""
    stored = list(forecast.rows.select_related("product").order_by("product__sku"))
    weeks = forecast.labels
    shared = forecast.uncertainty is not None and any(row.sd is None for row in stored)
    kinds: dict[str, Callable[[Any], list[Any] | None]] = {
        gettext("Forecast"): lambda row: row.mean,
        _header("sd"): lambda row: row.sd,
        _header("receipts"): lambda row: due if any(due := list(map(row.product.receipts.get, weeks))) else None,
    }
    tables: list[Table] = []
    for kind, figures_of in kinds.items():
        first = not tables
        extra = ["measure"] * one_sheet + ["uncertainty"] * (shared and (first or one_sheet))
        rows = []
        for row in stored:
            if (figures := figures_of(row)) is not None:
                cells = {"measure": kind, "uncertainty": forecast.uncertainty if first and row.sd is None else None}
                rows.append([row.product.sku, row.product.name, *map(cells.get, extra), *figures])
        if first or rows:
            tables.append(_by_period(kind, weeks, rows, extra))
    if one_sheet:
        return [replace(tables[0], rows=sorted((row for t in tables for row in t.rows), key=lambda row: row[0]))]
    return tables


def for_csv(table: Table) -> Table:
    """A text file has no formats, so a share is written with its percent sign."""
    shares = {column for column, code in table.formats.items() if code == _PERCENT}
    rows = (
        [f"{cell * 100:.13g}%" if column in shares and cell is not None else cell for column, cell in enumerate(row)]
        for row in table.rows
    )
    return replace(table, rows=rows) if shares else table


def _by_period(name: str, labels: list[str], rows: Iterable[list[Any]], extra: Sequence[str] = ()) -> Table:
    roles = ["sku", "name", *extra]
    return Table(name, [*map(_header, roles), *labels], rows, formats=_formats(roles))


def _described(roles: list[str], rows: Iterable[list[Any]]) -> Table:
    return Table(gettext("Products"), list(map(_header, roles)), rows, formats=_formats(roles))


def _formats(roles: list[str]) -> dict[int, str]:
    """A text column keeps the leading zeros of a SKU that is typed into it."""
    return {0: TEXT} | {column: _PERCENT for column, role in enumerate(roles) if role in (*_SHARES, "uncertainty")}


def _header(role: str) -> str:
    """In the user's language, provided that the reader knows that wording."""
    english = _HEADERS.get(role) or ROLES[role]
    local = gettext(english)
    if role == "group":
        return local if plain(local) in GROUP else english
    known = (
        (guess := guess_role(local, "lines" if role == "unit" else "forecast"))
        and guess.role == role
        and time_unit(local) == time_unit(english)
    )
    return local if known else english
