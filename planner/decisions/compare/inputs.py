"""The inputs in which compared plans differ. They come from the frozen problems, not from today's scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from numpy.typing import NDArray

from planner.common.fields import CHOICE_LABELS, label_of
from planner.common.numbers import number, percent
from planner.common.text import some
from planner.decisions.compare.comparison import Comparison, Side
from planner.plans.wording import method_label
from planner.scenarios.changes import describe
from solvers.formats.fields import unit_of
from solvers.formats.problem import Product, Resource
from solvers.formats.terms import Terms

# With more items than this differing in one input, a page sums them up in one row.
_NAMED = 3


@dataclass(frozen=True)
class Row:
    """`values` has a text for each plan."""

    label: str
    detail: str
    values: list[str]


@dataclass(frozen=True, eq=False)
class Input:
    """`values` is plans by items (products or lines), and by weeks too for a weekly input. NaN is no value."""

    label: str
    items: list[str]
    values: NDArray[Any]

    @property
    def is_weekly(self) -> bool:
        return self.values.ndim == 3

    @property
    def differs(self) -> NDArray[np.bool_]:
        if self.values.dtype.kind != "f":
            return np.any(self.values != self.values[0], axis=0)
        return ~np.isclose(self.values, self.values[0], rtol=1e-9, atol=1e-12, equal_nan=True).all(axis=0)


def stated_changes(comparison: Comparison) -> list[Row]:
    """The what-ifs that not every plan has."""
    stated = [
        [describe(change, side.run.currency) for change in side.reading.labels.changes] for side in comparison.sides
    ]
    rows = []
    for words in dict.fromkeys(words for each in stated for words in each):
        counts = [each.count(words) for each in stated]
        if len(set(counts)) > 1:
            rows.append(Row(words, "", [{0: _("No"), 1: _("Yes")}.get(count, f"{count}×") for count in counts]))
    return rows


def settings(comparison: Comparison) -> list[Row]:
    tables = [_settings(side) for side in comparison.sides]
    rows = [Row(label, "", [table[label] for table in tables]) for label in tables[0]]
    return [row for row in rows if len(set(row.values)) > 1]


def _settings(side: Side) -> dict[str, str]:
    reading = side.reading
    return {
        _("Method"): method_label(reading.plan.method),
        _("Time limit (seconds)"): number(side.run.time_limit),
        _("Execution"): str(CHOICE_LABELS["top_up" if reading.data.top_up else "fixed"]),
        _("Capacity reserve"): percent(reading.plan.capacity_reserve),
        _("Weeks"): f"{reading.week_labels[0]} – {reading.week_labels[-1]}",
        _("Products"): number(reading.data.products),
    }


def differing_inputs(comparison: Comparison) -> list[Input]:
    return [each for each in (*_of_lines(comparison), *_of_products(comparison)) if each.differs.any()]


def _of_lines(comparison: Comparison) -> Iterator[Input]:
    sides = comparison.sides
    names = comparison.lines
    if not names:
        return
    for field in ("capacity", "overtime_limit"):
        values = [[side.on_line(name, getattr(side.reading.data.lines, field)) for name in names] for side in sides]
        yield Input(label_of(Resource.model_fields[field], comparison.currency), names, np.array(values))
    costs = [
        [side.reading.data.lines.overtime_cost[side.lines[name]] if name in side.lines else np.nan for name in names]
        for side in sides
    ]
    yield Input(label_of(Resource.model_fields["overtime_cost"], comparison.currency), names, np.array(costs))


def _of_products(comparison: Comparison) -> Iterator[Input]:
    for field in ("mean", "sd", "receipts", "locked", "resource", *Terms.model_fields):
        declared = Product.model_fields[field]
        values = np.array([_column(side, field) for side in comparison.sides])
        values = 100 * values if unit_of(declared) == "%" else values
        yield Input(label_of(declared, comparison.currency), comparison.skus, values)


def _column(side: Side, field: str) -> NDArray[Any]:
    data = side.reading.data
    if field == "resource":
        names = np.array([*data.lines.names, "–"], dtype=object)[data.routes.line]
        return np.array([", ".join(own) for own in np.split(names, data.routes.first[1:])], dtype=object)[side.rows]
    values = np.where(data.lost_sales, "lost", "backlog") if field == "unmet" else getattr(data, field)
    if values.dtype.kind == "U":
        return np.array([str(CHOICE_LABELS.get(value, value)) for value in values[side.rows].tolist()], dtype=object)
    if values.ndim == 2:
        return side.cut(values)
    stated = np.isfinite(values)
    if field == "shortage_cost":
        # Beside a service target it is a result, not an input.
        stated &= np.isnan(data.fill_rate) & np.isnan(data.allowed_shortage)
    elif field == "write_off_cost":
        stated &= ~np.isnan(data.run_out_week) | np.isfinite(data.shelf_life)
    return np.where(stated, values, np.nan)[side.rows]


def summed_up(each: Input, comparison: Comparison) -> Iterator[Row]:
    """Weekly inputs are totalled over the cells that differ; others are given as a range."""
    differs = each.differs
    items = np.flatnonzero(differs.any(axis=1) if each.is_weekly else differs).tolist()
    for group in [[item] for item in items] if len(items) <= _NAMED else [items]:
        detail = some([each.items[item] for item in group], _NAMED)
        if len(group) > 1:
            detail = _("%(names)s (%(count)s in all)") % {"names": detail, "count": number(len(group))}
        if not each.is_weekly:
            yield Row(each.label, detail, [_range(values[group]) for values in each.values])
            continue
        cells = differs[group]
        weeks = np.flatnonzero(cells.any(axis=0)).tolist()
        text = ngettext("%(names)s; week %(weeks)s", "%(names)s; total of weeks %(weeks)s", len(weeks))
        totals = [_total(values[group][cells]) for values in each.values]
        yield Row(each.label, text % {"names": detail, "weeks": comparison.span(weeks)}, totals)


def _total(values: NDArray[Any]) -> str:
    return number(None if np.isnan(values).all() else float(np.nansum(values)))


def _range(values: NDArray[Any]) -> str:
    if values.dtype.kind != "f":
        return some(sorted(set(values.tolist())), _NAMED)
    low = number(float(np.fmin.reduce(values)))
    high = number(float(np.fmax.reduce(values)))
    return low if low == high else f"{low} – {high}"
