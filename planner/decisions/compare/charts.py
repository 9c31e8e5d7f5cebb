"""The plans of a comparison, drawn over each other. A plan keeps its color and dash in every chart."""

from collections.abc import Callable

import numpy as np
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from planner.common.charts import DASHES, SERIES, Chart
from planner.decisions.compare.comparison import ComparedPlan, Comparison
from planner.plans.summary.charts import CHARTED_LINES, week_axis
from solvers.interface import Floats


def overlaid(comparison: Comparison) -> list[Chart]:
    units = _("units")
    return [
        _chart(comparison, _("Cost by week"), comparison.currency, _cost),
        _chart(comparison, _("Stock on hand"), units, lambda side: _sum(side, side.reading.evaluation.on_hand)),
        _chart(comparison, _("Production"), units, _made),
        _chart(comparison, _("Expected backlog"), units, lambda side: _sum(side, side.reading.evaluation.backlog)),
        *(_load(comparison, name) for name in comparison.lines[:CHARTED_LINES]),
    ]


def _cost(side: ComparedPlan) -> Floats:
    return np.sum(list(side.weekly_costs.values()), axis=0)


def _made(side: ComparedPlan) -> Floats:
    return side.quantities.sum(axis=0) - _sum(side, side.reading.bought)


def _sum(side: ComparedPlan, table: Floats) -> Floats:
    return side.cut(table).sum(axis=0)


def _load(comparison: Comparison, name: str) -> Chart:
    unit = next(side.reading.unit(side.lines[name]) for side in comparison.sides if name in side.lines)
    title = _("Load: %(line)s") % {"line": name}
    return _chart(comparison, title, unit, lambda side: side.on_line(name, side.reading.evaluation.load))


def _chart(comparison: Comparison, title: str, unit: str, weekly: Callable[[ComparedPlan], Floats]) -> Chart:
    chart = Chart(title, _("Week"), unit)
    weeks = week_axis(comparison.baseline.reading)[comparison.baseline.weeks]
    mode = "lines" if len(weeks) > 1 else "markers"
    for side, color, dash in zip(comparison.sides, SERIES, DASHES, strict=False):
        chart.line(Truncator(side.title).chars(30), weeks, weekly(side).tolist(), color, dash, mode=mode)
    chart.layout["yaxis"]["rangemode"] = "tozero"
    return chart
