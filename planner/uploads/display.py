"""The figures and tables of a preview page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.common.fields import CHOICE_LABELS
from planner.common.numbers import number, percent
from planner.common.text import say
from planner.facts.models import Fact, ProductionOrder
from planner.imports.storing.demand import whole_periods
from planner.imports.storing.products import Choice, Share, shown_value
from planner.sheets import results
from planner.sheets.reader import ROLES_FOR
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.records.routes import ROUTE_FIGURES
from planner.sheets.records.structure import ROUTES
from planner.sheets.values.dates import iso_week, period_labels
from planner.sheets.values.vocabulary import FIGURE_ROLES, LINE_ROLES, PERIOD_ROLES, ROLES, TERM_ROLES

_SAMPLE_ROWS = 8
_LONGEST_RUN = 150
_RECORD_TITLES = {
    "order": gettext_lazy("Order"),
    "customer": gettext_lazy("Customer"),
    "sku": gettext_lazy("SKU"),
    "line": gettext_lazy("Line"),
    "supplier": gettext_lazy("Supplier"),
    "family": gettext_lazy("Family"),
    "component": gettext_lazy("Component"),
    **{name: gettext_lazy(ROUTES.roles[name].title) for name in ROUTE_FIGURES},
    "also_uses": gettext_lazy("Also uses"),
    "date": gettext_lazy("Date"),
    "due": gettext_lazy("Due date"),
    "quantity": gettext_lazy("Quantity"),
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


def text(value: Any) -> str:
    if isinstance(value, Share):
        return percent(value, None)
    if isinstance(value, Choice):
        return str(CHOICE_LABELS.get(value, value))
    if isinstance(value, date):
        return iso_week(value)
    return (value or "–") if isinstance(value, str) else number(value)


def figures(reading: results.Reading, start: date | None) -> list[tuple[str, str, str]]:
    """Title, figure and remark."""
    if isinstance(reading, results.Records):
        products = {record.sku for record in reading.records if record.sku}
        counts = [(_("Records"), len(reading.records), ""), (_("Products"), len(products), "")]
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
        shown.append((total, number(reading.total), _("units")))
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
        [name, *(text(shown_value(role, record.get(role))) for role in roles)]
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
        unit = f" {_('hours')}" if name in getattr(record, "in_hours", ()) else ""
        if isinstance(value, dict):
            return "; ".join(f"{crew}: {number(use)}{unit}" for crew, use in value.items())
        if name == "lift" and isinstance(value, float):
            return percent(value, None)
        if name == "status" and value:
            return str(ProductionOrder.Status(str(value)).label)
        return date_format(value) if isinstance(value, date) else text(value) + unit

    names = [name for name in _RECORD_TITLES if reading.records and name in reading.records[0]._fields]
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
    if kind in RECORD_KINDS:
        titles = ROLES | {role: field.title for role, field in RECORD_KINDS[kind].roles.items()}
        return [("", [(role, say(titles[role])) for role in ROLES_FOR[kind]])]
    groups = [(_("Time"), PERIOD_ROLES), (_("Figures"), FIGURE_ROLES), (_("Costs and rules"), TERM_ROLES)]
    groups.append((_("Line capacity"), LINE_ROLES))
    rest = {role: title for role, title in ROLES.items() if not any(role in roles for _title, roles in groups)}
    titles = {"quantity": _("Sales")} if kind == "history" else {}
    offered = [
        (heading, [(role, titles.get(role) or say(title)) for role, title in roles.items() if role in ROLES_FOR[kind]])
        for heading, roles in [("", rest), *groups]
    ]
    return [(heading, roles) for heading, roles in offered if roles]
