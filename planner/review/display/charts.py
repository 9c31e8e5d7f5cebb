"""The review's charts. Each shows the last row of its tables, which is the total."""

from collections.abc import Sequence

import numpy as np
from django.utils.translation import gettext as _

from planner.common.charts import ACCENT, ALERT, INK, MUTED, SERIES, Chart
from planner.common.numbers import number
from planner.review.figures import WHOLE_MONTH
from planner.review.load import LineLoad
from planner.review.review import Review, Tables
from planner.review.wording import LOAD_TITLES, MEASURE_TITLES, SOURCE_TITLES, TRACK_TITLES, month_name
from solvers.interface import Floats

_AMBER, _GREEN, _VIOLET = SERIES[1], SERIES[2], SERIES[4]
_LINES = {
    "budget": (_AMBER, "solid"),
    "closed": (INK, "dot"),
    "what_if": (_VIOLET, "dash"),
}
# More rows than these are drawn together as the rest.
_MOST_STACKED = 6
# The opacity of a month that is known only in part.
_PALE = 0.45


class Charts:
    """Draws charts over the months of one review."""

    def __init__(self, review: Review) -> None:
        self._months = [month_name(month) for month in review.months]
        self._planned = review.figures.planned > 0
        self._opacity = _opacity(review.figures.covered)
        self._supply_opacity = _opacity(review.figures.supply_covered)

    def plan(self, sources: dict[str, Tables], names: Sequence[str], unit: str) -> list[Chart]:
        """The charts of sales, supply, stock and shortage. `names` are those of the tables' rows."""
        plan = sources["plan"]
        sales = self._chart(_("Sales"), unit)
        self._past_and_plan(sales, plan["sales"][-1], _("Sold"))
        self._comparisons(sales, sources, "sales")
        supply = self._chart(_("Demand and supply"), unit)
        for measure, color in (("production", ACCENT), ("purchases", _GREEN)):
            if np.nansum(plan[measure][-1]):
                marker = {"color": color, "opacity": self._supply_opacity}
                supply.bars(str(MEASURE_TITLES[measure]), self._months, plan[measure][-1, :-1], marker=marker)
        self._line(supply, _("Demand"), plan["demand"][-1], INK)
        if "what_if" in sources:
            made = sources["what_if"]["production"][-1] + sources["what_if"]["purchases"][-1]
            self._line(supply, _("Supply in the what-if"), self._in_plan(made), *_LINES["what_if"])
        stock = self._chart(_("Stock at each month's end"), unit)
        self._past_and_plan(stock, plan["stock"][-1], _("Counted"), hovertext=self._cover(plan["cover"][-1]))
        self._comparisons(stock, sources, "stock")
        short = self._chart(_("Lost or late sales"), unit)
        self._past_and_plan(short, plan["short"][-1], _("Estimated"), ALERT)
        self._comparisons(short, sources, "short")
        mix = [self._mix(plan["sales"][:-1], names, unit)] if len(names) > 1 else []
        return [sales, *mix, supply, stock, short]

    def load(self, line: LineLoad, what_if: LineLoad | None) -> Chart:
        shown = np.flatnonzero(self._planned)
        months = [self._months[column] for column in shown]
        chart = Chart(line.name, y_title=line.unit)
        chart.bars(_("Load"), months, line.load[shown], ACCENT)
        chart.bars(str(LOAD_TITLES["need"]), months, line.need[shown], _AMBER)
        if what_if:
            chart.bars(_("Load in the what-if"), months, what_if.load[shown], _VIOLET)
        return chart.steps(_("Capacity"), months, line.capacity[shown])

    def track(self, rates: Tables, stock_value: Floats, currency: str) -> list[Chart]:
        """The track record's charts that have something to show."""
        pairs = [(ACCENT, "solid"), (ACCENT, "dot"), (_AMBER, "solid"), (_AMBER, "dot")]
        drawings = (
            (_("Forecast error and bias"), ("error_1", "bias_1", "error_4", "bias_4"), pairs),
            (_("Fill rate"), ("fill_achieved", "fill_promised"), pairs),
            (_("Made against planned"), ("made", "made_as_planned"), pairs),
        )
        charts = []
        for title, names, looks in drawings:
            chart = Chart(title).as_percent()
            for name, look in zip(names, looks, strict=False):
                self._line(chart, str(TRACK_TITLES[name]), rates[name][-1], *look)
            if chart.traces:
                charts.append(chart)
        if np.nansum(stock_value[:-1][~self._planned]):
            value = self._chart(_("Stock value, at cost"), currency)
            self._past_and_plan(value, stock_value, _("Counted"))
            charts.append(value)
        return charts

    def _chart(self, title: str, unit: str) -> Chart:
        chart = Chart(title, y_title=unit, stacked=True)
        chart.layout["showlegend"] = True
        chart.layout["yaxis"] |= {"rangemode": "tozero", "hoverformat": ",.0f"}
        return chart

    def _bars(self, chart: Chart, name: str, figures: Floats, color: str, **trace: object) -> None:
        marker = {"color": color, "opacity": self._opacity}
        chart.bars(name, self._months, figures[: len(self._months)], color, marker=marker, **trace)

    def _line(self, chart: Chart, name: str, figures: Floats, color: str, dash: str = "solid") -> None:
        monthly = figures[: len(self._months)]
        if not np.isnan(monthly).all():
            chart.line(name, self._months, monthly, color, dash, mode="lines+markers", marker={"size": 4})

    def _past_and_plan(self, chart: Chart, figures: Floats, past: str, color: str = ACCENT, **trace: object) -> None:
        for name, shown, shade in ((past, ~self._planned, MUTED), (_("Planned"), self._planned, color)):
            part = np.where(shown, figures[:-1], np.nan)
            if not np.isnan(part).all():
                self._bars(chart, name, part, shade, **trace)
        chart.layout["xaxis"] |= {"type": "category", "categoryorder": "array", "categoryarray": self._months}

    def _comparisons(self, chart: Chart, sources: dict[str, Tables], measure: str) -> None:
        for source, look in _LINES.items():
            if measure in sources.get(source, ()):
                figures = sources[source][measure][-1]
                self._line(
                    chart, str(SOURCE_TITLES[source]), figures if source == "budget" else self._in_plan(figures), *look
                )

    def _in_plan(self, figures: Floats) -> Floats:
        """The figures without the past, on which all plans agree."""
        return np.where(self._planned, figures[:-1], np.nan)

    def _mix(self, sales: Floats, names: Sequence[str], unit: str) -> Chart:
        chart = self._chart(_("What the sales are made of"), unit)
        order = np.argsort(-np.nansum(sales[:, :-1], axis=1), kind="stable")
        for row, color in zip(order[:_MOST_STACKED], [color for color in SERIES if color != MUTED], strict=False):
            self._bars(chart, names[row], sales[row], color)
        if len(order) > _MOST_STACKED:
            self._bars(chart, _("All others"), sales[order[_MOST_STACKED:]].sum(axis=0), MUTED)
        return chart

    @staticmethod
    def _cover(weeks: Floats) -> list[str]:
        return ["" if np.isnan(each) else f"{_('Weeks of cover')}: {number(each, 1)}" for each in weeks[:-1].tolist()]


def _opacity(covered: Floats) -> list[float]:
    return [_PALE if share < WHOLE_MONTH else 1.0 for share in covered.tolist()]
