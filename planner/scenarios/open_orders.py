"""Places the plant's production and purchase orders in a scenario's draft.

An order is a firm quantity in the plan's table, which fixes its product's week. Two kinds must not block a new run, and
are receipts instead: a purchase that has been placed, and the rest of a late production order.
"""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

import numpy as np

from planner.catalog.models import Line, Product
from planner.common.text import some
from planner.facts.labels import LateRun
from planner.facts.models import OPEN, EmptyWeek, Status
from planner.facts.opening import Opening
from planner.facts.present import Horizon
from planner.facts.stock import Position
from planner.facts.supply import Order
from planner.scenarios.draft import Draft, DraftProduct, DraftWay
from planner.sheets.values.dates import iso_week, monday_of
from planner.sheets.ways import takes_components
from planner.workdays import WEEK
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.interface import SLACK


class Placing:
    """`under_way`, `on_order` and `late_runs` are for the run's labels."""

    def __init__(
        self,
        draft: Draft,
        products: Mapping[str, Product],
        lines: Mapping[int, Line],
        position: Position,
        horizon: Horizon,
    ) -> None:
        self.draft = draft
        self.products = products
        self.line_names: dict[int | None, str] = {pk: line.name for pk, line in lines.items()}
        self.position = position
        self.horizon = horizon
        self.under_way: dict[str, dict[str, float]] = {}
        self.on_order: list[int] = []
        self.late_runs: list[LateRun] = []
        self.notes: list[str] = []
        self._arriving: dict[str, dict[date, float]] = defaultdict(lambda: defaultdict(float))
        self._used: dict[str, float] = defaultdict(float)

    def place_all(self, openings: Mapping[str, Opening]) -> None:
        self._keep_weeks_empty()
        late = []
        for sku, product in self.draft.products.items():
            supply = self.position.supplies[sku]
            opened = openings[sku].day_in(self.horizon.start)
            self._place_earlier_output(sku, product)
            for order in supply.orders:
                self._place_production(sku, product, order, opened)
            for order in supply.purchases:
                self._place_purchase(sku, product, order, opened)
            late += [] if product.under_way else [(order.week, order.pk, sku, order) for order in supply.late]
        homeless = [order.name for _week, _pk, sku, order in sorted(late) if not self._place_late(sku, order)]
        if homeless:
            template = _("Late orders that find no room on their lines in any week of the plan: {numbers}.")
            self.notes.append(Message(template, numbers=some(homeless)))
        for sku, arriving in self._arriving.items():
            self.draft.products[sku].arriving = self.horizon.weekly(arriving)
        for sku, units in self._used.items():
            _take_from(self.draft.products[sku], units)

    def _keep_weeks_empty(self) -> None:
        empty = EmptyWeek.objects.filter(plant=self.position.book.plant, week__gte=self.horizon.start)
        for sku, week in empty.values_list("product__sku", "week"):
            if sku in self.draft.products:
                self._make_firm(self.draft.products[sku].ways[0], week, 0.0)

    def _place_earlier_output(self, sku: str, product: DraftProduct) -> None:
        """What the scenario states to be under way is all that is."""
        supply = self.position.supplies[sku]
        if product.under_way:
            return
        for week, units in supply.ordered.items():
            self._arriving[sku][week] += units
        if self.position.follows:
            coming = {week: units for week, units in supply.planned.items() if week >= self.horizon.start}
            for week, units in coming.items():
                self._arriving[sku][week] += units
                self.under_way.setdefault(sku, {})[iso_week(week)] = units

    def _place_production(self, sku: str, product: DraftProduct, order: Order, opened: date) -> None:
        way = self._way_of(product, order)
        lead_time = product.lead_time_on(way)
        done = order.made_before(opened, self.horizon.calendar)
        left = order.output - done
        if done and lead_time and not product.under_way:
            self._arriving[sku][order.week + WEEK * lead_time] += done
        # An open order of nothing keeps its week empty.
        if left <= 0 and not (order.quantity == 0 and order.status in OPEN):
            return
        if way in product.ways:
            self._make_firm(way, order.week, left)
        elif (column := self.horizon.column(order.week)) < self.horizon.weeks:
            self._run_aside(sku, way, column, left)

    def _place_purchase(self, sku: str, product: DraftProduct, order: Order, opened: date) -> None:
        ways = [way for way in product.ways if way.line is None and way.supplier == order.supplier]
        if ways and order.week >= self.horizon.start and _belongs_in_table(order, product, ways[0]):
            self._make_firm(ways[0], order.week, order.quantity)
            return
        if order.week >= self.horizon.start:
            self.on_order.append(order.pk)
        # A what-if can make one of several suppliers late.
        delay = WEEK * (ways[0].late if ways else 0)
        for day, units in order.arrivals(opened):
            if day >= opened and not (product.under_way and order.week < self.horizon.start):
                self._arriving[sku][monday_of(day) + delay] += units

    def _place_late(self, sku: str, order: Order) -> bool:
        """Its rest goes first on its line, from the first week that has room. False if some of it finds none."""
        product = self.draft.products[sku]
        way = self._way_of(product, order)
        rest = order.rest
        for column in range(self.horizon.weeks):
            units = 0.0 if column in way.closed else min(rest, self._room(product, way, column))
            if units > 0:
                self._run_aside(sku, way, column, units)
                monday = self.horizon.start + WEEK * column
                self.late_runs.append(LateRun(order.number, sku, way.line or "", monday, units))
                rest -= units
            if rest <= SLACK:
                return True
        return False

    def _way_of(self, product: DraftProduct, order: Order) -> DraftWay:
        """An order stays on its line when its product has moved to another, so the way may not be the product's."""
        line = self.line_names.get(order.line_id)
        for way in product.ways:
            if way.line == line:
                return way
        return DraftWay(line) if line else product.ways[0]

    def _make_firm(self, way: DraftWay, week: date, units: float) -> None:
        column = self.horizon.column(week)
        if column < self.horizon.weeks and column not in way.closed:
            way.firm[column] = way.firm.get(column, 0.0) + units

    def _room(self, product: DraftProduct, way: DraftWay, column: int) -> float:
        """The whole units that the way's lines have time for in a week."""
        room = np.inf
        for name, (setup, use) in _times(product, way).items():
            if line := self.draft.lines.get(name) or self.draft.spare_lines.get(name):
                free = line.capacity[column] - setup
                if line.capacity[column] <= 0 or free < 0:
                    return 0.0
                room = min(room, np.floor(free / use + SLACK) if use else np.inf)
        return float(room)

    def _run_aside(self, sku: str, way: DraftWay, column: int, units: float) -> None:
        """A run outside the plan's table: a receipt that takes its lines' time and its components."""
        product = self.draft.products[sku]
        self._arriving[sku][self.horizon.start + WEEK * (column + product.lead_time_on(way))] += units
        for name, (setup, use) in _times(product, way).items():
            if line := self.draft.lines.get(name) or self.draft.spare_lines.get(name):
                line.capacity[column] = max(line.capacity[column] - setup - units * use, 0.0)
        for part, each in product.components.items():
            self._used[part] += units * each / way.figures.get("yield_rate", 1.0)


