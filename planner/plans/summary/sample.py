"""One simulated future beside the expected one, week by week."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from planner.common.charts import ACCENT, MUTED, Chart
from planner.plans.reading import Reading
from planner.plans.summary.charts import week_axis
from solvers.interface import Floats, share_shipped, simulate_arrays


@dataclass(frozen=True)
class SampledWeeks:
    """Weekly sums over the chosen products. `short` is the demand that is not shipped in its own week."""

    demand: Floats
    made: Floats
    stock: Floats
    short: Floats
    cost: Floats

    @property
    def columns(self) -> tuple[Floats, ...]:
        return self.demand, self.made, self.stock, self.short, self.cost

    @property
    def totals(self) -> list[float]:
        """For stock, what is left after the last week."""
        return [float(column[-1] if column is self.stock else column.sum()) for column in self.columns]

    @property
    def fill_rate(self) -> float:
        return float(share_shipped(self.short.sum(), self.demand.sum()))


def both_sides(reading: Reading, row: int | None, seed: int) -> tuple[SampledWeeks, SampledWeeks]:
    """Expected and sampled, for one product or all. The whole plant is simulated, as products share capacity."""
    evaluation = reading.evaluation
    rows = slice(None) if row is None else [row]
    path = simulate_arrays(reading.data, evaluation.route_quantities, 1, seed, reading.start).path
    expected = (reading.data.mean, evaluation.quantities, evaluation.on_hand, evaluation.newly_short)
    sampled = (path.demand, path.made, path.on_hand, path.newly_short)
    if row is None:
        costs = sum(evaluation.weekly_costs.values(), 0 * path.weekly_cost), path.weekly_cost
    else:
        costs = sum((cells[row] for cells in evaluation.cell_costs.values()), 0 * path.weekly_cost), path.cost[row]

    def side(tables: tuple[Floats, ...], cost: Floats) -> SampledWeeks:
        demand, made, stock, short = (table[rows].sum(axis=0) for table in tables)
        return SampledWeeks(demand, made, stock, short, cost)

    return side(expected, costs[0]), side(sampled, costs[1])


def charts_of(reading: Reading, expected: SampledWeeks, actual: SampledWeeks) -> list[Chart]:
    weeks = week_axis(reading)
    charts = []
    for title, name in ((_("Demand"), "demand"), (_("Stock at the end of the week"), "stock")):
        chart = Chart(title, _("Week"), _("units"))
        chart.line(_("Expected"), weeks, getattr(expected, name).tolist(), MUTED, "dash")
        chart.line(_("Actual"), weeks, getattr(actual, name).tolist(), ACCENT)
        chart.layout["yaxis"]["rangemode"] = "tozero"
        charts.append(chart)
    return charts
