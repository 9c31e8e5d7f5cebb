"""When each customer order is expected to ship, and which stock, receipt or run it waits for, down the bill.

The plan is played once, with every week's demand at its mean. Each week a product's units go to its parents' runs, then
to its orders and then to the rest of its demand, the oldest units first. A run whose components come late is made when
they have come. What the orders get together is then shared among them by priority and due week.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.rules import SLACK


class PeggedOrder(NamedTuple):
    """It is part of `data.orders`, or if its `week` is under 0, has been taken off the opening stock."""

    row: int
    week: int
    units: float
    priority: float = np.inf


class PeggedSource(NamedTuple):
    """Units of the product in `row` that are there in `week`, which is the horizon's length for any later time.

    A run is that of `route` in the week `planned`, and can `start` once its components have come. It `waits_for` the
    last of them, unless all are in stock.
    """

    kind: Literal["stock", "receipt", "run", "nothing"]
    row: int
    week: int
    route: int = -1
    planned: int = -1
    start: int = -1
    waits_for: "PeggedSource | None" = None

    @property
    def chain(self) -> list["PeggedSource"]:
        return [self, *(self.waits_for.chain if self.waits_for else [])]


class Shipment(NamedTuple):
    """The `week` in which an order's last unit ships, which comes from `source`. None if that is not within the plan.

    One that `gives_way` would ship sooner but for orders of a higher priority that are due later.
    """

    week: int | None
    source: PeggedSource
    gives_way: bool


class Pegging(NamedTuple):
    """A shipment for each order, and the plan with the runs behind them `made` when their components have come."""

    shipments: list[Shipment]
    made: Floats


class _Portion(NamedTuple):
    week: int
    units: float
    source: PeggedSource


@dataclass
class _Claim:
    """Units that somebody still wants, and the `portions` that they got."""

    units: float
    portions: list[_Portion] = field(default_factory=list)


@dataclass
class _Batch:
    source: PeggedSource
    units: float
    last_week: float


def peg(data: Arrays, quantities: Floats, orders: Sequence[PeggedOrder]) -> Pegging:
    """`quantities` is routes by weeks. Orders that tie go in the order in which they are listed."""
    by_product = defaultdict(list)
    for index, order in enumerate(orders):
        by_product[order.row].append(index)
    overdue = np.zeros(data.products)
    for order in orders:
        overdue[order.row] += order.units if order.week < 0 else 0.0
    play = _Play(data, quantities, overdue)
    found: dict[int, Shipment] = {}
    for row, indexes in by_product.items():
        portions = play.given_to_orders(row)
        by_date = sorted(indexes, key=lambda index: max(orders[index].week, -1))
        by_priority = sorted(by_date, key=lambda index: orders[index].priority)
        in_turn = dict(zip(by_date, _shared(portions, [orders[index] for index in by_date], data.weeks), strict=True))
        shared = _shared(portions, [orders[index] for index in by_priority], data.weeks)
        for index, (week, source) in zip(by_priority, shared, strict=True):
            found[index] = Shipment(week if week < data.weeks else None, source, week > in_turn[index][0])
    return Pegging([found[index] for index in range(len(orders))], play.made)


def _shared(portions: list[_Portion], orders: list[PeggedOrder], weeks: int) -> Iterator[tuple[int, PeggedSource]]:
    """Each order in turn takes what those before it have left, as soon as it is due. Yields its last unit's origin."""
    in_week = np.bincount([each.week for each in portions], [each.units for each in portions], weeks + 1)
    given = np.cumsum(in_week)
    ends = np.cumsum([each.units for each in portions])
    left = given.astype(float)
    for order in orders:
        free = np.minimum.accumulate(left[::-1])[::-1]
        taken = np.minimum(free, order.units) * (np.arange(weeks + 1) >= order.week)
        left -= taken
        is_whole = taken >= order.units - _tolerance(order.units)
        if not is_whole.any():
            yield weeks, PeggedSource("nothing", order.row, weeks)
            continue
        week = int(is_whole.argmax())
        last_unit = given[week] - free[week] + min(taken[week], order.units - _tolerance(order.units))
        yield week, portions[min(int(np.searchsorted(ends, last_unit - SLACK)), len(portions) - 1)].source


def _tolerance(units: float) -> float:
    """An order is whole if it lacks under one unit, and under a hundredth of it."""
    return min(1 - SLACK, units / 100)


