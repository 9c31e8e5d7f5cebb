"""A plant's stored sales, costs, lines, counts and production, gathered for a replay."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.catalog.models import Product
from planner.catalog.structure import bill_of, with_parts
from planner.common.text import some
from planner.demand.models import History
from planner.facts.models import StockCount, SupplyOrder
from planner.scenarios.build import plant_problem
from planner.workdays import weeks_between
from solvers.formats.errors import InputError
from solvers.formats.problem import Problem
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.interface import USUAL_HORIZON, Floats, Past, ages_of_stock, check_weeks, to_arrays, whole_weeks

# Production that is on record from this near the first replayed week on is taken to be complete.
_RECORD_GAP_WEEKS = 2


@dataclass(frozen=True)
class Gathered:
    """`names` is keyed by SKU, and `notes` says what was left out."""

    past: Past
    names: dict[str, str]
    notes: list[str]


def weeks_with_sales(history: History) -> int:
    """The length of the history, up to its last figure. Raises `InputError` if it is not weekly."""
    if history.period != History.Period.WEEK:
        raise InputError(_("A replay needs sales by week or by day, and these are by month."))
    sales = np.array(history.rows.values_list("sales", flat=True), dtype=float)
    return whole_weeks(sales.reshape(-1, history.periods)).shape[1]


def gather(history: History, weeks: int) -> Gathered:
    """The last `weeks` of the history, with today's costs and rules. Raises `InputError`."""
    length = weeks_with_sales(history)
    check_weeks(weeks, length)
    start = history.start + timedelta(weeks=length - weeks)
    products = Product.objects.filter(plant_id=history.plant_id)
    sold = set(history.rows.values_list("product__sku", flat=True))
    plant = plant_problem(
        history.plant, sold, start, weeks + USUAL_HORIZON, usual_sales=_usual_sales(history, length - weeks)
    )
    skus = [product.sku for product in plant.products]
    ids = dict(products.values_list("sku", "pk"))
    _ids, sales, events = history.with_events([ids[sku] for sku in skus])
    sales = sales[:, :length]

    notes: list[str] = []
    if left_out := sorted(sold.difference(skus)):
        template = _("Products that were left out because their costs are incomplete: {count} ({skus}).")
        notes.append(Message(template, count=len(left_out), skus=some(left_out)))
    if at_hand := sorted(with_parts(skus, bill_of(history.plant_id)).difference(skus)):
        template = _("Components whose costs are incomplete are taken to be at hand: {count} ({skus}).")
        notes.append(Message(template, count=len(at_hand), skus=some(at_hand)))
    counts = StockCount.objects.filter(plant_id=history.plant_id, date=start)
    counted = dict(counts.values_list("product__sku", "quantity"))
    production = _production(history.plant_id, start)
    made = None
    if production and min(min(weekly) for weekly in production.values()) <= _RECORD_GAP_WEEKS:
        made = _made(production, skus, sales[:, -weeks:])
    elif production:
        notes.append(_("Production is not on record for the first replayed weeks, so it is not compared."))
    past = Past(_opened(plant, counted, production), sales, weeks, counted.keys(), events, made)
    names = dict(products.filter(history_rows__history=history).exclude(name="").values_list("sku", "name"))
    return Gathered(past, names, notes)


def _usual_sales(history: History, weeks: int) -> dict[str, float]:
    """Each SKU's mean weekly sales in the first `weeks`, which turn its minimum cover into units."""
    usual = {}
    for sku, sales in history.rows.values_list("product__sku", "sales"):
        if known := [units for units in sales[:weeks] if units is not None]:
            usual[sku] = max(sum(known) / len(known), 0.0)
    return usual


def _production(plant_id: int, start: date) -> dict[str, dict[int, float]]:
    """What was reported as made or bought, by SKU and by the week counted from `start`; earlier weeks are negative."""
    orders = SupplyOrder.objects.filter(plant_id=plant_id)
    reported = orders.filter(status=SupplyOrder.Status.DONE) | orders.filter(made__isnull=False)
    production: dict[str, dict[int, float]] = {}
    for sku, week, quantity, made in reported.values_list("product__sku", "week", "quantity", "made"):
        weekly = production.setdefault(sku, {})
        column = weeks_between(start, week)
        weekly[column] = weekly.get(column, 0.0) + (quantity if made is None else made)
    return production


def _made(production: Mapping[str, Mapping[int, float]], skus: list[str], sales: Floats) -> Floats:
    """A product that sold, or is only a component, and has no report at all was made off the record."""
    made = np.array([[production.get(sku, {}).get(week, 0.0) for week in range(sales.shape[1])] for sku in skus])
    unreported = np.array([sku not in production for sku in skus])
    needed = (np.nansum(sales, axis=1) > 0) | np.isnan(sales).all(axis=1)
    made[unreported & needed] = np.nan
    return made


def _opened(plant: Problem, counted: Mapping[str, float], production: Mapping[str, Mapping[int, float]]) -> Problem:
    """With each counted product's stock, and its earlier runs that were still on their way."""
    products = []
    for product, lead_time in zip(plant.products, to_arrays(plant).lead_time.tolist(), strict=True):
        if product.sku in counted:
            runs = production.get(product.sku, {})
            receipts = [runs.get(week - lead_time, 0.0) * (week < lead_time) for week in range(plant.weeks)]
            opening: dict[str, object] = {"initial_stock": counted[product.sku], "receipts": receipts}
            arrived = [runs.get(-age - lead_time, 0.0) * (age > 0) for age in range(product.shelf_life or 0)]
            if any(arrived):
                opening["initial_ages"] = ages_of_stock(counted[product.sku], arrived)
            product = product.model_copy(update=opening)
        products.append(product)
    return plant.model_copy(update={"products": products})
