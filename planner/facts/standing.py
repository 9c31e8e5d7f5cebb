"""The plan in force as it stands: its runs, set against today's stock, orders and forecast."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from planner.catalog.models import Product
from planner.catalog.structure import has_structure
from planner.demand.working import working_forecast
from planner.facts.baseline import Baseline, baseline_of
from planner.facts.calendar import WEEK, planning_week, share_left
from planner.facts.models import CustomerOrder, ProductionOrder, narrowed, policy_of
from planner.facts.opening import opening_in
from planner.facts.orders import open_orders
from planner.plants.models import Plant
from solvers.formats.errors import InputError
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Floats, to_arrays
from solvers.model.on_time import on_time_chances
from solvers.model.rules import kept_quantities
from solvers.planning.promise.main_routes import on_main_routes

# Stands in for an allowed shortage, which only a search can turn into a cost.
_USUAL_TARGET = 0.95


@dataclass(frozen=True, eq=False)
class Standing:
    """From the week being planned, `start`, to the plan's last. Its frozen weeks are locked."""

    baseline: Baseline
    start: date
    data: Arrays
    quantities: Floats

    @cached_property
    def rows(self) -> dict[str, int]:
        return {sku: row for row, sku in enumerate(self.data.sku)}

    def column(self, day: date) -> int:
        return (day - self.start).days // 7

    def monday(self, column: int) -> date:
        return self.start + WEEK * column


def standing(plant: Plant, product_ids: Collection[int]) -> Standing:
    """For these products only, which keeps it quick in a large plant. Raises `InputError` if there is none."""
    baseline = baseline_of(plant)
    if baseline is None:
        raise InputError(_("Put a plan in force first."))
    forecast = working_forecast(plant)
    start = max(planning_week(plant), forecast.start if forecast else date.min)
    passed = baseline.column(start)
    if passed is None:
        raise InputError(_("The plan in force has ended. Plan the week first."))
    if has_structure(plant.pk):
        # Routes, crews and components can link a product to any other.
        stored = Product.objects.filter(plant=plant).values_list("pk", "sku")
        product_ids = {*product_ids, *(pk for pk, sku in stored if sku in baseline.rows)}
    problem, labels = baseline.rebuild(start, baseline.data.weeks - passed, product_ids)
    data = _priced(to_arrays(problem), baseline)
    routes = data.routes
    rows = {sku: row for row, sku in enumerate(data.sku)}
    quantities = np.zeros((len(routes), data.weeks))
    planned = _route_keys(baseline.data)
    for (sku, line), route in _route_keys(data).items():
        if sku not in baseline.rows:
            continue
        if routes.counts[rows[sku]] == 1:
            quantities[route] = baseline.quantities[baseline.rows[sku], passed : passed + data.weeks]
        elif (sku, line) in planned:
            quantities[route] = baseline.route_quantities[planned[sku, line], passed : passed + data.weeks]
        now = opening_in(labels, sku)
        then = opening_in(baseline.labels, sku) if passed == 0 else None
        # Of a week that has begun, a count already holds some of the output.
        share = share_left(now.day_in(start) if now else start) / share_left(then.day_in(start) if then else start)
        quantities[route, 0] *= min(share, 1.0)
    # Where there is a production order, it says what is still to be made, even if that is nothing.
    is_ordered = ~np.isnan(data.locked)
    ordered = ProductionOrder.objects.filter(plant=plant, week__gte=start, week__lt=start + WEEK * data.weeks)
    for sku, week in narrowed(ordered, "product", product_ids).values_list("product__sku", "week"):
        if sku in rows:
            is_ordered[rows[sku], (week - start).days // 7] = True
    is_kept = is_ordered[routes.product] | ~np.isnan(routes.locked)
    data, quantities = on_main_routes(data, np.where(is_kept, kept_quantities(data), quantities))
    return Standing(baseline, start, _frozen(data, quantities, policy_of(plant).frozen_weeks), quantities)


def _route_keys(data: Arrays) -> dict[tuple[str, str], int]:
    """The row of each route, by its product and line."""
    lines = [*data.lines.names, ""]
    routes = zip(data.routes.product.tolist(), data.routes.line.tolist(), strict=True)
    return {(data.sku[product], lines[line]): route for route, (product, line) in enumerate(routes)}


def _priced(data: Arrays, baseline: Baseline) -> Arrays:
    """A service target keeps the shortage cost that the plan found for it. A new product gets a newsvendor's."""
    target = np.nan_to_num(data.fill_rate, nan=_USUAL_TARGET)
    rough = data.holding_cost * target / (1 - target)
    found = [
        baseline.data.shortage_cost[baseline.rows[sku]] if sku in baseline.rows else cost
        for sku, cost in zip(data.sku, rough, strict=True)
    ]
    return replace(data, shortage_cost=np.where(np.isnan(data.shortage_cost), found, data.shortage_cost))


def _frozen(data: Arrays, quantities: Floats, weeks: int) -> Arrays:
    frozen = np.arange(data.weeks) < weeks
    return replace(data, locked=np.where(frozen, quantities, data.locked), firm=data.firm | frozen)


def order_chances(plant: Plant, orders: Sequence[CustomerOrder]) -> dict[int, float]:
    """By id, the chance that each ships whole in its week; 0 if it is overdue. One that no plan covers is left out."""
    skus = {order.product_id: order.product.sku for order in orders}
    try:
        now = standing(plant, skus)
    except InputError:
        return {}
    book = open_orders(plant, now.monday(now.data.weeks), skus)
    queue = [order for product, sku in skus.items() if sku in now.rows for order in book.get(product, [])]
    rows = [now.rows[skus[order.product_id]] for order in queue]
    weeks = [now.column(order.due) for order in queue]
    chances = on_time_chances(now.data, now.quantities, rows, weeks, np.array([order.quantity for order in queue]))
    return {order.pk: chance for order, chance in zip(queue, chances.tolist(), strict=True)}
