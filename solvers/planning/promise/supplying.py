"""Makes or orders the components that larger runs take, level by level down the bill."""

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.flow import components_lacking, parents_use
from solvers.model.groups import bill_levels
from solvers.model.run_sizes import SLACK
from solvers.model.stock import stock_floor
from solvers.planning.promise.room import Room


def with_components(data: Arrays, room: Room, before: Floats, after: Floats) -> Floats | None:
    """The quantities `after` with the runs that their components need. None if some cannot be there in time.

    A component that is sold too, or has a floor, also gets back what is taken of its stock, as soon as it can.
    """
    if data.bill is None:
        return after
    table = after.copy()
    levels = bill_levels(data)
    keeps_stock = data.mean.any(axis=1) | (stock_floor(data) > 0).any(axis=1)
    for level in range(1, levels.max() + 1):
        taken = parents_use(data, table - before)
        parts = room.parts - np.cumsum(taken, axis=1)
        for row in np.flatnonzero((levels == level) & keeps_stock & (taken > SLACK).any(axis=1)).tolist():
            owed = 0.0
            for week in range(data.weeks):
                owed += taken[row, week]
                if owed > SLACK:
                    owed -= _provide(data, room, table, parts, row, week, owed)
        while (lacking := components_lacking(data, table) * (levels == level)[:, None]).any():
            for row in np.flatnonzero(lacking.any(axis=1)).tolist():
                week = int((lacking[row] > 0).argmax())
                if not _provide(data, room, table, parts, row, week, lacking[row, week]):
                    return None
    return table


def _provide(data: Arrays, room: Room, table: Floats, parts: Floats, row: int, due: int, amount: float) -> float:
    """Let about `amount` more of a product arrive by the week `due`, and return how much does. Changes `table`.

    Time that is free is used before other runs are pushed aside, a cheap route before a dear one, and a late week
    before an early one.
    """
    routes = data.routes
    own = routes.rows_of(np.array([row]))
    price = routes.extra_unit_cost[own] * amount + routes.setup_cost[own]
    earliest = max(due + 1 - data.shelf_life[row], 0)
    added = 0.0
    on_a_line = (routes.line[own] >= 0).any() or routes.also_uses is not None
    for ceilings in room.ceilings(table) if on_a_line else (room.beside,):
        for route in own[np.argsort(price, kind="stable")].tolist():
            lead_time = routes.lead_time[route]
            for week in range(due - lead_time, max(int(earliest) - lead_time, 0) - 1, -1):
                if added >= amount - SLACK:
                    return added
                run = room.grown(table, parts, route, week, amount - added, ceilings[route, week])
                added += run - table[route, week]
                table[route, week] = run
    return added
