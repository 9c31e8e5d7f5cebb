"""Quick plans that obey every rule, so that there is always one to hand back."""

import numpy as np

from solvers.methods.optimize.pricing.stages import locked_quantities, running_total, usual_cycle
from solvers.model.arrays import Arrays, Floats
from solvers.model.rules import line_load, run_limits
from solvers.model.stock import net_stock, stock_floor


def periodic(data: Arrays) -> Floats:
    """Quantities that cover each product's usual cycle, with its runs staggered; they ignore the rules."""
    week, cycle = np.arange(data.weeks), usual_cycle(data).astype(int)[:, None]
    locked, lead_time = locked_quantities(data), data.lead_time[:, None]
    phase = (week + np.arange(data.products)[:, None]) % cycle
    last = np.minimum(week + cycle - 1 - phase + lead_time, data.weeks - 1)
    variance = running_total(data.sd**2)
    spread = np.sqrt(np.take_along_axis(variance, last + 1, axis=1) - data.top_up * variance[:, :-1])
    need = np.take_along_axis(np.maximum(stock_floor(data), 0) - net_stock(data, locked), last, axis=1)
    runs = ((phase == 0) | (week == 0)) & (week + lead_time < data.weeks) & (data.shortage_cost > 0)[:, None]
    level = np.maximum.accumulate(np.where(runs, np.maximum(need + spread, 0), 0), axis=1)
    return np.diff(level, prepend=0)


def fitted(data: Arrays, wanted: Floats) -> Floats:
    """Follow `wanted` as far as the rules of at most one line allow; what does not fit is made earlier, or later.

    Quantities that already obey the rules come back unchanged.
    """
    made = locked_quantities(data)
    free = np.isnan(data.locked)
    wanted = np.where(free, wanted, 0.0)
    room = (data.lines.limit - line_load(data, made))[0] if data.lines.names else np.full(data.weeks, np.inf)
    if data.lines.names:
        _build_ahead(data, wanted, room)
    smallest, largest = run_limits(data)
    pack = np.where(data.multiple > 1e-6, data.multiple, np.nan)
    rate = data.mean.mean(axis=1) + 1e-9
    owed, overdue = np.zeros(data.products), np.zeros(data.products, dtype=bool)

    def allowed(quantity: Floats, rounding: float) -> Floats:
        packed = np.floor(quantity / pack + rounding) * pack
        quantity = np.where(np.isnan(pack) | (np.abs(packed - quantity) < 1e-9), quantity, packed)
        quantity = np.minimum(quantity, largest)
        return np.where((quantity >= smallest - 1e-9) & (quantity > 0), quantity, 0.0)

    for week in range(data.weeks):
        due = free[:, week] & (overdue | (wanted[:, week] > 0))
        asked = np.where(due, wanted[:, week] + owed, 0)
        run = planned = allowed(np.where(asked > smallest / 2, np.maximum(asked, smallest), 0), 0.5)
        load = data.capacity_use * run + data.setup_time * (run > 0)
        if load.sum() > room[week] + 1e-7 + 1e-10 * room[week]:
            # The products that are furthest behind go first.
            order, ahead = np.argsort(-owed / rate, kind="stable"), np.empty(data.products)
            ahead[order] = np.cumsum(load[order]) - load[order]
            left = room[week] - ahead
            part = np.maximum(left - data.setup_time, 0) / np.where(data.capacity_use > 0, data.capacity_use, np.inf)
            run = np.where((load <= left) | (load == 0), run, allowed(np.minimum(part, run), 1e-12))
        made[:, week] += run
        owed += wanted[:, week] - run
        overdue = np.where(due, run < planned / 2, overdue)
    return made


def _build_ahead(data: Arrays, wanted: Floats, room: Floats) -> None:
    """Move each week's excess to the runs before it, from the last week back, as far as earlier weeks have room."""
    use, setup_time, week = data.capacity_use, data.setup_time, np.arange(data.weeks)
    latest = np.maximum.accumulate(np.where((wanted > 0) & (room > 0), week, -1), axis=1)
    spare = room - use @ wanted - setup_time @ (wanted > 0)
    for t in week[:0:-1]:
        rows = np.flatnonzero((wanted[:, t] > 0) & (latest[:, t - 1] >= 0) & (use > 0))
        excess, movable = min(-spare[t], spare[:t][::-1].cumsum().max()), use[rows] @ wanted[rows, t]
        if excess > 1e-6 + 1e-9 * room[t] and movable > 0:
            moved, earlier = wanted[rows, t] * min(excess / movable, 1), latest[rows, t - 1]
            wanted[rows, t] -= moved
            wanted[rows, earlier] += moved
            np.subtract.at(spare, earlier, use[rows] * moved)
