"""One week's planned runs, and how they are resized and cut back on the day. Tables are paths by runs."""

from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.groups import bill_levels
from solvers.model.routes import entries_in
from solvers.model.rules import overloaded
from solvers.model.run_sizes import nearest_run, route_limits, run_within
from solvers.model.runs import Runs
from solvers.model.setups import Setups, SetupsOnTheDay
from solvers.model.stock import topping_up
from solvers.simulation.claims import Claims

_NOTHING = 1e-300


@dataclass(frozen=True)
class RouteFacts:
    """What all weeks share. `resized` is routes by weeks, and `level` is that of a route's product in the bill."""

    smallest: Floats
    largest: Floats
    level: Ints
    resized: Bools
    setups: SetupsOnTheDay

    @classmethod
    def of(cls, data: Arrays, runs: Runs) -> "RouteFacts":
        level = bill_levels(data)[data.routes.product]
        return cls(*route_limits(data), level, topping_up(data, runs.quantities), SetupsOnTheDay(data, runs))


class WeekRuns:
    """The runs of one week, with any bare set-up as a run of nothing.

    `routes` and `products` have each run's row, and `planned` its quantity. `arriving` marks the runs that reach stock
    in each week, and `at_once` those that do so in their own.
    """

    def __init__(self, data: Arrays, facts: RouteFacts, week: int, runs: Runs) -> None:
        routes = data.routes
        self._week = week
        self._setups = facts.setups
        self.routes = facts.setups.routes_of(week)
        self.products = routes.product[self.routes]
        self.planned = runs.quantities[self.routes, week]
        self.level = facts.level[self.routes]
        lead_time = routes.lead_time[self.routes]
        self.at_once = lead_time == 0
        self.arriving = {
            week + weeks: lead_time == weeks for weeks in set(lead_time.tolist()) if week + weeks < data.weeks
        }
        self._firm = routes.firm[self.routes, week] | data.firm[self.products, week]
        self._multiple = routes.multiple[self.routes]
        self._smallest = facts.smallest[self.routes]
        self._largest = facts.largest[self.routes]
        resized = self.planned * facts.resized[self.routes, week]
        self._share_of_top_up = resized / np.maximum(np.bincount(self.products, resized)[self.products], _NOTHING)
        self._product_starts = np.flatnonzero(np.diff(self.products, prepend=-1))
        self.made_products = self.products[self._product_starts]

        self._lines = _line_claims(data, self.routes)
        self.lines = self._lines.pools
        self._takes_setup_time = self._lines.sets_up.any()
        self._room = data.lines.capacity[self.lines, week] + data.lines.overtime_limit[self.lines, week]
        self._sequenced = routes.sequenced[self.routes].any()
        self._known: tuple[Bools, Setups] | None = None
        self.components = None
        if routes.components is not None:
            self.components = Claims(*entries_in(routes.components, self.routes))

    def by_product(self, made: Floats) -> Floats:
        """Paths by `made_products`."""
        if len(self.made_products) == len(self.routes):
            return made
        return np.add.reduceat(made, self._product_starts, axis=1)

    def topped_up(self, behind: Floats) -> Floats:
        """The runs that make good what each run's product is `behind`. Those of its runs that top up share that."""
        change = behind * self._share_of_top_up
        resized = nearest_run(self.planned + change, self._multiple, self._least(), self._largest)
        return np.where(change == 0, self.planned, resized)

    def setups(self, made: Floats) -> Setups:
        """The set-ups that `made` needs, runs by paths."""
        running = made.T > 0
        # Runs are resized several times a week, and that seldom changes which of them take place.
        if self._known is None or not np.array_equal(running, self._known[0]):
            self._known = running, self._setups.of_week(self._week, running)
        return self._known[1]

    def finish(self, made: Floats) -> None:
        """Leave the lines set up as `made` leaves them."""
        self._known = None
        if self._sequenced:
            self._setups.end_week(self._week, made.T > 0)

    def load(self, made: Floats) -> Floats:
        """Paths by `lines`."""
        return self._lines.for_units(made, self.setups(made).time.T if self._takes_setup_time else None)

    def fit_lines(self, made: Floats) -> Floats:
        """Shrink in place the runs that are not firm where a line is overloaded, and return the load."""
        load = self.load(made)
        # Skipping a run can lengthen the changeovers around it, so a sequenced line is looked at again.
        for _ in range(len(self.routes) if self._sequenced else 1):
            over = overloaded(load, self._room)
            if not over.any():
                break
            movable = self._lines.for_units(made * ~self._firm)
            left = np.maximum(self._room - (load - movable), 0)
            shares = np.where(over, left * over / np.maximum(movable, _NOTHING), 1.0)
            self._shrink(made, self._lines.least_share(shares, len(self.routes)), ~self._firm)
            before, load = load, self.load(made)
            if np.array_equal(load, before):
                break
        return load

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

    def _least(self) -> Floats:
        """Each run's smallest size. One that goes on from an earlier week may be a single pack."""
        going_on = self._setups.going_on(self._week)
        return self._smallest if going_on is None else np.where(going_on.T, self._multiple, self._smallest)

    def _shrink(self, made: Floats, shares: Floats, movable: Bools) -> None:
        np.copyto(made, run_within(made * shares, self._multiple, self._least()), where=(shares < 1) & movable)


def _line_claims(data: Arrays, rows: Ints) -> Claims:
    routes = data.routes
    runs = np.arange(len(rows))
    in_family = data.family[routes.product[rows]] >= 0
    takes_time = (routes.setup_time[rows] > 0) | routes.sequenced[rows] | in_family
    if routes.also_uses is None:
        return Claims(runs, routes.line[rows], routes.capacity_use[rows], takes_time)
    users, other_lines, per_unit = entries_in(routes.also_uses, rows)
    return Claims(
        np.append(runs, users),
        np.append(routes.line[rows], other_lines),
        np.append(routes.capacity_use[rows], per_unit),
        np.append(takes_time, np.zeros(len(users), dtype=bool)),
    )
