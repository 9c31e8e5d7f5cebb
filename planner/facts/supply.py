"""What orders bring: before the first planned week, and in the weeks for which they are firm."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, Self

from django.db.models import Q

from planner.catalog.models import Product
from planner.common.acting import once_a_page
from planner.common.weeks import parse_week
from planner.facts.baseline import Baseline
from planner.facts.book.sourcing import Sources
from planner.facts.calendar import mondays
from planner.facts.models import OPEN, Fact, Filing, Kind, PurchaseOrder, Status, SupplyOrder, narrowed, order_name
from planner.plants.models import Plant
from planner.workdays import WEEK, WorkCalendar

ByWeek = dict[date, float]


class Order(NamedTuple):
    """The fields of a `SupplyOrder`. A year's orders load several times faster this way than as records."""

    number: str
    order_line: str
    pk: int
    kind: str
    product_id: int
    line_id: int | None
    supplier: str
    week: date
    due: date | None
    quantity: float
    status: str
    made: float | None
    deliveries: dict[str, float]
    reported_on: date | None
    assumed_made: float
    assumed_on: date | None

    @classmethod
    def of(cls, order: SupplyOrder) -> Self:
        return cls._make(getattr(order, name) for name in cls._fields)

    @property
    def name(self) -> str:
        return order_name(self.number, self.order_line)

    @property
    def is_purchase(self) -> bool:
        return self.kind == Kind.PURCHASE

    @property
    def output(self) -> float:
        """What it yields in the end."""
        if self.status == Status.CANCELLED:
            return self.made or 0.0
        if self.status == Status.DONE:
            return self.quantity if self.made is None else self.made
        return max(self.quantity, self.made or 0.0)

    @property
    def rest(self) -> float:
        """What is still to come, as far as anybody has said."""
        return self.output - (self.made or 0.0) if self.status in OPEN else 0.0

    def made_before(self, day: date, calendar: WorkCalendar) -> float:
        """Of a production order: as reported by then, or else in proportion to the working days that have passed."""
        is_reported = self.made is not None or self.status == Status.DONE
        if is_reported and self.reported_on and self.reported_on <= day:
            return self.output if self.made is None else self.made
        if self.is_purchase or day <= self.week:
            return 0.0
        left = calendar.share_left(day)
        if self.assumed_on is None or not self.week <= self.assumed_on < self.week + WEEK:
            return self.output * (1 - left)
        left_then = calendar.share_left(self.assumed_on)
        if day < self.assumed_on:
            return self.assumed_made * (1 - left) / (1 - left_then) if left_then < 1 else 0.0
        rest_then = max(self.output - self.assumed_made, 0.0)
        return self.output - rest_then * (left / left_then if left_then else 1.0)

    def is_overdue(self, day: date) -> bool:
        """Of a purchase."""
        return self.rest > 0 and not self.is_due_since(day)

    def is_due_since(self, day: date) -> bool:
        return (self.due or self.week) >= day

    @property
    def is_known_late(self) -> bool:
        """Whether somebody has said, after a purchase's date, that it is still open."""
        return self.reported_on is not None and not self.is_due_since(self.reported_on)

    def expected_on(self, day: date) -> date:
        """When the rest of a purchase comes, as seen from `day`.

        An overdue one that nobody has reported on is taken to have come on its date. If it has, the stock count holds
        it, and a receipt would count it twice.
        """
        due = self.due or self.week
        return max(due, day) if self.is_known_late else due

    def arrivals(self, day: date) -> Iterator[tuple[date, float]]:
        """The day and the units of each delivery of a purchase, past or to come, as seen from `day`."""
        for when, units in self.deliveries.items():
            yield date.fromisoformat(when), units
        if (undated := self.output - self.rest - sum(self.deliveries.values())) > 0:
            yield min(self.due or self.week, day - timedelta(days=1)), undated
        if self.rest > 0:
            yield self.expected_on(day), self.rest


def _by_week() -> ByWeek:
    return defaultdict(float)


@dataclass
class Supply:
    """What one product's orders bring.

    Output from before the first planned week is by the Monday on which it reaches stock: `ordered` comes from
    production orders, and `planned` from runs of the plan in force that have no order. `late` has the production orders
    of those weeks with a rest still to make, and `orders` those of the planned weeks.
    """

    ordered: ByWeek = field(default_factory=_by_week)
    planned: ByWeek = field(default_factory=_by_week)
    late: list[Order] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    purchases: list[Order] = field(default_factory=list)

    def deliveries(self, day: date) -> Iterator[tuple[date, float]]:
        return (arrival for order in self.purchases for arrival in order.arrivals(day))


