"""One week's runs put on the lines one after another, as a planner does by hand, within every rule."""

import math

import numpy as np
from scipy.sparse import csr_array

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.rules import SLACK, route_limits
from solvers.model.runs import Runs
from solvers.model.setups import GrowingWeek
from solvers.replay.stock import Stock

_ROUNDING = 1e-9


class Loading:
    """The tables are plain lists, as they are read one entry at a time."""

    def __init__(self, data: Arrays) -> None:
        routes = data.routes
        self._data = data
        self._routes_of = [
            range(first, first + count) for first, count in zip(routes.first, routes.counts, strict=True)
        ]
        self._smallest, self._largest = (limit.tolist() for limit in route_limits(data))
        self._pack = np.maximum(routes.multiple, SLACK).tolist()
        self._line = routes.line.tolist()
        self._components = _entries(routes.components, len(routes))
        self._uses = _entries(routes.also_uses, len(routes))
        for uses, line, use in zip(self._uses, self._line, routes.capacity_use.tolist(), strict=True):
            if line >= 0:
                uses[line] = uses.get(line, 0.0) + use
        self._arrives_at_once = (routes.lead_time == 0).tolist()
        self._setups = GrowingWeek(data)

    def load(self, stock: Stock, order: Ints, urgent: Floats, wanted: Floats) -> Runs:
        """One week's runs: first every product's `urgent` part, in `order`, and then the rest of its `wanted`."""
        lines = self._data.lines
        week = stock.week
        self._made = [0.0] * len(self._line)
        self._load = [0.0] * len(lines.names)
        self._on_hand = stock.shelves.available(stock.due[:, :1])[:, 0].tolist()
        self._setups.begin(stock.last_routes)
        products = order[wanted[order] > _ROUNDING].tolist()
        with_overtime = lines.capacity[:, week] + lines.overtime_limit[:, week]
        for goals, room, may_spill in ((urgent, with_overtime, True), (wanted, lines.capacity[:, week], False)):
            limits = room.tolist()
            for product, goal in zip(products, goals[products].tolist(), strict=True):
                self._make(product, goal, limits, may_spill)
        return Runs.from_orders(self._data, np.array(self._made)[:, None], self._setups.orders())

    def _make(self, product: int, goal: float, room: list[float], may_spill: bool) -> None:
        """Bring a product's total up to `goal`. Only what `may_spill` is worth a set-up on one more route."""
        total = sum(self._made[route] for route in self._routes_of[product])
        for route in self._routes_of[product]:
            made = self._made[route]
            if total >= goal - _ROUNDING or (total and not made and not may_spill):
                continue
            pack = self._pack[route]
            asked = max(math.ceil((made + goal - total) / pack - _ROUNDING) * pack, self._smallest[route])
            possible = min(asked, self._largest[route], made + self._most_to_add(route, room))
            quantity = asked if possible == asked else math.floor(possible / pack + _ROUNDING) * pack
            if quantity > made and quantity >= self._smallest[route]:
                self._add(product, route, quantity - made)
                total += quantity - made

    def _time_to_start(self, route: int) -> float:
        if self._made[route]:
            return 0.0
        return self._setups.time_to_start(route)

    def _most_to_add(self, route: int, room: list[float]) -> float:
        most = math.inf
        for line, use in self._uses[route].items():
            free = room[line] - self._load[line] - (self._time_to_start(route) if line == self._line[route] else 0)
            if free < -SLACK:
                return 0.0
            if use:
                most = min(most, free / use)
        for component, use in self._components[route].items():
            most = min(most, self._on_hand[component] / use)
        return most

    def _add(self, product: int, route: int, quantity: float) -> None:
        if self._line[route] >= 0:
            self._load[self._line[route]] += self._time_to_start(route)
        if not self._made[route]:
            self._setups.start(route)
        self._made[route] += quantity
        for line, use in self._uses[route].items():
            self._load[line] += use * quantity
        for component, use in self._components[route].items():
            self._on_hand[component] -= use * quantity
        if self._arrives_at_once[route]:
            self._on_hand[product] += quantity


def _entries(table: csr_array | None, rows: int) -> list[dict[int, float]]:
    """Each row of a sparse table as its amounts by column."""
    entries: list[dict[int, float]] = [{} for _ in range(rows)]
    if table is not None:
        cells = table.tocoo()
        for row, column, amount in zip(cells.row.tolist(), cells.col.tolist(), cells.data.tolist(), strict=True):
            entries[row][column] = amount
    return entries
