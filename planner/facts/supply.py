"""What production brings: before the first planned week, and in the weeks for which it is firm."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from planner.catalog.models import Product
from planner.common.weeks import parse_week
from planner.facts.baseline import Baseline
from planner.facts.calendar import WEEK, mondays, share_left
from planner.facts.models import Fact, Filing, ProductionOrder, narrowed
from planner.plants.models import Plant

Status = ProductionOrder.Status
ByWeek = dict[date, float]


class Order(NamedTuple):
    """A production order's fields. A year's orders load several times faster this way than as records."""

    number: str
    product_id: int
    line_id: int | None
    week: date
    quantity: float
    status: str
    made: float | None
    reported_on: date | None

    @property
    def output(self) -> float:
        """What it yields in the end."""
        if self.status == Status.CANCELLED:
            return self.made or 0.0
        if self.status == Status.DONE:
            return self.quantity if self.made is None else self.made
        return max(self.quantity, self.made or 0.0)


class FirmRun(NamedTuple):
    week: date
    line_id: int | None
    quantity: float


def _by_week() -> ByWeek:
    return defaultdict(float)


@dataclass
class Supply:
    """One product's output from the weeks before the first planned one, by the Monday on which it reaches stock.

    `ordered` comes from production orders, and `planned` from runs of the plan in force that have none. `late` is what
    orders should have delivered by now and have not. `orders` are those of the planned weeks.
    """

    ordered: ByWeek = field(default_factory=_by_week)
    planned: ByWeek = field(default_factory=_by_week)
    late: float = 0.0
    orders: list[Order] = field(default_factory=list)


class Production:
    """The plant's production orders, as they stand when the week of `start` is planned."""

    def __init__(self, plant: Plant, start: date, since: date, ids: Collection[int] | None = None) -> None:
        """Closed orders for weeks before `since` are not read."""
        self.start = start
        wanted = Q(week__gte=since) | Q(status__in=ProductionOrder.OPEN)
        orders = narrowed(ProductionOrder.objects.filter(wanted, plant=plant).order_by(), "product", ids)
        self.by_product: dict[int, list[Order]] = defaultdict(list)
        for order in map(Order._make, orders.values_list(*Order._fields)):
            self.by_product[order.product_id].append(order)
        self._reports = set(Filing.objects.filter(plant=plant, kind=Fact.PRODUCTION).values_list("week", flat=True))

    def is_unreported(self, order: Order) -> bool:
        """Whether its week is over and nobody has said how it went.

        It is then taken as made. If it was made, the stock count holds it, and a receipt would count it twice.
        """
        ended = order.week + WEEK
        if order.status not in ProductionOrder.OPEN or order.made is not None or ended > self.start:
            return False
        return ended not in self._reports and (order.reported_on or date.min) < ended

    def undelivered(self, order: Order) -> float:
        if order.status not in ProductionOrder.OPEN or order.week >= self.start or self.is_unreported(order):
            return 0.0
        return order.output - (order.made or 0.0)

    def supply(self, product: Product, baseline: Baseline | None) -> Supply:
        supply = Supply()
        lead_time = lead_time_of(product)
        orders = self.by_product.get(product.pk, [])
        for order in orders:
            arrival = order.week + WEEK * lead_time
            if order.week >= self.start:
                supply.orders.append(order)
            elif arrival >= self.start:
                supply.ordered[arrival] += order.output
            else:
                late = self.undelivered(order)
                supply.ordered[arrival] += order.output - late
                supply.late += late
        if baseline and product.sku in baseline.rows:
            supply.planned = _unordered(baseline, product.sku, self.start, {order.week for order in orders})
        return supply


def lead_time_of(product: Product) -> int:
    return int(product.effective_values.get("lead_time", 0))


def _unordered(baseline: Baseline, sku: str, start: date, ordered_weeks: set[date]) -> ByWeek:
    arrivals = _by_week()
    row = baseline.rows[sku]
    for week, units in baseline.under_way.get(sku, {}).items():
        arrivals[parse_week(week)] += units
    for monday, units in zip(mondays(baseline.start, start), baseline.quantities[row].tolist(), strict=False):
        if units and monday not in ordered_weeks:
            arrivals[monday + WEEK * int(baseline.data.lead_time[row])] += units
    return arrivals


def still_to_make(orders: Iterable[Order], opened: date, lead_time: int) -> tuple[list[FirmRun], ByWeek]:
    """What the orders of the planned weeks have yet to make from the day `opened`, and what they have under way."""
    runs = []
    under_way = _by_week()
    for order in orders:
        done = _made_before(order, opened)
        if done and lead_time:
            under_way[order.week + WEEK * lead_time] += done
        # An open order of nothing keeps its week empty.
        if order.output > done or (order.quantity == 0 and order.status in ProductionOrder.OPEN):
            runs.append(FirmRun(order.week, order.line_id, order.output - done))
    return runs, under_way


def _made_before(order: Order, day: date) -> float:
    """As reported by then, or else in proportion to the part of its week that had passed."""
    is_reported = order.made is not None or order.status == Status.DONE
    if is_reported and order.reported_on and order.reported_on <= day:
        return order.output if order.made is None else order.made
    return order.output * (1 - share_left(day)) if order.week <= day else 0.0
