"""History, forecast and band in one chart, in units a week."""

from datetime import timedelta
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from scipy.special import gammaincinv, ndtri

from planner.catalog.calendar import calendar_of
from planner.common.charts import ACCENT, INK, MUTED, SERIES, Chart
from planner.common.weeks import parse_week
from planner.demand.hidden import Event
from planner.demand.models import Forecast, ForecastRow, History
from planner.demand.months import month_shares, months_from, spread_over_weeks, weeks_of
from planner.sheets.values.dates import monday_of, period_labels
from planner.workdays import WEEK, weeks_between
from solvers.interface import Floats


def product_chart(row: ForecastRow, sd: list[float], history: History | None, sales: list[float | None]) -> Chart:
    forecast = row.forecast
    chart = _chart(_("Demand by week"), history, np.array(sales, dtype=float), forecast)
    weeks = forecast.labels
    mean = np.array(row.mean, dtype=float)
    if sd:
        chart.band(_("8 weeks in 10 fall here"), weeks, *band(mean, np.array(sd), skewed=bool(row.pattern)))
    chart.line(_("Forecast"), weeks, mean, ACCENT)
    if changed := [index for index, week in enumerate(weeks) if week in row.originals]:
        chart.points(_("Overridden"), [weeks[index] for index in changed], mean[changed])
    _mark_events(chart, row)
    return chart


def _mark_events(chart: Chart, row: ForecastRow) -> None:
    """Mark the weeks of the product's promotions and stock-outs on its sales or its forecast."""
    lines = [trace for trace in chart.traces if "legendgroup" not in trace]
    drawn = {week: units for trace in lines for week, units in zip(trace["x"], trace["y"], strict=True)}
    first_days = {week: parse_week(week) for week in drawn}
    looks = {
        Event.Kind.PROMOTION: (_("Promotion"), {"color": SERIES[1], "symbol": "triangle-up"}),
        Event.Kind.STOCKOUT: (_("Stock-out"), {"color": INK, "symbol": "x"}),
    }
    for kind, (name, marker) in looks.items():
        spans = list(row.product.events.filter(kind=kind).values_list("first", "last"))
        weeks = [week for week, day in first_days.items() if any(a < day + WEEK and day <= b for a, b in spans)]
        if weeks:
            chart.points(name, weeks, [drawn[week] or 0 for week in weeks], marker=marker | {"size": 9})


def total_chart(forecast: Forecast) -> Chart:
    """Draw the forecast's total and its products' past sales. It has no band, as their errors are not independent."""
    history = forecast.history
    sales = np.zeros(0)
    if history:
        sales = totals_of(history.rows.filter(product__forecast_rows__forecast=forecast), "sales", history.periods)
    chart = _chart(_("Demand of all products"), history, sales, forecast)
    return chart.line(_("Forecast"), forecast.labels, totals_of(forecast.rows.all(), "mean", forecast.weeks), ACCENT)


def totals_of(rows: QuerySet[Any], figure: str, periods: int) -> Floats:
    """Each period's sum, which is missing only if every row's figure is."""
    table = np.array(rows.values_list(figure, flat=True), dtype=float).reshape(-1, periods)
    return np.where(np.isnan(table).all(axis=0), np.nan, np.nansum(table, axis=0))


def history_chart(history: History, totals: Floats) -> Chart:
    unit = _("Units a month") if history.period == "month" else _("Units a week")
    return Chart(_("Sales of all products"), y_title=unit).bars(_("Sales"), history.labels, totals, ACCENT)


def band(mean: Floats, sd: Floats, *, skewed: bool) -> Floats:
    """The 10% and 90% points. Where a plan takes a widely scattered demand as gamma, so does the band."""
    shares = np.array([[0.1], [0.9]])
    limits = np.maximum(mean + ndtri(shares) * sd, 0)
    gamma = skewed & (mean > 0) & (sd > mean / 3)
    limits[:, gamma] = gammaincinv((mean[gamma] / sd[gamma]) ** 2, shares) * sd[gamma] ** 2 / mean[gamma]
    return limits


def _chart(title: str, history: History | None, sales: Floats, forecast: Forecast) -> Chart:
    """A chart with the sales drawn, and with every week on its axis, so that a gap shows as one."""
    chart = Chart(title, y_title=_("Units a week"))
    chart.layout["yaxis"]["rangemode"] = "tozero"
    if history is None or not len(sales):
        return chart
    start = monday_of(history.start)
    name = _("Sales")
    if history.period == "month":
        months = months_from(history.start, history.periods)
        shares = month_shares(calendar_of(history.plant_id), weeks_of(months), months)
        covered = shares.sum(axis=1)
        sales = spread_over_weeks(sales[None], shares)[0] / np.where(covered > 0, covered, np.nan)
        name = _("Sales, monthly average")
    first = min(start, forecast.start)
    last = max(start + timedelta(weeks=len(sales)), forecast.start + timedelta(weeks=forecast.weeks))
    weeks = period_labels(first, weeks_between(first, last))
    chart.layout["xaxis"] |= {"categoryorder": "array", "categoryarray": weeks}
    return chart.line(name, period_labels(start, len(sales)), sales, MUTED)
