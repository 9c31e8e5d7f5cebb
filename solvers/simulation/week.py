"""One week's planned runs, and how they are resized and cut back on the day. Tables are paths by runs."""

from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.groups import bill_levels
from solvers.model.load import FamilySetups, family_setups
from solvers.model.rules import overloaded
from solvers.model.run_sizes import nearest_run, route_limits, run_within
from solvers.simulation.claims import Claims

_NOTHING = 1e-300


@dataclass(frozen=True)
class RouteFacts:
    """What all weeks share: each route's limits, its product's level in the bill, and its family's set-up."""

    smallest: Floats
    largest: Floats
    level: Ints
    families: FamilySetups

    @classmethod
    def of(cls, data: Arrays) -> "RouteFacts":
        return cls(*route_limits(data), bill_levels(data)[data.routes.product], family_setups(data))


class WeekRuns:
    """The runs of one week. `routes` and `products` have each run's row, and `planned` its quantity."""

    def __init__(self, data: Arrays, facts: RouteFacts, week: int, quantities: Floats) -> None:
        self.routes = np.flatnonzero(quantities)
        self.products = data.routes.product[self.routes]
        self.planned = quantities[self.routes]
        self.level = facts.level[self.routes]
        self._firm = data.routes.firm[self.routes, week] | data.firm[self.products, week]
        self._multiple = data.multiple[self.products]
        self._smallest = facts.smallest[self.routes]
        self._largest = facts.largest[self.routes]
        resized = self.planned * ~self._firm
        self._share_of_top_up = resized / np.maximum(np.bincount(self.products, resized)[self.products], _NOTHING)
        self._product_starts = np.flatnonzero(np.diff(self.products, prepend=-1))
        self.made_products = self.products[self._product_starts]

        self._lines = _line_claims(data, self.routes)
        self.lines = self._lines.pools
        self._room = data.lines.capacity[self.lines, week] + data.lines.overtime_limit[self.lines, week]
        runs = np.arange(len(self.routes))
        self._families = Claims(runs, facts.families.place[self.routes], per_run=1.0)
        places = self._families.pools
        self._family_lines = Claims(
            np.arange(len(places)), facts.families.line[places], per_run=facts.families.setup_time[places]
        )
        self.components = None
        if data.bill is not None:
            parts = data.bill[self.products].tocoo()
            self.components = Claims(parts.row.astype(np.int64), parts.col.astype(np.int64), parts.data)

    def by_product(self, made: Floats) -> Floats:
        """Paths by `made_products`."""
        if len(self.made_products) == len(self.routes):
            return made
        return np.add.reduceat(made, self._product_starts, axis=1)

    def topped_up(self, behind: Floats) -> Floats:
        """The runs that make good what each run's product is `behind`. Its runs that are not firm share that."""
        change = behind * self._share_of_top_up
        resized = nearest_run(self.planned + change, self._multiple, self._smallest, self._largest)
        return np.where(change == 0, self.planned, resized)

    def load(self, made: Floats) -> Floats:
        """Paths by `lines`."""
        return self._lines.for_units(made) + self._setting_up(made)

    def fit_lines(self, made: Floats) -> Floats:
        """Shrink in place the runs that are not firm where a line is overloaded, and return the load."""
        load = self.load(made)
        over = overloaded(load, self._room)
        if not over.any():
            return load
        movable = self._lines.for_units(made * ~self._firm)
        left = np.maximum(self._room - (load - movable), 0)
        shares = np.where(over, left * over / np.maximum(movable, _NOTHING), 1.0)
        self._shrink(made, self._lines.least_share(shares, len(self.routes)), ~self._firm)
        return self.load(made)

    def fit_components(self, made: Floats, available: Floats, level: int) -> None:
        """Shrink in place one level's runs to the components `available`, paths by `components.pools`.

        Firm runs are served first, and so are the deeper levels, which have been fitted already.
        """
        if self.components is None:
            return
        served = self.level > level
        for firm in (True, False):
            turn = (self.level == level) & (self._firm == firm)
            if not turn.any():
                continue
            left = np.maximum(available - self.components.for_units(made * served), 0)
            asked = self.components.for_units(made * turn)
            short = overloaded(asked, left)
            if short.any():
                shares = np.where(short, left * short / np.maximum(asked, _NOTHING), 1.0)
                self._shrink(made, self.components.least_share(shares, len(self.routes)), turn)
            served = served | turn

    def _setting_up(self, made: Floats) -> Floats:
        times = self._lines.for_runs(made)
        if len(self._family_lines.pools):
            columns = np.searchsorted(self.lines, self._family_lines.pools)
            times[:, columns] += self._family_lines.for_runs(self._families.for_runs(made))
        return times

    def _shrink(self, made: Floats, shares: Floats, movable: Bools) -> None:
        np.copyto(made, run_within(made * shares, self._multiple, self._smallest), where=(shares < 1) & movable)


def _line_claims(data: Arrays, rows: Ints) -> Claims:
    routes = data.routes
    runs = np.arange(len(rows))
    if routes.also_uses is None:
        return Claims(runs, routes.line[rows], routes.capacity_use[rows], routes.setup_time[rows])
    others = routes.also_uses[rows].tocoo()
    return Claims(
        np.append(runs, others.row).astype(np.int64),
        np.append(routes.line[rows], others.col).astype(np.int64),
        np.append(routes.capacity_use[rows], others.data),
        np.append(routes.setup_time[rows], np.zeros(others.nnz)),
    )