class _Play:
    """Each product is played when it is first asked for."""

    def __init__(self, data: Arrays, quantities: Floats, overdue: Floats) -> None:
        self.data = data
        self.quantities = quantities
        self.overdue = overdue
        self.made = quantities.copy()
        self._orders: dict[int, list[_Claim]] = {}
        # By component, and then by the route and week of the run that takes it.
        self._runs: dict[int, dict[tuple[int, int], _Claim]] = {}

    def given_to_orders(self, row: int) -> list[_Portion]:
        self._play(row)
        return [portion for claim in self._orders[row] for portion in claim.portions]

    @cached_property
    def _takers(self) -> dict[int, list[tuple[int, float]]]:
        """By component, the routes that take it and how much."""
        takers = defaultdict(list)
        if self.data.routes.components is not None:
            links = self.data.routes.components.tocoo()
            for route, part, each in zip(links.row.tolist(), links.col.tolist(), links.data.tolist(), strict=True):
                takers[part].append((route, each))
        return takers

    def _play(self, row: int) -> None:
        if row in self._orders:
            return
        data = self.data
        runs = self._runs[row] = {
            (route, week): _Claim(each * float(self.quantities[route, week]))
            for route, each in self._takers.get(row, [])
            for week in np.flatnonzero(self.quantities[route]).tolist()
        }
        starting = defaultdict(list)
        for (_route, week), claim in runs.items():
            starting[week].append(claim)
        orders = self._orders[row] = [_Claim(units) for units in data.orders[row].tolist()]
        orders[0].units += float(self.overdue[row])
        others = (data.mean[row] - data.orders[row]).tolist()
        others[0] += max(-float(data.initial_stock[row] + self.overdue[row]), 0.0)
        arriving = defaultdict(list)
        for batch in self._batches(row):
            arriving[batch.source.week].append(batch)
        shelf: deque[_Batch] = deque()
        of_parents, of_orders, of_others = queues = deque[_Claim](), deque[_Claim](), deque[_Claim]()
        for week in range(data.weeks + 1):
            shelf.extend(arriving[week])
            if week < data.weeks:
                of_parents.extend(starting[week])
                of_orders.append(orders[week])
                of_others.append(_Claim(others[week]))
            for queue in queues:
                _serve(queue, shelf, week)
            if data.lost_sales[row]:
                of_others.clear()
            while shelf and shelf[0].last_week <= week:
                shelf.popleft()

    def _batches(self, row: int) -> Iterator[_Batch]:
        """All that comes into the product's stock. Within a week, the oldest is first."""
        data = self.data
        life = float(data.shelf_life[row])
        stock = PeggedSource("stock", row, 0)
        on_hand = max(float(data.initial_stock[row] + self.overdue[row]), 0.0)
        ages = data.initial_ages[row].tolist() if np.isfinite(life) else []
        yield _Batch(stock, on_hand - sum(ages), 0 if ages else np.inf)
        yield from (_Batch(stock, ages[age], life - age - 1) for age in reversed(range(len(ages))) if age < life)
        for week in np.flatnonzero(data.receipts[row] > 0).tolist():
            yield _Batch(PeggedSource("receipt", row, week), float(data.receipts[row, week]), week + life - 1)
        routes = data.routes
        for route in range(routes.first[row], routes.first[row] + routes.counts[row]):
            self.made[route] = 0
            for planned in np.flatnonzero(self.quantities[route]).tolist():
                for start, units, component in self._as_components_come(route, planned):
                    self.made[route, start : start + 1] += units
                    week = min(start + int(routes.lead_time[route]), data.weeks)
                    yield _Batch(
                        PeggedSource("run", row, week, route, planned, start, component), units, week + life - 1
                    )

    def _as_components_come(self, route: int, planned: int) -> Iterator[tuple[int, float, PeggedSource | None]]:
        """The parts of a run: the week in which each can be made, its units, and the component that it waits for."""
        quantity = float(self.quantities[route, planned])
        bill = self.data.routes.components
        entries = slice(0) if bill is None else slice(bill.indptr[route], bill.indptr[route + 1])
        # Each portion of a component is needed once the run has passed so many units.
        steps = []
        if bill is not None:
            for part, each in zip(bill.indices[entries].tolist(), bill.data[entries].tolist(), strict=True):
                self._play(part)
                claim = self._runs[part][route, planned]
                lacking = _Portion(self.data.weeks, claim.units, PeggedSource("nothing", part, self.data.weeks))
                reached = 0.0
                for portion in [*claim.portions, lacking]:
                    if portion.units > SLACK * max(quantity * each, 1.0):
                        steps.append((reached, portion))
                    reached += portion.units / each
        made = 0.0
        start = planned
        latest = None
        for reached, portion in sorted(steps, key=lambda step: step[0]):
            if portion.source.kind != "stock" and (latest is None or portion.source.week > latest.week):
                yield start, reached - made, latest
                made, start, latest = reached, max(start, portion.week), portion.source
        yield start, quantity - made, latest


def _serve(queue: deque[_Claim], shelf: deque[_Batch], week: int) -> None:
    while queue and shelf:
        units = min(queue[0].units, shelf[0].units)
        if units > 0:
            queue[0].portions.append(_Portion(week, units, shelf[0].source))
            queue[0].units -= units
            shelf[0].units -= units
        if shelf[0].units <= SLACK:
            shelf.popleft()
        if queue[0].units <= SLACK:
            queue.popleft()
