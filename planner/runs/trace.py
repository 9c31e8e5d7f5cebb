"""The best cost and bound over time, kept short however often the solver reports."""

import math

from django.utils.translation import gettext as _

from planner.common.charts import ACCENT, MUTED, Chart
from solvers.interface import Progress

MOST_POINTS = 200
Trace = list[list[float | None]]


def extended(trace: Trace, progress: Progress) -> Trace:
    """A new list, as another thread may be saving the old one. The first and the latest point always stay."""
    values = [
        float(value) if value is not None and math.isfinite(value) else None
        for value in (progress.cost, progress.lower_bound)
    ]
    if values == [None, None] or (trace and trace[-1][1:] == values):
        return trace
    if len(trace) >= MOST_POINTS:
        trace = trace[::2]
    return [*trace, [round(progress.seconds, 3), *values]]


def trace_chart(trace: Trace, currency: str, until: float) -> Chart | None:
    """The search up to second `until`. None before its first plan."""
    points = [(seconds or 0.0, cost, bound) for seconds, cost, bound in trace if cost is not None]
    if not points:
        return None
    seconds, costs, bounds = zip(*points, (max(until, points[-1][0]), *points[-1][1:]), strict=True)
    chart = Chart(_("Best cost during the search"), _("Seconds"), currency)
    chart.line(_("Best plan so far"), seconds, costs, line={"color": ACCENT, "shape": "hv"})
    if known := [bound for bound in bounds if bound is not None]:
        chart.line(_("No plan can cost less"), seconds, bounds, line={"color": MUTED, "dash": "dash", "shape": "hv"})
    # A rough first plan or bound would flatten the part that matters.
    low = min(costs)
    high = min(max(costs), 1.25 * costs[-1])
    if known:
        low = min(low, known[-1], max(min(known), 0.9 * known[-1]))
    margin = max(0.06 * (high - low), 0.002 * high, 0.01)
    chart.layout["yaxis"]["range"] = [low - margin, high + margin]
    chart.layout["xaxis"] |= {"rangemode": "tozero", "hoverformat": ".2f"}
    chart.layout["showlegend"] = True
    return chart
