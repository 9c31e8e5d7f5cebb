"""The inputs in which compared plans differ. They come from the frozen problems, not from today's scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from numpy.typing import NDArray

from planner.common.numbers import number, percent
from planner.common.text import some
from planner.decisions.compare.comparison import ComparedPlan, Comparison
from planner.decisions.compare.differing import DifferingInput
from planner.plans.wording import method_label
from planner.scenarios.changes import describe

# With more items than this differing in one input, a page sums them up in one row.
_NAMED = 3


@dataclass(frozen=True)
class InputRow:
    """`values` has a text for each plan."""

    label: str
    detail: str
    values: list[str]


def stated_changes(comparison: Comparison) -> list[InputRow]:
    """The what-ifs that not every plan has."""
    stated = [
        [describe(change, side.run.currency) for change in side.reading.labels.changes] for side in comparison.sides
    ]
    rows = []
    for words in dict.fromkeys(words for each in stated for words in each):
        counts = [each.count(words) for each in stated]
        if len(set(counts)) > 1:
            rows.append(InputRow(words, "", [{0: _("No"), 1: _("Yes")}.get(count, f"{count}×") for count in counts]))
    return rows


def settings(comparison: Comparison) -> list[InputRow]:
    tables = [_settings(side) for side in comparison.sides]
    rows = [InputRow(label, "", [table[label] for table in tables]) for label in tables[0]]
    return [row for row in rows if len(set(row.values)) > 1]


def _settings(side: ComparedPlan) -> dict[str, str]:
    reading = side.reading
    return {
        _("Method"): method_label(reading.plan.method),
        _("Time limit (seconds)"): number(side.run.time_limit),
        _("Capacity left free"): percent(reading.plan.capacity_reserve),
        _("Weeks"): f"{reading.week_labels[0]} – {reading.week_labels[-1]}",
        _("Products"): number(reading.data.products),
    }


def summed_up(each: DifferingInput, comparison: Comparison) -> Iterator[InputRow]:
    """Weekly inputs are totalled over the cells that differ; others are given as a range."""
    differs = each.differs
    items = np.flatnonzero(differs.any(axis=1) if each.is_weekly else differs).tolist()
    for group in [[item] for item in items] if len(items) <= _NAMED else [items]:
        detail = some([each.items[item] for item in group], _NAMED)
        if len(group) > 1:
            detail = _("%(names)s (%(count)s in all)") % {"names": detail, "count": number(len(group))}
        if not each.is_weekly:
            yield InputRow(each.label, detail, [_range(values[group]) for values in each.values])
            continue
        cells = differs[group]
        weeks = np.flatnonzero(cells.any(axis=0)).tolist()
        text = ngettext("%(names)s; week %(weeks)s", "%(names)s; total of weeks %(weeks)s", len(weeks))
        totals = [_total(values[group][cells]) for values in each.values]
        yield InputRow(each.label, text % {"names": detail, "weeks": comparison.span(weeks)}, totals)


def _total(values: NDArray[Any]) -> str:
    if values.dtype.kind != "f":
        return _range(values)
    return number(None if np.isnan(values).all() else float(np.nansum(values)))


def _range(values: NDArray[Any]) -> str:
    if values.dtype.kind != "f":
        return some(sorted(set(values.tolist())), _NAMED)
    low = number(float(np.fmin.reduce(values)))
    high = number(float(np.fmax.reduce(values)))
    return low if low == high else f"{low} – {high}"
