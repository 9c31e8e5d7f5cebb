"""What the review's page shows of a plant, a group or a product."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from django.core.paginator import Page
from django.utils.translation import gettext as _

from planner.common.numbers import number
from planner.common.text import some
from planner.review.display.charts import Charts
from planner.review.display.tables import Row, load_rows, measure_rows, paired_loads, total_rows
from planner.review.figures import WHOLE_MONTH, Valuation
from planner.review.review import Review, Tables
from planner.review.scopes import Scope
from planner.review.wording import TRACK_TITLES, group_name, month_name, unit_of
from planner.sheets.values.dates import iso_week
from solvers.interface import Bools, Floats

_MOST_LOAD_CHARTS = 6
_MOST_IDLE_PRODUCTS = 10


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    title: str
    text: str
    note: str = ""


def page_context(
    review: Review, scope: Scope, valuation: Valuation, measure: str, page: Page, link_of: Callable[[int], str]
) -> dict[str, object]:
    """All that the page shows. `page` has the scope's rows that are listed, and `link_of` gives a row's address."""
    currency = review.plant.currency
    unit = unit_of(valuation, currency)
    sources = review.tables(scope, valuation)
    rates = review.track.rates(scope)
    charts = Charts(review)
    names = [group_name(name) for name in scope.names] if scope.by_group else scope.names
    notes = [""] * len(names) if scope.by_group else [review.products.names[row] for row in scope.members]
    listed = list(page) if len(names) > 1 or scope.by_group or scope.group is not None else []
    rows = []
    for row in listed:
        own, *parts = measure_rows(sources, measure, row, names[row], ["what_if_gap", "budget_gap", "closed_gap"])
        rows += [replace(own, link=link_of(row), note=notes[row]), *parts]
    track = np.column_stack([rates[name][:, -1] for name in TRACK_TITLES])
    track_rows = [Row(names[row], track[row], share=True, link=link_of(row), note=notes[row]) for row in listed]
    at_cost = np.nan_to_num(review.figures.unit_cost)
    stock_value = scope.sums(review.figures.units["stock"] * at_cost[:, None])[-1]
    loads = paired_loads(review) if scope.by_group else []
    fullest = sorted(loads, key=lambda pair: -pair[0].need[-1] / max(pair[0].capacity[-1], 1e-9))[:_MOST_LOAD_CHARTS]
    in_plan = np.append(review.figures.planned > 0, True)
    return {
        "unit": unit,
        "symbol": "" if valuation == Valuation.UNITS else currency,
        "months": _month_heads(review),
        "tiles": _tiles(review, sources),
        "warnings": _warnings(review, scope, valuation),
        "charts": charts.plan(sources, names, unit),
        "total_rows": total_rows(sources, measure),
        "rows": rows,
        "load_charts": [charts.load(*pair) for pair in fullest],
        "load_rows": [
            replace(row, figures=row.figures[in_plan]) for pair in loads for row in load_rows(*pair, currency)
        ],
        "load_months": [
            (month_name(month), _("in part") if share < WHOLE_MONTH else "", True)
            for month, share in zip(review.months, review.figures.planned, strict=True)
            if share
        ],
        "supply_in_part": some(
            [month_name(month) for month, partly in zip(review.months, _supply_in_part(review), strict=True) if partly]
        ),
        "has_record": not np.isnan(track[-1]).all(),
        "record": dict(zip(TRACK_TITLES, track[-1].tolist(), strict=True)),
        "overrides_helped": _overrides_helped(rates),
        "track_charts": charts.track(rates, stock_value, currency),
        "track_titles": TRACK_TITLES.values(),
        "track_rows": track_rows,
    } | _idle_stock(review, scope, at_cost)


def _supply_in_part(review: Review) -> Bools:
    """The months whose production is known for fewer of their weeks than their sales are."""
    figures = review.figures
    return (figures.supply_covered > 0) & (figures.supply_covered < WHOLE_MONTH * figures.covered)


def _month_heads(review: Review) -> list[tuple[str, str, bool]]:
    """Each month's name, what its figures are, and whether the plan has a part in it."""
    heads = []
    for month, covered, planned in zip(review.months, review.figures.covered, review.figures.planned, strict=True):
        kind = _("actual")
        if planned:
            kind = _("plan") if covered - planned < 1 - WHOLE_MONTH else _("actual and plan")
        if 0 < covered < WHOLE_MONTH:
            kind = _("%s, in part") % kind
        heads.append((month_name(month), kind, bool(planned)))
    return heads


