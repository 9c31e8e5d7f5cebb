"""Ways to change the requested product's own runs so that the order is safe."""

from collections.abc import Iterator

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.run_sizes import SLACK, nearest_run
from solvers.planning.promise.request import Trial
from solvers.planning.promise.room import Room

# The order is made in one of this many free weeks before it is due, and in earlier ones only if it does not fit there.
_WEEKS_TRIED = 3
# It begins on one of this many routes, and goes on to the others if that one cannot make it all.
_ROUTES_TRIED = 3
# An amount is found to within a hundredth of the most that could be needed.
_HALVINGS = 7
# Stock of this many standard deviations of the demand until then leaves no chance of a shortage worth counting.
_AMPLE = 5

_Cell = tuple[int, int]


class OwnRuns:
    """A choice is a table of the product's routes by weeks. A cell is a route's row in the whole plan, and a week."""

    def __init__(self, data: Arrays, quantities: Floats, room: Room, trial: Trial) -> None:
        self._data = data
        self._quantities = quantities
        self._room = room
        self._trial = trial
        routes = data.routes
        price = routes.extra_unit_cost * trial.request.quantity + routes.setup_cost
        self._routes = sorted(trial.routes.tolist(), key=lambda route: (price[route], -quantities[route].sum()))

    def choices(self) -> list[tuple[float, Floats]]:
        """Safe runs with their own cost, cheapest first: the best for each cell in which the order could be made."""
        trial = self._trial
        if trial.is_safe(trial.planned):
            route = max(self._routes, key=lambda route: self._quantities[route].sum())
            groups = [list(self._with_next_run(trial.planned, (route, self._last_week(route))))]
        else:
            usable = [cells for route in self._routes if (cells := self._cells(route))][:_ROUTES_TRIED]
            groups = [group for cells in usable for cell in cells[:_WEEKS_TRIED] for group in self._groups(cell)]
        cheapest = {}
        for group in groups:
            priced = sorted(zip(trial.costs(group), group, strict=True), key=lambda pair: pair[0])
            if best := next((pair for pair in priced if trial.is_safe(pair[1])), None):
                cheapest[best[1].tobytes()] = best
        return sorted(cheapest.values(), key=lambda pair: pair[0])

    def _last_week(self, route: int) -> int:
        return self._trial.request.week - int(self._data.routes.lead_time[route])

    def _cells(self, route: int) -> list[_Cell]:
        """The free cells of a route whose run arrives in time, latest first."""
        return [(route, week) for week in range(self._last_week(route), -1, -1) if self._room.free[route, week]]

    def _groups(self, cell: _Cell) -> Iterator[list[Floats]]:
        """Runs that may push others aside, and if they do, also runs that only fill what is free."""
        if group := list(self._made_from(cell, self._room.pushing)):
            yield group
            pushes = any((own > self._room.beside[self._trial.routes]).any() for own in group)
            if pushes and (modest := list(self._made_from(cell, self._room.beside))):
                yield modest

    def _made_from(self, cell: _Cell, ceilings: Floats) -> Iterator[Floats]:
        """Just enough more, or all that the order adds, or that and the next run too."""
        least = self._least_safe(cell, ceilings)
        if least is None:
            return
        following = self._next_run(cell)
        added = self._trial.added_demand
        amounts = {least, added, added + (0.0 if following is None else self._quantities[following])}
        for amount in sorted(amount for amount in amounts if amount >= least):
            yield from self._with_next_run(self._added(amount, cell, ceilings), cell)

    def _with_next_run(self, own: Floats, cell: _Cell) -> Iterator[Floats]:
        """As they are, and with the next run resized so that in the end all of the added demand is made."""
        yield own
        if (following := self._next_run(cell)) is None:
            return
        room = self._room
        route, week = following
        index = (route - self._trial.routes[0], week)
        lacking = self._trial.added_demand - (own - self._trial.planned).sum()
        wanted = np.array(min(own[index] + lacking, room.beside[following]))
        resized = own.copy()
        resized[index] = nearest_run(wanted, room.pack[route], room.smallest[route], room.largest[route])
        if resized[index] > own[index]:
            most = self._added_parts(own)
            resized[index] = room.grown(
                self._quantities, most, route, week, resized[index] - own[index], resized[index]
            )
        yield resized

    def _added_parts(self, own: Floats) -> Floats:
        """The components that can still be had once `own` has taken its."""
        components = self._data.routes.components
        if components is None:
            return self._room.parts
        return self._room.parts - np.cumsum(components[self._trial.routes].T @ (own - self._trial.planned), axis=1)

    def _next_run(self, cell: _Cell) -> _Cell | None:
        route, week = cell
        later = np.flatnonzero(self._room.free[route] & (self._quantities[route] > 0)).tolist()
        return next(((route, each) for each in later if each > week), None)

    def _least_safe(self, cell: _Cell, ceilings: Floats) -> float | None:
        trial = self._trial
        backlog = max(-trial.single.initial_stock[0], 0.0)
        until = slice(trial.request.week + 1)
        demand = trial.single.mean + _AMPLE * trial.single.sd + np.maximum(-trial.single.receipts, 0)
        too_little = 0.0
        enough = backlog + trial.request.quantity + demand[0, until].sum()
        if not trial.is_safe(self._added(enough, cell, ceilings)):
            return None
        for _halving in range(_HALVINGS):
            amount = (too_little + enough) / 2
            if trial.is_safe(self._added(amount, cell, ceilings)):
                enough = amount
            else:
                too_little = amount
        return float(enough)

    def _added(self, amount: float, first: _Cell, ceilings: Floats) -> Floats:
        """The planned runs with `amount` more: in the `first` cell, then earlier on its route, then on other routes."""
        own = self._trial.planned.copy()
        parts = self._room.parts if self._data.bill is None else self._room.parts.copy()
        earlier = [cell for cell in self._cells(first[0]) if cell <= first]
        elsewhere = [cell for route in self._routes if route != first[0] for cell in self._cells(route)]
        for route, week in (*earlier, *elsewhere):
            if amount <= SLACK:
                break
            run = self._room.grown(self._quantities, parts, route, week, amount, ceilings[route, week])
            own[route - self._trial.routes[0], week] = run
            amount -= run - self._quantities[route, week]
        return own
