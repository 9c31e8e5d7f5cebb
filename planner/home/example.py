"""A made-up plant that bottles drinks and fills jars, with two years of sales, a budget and a shutdown week."""

from datetime import date, timedelta
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Line, Product
from planner.common.weeks import this_monday
from planner.demand.budget import Budget
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from planner.demand.months import month_shares, months_from, weeks_of
from planner.plants.models import Plant
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import add_months, iso_week
from planner.workdays import WEEK, weeks_between
from solvers.interface import Floats, Ints

PLANNED_WEEKS = 26
# The forecast reaches further, so that the plan can be rolled forward.
FORECAST_WEEKS = 39
SOLD_WEEKS = 104
# From a year ago to a year ahead.
BUDGET_MONTHS = 25
_WEEKS_A_YEAR = 52
PEAK_WEEK = 17
SHUTDOWN_WEEK = 8
# A running plant: each product is at another point between two runs, and some are due now.
_WEEKS_IN_STOCK = (0.5, 1.6, 2.6, 0.4, 1.5, 0.5, 2.5)
# Under this many cases a week, a product is made seldom and so has more weeks in stock.
_SLOW = 300


class _Item(NamedTuple):
    """Quantities are cases. `peak` is the extra demand at the height of the season, as a share."""

    sku: str
    name: str
    weekly: int
    peak: float
    uncertainty: float
    unit_cost: float
    cases_an_hour: int
    setup_hours: float


_BOTTLED = [
    _Item("EX-101", gettext_noop("Lemonade 330 ml"), 2100, 0.9, 0.1, 7.2, 260, 1.5),
    _Item("EX-102", gettext_noop("Lemonade 1 l"), 1300, 0.9, 0.13, 8.4, 190, 2.0),
    _Item("EX-103", gettext_noop("Orange soda 330 ml"), 1650, 0.7, 0.1, 7.5, 260, 1.5),
    _Item("EX-104", gettext_noop("Ginger ale 330 ml"), 820, 0.3, 0.14, 8.1, 260, 1.5),
    _Item("EX-105", gettext_noop("Tonic water 200 ml"), 1150, 0.5, 0.13, 6.3, 300, 2.0),
    _Item("EX-106", gettext_noop("Peach iced tea 500 ml"), 980, 1.3, 0.17, 8.9, 220, 2.0),
    _Item("EX-107", gettext_noop("Lemon iced tea 500 ml"), 640, 1.3, 0.17, 8.7, 220, 1.5),
    _Item("EX-108", gettext_noop("Apple juice 1 l"), 760, 0.1, 0.08, 11.6, 170, 2.5),
    _Item("EX-109", gettext_noop("Sour cherry juice 1 l"), 240, 0.2, 0.15, 16.8, 170, 2.5),
    _Item("EX-110", gettext_noop("Elderflower syrup 700 ml"), 310, 1.1, 0.21, 14.2, 140, 3.0),
    _Item("EX-111", gettext_noop("Raspberry syrup 700 ml"), 270, 0.5, 0.17, 17.5, 140, 3.0),
    _Item("EX-112", gettext_noop("Sparkling water 500 ml"), 1900, 0.6, 0.08, 4.1, 320, 1.0),
    _Item("EX-113", gettext_noop("Rhubarb soda 330 ml"), 150, 0.8, 0.32, 9.8, 260, 1.5),
]
_JARRED = [
    _Item("EX-201", gettext_noop("Tomato ketchup 450 g"), 1250, 0.6, 0.1, 10.4, 160, 2.0),
    _Item("EX-202", gettext_noop("Barbecue sauce 350 g"), 540, 1.6, 0.18, 12.9, 150, 2.0),
    _Item("EX-203", gettext_noop("Mild mustard 250 g"), 780, 0.5, 0.1, 7.8, 190, 1.5),
    _Item("EX-204", gettext_noop("Wholegrain mustard 250 g"), 210, 0.3, 0.15, 11.2, 190, 1.5),
    _Item("EX-205", gettext_noop("Mayonnaise 400 g"), 1020, 0.4, 0.1, 13.6, 150, 3.0),
    _Item("EX-206", gettext_noop("Garlic dip 250 g"), 380, 1.0, 0.17, 12.1, 170, 2.5),
    _Item("EX-207", gettext_noop("Sweet chilli sauce 300 g"), 330, 0.6, 0.15, 11.7, 160, 2.0),
    _Item("EX-208", gettext_noop("Basil pasta sauce 500 g"), 690, -0.2, 0.11, 12.4, 130, 2.0),
    _Item("EX-209", gettext_noop("Apricot jam 340 g"), 450, -0.1, 0.11, 15.3, 140, 2.5),
    _Item("EX-210", gettext_noop("Plum jam 340 g"), 260, -0.2, 0.14, 13.8, 140, 2.5),
    _Item("EX-211", gettext_noop("Horseradish 180 g"), 120, 0.0, 0.24, 9.5, 190, 2.0),
    _Item("EX-212", gettext_noop("Truffle mayonnaise 180 g"), 14, 0.0, 0.56, 38.0, 110, 3.0),
]
EXAMPLE_SKUS = {item.sku for item in (*_BOTTLED, *_JARRED)}


