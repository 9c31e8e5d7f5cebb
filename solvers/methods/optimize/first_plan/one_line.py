"""A first plan for products that share at most one line, on whole arrays at once, since they can be very many."""

import numpy as np

from solvers.methods.optimize.incumbent import obeys
from solvers.methods.optimize.pricing.stages import locked_quantities, usual_cycle
from solvers.model.arrays import Arrays, Floats
from solvers.model.distributions import span_variance
from solvers.model.load import line_load, run_load
from solvers.model.rules import SLACK, run_limits
from solvers.model.stock import net_stock, stock_floor


def first_plan(data: Arrays, start: Floats | None) -> Floats:
    """`start` if it obeys every rule, and otherwise the nearest plan that does. Without one, economic cycles."""
    if start is None:
        return fitted(data, periodic(data))
    return start if obeys(data, start, line_load(data, start)) else fitted(data, start)


def periodic(data: Arrays) -> Floats:
    """Quantities that cover each product's usual cycle and one sd, with its runs staggered; they ignore the rules."""
    week = np.arange(data.weeks)
    rows = np.arange(data.products)[:, None]
    cycle = np.minimum(usual_cycle(data), data.shelf_life).astype(np.int64)[:, None]
    lead_time = data.lead_time[:, None]
    phase = (week + rows) % cycle
    last = np.minimum(week + cycle - 1 - phase + lead_time, data.weeks - 1)
    spread = np.sqrt(span_variance(data.sd, data.persistence, rows, week * data.top_up, last))
    lack = np.maximum(stock_floor(data), 0) - net_stock(data, locked_quantities(data))
    need = np.take_along_axis(lack, last, axis=1)
    runs = ((phase == 0) | (week == 0)) & (week + lead_time < data.weeks) & (data.shortage_cost > 0)[:, None]
    level = np.maximum.accumulate(np.where(runs, np.maximum(need + spread, 0), 0), axis=1)
    return np.diff(level, prepend=0)


def fitted(data: Arrays, wanted: Floats) -> Floats:
    """Follow `wanted` as far as the rules of at most one line allow; what does not fit is made earlier, or later."""
    made = locked_quantities(data)
    free = np.isnan(data.locked)
    wanted = np.where(free & (wanted > 0), wanted, 0.0)
    room = np.full(data.weeks, np.inf)
    if data.lines.names:
        room = (data.lines.limit - line_load(data, made))[0]
        _build_ahead(data, wanted, room)
    smallest, largest = run_limits(data)
    pack = np.where(data.multiple > SLACK, data.multiple, np.nan)
    use = np.where(data.capacity_use > 0, data.capacity_use, np.inf)
    rate = data.mean.mean(axis=1) + 1e-9
    owed = np.zeros(data.products)
    overdue = np.zeros(data.products, dtype=bool)

    def allowed(quantity: Floats, rounding: float) -> Floats:
        packed = np.floor(quantity / pack + rounding) * pack
        quantity = np.where(np.abs(packed - quantity) >= 1e-9, packed, quantity)
        quantity = np.minimum(quantity, largest)
        return np.where((quantity >= smallest - 1e-9) & (quantity > 0), quantity, 0.0)

    for week in range(data.weeks):
        due = free[:, week] & (overdue | (wanted[:, week] > 0))
        asked = np.where(due, wanted[:, week] + owed, 0)
        run = planned = allowed(np.where(asked > smallest / 2, np.maximum(asked, smallest), 0), 0.5)
        load = run_load(run, data.capacity_use, data.setup_time)
        if load.sum() > room[week] + 1e-7 + 1e-10 * room[week]:
            # The products that are furthest behind go first.
            order = np.argsort(-owed / rate, kind="stable")
            left = np.empty(data.products)
            left[order] = room[week] - (np.cumsum(load[order]) - load[order])
            part = np.maximum(left - data.setup_time, 0) / use
            run = np.where((load <= left) | (load == 0), run, allowed(np.minimum(part, run), 1e-12))
        made[:, week] += run
        owed += wanted[:, week] - run
        overdue = np.where(due, run < planned / 2, overdue)
    return made


def _build_ahead(data: Arrays, wanted: Floats, room: Floats) -> None:
    """Move each week's excess to the runs before it, from the last week back, as far as earlier weeks have room."""
    use = data.capacity_use
    week = np.arange(data.weeks)
    latest = np.maximum.accumulate(np.where((wanted > 0) & (room > 0), week, -1), axis=1)
    spare = room - line_load(data, wanted)[0]
    for t in range(data.weeks - 1, 0, -1):
        if spare[t] >= 0:
            continue
        rows = np.flatnonzero((wanted[:, t] > 0) & (latest[:, t - 1] >= 0) & (use > 0))
        excess = min(-spare[t], spare[:t][::-1].cumsum().max())
        movable = use[rows] @ wanted[rows, t]
        if excess > SLACK + 1e-9 * room[t] and movable > 0:
            moved = wanted[rows, t] * min(excess / movable, 1)
            earlier = latest[rows, t - 1]
            wanted[rows, t] -= moved
            wanted[rows, earlier] += moved
            np.subtract.at(spare, earlier, use[rows] * moved)
