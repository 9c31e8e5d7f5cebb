"""Where more capacity would have helped. A week is named only if a trial that uses more of it costs less."""

from dataclasses import replace

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.flow import arrivals, parents_use
from solvers.model.rules import SLACK, broken_cells, route_limits, run_limits
from solvers.model.setups import time_to_add_run

# A shortage is worth a warning from this chance on. Stock that is planned to end at 0 has one half.
_LIKELY = 0.45
# The trials of one plan may hold this many product-weeks, but each line and week gets a few at least.
_TRIAL_CELLS = 2e5
_FEWEST_TRIALS = 2
# A saving under this share of the product's cost is a rounding error.
_LEAST_SAVING = 1e-7


def apart(data: Arrays, quantities: Floats) -> Arrays:
    """The products without their links and with one route each, so that a table of their totals can be tried.

    What parents take is off the receipts. Each product has the lead time of the route that makes the most, and the
    receipts make up for runs that arrive at another time.
    """
    routes = data.routes
    main = np.lexsort((-quantities.sum(axis=1), routes.product))[routes.first]
    single = replace(
        data,
        bill=None,
        listed_routes=None,
        family=np.full(data.products, -1),
        lead_time=routes.lead_time[main],
        multiple=routes.multiple[main],
    )
    other_timing = arrivals(data, quantities) - arrivals(single, routes.totals(quantities))
    return replace(single, receipts=data.receipts + other_timing - parents_use(data, quantities))


def pays_to_make(data: Arrays, made: Floats, rows: Ints, weeks: Ints, units: Floats, instead_of: Ints) -> Bools:
    """For each trial, whether product `rows` would cost less with `units` more in `weeks`, if its line had room.

    The units are added, or else taken from the run in the week `instead_of`. `data` is as `apart` gives it.
    """
    copies = data.take(rows)
    trial = np.arange(len(rows))
    before = made[rows]
    smallest, largest = run_limits(copies)
    pack = np.maximum(copies.multiple, SLACK)
    wanted = np.ceil((before[trial, weeks] + units) / pack - SLACK) * pack
    added = before.copy()
    added[trial, weeks] = np.minimum(np.maximum(wanted, smallest), largest)
    moved = added.copy()
    left = before[trial, instead_of] - (added - before).sum(axis=1)
    moved[trial, instead_of] = np.where(left >= smallest - SLACK, np.maximum(left, 0), 0.0)
    cost = evaluate_arrays(copies, before).product_costs
    pays = np.zeros(len(rows), dtype=bool)
    for table in (added, moved):
        lawful = ~np.any(list(broken_cells(copies, table).values()), axis=(0, 2))
        lawful &= table[trial, weeks] > before[trial, weeks]
        pays |= lawful & (evaluate_arrays(copies, table).product_costs < cost * (1 - _LEAST_SAVING))
    return pays


def short_for_capacity(data: Arrays, evaluation: Evaluation) -> Floats:
    """Products by the weeks of production: the units likely to be short because the line had no room in that week."""
    if not data.lines.names:
        return np.zeros(data.mean.shape)
    likely = (evaluation.net_stock < -SLACK) | (evaluation.shortage_chance > _LIKELY)
    short = _by_week_made(data, (evaluation.backlog + evaluation.lost) * likely)
    blocked = (short > SLACK) & _lacks_room(data, evaluation, short) & _has_components(data)
    rows, weeks = _dearest(data, short * data.shortage_cost[:, None], blocked)
    helped = np.zeros(data.lines.capacity.shape, dtype=bool)
    if len(rows):
        alone = apart(data, evaluation.route_quantities)
        made = evaluation.quantities
        next_run = _next_runs(made)[rows, weeks]
        worst_to_come = np.maximum.accumulate(short[:, ::-1], axis=1)[:, ::-1]
        pays = pays_to_make(alone, made, rows, weeks, short[rows, weeks], next_run)
        pays |= pays_to_make(alone, made, rows, weeks, worst_to_come[rows, weeks], next_run)
        helped[data.line[rows[pays]], weeks[pays]] = True
    return short * (blocked & helped[data.line])


def _by_week_made(data: Arrays, table: Floats) -> Floats:
    """A table by the week in which stock arrives, moved to the week in which it would have to be made."""
    arrives = np.arange(data.weeks) + data.shortest_lead_time[:, None]
    return np.take_along_axis(table, np.minimum(arrives, data.weeks - 1), axis=1) * (arrives < data.weeks)


def _lacks_room(data: Arrays, evaluation: Evaluation, units: Floats) -> Bools:
    """Cells in which none of the product's routes has room for so many more units."""
    routes = data.routes
    made = evaluation.route_quantities
    step = np.where(made > 0, routes.multiple[:, None], route_limits(data)[0][:, None])
    needed = np.maximum(units[routes.product], step) * routes.capacity_use[:, None] + time_to_add_run(data, made)
    room = (data.lines.limit - evaluation.load)[routes.line]
    has_room = (routes.line < 0)[:, None] | (needed <= room + SLACK)
    return ~routes.on_any(has_room)


def _has_components(data: Arrays) -> Bools:
    """False for the weeks before a product's components can have been made, when no line could help it."""
    routes = data.routes
    first_week = np.zeros(len(routes), dtype=np.int64)
    if routes.components is not None:
        takers, components = routes.components.nonzero()
        np.maximum.at(first_week, takers, data.shortest_lead_time[components])
    return routes.on_any(np.arange(data.weeks) >= first_week[:, None])


def _dearest(data: Arrays, cost: Floats, cells: Bools) -> tuple[Ints, Ints]:
    """The rows and weeks of the dearest few of `cells` on each line in each week."""
    rows, weeks = np.nonzero(cells)
    place = data.line[rows] * data.weeks + weeks
    order = np.lexsort((-cost[rows, weeks], place))
    rank = np.arange(len(order)) - np.searchsorted(place[order], place[order])
    most = max(_TRIAL_CELLS // (data.weeks * max(len(np.unique(place)), 1)), _FEWEST_TRIALS)
    chosen = order[rank < most]
    return rows[chosen], weeks[chosen]


def _next_runs(made: Floats) -> Ints:
    """For each cell, the week of the product's next run; the last week where there is none."""
    last = made.shape[1] - 1
    run_week = np.where(made > 0, np.arange(last + 1), last)
    later = np.column_stack([run_week[:, 1:], np.full(len(made), last)])
    return np.minimum.accumulate(later[:, ::-1], axis=1)[:, ::-1]