class _Group(NamedTuple):
    """`markup` is the selling price over the unit cost, and `ambition` the budget over the expected sales."""

    name: str
    markup: float
    yearly_growth: float
    ambition: float
    skus: tuple[int, ...]


_GROUPS = [
    _Group(gettext_noop("Example soft drinks"), 1.6, 0.06, 1.04, (101, 102, 103, 104, 105, 112, 113)),
    _Group(gettext_noop("Example teas and juices"), 1.5, 0.1, 0.97, (106, 107, 108, 109, 110, 111)),
    _Group(gettext_noop("Example sauces"), 1.7, 0.02, 1.03, (201, 202, 203, 204, 205, 206, 207, 208, 211, 212)),
    _Group(gettext_noop("Example jams"), 1.4, -0.05, 1.1, (209, 210)),
]
_GROUP_OF = {f"EX-{number}": group for group in _GROUPS for number in group.skus}
_RULES: dict[str, dict[str, Any]] = {
    "EX-101": {"multiple": 50},
    "EX-103": {"multiple": 50},
    "EX-110": {"min_quantity": 600},
    "EX-113": {"run_out_week": "low", "closing_stock": 0},
    "EX-205": {"max_quantity": 4000},
    "EX-209": {"lead_time": 1},
}


@transaction.atomic
def load_example(plant: Plant) -> Scenario:
    """Add the example beside the plant's own data. Its products and lines, if there already, stay as they are."""
    start = this_monday()
    rng = np.random.default_rng(1)
    products = _add_products(plant, start)
    history = _add_sales(plant, products, start, rng)
    forecast = Forecast.objects.create(
        plant=plant, name=_("Example forecast"), start=start, weeks=FORECAST_WEEKS, history=history
    )
    for item, product in products.items():
        mean = np.round(_expected(item, np.arange(FORECAST_WEEKS)) * rng.lognormal(0, 0.03, FORECAST_WEEKS))
        sd = np.round(mean * item.uncertainty)
        ForecastRow.objects.create(forecast=forecast, product=product, mean=mean.tolist(), sd=sd.tolist())
    _add_budget(plant, start)
    return Scenario.objects.create(plant=plant, name=_("Example plant"), forecast=forecast, weeks=PLANNED_WEEKS)


def _expected(item: _Item, weeks: Ints) -> Floats:
    """Its demand in weeks that are counted from this one. The season peaks once a year."""
    from_peak = (weeks - PEAK_WEEK + _WEEKS_A_YEAR / 2) % _WEEKS_A_YEAR - _WEEKS_A_YEAR / 2
    season = 1 + item.peak * np.exp(-0.5 * (from_peak / 3.2) ** 2)
    return item.weekly * season * (1 + _GROUP_OF[item.sku].yearly_growth) ** (weeks / _WEEKS_A_YEAR)


