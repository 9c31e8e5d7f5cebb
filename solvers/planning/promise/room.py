"""How much more a plan can make: the time that is left on its lines, and the components that can still be had."""

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.flow import spare_stock
from solvers.model.groups import bill_levels
from solvers.model.load import line_load
from solvers.model.ordering import with_quantities
from solvers.model.run_sizes import SLACK, route_limits, run_within
from solvers.model.runs import Runs
from solvers.model.setups import time_to_add_run


def free_cells(data: Arrays) -> Bools:
    """Routes by weeks: the runs that are neither locked nor firm."""
    return np.isnan(data.locked)[data.routes.product] & np.isnan(data.routes.locked)


class Room:
    """The largest size of each run, routes by weeks, if it alone grew.

    `beside` leaves all other runs where they are, and `pushing` has every run that may move pushed aside.
    `parts` is products by weeks: about how many more units parents could have taken of each by then.
    """

    def __init__(self, data: Arrays, runs: Runs) -> None:
        self._data = data
        self._runs = runs
        self._made = runs.quantities
        self.smallest, self.largest = route_limits(data)
        self.pack = np.where(data.routes.multiple > 0, data.routes.multiple, 1.0)
        self.free = free_cells(data)
        self.beside, self.pushing = self.ceilings(runs.quantities)
        self.parts = self._parts()

    def ceilings(self, table: Floats) -> tuple[Floats, Floats]:
        """`beside` and `pushing` once the quantities are `table`. A run that has grown is not pushed aside."""
        staying = table * (~self.free | (table > self._made))
        beside, pushing = (
            np.where(self.free, np.maximum(self._largest_beside(others), table), table) for others in (table, staying)
        )
        return beside, np.maximum(pushing, beside)

    def grown(self, table: Floats, parts: Floats, route: int, week: int, amount: float, ceiling: float) -> float:
        """A run of `table` with `amount` more in whole packs, as far as `ceiling` and `parts` allow.

        The components that it takes are struck from `parts`.
        """
        run = table[route, week]
        pack = self.pack[route]
        wanted = min(max(np.ceil((run + amount) / pack - SLACK) * pack, self.smallest[route]), ceiling)
        components = self._data.routes.components
        if components is None:
            return float(max(wanted, run))
        links = slice(*components.indptr[route : route + 2])
        rows = components.indices[links]
        per_unit = components.data[links]
        most = run + (parts[rows, week:].min(axis=1) / per_unit).min(initial=np.inf)
        if most < wanted:
            wanted = run_within(most, pack, self.smallest[route])
        parts[rows, week:] -= per_unit[:, None] * max(wanted - run, 0)
        return float(max(wanted, run))

    def _largest_beside(self, others: Floats) -> Floats:
        data = self._data
        staying = with_quantities(data, self._runs, others)
        routes = data.routes
        # The last row is the time of no line.
        time = np.vstack([data.lines.limit - line_load(data, staying), np.full(data.weeks, np.inf)])
        own_time = time[routes.line] - time_to_add_run(data, staying.quantities)
        use = np.broadcast_to(routes.capacity_use[:, None], own_time.shape)
        more = np.divide(own_time, use, out=np.where(own_time < 0, 0.0, np.inf), where=use > 0)
        if routes.also_uses is not None:
            links = routes.also_uses.tocoo()
            np.minimum.at(more, links.row, time[links.col] / links.data[:, None])
        room = np.clip(staying.quantities + more, 0, self.largest[:, None])
        return run_within(room, self.pack[:, None], self.smallest[:, None])

    def _parts(self) -> Floats:
        data = self._data
        routes = data.routes
        if routes.components is None:
            return np.zeros(data.mean.shape)
        spare = spare_stock(data, self._made)
        makeable = np.cumsum(self.pushing - self._made, axis=1)
        parts = spare
        for _ in range(bill_levels(data).max()):
            lasting = np.minimum.accumulate(parts[:, ::-1], axis=1)[:, ::-1]
            parts = spare + routes.totals(routes.on_arrival(np.minimum(makeable, routes.units_from(lasting))))
        return parts
