"""Traces a product's shortage to what is behind it: a full line, a lead time or a lock, its own or a component's."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.load import family_setups, line_load
from solvers.model.rules import SLACK, route_limits
from solvers.model.stock import net_stock

Obstacle = Literal["capacity", "lead_time", "locked", "max_quantity", "cost"]

# Less room or stock than this share of what is missing would not help.
_HELPFUL_SHARE = 0.05


@dataclass(frozen=True)
class Cause:
    """Why the last product of `path` is not there in time. `path` leads from the short product down its components.

    | `obstacle` | In the production week `week`, counted from 0 |
    |---|---|
    | `capacity` | `line` has no room; it may be a crew or another resource that the route also uses |
    | `lead_time` | a run would have had to start before the plan does, so `week` is under 0 |
    | `locked` | the quantity is locked or firm |
    | `max_quantity` | the run is as large as it may be |
    | `cost` | nothing is in the way, and the plan finds the shortage cheaper |
    """

    obstacle: Obstacle
    path: tuple[int, ...]
    week: int
    line: int | None = None


def trace_shortage(data: Arrays, quantities: Floats, row: int, week: int) -> list[Cause]:
    """What keeps the plan from having more of product `row` in stock in `week`; never an empty list.

    It looks at the last week in which a run would arrive in time, and then at the latest run before that. A week is
    blocked if every route is, or if a component can neither be spared nor made, and each obstacle is listed once.
    """
    plan = _Plan(data, data.routes.split(quantities))
    missing = max(-plan.net[row, week], data.sd[row, week], SLACK)
    return plan.obstacles(row, week, _HELPFUL_SHARE * missing) or [
        Cause("cost", (row,), week - int(data.lead_time[row]))
    ]


class _Plan:
    def __init__(self, data: Arrays, made: Floats) -> None:
        self._data = data
        self._made = made
        self._smallest, self._largest = route_limits(data)
        self._room = data.lines.limit - line_load(data, made)
        self._families = family_setups(data)
        self._family_runs = self._families.runs(made)
        self.net = net_stock(data, made)
        # A component's stock is spare only as far as no later parent or customer needs it.
        self._spare = np.minimum.accumulate(self.net[:, ::-1], axis=1)[:, ::-1]
        self._known: dict[tuple[int, int], list[Cause]] = {}

    def obstacles(self, row: int, week: int, units: float) -> list[Cause]:
        """What keeps so many more units from being in stock in `week`. Empty if nothing does."""
        if (row, week) in self._known:
            return self._known[row, week]
        last = week - int(self._data.lead_time[row])
        causes = [Cause("lead_time", (row,), last)]
        if last >= 0:
            routes = self._data.routes.rows_of(np.array([row]))
            latest_run = np.flatnonzero(self._made[routes, : last + 1].any(axis=0))[-1:].tolist()
            by_week = [self._in_week(row, made_in, units) for made_in in (last, *latest_run)]
            causes = next(filter(None, by_week), [])
        self._known[row, week] = list(
            {(cause.obstacle, cause.path[-1], cause.line): cause for cause in causes}.values()
        )
        return self._known[row, week]

    def _in_week(self, row: int, week: int, units: float) -> list[Cause]:
        data = self._data
        if not np.isnan(data.locked[row, week]):
            return [Cause("locked", (row,), week)]
        routes = data.routes.rows_of(np.array([row])).tolist()
        units = max(units, data.multiple[row])
        more = [units if self._made[route, week] else max(units, self._smallest[route]) for route in routes]
        by_route = [self._on_route(row, route, week, amount) for route, amount in zip(routes, more, strict=True)]
        causes = [cause for found in by_route for cause in found] if all(by_route) else []
        if data.bill is not None:
            parts = data.bill[[row]]
            for component, per_unit in zip(parts.indices.tolist(), parts.data, strict=True):
                lack = per_unit * min(more) - max(self._spare[component, week], 0)
                behind = self.obstacles(component, week, lack) if lack > SLACK else []
                causes += [replace(cause, path=(row, *cause.path)) for cause in behind]
        return causes

    def _on_route(self, row: int, route: int, week: int, units: float) -> list[Cause]:
        routes = self._data.routes
        made = self._made[route, week]
        if not np.isnan(routes.locked[route, week]):
            return [Cause("locked", (row,), week)]
        if made + units > self._largest[route] + SLACK:
            return [Cause("max_quantity", (row,), week)]
        needed = (
            np.zeros(len(self._room)) if routes.also_uses is None else units * routes.also_uses[[route]].toarray()[0]
        )
        line = routes.line[route]
        place = self._families.place[route]
        if line >= 0:
            needed[line] += units * routes.capacity_use[route] + routes.setup_time[route] * (made == 0)
            if place >= 0 and not self._family_runs[place, week]:
                needed[line] += self._families.setup_time[place]
        full = np.flatnonzero((needed > 0) & (needed > self._room[:, week] + SLACK))
        return [Cause("capacity", (row,), week, line) for line in full.tolist()]
