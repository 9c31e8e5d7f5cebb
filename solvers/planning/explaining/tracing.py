"""Traces a product's shortage to what is behind it: a full line, a lead time or a lock, its own or a component's."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.load import line_load
from solvers.model.ordering import as_runs
from solvers.model.rules import SLACK, route_limits
from solvers.model.runs import Runs
from solvers.model.setups import time_to_add_run
from solvers.model.stock import net_stock

Obstacle = Literal["capacity", "lead_time", "locked", "max_quantity", "cost"]

# Less room or stock than this share of what is missing would not help.
_HELPFUL_SHARE = 0.05


@dataclass(frozen=True)
class ShortageCause:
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


def trace_shortage(data: Arrays, plan: Runs | Floats, row: int, week: int) -> list[ShortageCause]:
    """What keeps the plan from having more of product `row` in stock in `week`; never an empty list.

    It looks at the last week in which a run would arrive in time, and then at the latest run before that. A week is
    blocked if every route is, by itself or by a component that can neither be spared nor made. Each obstacle is listed
    once.
    """
    tracer = _Tracer(data, as_runs(data, plan))
    missing = max(-tracer.net[row, week], data.sd[row, week], SLACK)
    last_chance = week - int(data.shortest_lead_time[row])
    return tracer.obstacles(row, week, _HELPFUL_SHARE * missing) or [ShortageCause("cost", (row,), last_chance)]


class _Tracer:
    def __init__(self, data: Arrays, runs: Runs) -> None:
        made = runs.quantities
        self._data = data
        self._made = made
        self._smallest, self._largest = route_limits(data)
        self._room = data.lines.limit - line_load(data, runs)
        self._setup_time = time_to_add_run(data, made)
        self.net = net_stock(data, made)
        # A component's stock is spare only as far as no later parent or customer needs it.
        self._spare = np.minimum.accumulate(self.net[:, ::-1], axis=1)[:, ::-1]
        self._known: dict[tuple[int, int], list[ShortageCause]] = {}

    def obstacles(self, row: int, week: int, units: float) -> list[ShortageCause]:
        """What keeps so many more units from being in stock in `week`. Empty if nothing does."""
        if (row, week) in self._known:
            return self._known[row, week]
        routes = self._data.routes.rows_of(np.array([row]))
        last = week - self._data.routes.lead_time[routes]
        in_time = (self._made[routes] > 0) & (np.arange(self._data.weeks) <= last[:, None])
        causes = self._in_weeks(row, routes, last, units)
        if not causes and in_time.any():
            latest_run = np.flatnonzero(in_time.any(axis=0))[-1]
            causes = self._in_weeks(row, routes, np.minimum(last, latest_run), units)
        self._known[row, week] = list(
            {(cause.obstacle, cause.path[-1], cause.line): cause for cause in causes}.values()
        )
        return self._known[row, week]

    def _in_weeks(self, row: int, routes: Ints, weeks: Ints, units: float) -> list[ShortageCause]:
        """What blocks each of the product's routes in its own one of the `weeks`. Empty if one is not blocked."""
        own: list[list[ShortageCause]] = []
        of_parts: list[list[ShortageCause]] = []
        for route, week in zip(routes.tolist(), weeks.tolist(), strict=True):
            if week < 0:
                own.append([ShortageCause("lead_time", (row,), week)])
                of_parts.append([])
            elif not np.isnan(self._data.locked[row, week]):
                own.append([ShortageCause("locked", (row,), week)])
                of_parts.append([])
            else:
                more = max(
                    units, self._data.routes.multiple[route] if self._made[route, week] else self._smallest[route]
                )
                own.append(self._on_route(row, route, week, more))
                of_parts.append(self._of_components(row, route, week, more))
        if not all(itself or parts for itself, parts in zip(own, of_parts, strict=True)):
            return []
        blocking = of_parts if all(of_parts) and not all(own) else own + of_parts
        return [cause for causes in blocking for cause in causes]

    def _of_components(self, row: int, route: int, week: int, units: float) -> list[ShortageCause]:
        if self._data.routes.components is None:
            return []
        parts = self._data.routes.components[[route]]
        causes = []
        for component, per_unit in zip(parts.indices.tolist(), parts.data, strict=True):
            lack = per_unit * units - max(self._spare[component, week], 0)
            behind = self.obstacles(component, week, lack) if lack > SLACK else []
            causes += [replace(cause, path=(row, *cause.path)) for cause in behind]
        return causes

    def _on_route(self, row: int, route: int, week: int, units: float) -> list[ShortageCause]:
        routes = self._data.routes
        made = self._made[route, week]
        if not np.isnan(routes.locked[route, week]):
            return [ShortageCause("locked", (row,), week)]
        if made + units > self._largest[route] + SLACK:
            return [ShortageCause("max_quantity", (row,), week)]
        needed = (
            np.zeros(len(self._room)) if routes.also_uses is None else units * routes.also_uses[[route]].toarray()[0]
        )
        line = routes.line[route]
        if line >= 0:
            needed[line] += units * routes.capacity_use[route] + self._setup_time[route, week]
        full = np.flatnonzero((needed > 0) & (needed > self._room[:, week] + SLACK))
        return [ShortageCause("capacity", (row,), week, line) for line in full.tolist()]