class OpenBook:
    """Some products' orders, as they stand when the week of `start` is planned.

    Closed orders that were in stock before `since` are not read.
    """

    def __init__(self, plant: Plant, start: date, products: Sequence[Product], since: date) -> None:
        self.plant = plant
        self.start = start
        self.sources = Sources(plant.pk)
        self._products = {product.pk: product for product in products}
        longest = max(map(self.sources.longest_lead_time, products), default=0)
        is_recent = Q(week__gte=since - WEEK * longest) | Q(kind=Kind.PURCHASE, reported_on__gte=since)
        stored = SupplyOrder.objects.filter(is_recent | Q(status__in=OPEN), plant=plant)
        rows = narrowed(stored, "product", self._products.keys()).values_list(*Order._fields)
        self.orders = [order for order in map(Order._make, rows) if order.product_id in self._products]
        self._by_product = defaultdict(list)
        for order in self.orders:
            self._by_product[order.product_id].append(order)

    @cached_property
    def _reported_weeks(self) -> set[date]:
        return set(Filing.objects.filter(plant=self.plant, kind=Fact.PRODUCTION).values_list("week", flat=True))

    @cached_property
    def _lists_purchases(self) -> bool:
        """Whether the ERP tells us its purchases. One that was only planned is then not on its way."""
        return PurchaseOrder.objects.filter(plant=self.plant, is_from_purchase_list=True).exists()

    def is_unreported(self, order: Order) -> bool:
        """Whether a production order's week is over and nobody has said how it went.

        It is then taken as made. If it was made, the stock count holds it, and a receipt would count it twice.
        """
        ended = order.week + WEEK
        if order.status not in OPEN or order.made is not None or ended > self.start:
            return False
        return (order.reported_on or date.min) < ended and ended not in self._reported_weeks

    def late_rest(self, order: Order) -> float:
        """What a production order of an earlier week still has to make."""
        if order.is_purchase or order.week >= self.start or not order.rest or self.is_unreported(order):
            return 0.0
        # Within its lead time, only a figure for this very order says that it is behind.
        is_under_way = order.made is None and self.arrival(order) >= self.start
        return 0.0 if is_under_way else order.rest

    def arrival(self, order: Order) -> date:
        """The Monday on which a production order reaches stock if it is made in its week."""
        return order.week + WEEK * self.sources.lead_time(self._products[order.product_id], order.line_id)

    def supply(self, product: Product, baseline: Baseline | None) -> Supply:
        supply = Supply()
        orders = self._by_product.get(product.pk, [])
        for order in orders:
            if order.is_purchase:
                supply.purchases.append(order)
            elif order.week >= self.start:
                supply.orders.append(order)
            else:
                late = self.late_rest(order)
                supply.ordered[self.arrival(order)] += order.output - late
                supply.late += [order] if late else []
        if baseline and product.sku in baseline.rows:
            supply.planned = self._unordered(baseline, product.sku, orders)
        return supply

    def _unordered(self, baseline: Baseline, sku: str, orders: list[Order]) -> ByWeek:
        tables = baseline.tables
        routes = [
            route for route in baseline.routes_of(sku) if not (tables.is_purchase[route] and self._lists_purchases)
        ]
        ordered_weeks = {order.week for order in orders if not (order.is_purchase and self._lists_purchases)}
        arrivals = _by_week()
        for week, units in baseline.under_way.get(sku, {}).items() if routes else ():
            arrivals[parse_week(week)] += units
        for route in routes:
            for monday, units in zip(mondays(baseline.start, self.start), tables.quantities[route], strict=False):
                if units and monday not in ordered_weeks:
                    arrivals[monday + WEEK * int(tables.lead_time[route])] += float(units)
        return arrivals


def earlier_orders(plant: Plant, start: date) -> OpenBook:
    """The book of the products with an open order that may be late when the week of `start` is planned."""
    return _earlier_orders((plant, start))


@once_a_page
def _earlier_orders(asked: tuple[Plant, date]) -> OpenBook:
    plant, start = asked
    past = SupplyOrder.objects.filter(Q(week__lt=start) | Q(due__lt=start), plant=plant, status__in=OPEN)
    products = Product.objects.filter(pk__in=past.values("product")).select_related("source")
    return OpenBook(plant, start, list(products), since=start)
