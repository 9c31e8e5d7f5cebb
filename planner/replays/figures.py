"""A replay's report as the tables and charts of its page and its download."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import accumulate

from django.utils.translation import gettext as _

from planner.common.charts import ACCENT, DASHES, MUTED, SERIES, Chart
from planner.common.numbers import number, percent
from planner.sheets.values.dates import period_labels
from planner.sheets.writing import MONEY, PERCENT, TEXT, Table
from solvers.interface import ReplayedWay, Report

_COLORS = {"lotwise": ACCENT, "rule": MUTED, "actual": SERIES[1]}


@dataclass(frozen=True)
class Measure:
    """A row of the comparison, with a figure for each way of planning. A `part` belongs to the row above."""

    title: str
    figures: list[float | None]
    share: bool = False
    part: bool = False

    @property
    def texts(self) -> list[str]:
        return [percent(figure) if self.share else number(figure, 0) for figure in self.figures]


def way_titles(report: Report) -> dict[str, str]:
    titles = {"lotwise": _("Lotwise"), "rule": _("Weeks-of-cover rule"), "actual": _("Really made")}
    if len(report.with_actual) < len(report.products):
        titles["actual"] = _("Really made (some products)")
    return {name: titles[name] for name in report.ways}


def measures(report: Report, currency: str) -> list[Measure]:
    ways = list(report.ways.values())
    kinds = {
        "setup": _("Set-up"),
        "holding": _("Holding"),
        "shortage": _("Shortage"),
        "overtime": _("Overtime"),
        "extra_unit": _("Extra unit cost"),
        "write_off": _("Write-off"),
    }
    promised = [report.promised_fill_rate if way is report.lotwise else None for way in ways]
    rows = [
        Measure(_("Cost (%s)") % currency, [way.cost for way in ways]),
        *(Measure(kinds[kind], [way.costs[kind] for way in ways], part=True) for kind in report.cost_kinds),
        Measure(_("Average stock (units)"), [way.mean_stock for way in ways]),
        Measure(_("Runs"), [way.runs for way in ways]),
        Measure(_("Fill rate"), [way.fill_rate for way in ways], share=True),
        Measure(_("Promised"), promised, share=True, part=True),
        Measure(_("Churn"), [way.churn for way in ways], share=True),
    ]
    if any(way.waste for way in ways):
        rows.append(Measure(_("Waste (units)"), [way.waste for way in ways]))
    return rows


def charts(report: Report, currency: str) -> list[Chart]:
    """The saving, stock and fill rate by week. What was really made is drawn only if known for every product."""
    weeks = period_labels(report.start, report.weeks)
    titles = way_titles(report)
    ways = report.ways
    if len(report.with_actual) < len(report.products):
        ways.pop("actual", None)

    def drawn(chart: Chart, figures: Callable[[ReplayedWay], list[float]]) -> Chart:
        for (name, way), dash in zip(ways.items(), DASHES, strict=False):
            chart.line(titles[name], weeks, figures(way), _COLORS[name], dash)
        return chart

    saving = Chart(_("What Lotwise had saved by each week"), y_title=currency)
    saving.layout["showlegend"] = True
    for name, title in (("rule", _("Saving against the rule")), ("actual", _("Saving against what was really made"))):
        if name in ways:
            weekly = zip(ways[name].weekly_cost, report.lotwise.weekly_cost, strict=True)
            color = ACCENT if name == "rule" else _COLORS[name]
            saving.line(title, weeks, accumulate(other - own for other, own in weekly), color)
    stock = drawn(Chart(_("Stock at the end of each week"), y_title=_("Units")), lambda way: way.weekly_stock)
    stock.layout["yaxis"]["rangemode"] = "tozero"
    return [saving, stock, drawn(Chart(_("Fill rate by week")).as_percent(), lambda way: way.weekly_fill_rate)]


def tables(report: Report, names: Mapping[str, str], currency: str) -> list[Table]:
    """The download's sheets. That by product comes first, as it is the one that a CSV file holds."""
    titles = way_titles(report)
    weeks = period_labels(report.start, report.weeks)
    kinds = (_("Cost (%s)") % currency, _("Average stock (units)"), _("Fill rate"))
    header = [f"{kind}: {title}" for kind in kinds for title in titles.values()]

    def percent_columns(first: int) -> dict[int, str]:
        return dict.fromkeys(range(first + len(header) - len(titles), first + len(header)), PERCENT)

    by_product = [
        [product.sku, names.get(product.sku, ""), product.demand, product.saving]
        + [figures.get(way) for figures in (product.cost, product.mean_stock, product.fill_rate) for way in titles]
        for product in report.products
    ]
    ways = report.ways.values()
    weekly = [getattr(way, name) for name in ("weekly_cost", "weekly_stock", "weekly_fill_rate") for way in ways]
    summary = [[row.title, *row.figures] for row in measures(report, currency)]
    runs = [[product.sku, *product.quantity] for product in report.products]
    product_header = ["SKU", _("Name"), _("Demand (units)"), _("Saving (%s)") % currency, *header]
    return [
        Table(_("Products"), product_header, by_product, MONEY, {0: TEXT} | percent_columns(4)),
        Table(_("Summary"), ["", *titles.values()], summary, "#,##0.000"),
        Table(_("Weeks"), [_("Week"), *header], list(zip(weeks, *weekly, strict=True)), MONEY, percent_columns(1)),
        Table(_("Runs"), ["SKU", *weeks], runs, formats={0: TEXT}),
    ]
