"""Runs put on the lines one at a time. Plain lists are used, because single cells of an array are slow to reach."""

import math

import numpy as np
from scipy.sparse import csr_array

from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Floats
from solvers.model.load import line_load
from solvers.model.rules import overloaded

# A load or a number of packs that misses its limit by this much is a rounding error.
ROUNDING = 1e-9


def entries_by_row(table: csr_array) -> list[list[tuple[int, float]]]:
    """The column and value of each entry of a sparse table, row by row."""
    pairs = list(zip(table.indices.tolist(), table.data.tolist(), strict=True))
    return [pairs[first:end] for first, end in zip(table.indptr[:-1], table.indptr[1:], strict=True)]


class Loading:
    """A plan's `quantities`, routes by weeks, and the room that they leave on each line."""

    def __init__(self, network: Network, quantities: Floats) -> None:
        data = network.data
        routes = data.routes
        self.quantities: list[list[float]] = quantities.tolist()
        self.resizable: list[list[bool]] = network.resizable.tolist()
        self._network = network
        self._load = line_load(data, quantities)
        self._room = (data.lines.limit - self._load).tolist()
        self._family_runs = network.families.runs(quantities).tolist()
        self._uses = entries_by_row(network.uses)
        self._line = routes.line.tolist()
        self._place = network.families.place.tolist()
        self._setup_time = routes.setup_time.tolist()
        self._pack = routes.multiple.tolist()
        self._smallest = network.smallest.tolist()
        self._largest = network.largest.tolist()

    def table(self) -> Floats:
        return np.array(self.quantities)

    def rounded_down(self, route: int, units: float) -> float:
        """The largest run of at most so many units, which may be none."""
        if (pack := self._pack[route]) and units < math.inf:
            units = pack * math.floor(units / pack + ROUNDING)
        return units if units >= self._smallest[route] * (1 - ROUNDING) else 0.0

    def rounded_up(self, route: int, units: float) -> float:
        """The smallest run of at least so many units."""
        if pack := self._pack[route]:
            units = pack * math.ceil(units / pack - ROUNDING)
        return max(units, self._smallest[route])

    def most(self, route: int, week: int) -> float:
        """The largest run that the lines have room for, beside all other runs."""
        now = self.quantities[route][week]
        most = self._largest[route][week]
        for line, per_unit in self._uses[route]:
            room = self._room[line][week] + ROUNDING
            if not now and line == self._line[route]:
                room -= self._time_to_set_up(route, week)
            if per_unit:
                most = min(most, now + room / per_unit)
            elif room < 0:
                return 0.0
        return self.rounded_down(route, most)

    def cost_to_set_up(self, route: int, week: int) -> float:
        """What a run adds in set-up cost, which is nothing if it is there already."""
        if self.quantities[route][week]:
            return 0.0
        cost = self._network.data.routes.setup_cost[route]
        if self._opens_family(route, week):
            cost += self._network.families.setup_cost[self._place[route]]
        return float(cost)

    def put(self, route: int, week: int, units: float) -> None:
        """Give a run this size."""
        before = self.quantities[route][week]
        self.quantities[route][week] = units
        opened = (units > 0) - (before > 0)
        setup_time = 0.0
        if opened > 0:
            setup_time = self._time_to_set_up(route, week)
        if opened and self._place[route] >= 0:
            self._family_runs[self._place[route]][week] += opened
        if opened < 0:
            setup_time = -self._time_to_set_up(route, week)
        for line, per_unit in self._uses[route]:
            self._room[line][week] -= per_unit * (units - before) + setup_time * (line == self._line[route])

    def cut_to_capacity(self) -> None:
        """Cut runs until the plan that was given fits its lines, as far as locks allow.

        Runs that need not be dropped are cut first, then parents before components, then the cheapest to be short of.
        """
        network = self._network
        data = network.data
        users = entries_by_row(network.uses.T.tocsr())
        product = data.routes.product
        for line, week in np.argwhere(overloaded(self._load, data.lines.limit)).tolist():
            running = [
                (not self.most(route, week), network.depth[product[route]], -per_unit / (shortage + ROUNDING), route)
                for route, per_unit in users[line]
                if self.quantities[route][week] and self.resizable[route][week]
                for shortage in [data.shortage_cost[product[route]]]
            ]
            for *_, route in sorted(running):
                if self._room[line][week] >= -2 * ROUNDING:
                    break
                self.put(route, week, min(self.most(route, week), self.quantities[route][week]))

    def _opens_family(self, route: int, week: int) -> bool:
        return self._place[route] >= 0 and not self._family_runs[self._place[route]][week]

    def _time_to_set_up(self, route: int, week: int) -> float:
        if self._opens_family(route, week):
            return self._setup_time[route] + float(self._network.families.setup_time[self._place[route]])
        return self._setup_time[route]