def _tiles(review: Review, sources: dict[str, Tables]) -> list[Tile]:
    plan = sources["plan"]
    planned = review.figures.planned > 0
    past = np.array([month < review.start.replace(day=1) for month in review.months])

    def gap(source: str, months: Bools, template: str) -> str:
        figures = sources[source]["sales"][-1, :-1][months] if source in sources else np.zeros(0)
        return "" if np.isnan(figures).all() else template % _signed(np.nansum(figures))

    def against_plan(measure: str, column: int = -1) -> str:
        if "what_if" not in sources:
            return ""
        return _("What-if: %s") % _signed(sources["what_if_gap"][measure][-1, column])

    sold = plan["sales"][-1, :-1][past]
    to_budget = _("%s against the budget")
    tiles = []
    if not np.isnan(sold).all():
        tiles.append(
            Tile(_("Sold in the past 12 months"), number(np.nansum(sold), 0), gap("budget_gap", past, to_budget))
        )
    if review.run is None:
        return tiles
    span = _span(review, np.flatnonzero(planned).tolist())
    notes = [gap("budget_gap", planned, to_budget), gap("closed_gap", planned, _("%s against the closed month"))]
    coming = number(np.nansum(plan["sales"][-1, :-1][planned]), 0)
    tiles.append(Tile(_("Sales, %s") % span, coming, " · ".join(filter(None, [*notes, against_plan("sales")]))))
    first = int(planned.argmax())
    cover = _("Weeks of cover: %s") % number(plan["cover"][-1, first], 1)
    stock = number(plan["stock"][-1, first], 0)
    tiles.append(Tile(_("Stock at the end of %s") % month_name(review.months[first]), stock, cover))
    tiles.append(Tile(_("Lost or late in the plan"), number(plan["short"][-1, -1], 0), against_plan("short")))
    return tiles


def _signed(figure: float) -> str:
    return "+" * bool(figure >= 0.5) + number(figure, 0)


def _span(review: Review, columns: Sequence[int]) -> str:
    return " – ".join(dict.fromkeys(month_name(review.months[column]) for column in (columns[0], columns[-1])))


def _warnings(review: Review, scope: Scope, valuation: Valuation) -> list[str]:
    """What a reader must know to trust the figures."""
    warnings = []
    figures = review.figures
    # A component is not sold, so it needs no price.
    counted = ("sales",) if valuation != Valuation.COST else ("sales", "production", "purchases", "stock")
    matters = np.any([np.nan_to_num(figures.units[measure]).any(axis=1) for measure in counted], axis=0)
    unvalued = np.flatnonzero(np.isnan(figures.worth(valuation)) & matters & (scope.row_of >= 0))
    if len(unvalued):
        text = _("Products that lack a selling price or a unit cost, and count as 0 here: %(count)s (%(skus)s).")
        warnings.append(
            text % {"count": number(len(unvalued)), "skus": some([review.products.skus[row] for row in unvalued])}
        )
    if review.run and review.start < review.this_week:
        text = _("This plan begins with %s. Its figures stand for the weeks since then, until you plan again.")
        warnings.append(text % iso_week(review.start))
    if scope.by_group and (empty := sorted(set(review.groups).difference(review.products.groups))):
        warnings.append(_("Groups that have no products: %s.") % some([group_name(group) for group in empty]))
    if review.unrecorded_plans:
        warnings.append(
            _("Earlier plans that are not in the track record yet: %s. Reload to add them.") % review.unrecorded_plans
        )
    return warnings


def _overrides_helped(rates: Tables) -> bool | None:
    """Whether overrides lowered the error; None if no overridden week has passed."""
    with_them, without = (rates[name][-1, -1] for name in ("error_overridden", "error_unaided"))
    return None if np.isnan(with_them) else bool(with_them < without)


def _idle_stock(review: Review, scope: Scope, unit_cost: Floats) -> dict[str, object]:
    dead, excess = (units * (scope.row_of >= 0) for units in review.idle_stock)
    value = (dead + excess) * unit_cost
    idle = np.flatnonzero(dead + excess >= 1)
    greatest = idle[np.lexsort((-(dead + excess)[idle], -value[idle]))][:_MOST_IDLE_PRODUCTS]
    products = review.products
    return {
        "dead": {"value": dead @ unit_cost, "products": np.count_nonzero(dead >= 1)},
        "excess": {"value": excess @ unit_cost, "products": np.count_nonzero(excess >= 1)},
        "idle_products": [
            (int(products.ids[row]), products.skus[row], products.names[row], dead[row], excess[row], value[row])
            for row in greatest
        ],
    }
