"""The figures and tables of a preview page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from itertools import groupby
from typing import Any

import numpy as np
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog.models import Product
from planner.common.numbers import number, percent
from planner.common.text import say
from planner.facts.models import Fact, ProductionOrder
from planner.imports.files import TARGETS
from planner.imports.forms import role_titles
from planner.imports.report import Report
from planner.imports.storing.demand import whole_periods
from planner.imports.storing.products import shown_value
from planner.imports.templatetags.imports import as_text
from planner.sheets import results
from planner.sheets.plain import ROUTE_FIGURES
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.records.routes import ROUTES
from planner.sheets.values.dates import period_labels
from planner.sheets.values.vocabulary import FIGURE_ROLES, LINE_ROLES, PERIOD_ROLES, ROLES, TERM_ROLES, TOOL_ROLES
from planner.uploads.models import Upload
from planner.uploads.preview import Preview

_SAMPLE_ROWS = 8
_MOST_UNKNOWN = 20
_MOST_COMPARED = 3000
_LONGEST_RUN = 150
_NOTHING: tuple[object, ...] = (None, "", 0, {})
_RECORD_TITLES = {
    "order": gettext_lazy("Order"),
    "order_line": gettext_lazy("Line of the order"),
    "group": gettext_lazy("Product group"),
    "month": gettext_lazy("Month"),
    "customer": gettext_lazy("Customer"),
    "sku": gettext_lazy("SKU"),
    "line": gettext_lazy("Line"),
    "supplier": gettext_lazy("Supplier"),
    "from_name": gettext_lazy("From"),
    "to_name": gettext_lazy("To"),
    "time": gettext_lazy("Time"),
    "cost": gettext_lazy("Cost"),
    "family": gettext_lazy("Family"),
    "component": gettext_lazy("Component"),
    **{name: gettext_lazy(ROUTES.roles[name].title) for name in ROUTE_FIGURES},
    "also_uses": gettext_lazy("Also uses"),
    "date": gettext_lazy("Date"),
    "due": gettext_lazy("Due date"),
    "quantity": gettext_lazy("Quantity"),
    "scrap": gettext_lazy("Scrap"),
    "received": gettext_lazy("Received"),
    "priority": gettext_lazy("Priority"),
    "units": gettext_lazy("Units"),
    "revenue": gettext_lazy("Revenue"),
    "margin": gettext_lazy("Margin"),
    "we_supply": gettext_lazy("We supply the components"),
    "status": gettext_lazy("Status"),
    "made": gettext_lazy("Made"),
    "first": gettext_lazy("First day"),
    "last": gettext_lazy("Last day"),
    "days": gettext_lazy("Days"),
    "lift": gettext_lazy("Expected lift"),
}


@dataclass(frozen=True)
class Sample:
    """The first rows as they will be stored, and perhaps a row of totals over all of them."""

    header: list[str]
    rows: list[list[str]]
    count: int
    totals: list[str] | None = None


@dataclass(frozen=True)
class ColumnRun:
    """One column, or many neighbours with the same role, such as a year of weeks."""

    first: results.ColumnView
    last: results.ColumnView
    count: int

    @property
    def field(self) -> str:
        return f"role_{self.first.letter}_{self.last.letter}"


@dataclass(frozen=True)
class SheetRow:
    """A sheet of a workbook. It has a `preview` if it is read as a kind of its own."""

    upload: Upload
    preview: Preview | None
    is_main: bool
    is_read_with_main: bool


def sheet_rows(previews: Sequence[Preview]) -> list[SheetRow]:
    main = previews[0]
    own = {preview.upload.pk: preview for preview in previews}
    rows = []
    for upload in main.upload.sheets.defer("content", "last_read").order_by("pk"):
        is_main = upload.sheet == main.layout.sheet
        is_taken = main.upload.kind in TARGETS and not upload.kind and upload.sheet not in main.layout.unread
        rows.append(SheetRow(upload, main if is_main else own.get(upload.pk), is_main, is_taken))
    return rows


def unknown_names(upload: Upload, report: Report) -> list[tuple[str, list[str]]]:
    """The first few names that are no products yet, each with the SKUs that it could stand for."""
    names = list(dict.fromkeys(report.unknown_products))[:_MOST_UNKNOWN]
    stored = Product.objects.filter(plant_id=upload.plant_id).values_list("sku", "name")
    if not names or upload.catalog_id or not stored.exists():
        return []
    skus = {text.casefold(): sku for sku, name in stored[:_MOST_COMPARED] for text in (name, sku) if text}
    return [
        (name, list(dict.fromkeys(skus[text] for text in get_close_matches(name.casefold(), skus)))) for name in names
    ]


def figures(reading: results.Reading, start: date | None, sold: float | None) -> list[tuple[str, str, str]]:
    """Title, figure and remark. `sold` is what a history stores, which leaves out its part weeks."""
    if isinstance(reading, results.Records):
        products = {record.sku for record in reading.records if getattr(record, "sku", "")}
        counts = [(_("Records"), len(reading.records), ""), (_("Products"), len(products), "")][: 1 + bool(products)]
        if reading.kind in Fact.values:
            counts.append((_("Total"), sum(record.quantity or 0 for record in reading.records), _("units")))
        return [(title, number(count), unit) for title, count, unit in counts]
    if isinstance(reading, results.Lines):
        return [(_("Lines"), number(len(reading.lines)), "")]
    assert isinstance(reading, results.Products)
    shown = [(_("Products"), number(len(reading.products)), "")]
    if isinstance(reading, results.Demand):
        labels = period_labels(start, reading.quantity.shape[1], reading.period)
        span = f"{labels[0]} – {labels[-1]}" if start else ""
        total = _("Total sales") if isinstance(reading, results.History) else _("Total demand")
        shown.append((_("Months") if reading.period == "month" else _("Weeks"), number(len(labels)), span))
        shown.append((total, number(reading.total if sold is None else sold), _("units")))
    return shown


def sample(reading: results.Reading, start: date | None) -> Sample:
    if isinstance(reading, results.Records):
        return _sample_of_records(reading)
    weekly = None
    period = "week"
    totals = None
    if isinstance(reading, results.Lines):
        records = reading.lines
        key = "resource"
        weekly = reading.weekly.get("capacity")
    else:
        assert isinstance(reading, results.Products)
        records = reading.products
        key = "sku"
    if isinstance(reading, results.Demand):
        weekly = whole_periods(reading)
        period = reading.period
    given = set().union(*records.values())
    roles = [role for role in ROLES if role in given]
    header = [say(ROLES[role]) for role in (key, *roles)]
    rows = [
        [name, *(as_text(shown_value(role, record.get(role))) for role in roles)]
        for name, record in list(records.items())[:_SAMPLE_ROWS]
    ]
    if weekly is not None:
        header += period_labels(start, weekly.shape[1], period)
        rows = [row + list(map(number, amounts)) for row, amounts in zip(rows, weekly, strict=False)]
    if weekly is not None and key == "sku":
        sums = np.where(np.isnan(weekly).all(axis=0), np.nan, np.nansum(weekly, axis=0))
        totals = [_("All products"), *[""] * len(roles), *map(number, sums)]
    return Sample(header, rows, len(records), totals)


def _sample_of_records(reading: results.Records[Any]) -> Sample:
    def cell(name: str, record: Any) -> str:
        value = getattr(record, name)
        in_hours = getattr(record, "in_hours", ())
        is_timed = name == "time" and in_hours if isinstance(in_hours, bool) else name in in_hours
        unit = f" {_('hours')}" if is_timed else ""
        if isinstance(value, dict):
            return "; ".join(f"{crew}: {number(use)}{unit}" for crew, use in value.items())
        if name in ("lift", "scrap", "yield_rate") and isinstance(value, float):
            return percent(value, None)
        if name == "status" and value:
            return str(ProductionOrder.Status(str(value)).label)
        return date_format(value) if isinstance(value, date) else as_text(value) + unit

    names = [
        name
        for name in _RECORD_TITLES
        if any(getattr(record, name, None) not in _NOTHING for record in reading.records)
    ]
    names += ["quantity"] * (reading.kind in Fact.values and "quantity" not in names)
    rows = [[cell(name, record) for name in names] for record in reading.records[:_SAMPLE_ROWS]]
    return Sample([str(_RECORD_TITLES[name]) for name in names], rows, len(reading.records))


def column_runs(layout: results.Layout, opened: str) -> Iterator[ColumnRun]:
    """The run that begins at the letter `opened` is shown column by column."""
    for role, group in groupby(layout.columns, lambda column: column.role):
        columns = list(group)
        for at in range(0, len(columns), _LONGEST_RUN):
            run = columns[at : at + _LONGEST_RUN]
            if len(run) > (15 if role == "ignore" else 3) and run[0].letter != opened:
                yield ColumnRun(run[0], run[-1], len(run))
            else:
                yield from (ColumnRun(column, column, 1) for column in run)


def role_groups(kind: str) -> list[tuple[str, list[tuple[str, str]]]]:
    """The roles to choose from, under headings; the first group has none."""
    titles = role_titles(kind)
    groups = [(_("Tools"), TOOL_ROLES)]
    if kind not in RECORD_KINDS:
        groups[:0] = [(_("Time"), PERIOD_ROLES), (_("Figures"), FIGURE_ROLES), (_("Costs and rules"), TERM_ROLES)]
        groups.append((_("Line capacity"), LINE_ROLES))
    rest = [role for role in titles if not any(role in roles for _heading, roles in groups)]
    offered = [
        (heading, [(role, titles[role]) for role in roles if role in titles])
        for heading, roles in [("", rest), *groups]
    ]
    return [(heading, roles) for heading, roles in offered if roles]
