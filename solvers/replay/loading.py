"""One week's runs put on the lines one after another, as a planner does by hand, within every rule."""

import math

import numpy as np
from scipy.sparse import csr_array

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.load import family_setups
from solvers.model.rules import SLACK, route_limits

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
        self._pack = np.maximum(data.multiple, SLACK).tolist()
        self._line = routes.line.tolist()
        self._components = _entries(data.bill, data.products)
        self._uses = _entries(routes.also_uses, len(routes))
        for uses, line, use in zip(self._uses, self._line, routes.capacity_use.tolist(), strict=True):
            if line >= 0:
                uses[line] = uses.get(line, 0.0) + use
        self._setup_time = routes.setup_time.tolist()
        families = family_setups(data)
        self._family_place = families.place.tolist()
        self._family_time = families.setup_time.tolist()

    def load(self, week: int, order: Ints, urgent: Floats, wanted: Floats, on_hand: Floats) -> Floats:
        """Each route's quantity: first every product's `urgent` part, in `order`, and then the rest of its `wanted`."""
        lines = self._data.lines
        self._made = [0.0] * len(self._line)
        self._load = [0.0] * len(lines.names)
        self._on_hand = on_hand.tolist()
        self._families_set_up: set[int] = set()
        products = order[wanted[order] > _ROUNDING].tolist()
        with_overtime = lines.capacity[:, week] + lines.overtime_limit[:, week]
        for goals, room, may_spill in ((urgent, with_overtime, True), (wanted, lines.capacity[:, week], False)):
            limits = room.tolist()
            for product, goal in zip(products, goals[products].tolist(), strict=True):
                self._make(product, goal, limits, may_spill)
        return np.array(self._made)

    def _make(self, product: int, goal: float, room: list[float], may_spill: bool) -> None:
        """Bring a product's total up to `goal`. Only what `may_spill` is worth a set-up on one more route."""
        pack = self._pack[product]
        total = sum(self._made[route] for route in self._routes_of[product])
        for route in self._routes_of[product]:
            made = self._made[route]
            if total >= goal - _ROUNDING or (total and not made and not may_spill):
                continue
            asked = max(math.ceil((made + goal - total) / pack - _ROUNDING) * pack, self._smallest[route])
            possible = min(asked, self._largest[route], made + self._most_to_add(product, route, room))
            quantity = asked if possible == asked else math.floor(possible / pack + _ROUNDING) * pack
            if quantity > made and quantity >= self._smallest[route]:
                self._add(product, route, quantity - made)
                total += quantity - made

    def _time_to_start(self, route: int) -> float:
        if self._made[route]:
            return 0.0
        place = self._family_place[route]
        family_waits = place >= 0 and place not in self._families_set_up
        return self._setup_time[route] + (self._family_time[place] if family_waits else 0.0)

    def _most_to_add(self, product: int, route: int, room: list[float]) -> float:
        most = math.inf
        for line, use in self._uses[route].items():
            free = room[line] - self._load[line] - (self._time_to_start(route) if line == self._line[route] else 0)
            if free < -SLACK:
                return 0.0
            if use:
                most = min(most, free / use)
        for component, use in self._components[product].items():
            most = min(most, self._on_hand[component] / use)
        return most

    def _add(self, product: int, route: int, quantity: float) -> None:
        if self._line[route] >= 0:
            self._load[self._line[route]] += self._time_to_start(route)
        self._families_set_up.add(self._family_place[route])
        self._made[route] += quantity
        for line, use in self._uses[route].items():
            self._load[line] += use * quantity
        for component, use in self._components[product].items():
            self._on_hand[component] -= use * quantity
        if not self._data.lead_time[product]:
            self._on_hand[product] += quantity


def _entries(table: csr_array | None, rows: int) -> list[dict[int, float]]:
    """Each row of a sparse table as its amounts by column."""
    entries: list[dict[int, float]] = [{} for _ in range(rows)]
    if table is not None:
        cells = table.tocoo()
        for row, column, amount in zip(cells.row.tolist(), cells.col.tolist(), cells.data.tolist(), strict=True):
            entries[row][column] = amount
    return entries
