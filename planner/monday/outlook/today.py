"""A plan as it stands: its runs, set against today's stock, orders and forecast."""

from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from planner.catalog.models import Product
from planner.catalog.structure import has_structure
from planner.demand.working import working_forecast
from planner.facts.calendar import planning_week
from planner.facts.models import policy_of
from planner.monday.book import Book, Slot
from planner.plans.baseline import plan_in_force
from planner.plans.reading import read
from planner.plants.models import Plant
from planner.runs.models import Run
from planner.scenarios.build import Built, build
from planner.scenarios.labels import Labels
from planner.scenarios.models import Scenario
from planner.workdays import WEEK, weeks_between
from solvers.formats.errors import InputError
from solvers.formats.text import gettext_noop as _
from solvers.interface import UNLISTED, Arrays, Bools, Floats, Runs, kept_quantities, to_arrays

# Stands in for an allowed shortage, which only a search can turn into a cost.
_USUAL_TARGET = 0.95
_FRIDAY = 4


@dataclass(frozen=True, eq=False)
class Outlook:
    """From the week being planned, `start`, to the plan's last. Its frozen weeks are locked.

    `book` holds the plan as it was made, and `labels` are those of today's problem.
    """

    book: Book
    start: date
    data: Arrays
    runs: Runs
    labels: Labels

    @cached_property
    def rows(self) -> dict[str, int]:
        return {sku: row for row, sku in enumerate(self.data.sku)}

    @cached_property
    def is_purchase(self) -> Bools:
        """For each route. One without a line is merely unlimited, unless it has a supplier, a rival or a parent."""
        routes = self.data.routes
        is_part = False if self.data.bill is None else self.data.bill.sum(axis=0) > 0
        return (routes.line < 0) & ((routes.supplier >= 0) | (is_part | (routes.counts > 1))[routes.product])

    def column(self, day: date) -> int:
        return weeks_between(self.start, day)

    def monday(self, column: int) -> date:
        return self.start + WEEK * column

    def slot(self, route: int, column: int) -> Slot:
        return _slot(self.data, route, self.monday(column))

    def opened(self, sku: str) -> date:
        opening = self.labels.opening.get(sku)
        return opening.day_in(self.start) if opening else self.start

    def last_day(self, column: int) -> date:
        """A plan says only in which week something ships, so the day to give is Friday, or the last working day."""
        days = self.book.calendar.spread_days(self.monday(column))
        return max((day for day in days if day.weekday() <= _FRIDAY), default=days[-1])


def outlook_of(plant: Plant, product_ids: Collection[int], run: Run | None = None) -> Outlook:
    """Of `run`, or else of the plan in force. Raises `InputError` if there is none that can tell.

    It has only these products and those that may be linked to them, which keeps it quick in a large plant.
    """
    run = run or plan_in_force(plant)
    if run is None or read(run).start is None:
        raise InputError(_("Put a plan in force first."))
    forecast = working_forecast(plant)
    start = max(planning_week(plant), forecast.start if forecast else date.min)
    if has_structure(plant.pk):
        # Routes, crews and components can link a product to any other.
        planned = set(read(run).data.sku)
        stored = Product.objects.filter(plant=plant).values_list("pk", "sku")
        product_ids = {*product_ids, *(pk for pk, sku in stored if sku in planned)}
    book = Book(run, start, product_ids)
    if not book.start <= start < book.end:
        raise InputError(_("The plan in force has ended. Plan the week first."))
    built = _rebuilt(run, start, weeks_between(start, book.end), product_ids)
    data = _priced(to_arrays(built.problem), book)
    runs = _runs_today(book, data, built.labels)
    return Outlook(book, start, _frozen(data, runs.quantities, policy_of(plant).frozen_weeks), runs, built.labels)


def _rebuilt(run: Run, start: date, weeks: int, product_ids: Collection[int]) -> Built:
    """The run's problem as next Monday's plan would see it: on the working forecast, even if not yet named so."""
    scenario = copy(run.scenario) or Scenario(plant=run.plant)
    forecast = copy(working_forecast(run.plant) or (run.scenario and run.scenario.forecast))
    if not forecast:
        raise InputError(_("The plan in force has no scenario, so it cannot be set against today's facts."))
    forecast.working = True
    scenario.forecast = forecast
    scenario.start = start
    scenario.weeks = weeks
    return build(scenario, only=product_ids)


def _slot(data: Arrays, route: int, week: date) -> Slot:
    sku = data.sku[data.routes.product[route]]
    place = data.place_of(route) or ""
    return Slot(sku, place, week) if data.routes.line[route] >= 0 else Slot(sku, "", week, place)


def _runs_today(book: Book, data: Arrays, labels: Labels) -> Runs:
    """The book's runs on the routes of `data`. An order says what is still to be made, even if that is nothing."""
    planned = book.reading.evaluation.runs
    unordered = planned.quantities.copy()
    for slot, orders in book.orders.items():
        old = book.route_of(slot)
        is_ordered_since = any(order.created_at > book.run.created_at for order in orders)
        if old is not None and (is_ordered_since or not book.is_proposed(slot)):
            unordered[old, book.column(slot.week)] = 0.0
    routes = data.routes
    weeks = np.s_[book.column(book.first) : book.column(book.first) + data.weeks]
    quantities = np.zeros((len(routes), data.weeks))
    position = np.full(quantities.shape, UNLISTED)
    was_made = np.zeros(quantities.shape, dtype=bool)
    for route in range(len(routes)):
        slot = _slot(data, route, book.first)
        old = book.route_of(slot)
        if routes.counts[routes.product[route]] == 1 and slot.sku in book.rows:
            quantities[route] = unordered[book.reading.routes_of(book.rows[slot.sku]), weeks].sum(axis=0)
        elif old is not None:
            quantities[route] = unordered[old, weeks]
        if old is not None and routes.sequenced[route]:
            position[route] = planned.position[old, weeks]
            was_made[route] = planned.quantities[old, weeks] > 0
        if routes.line[route] >= 0 or not slot.supplier:
            quantities[route, 0] *= _share_still_ahead(book, slot.sku, labels)
    is_kept = ~np.isnan(data.locked)[routes.product] | ~np.isnan(routes.locked)
    quantities = np.where(is_kept, kept_quantities(data), quantities)
    return Runs(quantities, np.where(was_made & (quantities == 0), UNLISTED, position))


def _share_still_ahead(book: Book, sku: str, labels: Labels) -> float:
    """Of the plan's output in a week that has begun, a count already holds some."""
    opening = labels.opening.get(sku)
    now = opening.day_in(book.first) if opening else book.first
    then = max(book.opened(sku), book.first)
    return 1.0 if now <= then else book.calendar.share_left(now) / (book.calendar.share_left(then) or 1.0)


def _priced(data: Arrays, book: Book) -> Arrays:
    """A service target keeps the shortage cost that the plan found for it. A new product gets a newsvendor's."""
    target = np.nan_to_num(data.fill_rate, nan=_USUAL_TARGET)
    rough = data.holding_cost * target / (1 - target)
    found = [
        book.reading.data.shortage_cost[book.rows[sku]] if sku in book.rows else cost
        for sku, cost in zip(data.sku, rough, strict=True)
    ]
    return replace(data, shortage_cost=np.where(np.isnan(data.shortage_cost), found, data.shortage_cost))


def _frozen(data: Arrays, quantities: Floats, weeks: int) -> Arrays:
    frozen = np.arange(data.weeks) < weeks
    return replace(data, locked=np.where(frozen, data.routes.totals(quantities), data.locked), firm=data.firm | frozen)
