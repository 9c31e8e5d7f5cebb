"""A weekly plan beside the plan before it: the runs that changed, and how the week that has passed went."""

from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Self, TypedDict

import numpy as np

from planner.facts.models import ProductionOrder, Status
from planner.facts.sales import sold
from planner.monday.book import Book
from planner.monday.models import WeeklyPlan
from planner.monday.week import WeekState
from planner.plans.reading import Reading
from planner.plants.models import Plant
from planner.runs.models import Run
from planner.workdays import WEEK
from solvers.interface import (
    SLACK,
    Arrays,
    Cause,
    Floats,
    OrderChange,
    RunChange,
    arrivals,
    order_changes,
    parents_use,
    run_changes,
)

# The name of a cause that is "orders": they consume more or less of the forecast than they did.
CONSUMPTION = "consumption"
_LISTED_GAPS = 5


class Gap(TypedDict):
    sku: str
    planned: float
    actual: float


class Tally(TypedDict):
    """Totals over the products whose actual figure is known, and those of them that were furthest from the plan."""

    planned: float
    actual: float
    largest: list[Gap]


@dataclass(frozen=True)
class Review:
    """Weeks count from `start`. `sold` and `made` are of the week before, or None if unknown."""

    start: date
    changes: list[RunChange]
    sold: Tally | None
    made: Tally | None
    reordered: list[OrderChange] = field(default_factory=list)

    @classmethod
    def from_json(cls, stored: dict) -> Self:
        changes = [RunChange(**change | {"cause": Cause(**change["cause"])}) for change in stored["changes"]]
        reordered = [OrderChange(**change) for change in stored.get("reordered", [])]
        return cls(date.fromisoformat(stored["start"]), changes, stored["sold"], stored["made"], reordered)

    def monday(self, week: int | None) -> date | None:
        return None if week is None else self.start + WEEK * week

    def to_json(self) -> dict[str, object]:
        return asdict(self) | {"start": self.start.isoformat()}


def review_for(state: WeekState) -> Review:
    """Of the plan to work on; an empty one if that was not planned from another."""
    weekly = state.weekly
    return (weekly and review_of(weekly)) or Review(state.week, [], None, None)


def review_of_plan(run: Run) -> Review | None:
    """None for a plan that was not made on a Monday."""
    weekly = WeeklyPlan.objects.filter(run=run).first()
    return review_of(weekly) if weekly else None


def review_of(weekly: WeeklyPlan) -> Review | None:
    """It is worked out once. None if the plan before was deleted first."""
    if weekly.review is not None:
        return Review.from_json(weekly.review)
    if weekly.run is None or weekly.based_on is None:
        return None
    new = Book(weekly.run, date.min)
    old = Book(weekly.based_on, new.start)
    passed = old.column(new.start)
    if 0 < passed <= old.reading.data.weeks:
        sold_and_made = _last_week(weekly.plant, old.reading, passed - 1, new.start - WEEK)
    else:
        # A second plan for the same week looks back on the same week as the first.
        first = WeeklyPlan.objects.filter(run=weekly.based_on).values_list("review", flat=True).first()
        tallies = first if first and not passed else {}
        sold_and_made = tallies.get("sold"), tallies.get("made")
    passed = max(passed, 0)
    now = new.reading
    changes = run_changes(*_carried_out(old, new, passed), now.data, now.evaluation.route_quantities, passed)
    changes = [_with_true_forecast(change, old, new, passed) for change in changes]
    reordered = order_changes(old.reading.data, old.reading.evaluation.runs, now.data, now.evaluation.runs, passed)
    review = Review(new.start, changes, *sold_and_made, reordered)
    weekly.row.update(review=review.to_json())
    return review