def _belongs_in_table(order: Order, product: DraftProduct, way: DraftWay) -> bool:
    """Whether a purchase is a run of its route: one that is not placed yet, or that still has to be sent our parts."""
    is_as_planned = monday_of(order.due or order.week) == order.week + WEEK * product.lead_time_on(way)
    takes_parts = bool(product.components) and takes_components(way, product.ways)
    is_ahead = order.status == Status.FIRM or (order.status == Status.RELEASED and takes_parts)
    return is_as_planned and is_ahead and not order.made


def _times(product: DraftProduct, way: DraftWay) -> dict[str, tuple[float, float]]:
    """The time of a set-up and of a good unit, on each line that the way uses."""
    figures = product.values | way.figures
    started = 1 / figures.get("yield_rate", 1.0)
    times = {crew: (0.0, use * started) for crew, use in way.also_uses.items()}
    if way.line:
        times[way.line] = figures.get("setup_time", 0.0), figures.get("capacity_use", 1.0) * started
    return times


def _take_from(part: DraftProduct, units: float) -> None:
    """Set units of a component aside, from its stock and then from its first receipts."""
    stock = part.values.get("initial_stock", 0.0)
    taken = min(max(stock, 0.0), units)
    part.values["initial_stock"] = stock - taken
    if part.arriving is not None:
        part.arriving = np.diff(np.maximum(np.cumsum(part.arriving) - (units - taken), 0.0), prepend=0.0)
