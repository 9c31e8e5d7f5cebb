"""The charts of one plan."""

import numpy as np
from django.utils.translation import gettext as _

from planner.common.charts import ACCENT, ALERT, INK, MUTED, SERIES, Chart
from planner.common.numbers import number
from planner.plans.reading import Reading
from planner.plans.simulated import Simulated
from planner.plans.summary.places import supply_label
from planner.plans.wording import COST_LABELS
from solvers.interface import Floats, demand_between, error_start

CHARTED_LINES = 12
_PALE = "#a9c6e8"
_COST_COLORS = {
    "setup": ACCENT,
    "holding": _PALE,
    "shortage": ALERT,
    "overtime": SERIES[1],
    "write_off": SERIES[4],
    "extra_unit": SERIES[6],
}


def week_axis(reading: Reading) -> list[str]:
    """Without the year, unless two weeks would then share a name."""
    short = [week.short for week in reading.weeks]
    return short if len(set(short)) == len(short) else reading.week_labels


def weekly_cost(reading: Reading, currency: str) -> Chart:
    chart = Chart(_("Cost by week"), _("Week"), currency, stacked=True)
    for kind, label in COST_LABELS.items():
        weekly = reading.evaluation.weekly_costs.get(kind)
        if weekly is not None and weekly.sum() >= 0.005:
            color = _COST_COLORS.get(kind, SERIES[2] if kind == "leftover" else MUTED)
            chart.bars(str(label), week_axis(reading), weekly.tolist(), color)
    return chart


def loads(reading: Reading) -> list[Chart]:
    """One for each line; of very many lines, the busiest."""
    lines = reading.data.lines
    load = reading.evaluation.load
    busiest = np.argsort(-load.sum(axis=1) / np.maximum(lines.capacity.sum(axis=1), 1e-9), kind="stable")
    return [_load(reading, line) for line in sorted(busiest[:CHARTED_LINES].tolist())]


def _load(reading: Reading, line: int) -> Chart:
    lines = reading.data.lines
    weeks = week_axis(reading)
    overtime = reading.evaluation.overtime[line]
    title = _("Load against capacity: %(line)s") % {"line": lines.names[line]}
    chart = Chart(title, _("Week"), reading.unit(line), stacked=True)
    chart.bars(_("Load"), weeks, (reading.evaluation.load[line] - overtime).tolist(), ACCENT)
    if overtime.max() > 1e-6:
        chart.bars(_("Over capacity"), weeks, overtime.tolist(), SERIES[1])
    chart.steps(_("Capacity"), weeks, lines.capacity[line].tolist())
    if lines.overtime_limit[line].any():
        chart.steps(_("With overtime"), weeks, (lines.capacity + lines.overtime_limit)[line].tolist(), MUTED, "dot")
    return chart


def histogram(costs: Floats, low: float, high: float) -> tuple[list[float], list[float]]:
    """The middle of each bin, and the share of the paths in it."""
    margin = max(1e-3 * abs(high), 0.5) if high - low <= 1e-9 * abs(high) else 0
    bins = int(np.clip(1.2 * np.sqrt(len(costs)), 5, 36))
    counts, edges = np.histogram(costs, bins, (low - margin, high + margin))
    return ((edges[1:] + edges[:-1]) / 2).tolist(), (counts / len(costs)).tolist()


def cost_distribution(reading: Reading, simulated: Simulated, currency: str) -> Chart:
    title = _("Total cost in %(paths)s simulated futures") % {"paths": number(simulated.paths)}
    chart = Chart(title, _("Total cost (%(currency)s)") % {"currency": currency}, _("Share of futures")).as_percent()
    costs = simulated.total_costs
    expected = reading.evaluation.expected_cost
    middles, shares = histogram(costs, costs.min(), costs.max())
    chart.bars(_("Simulated"), middles, shares, _PALE)
    chart.line(_("Expected"), [expected] * 2, [0, max(shares) * 1.05], INK, "dash", hoverinfo="x+name")
    chart.line(_("Simulated average"), [simulated.mean_cost] * 2, [0, max(shares) * 1.05], ACCENT, hoverinfo="x+name")
    chart.layout |= {"bargap": 0.06, "hovermode": "closest"}
    chart.layout["xaxis"] |= {"separatethousands": True, "hoverformat": ",.0f"}
    return chart


def product_stock(reading: Reading, row: int) -> Chart:
    data = reading.data.take([row])
    made = reading.evaluation.quantities[[row]]
    by_route = reading.evaluation.route_quantities[reading.routes_of(row)]
    stock = reading.evaluation.net_stock[row]
    weeks = week_axis(reading)
    demand = demand_between(data, error_start(data, by_route), np.arange(data.weeks))
    low, high = ((stock + demand.mean - demand.quantile(share))[0].tolist() for share in (0.95, 0.05))
    if data.lost_sales[0]:
        low = np.maximum(low, 0).tolist()
    chart = Chart(_("Stock and production"), _("Week"), _("units"))
    chart.bars(supply_label(reading, row), weeks, made[0].tolist(), SERIES[1], opacity=0.75)
    chart.band(_("Stock in 9 of 10 cases"), weeks, low, high)
    chart.line(_("Planned stock"), weeks, stock.tolist(), ACCENT)
    if data.mean.any() or not reading.is_component[row]:
        chart.line(_("Forecast"), weeks, data.mean[0].tolist(), MUTED, "dot")
    if reading.is_component[row]:
        chart.line(_("Used by other products"), weeks, reading.used[row].tolist(), INK, "dot")
    if np.isfinite(data.min_stock[0]):
        chart.steps(_("Minimum stock"), weeks, [data.min_stock[0]] * data.weeks, ALERT, "dash")
    chart.layout["bargap"] = 0.55
    return chart