def _carried_out(old: Book, new: Book, passed: int) -> tuple[Arrays, Floats]:
    """The older plan's problem and runs, as they stand when the newer one opens if all has gone as planned.

    Purchases that have been placed are receipts. After a count within the week, what was made by then is stock, and
    what was to be sold by then is gone. None of that is a change.
    """
    data = old.reading.data
    planned = old.reading.evaluation.route_quantities
    if passed >= data.weeks:
        return data, planned
    placed = np.zeros(planned.shape)
    made = np.zeros(planned.shape)
    on_order = set(new.reading.labels.on_order)
    for slot, orders in old.orders.items():
        route = old.route_of(slot)
        if route is None or slot.sku not in new.rows:
            continue
        cell = route, old.column(slot.week)
        if not on_order.isdisjoint(order.pk for order in orders):
            placed[cell] = planned[cell]
        elif since := sum(new.made_before(order) - old.made_before(order) for order in orders):
            left = max(planned[cell] - since, 0.0)
            is_untouched = abs(left - new.planned(slot)) < data.routes.multiple[route] + SLACK
            is_untouched |= left < data.routes.min_quantity[route] and not new.planned(slot)
            made[cell] = planned[cell] - (new.planned(slot) if is_untouched else left)
    mean = data.mean.copy()
    sd = data.sd.copy()
    for sku, row in old.rows.items():
        if new.opened(sku) > max(new.start, old.opened(sku)):
            share = new.calendar.share_left(new.opened(sku)) / new.calendar.share_left(max(old.opened(sku), new.start))
            mean[row, passed] = max(mean[row, passed] * share, data.orders[row, passed])
            sd[row, passed] *= np.sqrt(share)
    receipts = data.receipts + arrivals(data, placed + made)
    in_stock = arrivals(data, made)[:, passed]
    gained = in_stock - parents_use(data, made)[:, passed] - (data.mean - mean)[:, passed]
    receipts[:, passed] -= in_stock
    if passed:
        receipts[:, passed - 1] += gained
    opening = data.initial_stock if passed else data.initial_stock + gained
    return replace(data, mean=mean, sd=sd, receipts=receipts, initial_stock=opening), planned - placed - made


def _with_true_forecast(change: RunChange, old: Book, new: Book, passed: int) -> RunChange:
    """A plan's demand is the forecast that orders have left, so it also moves where the forecast has not."""
    cause = change.cause
    is_as_forecast = all(change.sku not in book.reading.labels.forecast for book in (old, new))
    if cause.reason != "forecast" or is_as_forecast:
        return change
    weeks = (cause.week or 0) + 1
    then = _forecast(old.reading, old.rows[change.sku])[passed : passed + weeks]
    more = float(sum(_forecast(new.reading, new.rows[change.sku])[:weeks]) - sum(then))
    if more / cause.amount > 0.5:
        return replace(change, cause=replace(cause, amount=more))
    return replace(change, cause=replace(cause, reason="orders", name=CONSUMPTION, amount=cause.amount - more))


def _forecast(reading: Reading, row: int) -> list[float]:
    """A product's forecast for whole weeks, before orders consumed it."""
    return reading.labels.forecast.get(reading.data.sku[row]) or reading.data.mean[row].tolist()


def _last_week(plant: Plant, old: Reading, column: int, monday: date) -> tuple[Tally | None, Tally | None]:
    forecast = {sku: _forecast(old, row)[column] for row, sku in enumerate(old.data.sku)}
    sales = {sku: units for sku, units in sold(plant, monday).items() if sku in forecast}
    ordered: dict[str, float] = defaultdict(float)
    made: dict[str, float] = defaultdict(float)
    orders = ProductionOrder.objects.filter(plant=plant, week=monday).exclude(status=Status.CANCELLED)
    for sku, quantity, status, units in orders.values_list("product__sku", "quantity", "status", "made"):
        if units is not None or status == Status.DONE:
            ordered[sku] += quantity
            made[sku] += quantity if units is None else units
    return _tally(forecast, sales), _tally(ordered, made)


def _tally(planned: dict[str, float], actual: dict[str, float]) -> Tally | None:
    if not actual:
        return None
    gaps = [Gap(sku=sku, planned=planned[sku], actual=units) for sku, units in actual.items()]
    gaps.sort(key=lambda gap: -abs(gap["actual"] - gap["planned"]))
    largest = [gap for gap in gaps[:_LISTED_GAPS] if abs(gap["actual"] - gap["planned"]) >= 0.5]
    return Tally(planned=sum(gap["planned"] for gap in gaps), actual=sum(actual.values()), largest=largest)