def _price(item: _Item) -> float:
    return round(item.unit_cost * _GROUP_OF[item.sku].markup, 1)


def _add_products(plant: Plant, start: date) -> dict[_Item, Product]:
    products = {}
    for name, hours, items in ((_("Example bottling"), 90, _BOTTLED), (_("Example jar filling"), 64, _JARRED)):
        shutdown = {iso_week(start + WEEK * SHUTDOWN_WEEK): 0}
        terms = {"capacity": hours, "weekly_capacity": shutdown, "overtime_limit": 12, "overtime_cost": 55}
        line = Line.objects.get_or_create(plant=plant, name=name, defaults=terms | {"unit": _("hours")})[0]
        for item, cover in zip(items, cycle(_WEEKS_IN_STOCK)):
            group = _(_GROUP_OF[item.sku].name)
            details = {"name": _(item.name), "group": group, "line": line, "values": _values(item, cover)}
            products[item] = Product.objects.get_or_create(plant=plant, sku=item.sku, defaults=details)[0]
    return products


def _add_sales(plant: Plant, products: dict[_Item, Product], start: date, rng: np.random.Generator) -> History:
    histories = History.objects.filter(plant=plant)
    oldest = histories.last()
    name = _("Example sales")
    history, is_new = histories.get_or_create(
        plant=plant, name=name, start=start - WEEK * SOLD_WEEKS, defaults={"periods": SOLD_WEEKS}
    )
    if not is_new:
        return history
    if oldest:
        # New sales go to the newest history, and that must stay the plant's own.
        histories.filter(pk=history.pk).update(created_at=oldest.created_at - timedelta(seconds=1))
    rows = []
    for item, product in products.items():
        luck = rng.gamma(item.uncertainty**-2, item.uncertainty**2, SOLD_WEEKS)
        sales = np.round(_expected(item, np.arange(-SOLD_WEEKS, 0)) * luck)
        rows.append(HistoryRow(history=history, product=product, sales=sales.tolist()))
    HistoryRow.objects.bulk_create(rows)
    return history


def _add_budget(plant: Plant, start: date) -> None:
    months = months_from(add_months(start, -(BUDGET_MONTHS // 2)), BUDGET_MONTHS)
    mondays = weeks_of(months)
    shares = month_shares(calendar_of(plant.pk), mondays, months)
    weeks = np.array([weeks_between(start, monday) for monday in mondays])
    budgets = []
    for group in _GROUPS:
        items = [item for item in (*_BOTTLED, *_JARRED) if _GROUP_OF[item.sku] == group]
        monthly = group.ambition * np.array([_expected(item, weeks) for item in items]) @ shares
        worth = np.array([(1, _price(item), _price(item) - item.unit_cost) for item in items])
        for month, figures in zip(months, np.round(monthly.T @ worth, -2).tolist(), strict=True):
            measures = dict(zip(Budget.MEASURES, figures, strict=True))
            budgets.append(Budget(plant=plant, group=_(group.name), month=month, **measures))
    Budget.objects.bulk_create(budgets, ignore_conflicts=True)


def _values(item: _Item, weeks_in_stock: float) -> dict[str, Any]:
    weeks_in_stock += 2 if item.weekly < _SLOW else 0
    return {
        "unit_cost": item.unit_cost,
        "selling_price": _price(item),
        "holding_cost": round(0.04 + 0.005 * item.unit_cost, 2),
        "shortage_cost": round(0.3 * item.unit_cost, 1),
        "setup_cost": 120 + 160 * item.setup_hours,
        "setup_time": item.setup_hours,
        "capacity_use": round(1 / item.cases_an_hour, 4),
        "initial_stock": round(item.weekly * weeks_in_stock, -1),
        "closing_stock": item.weekly,
        "multiple": 10,
    } | _RULES.get(item.sku, {})
