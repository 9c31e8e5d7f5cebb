"""Rework runs that are smaller than the forecast error they claim to cancel.

Expected cost lets a run of one unit wipe out a surplus of hundreds, which no plant can do. So each such run is
dropped, moved or filled from a neighboring run, whichever simulates best.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from solvers.methods.search import Search
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.distributions import span_variance
from solvers.model.groups import networked, take_group
from solvers.model.load import line_load, run_load
from solvers.model.rules import SLACK, broken_cells, overloaded
from solvers.model.stock import stock_outlook
from solvers.model.targets import meets_target
from solvers.simulation.paths import paths_for, simulate_arrays

# A change must save this share of the product's simulated cost. Being rid of a token run counts as `_TOKEN_WORTH`.
_GAIN = 0.002
_TOKEN_WORTH = 0.01
# A run is a token under half of its week's demand, or under this share of the sd of the error that it cancels.
_TOKEN_SHARE = 0.05
# Products are tried without their lines. All changes are dropped if the lines then make them cost this much more.
_MOST_HARM = 0.01
_ROUNDS = 8
_RUNS_A_ROUND = 3
_PRODUCTS_A_BATCH = 8
_CELLS_A_ROUND = 1e6
_PATHS = (200, 2000)
# Not the seed of the simulations that planners see, so that the plan is not fitted to those.
TRIAL_SEED = 7919


def small_runs(data: Arrays, quantities: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The free runs smaller than the sd of the error that they cancel, and the mere tokens among them."""
    week = np.arange(data.weeks)
    latest = np.maximum.accumulate(np.where(quantities > 0, week, 0), axis=1)
    rows = np.arange(data.products)[:, None]
    cancelled = span_variance(data.sd, data.persistence, rows, latest[:, np.maximum(week - 1, 0)], week - 1)
    small = (quantities > 0) & (quantities**2 < cancelled) & np.isnan(data.locked)
    served = np.take_along_axis(data.mean, np.minimum(week + data.lead_time[:, None], data.weeks - 1), axis=1)
    return small, small & ((2 * quantities < served) | (quantities**2 < _TOKEN_SHARE**2 * cancelled))


def rework_small_runs(data: Arrays, quantities: Floats, search: Search, start: date | None) -> Floats:
    """`quantities`, routes by weeks, with fewer small runs. Groups with routes, families or components keep theirs."""
    rows = np.flatnonzero(~networked(data))
    if not len(rows):
        return quantities
    plain = take_group(data, rows)
    before = quantities[plain.routes]
    after = _reworked(plain.data, before, search, start)
    if (after == before).all():
        return quantities
    paths = paths_for(plain.data, _CELLS_A_ROUND / 4)
    old, new = (simulate_arrays(plain.data, table, paths, TRIAL_SEED, start).mean_cost for table in (before, after))
    if new > (1 + _MOST_HARM) * old:
        return quantities
    reworked = quantities.copy()
    reworked[plain.routes] = after
    return reworked


def _reworked(data: Arrays, quantities: Floats, search: Search, start: date | None) -> Floats:
    """Products with token runs go first, and then the dearest to hold, for as long as the search allows."""
    quantities = quantities.copy()
    small, token = small_runs(data, quantities)
    rows = np.flatnonzero(small.any(axis=1))
    rows = rows[np.lexsort((-(data.holding_cost * data.sd.max(axis=1))[rows], token[rows].sum(axis=1) == 0))]
    load = line_load(data, quantities)
    for first in range(0, len(rows), _PRODUCTS_A_BATCH):
        batch = rows[first : first + _PRODUCTS_A_BATCH]
        for _ in range(_ROUNDS):
            if search.reason_to_stop():
                return quantities
            if not len(batch := _improve(data, quantities, load, batch, start)):
                break
    return quantities


def _improve(data: Arrays, quantities: Floats, load: Floats, rows: Ints, start: date | None) -> Ints:
    """Make the best change to each of `rows`, in `quantities` and `load`. Returns the rows that changed."""
    options = [np.array([quantities[row], *_changes(data.take([row]), quantities[row])]) for row in rows]
    owner = np.repeat(rows, [len(option) for option in options])
    tables = np.concatenate(options)
    copies = data.take(owner)
    copies = replace(copies, line=np.full(len(owner), -1))
    paths = int(np.clip(_CELLS_A_ROUND // tables.size, *_PATHS))
    costs = simulate_arrays(copies, tables, paths, TRIAL_SEED, start).product_costs
    costs *= 1 + _TOKEN_WORTH * small_runs(copies, tables)[1].sum(axis=1)
    lawful = ~np.any(list(broken_cells(copies, tables).values()), axis=(0, 2))
    on_target = meets_target(copies, stock_outlook(copies, tables).newly_short)
    changed = []
    for row in rows:
        current, *others = np.flatnonzero(owner == row)
        best = None
        best_cost = costs[current] * (1 - _GAIN)
        for option in others:
            if lawful[option] and on_target[option] >= on_target[current]:
                cost = costs[option] + _line_cost(data, load, row, tables[current], tables[option])
                if cost < best_cost:
                    best = option
                    best_cost = cost
        if best is not None:
            if data.line[row] >= 0:
                load[data.line[row]] += _added_load(data, row, tables[current], tables[best])
            quantities[row] = tables[best]
            changed.append(row)
    return np.array(changed, dtype=np.int64)


def _changes(one: Arrays, made: Floats) -> Iterator[Floats]:
    small, token = (cells[0] for cells in small_runs(one, made[None]))
    runs = np.flatnonzero(made)
    pack = one.multiple[0] or SLACK

    def shifted(source: int, target: int, units: float) -> Floats:
        table = made.copy()
        table[source] -= units
        table[target] += units
        return np.round(table, 9)

    for week in sorted(np.flatnonzero(small).tolist(), key=lambda week: (not token[week], made[week]))[:_RUNS_A_ROUND]:
        neighbors = [*runs[runs < week][-1:], *runs[runs > week][:1]]
        yield np.where(np.arange(one.weeks) == week, 0, made)
        for target in sorted({*neighbors, week - 1, min(week + 1, one.weeks - 1)} - {week}):
            yield shifted(week, target, made[week])
        weekly = one.mean[0, min(week + one.lead_time[0], one.weeks - 1) :].mean()
        weekly = max(weekly, one.sd[0, week - 1] / 15)
        for source in neighbors:
            portions = np.minimum(np.ceil(weekly * np.array([0.5, 1, 2]) / pack) * pack, made[source])
            for units in sorted({*portions, made[source]} - {0}):
                yield shifted(source, week, units)


def _added_load(data: Arrays, row: int, old: Floats, new: Floats) -> Floats:
    old_load, new_load = run_load([old, new], data.capacity_use[row], data.setup_time[row])
    return new_load - old_load


def _line_cost(data: Arrays, load: Floats, row: int, old: Floats, new: Floats) -> float:
    """The overtime that a change adds; infinite if it does not fit."""
    if (line := data.line[row]) < 0:
        return 0.0
    changed = load[line] + _added_load(data, row, old, new)
    capacity = data.lines.capacity[line]
    if overloaded(changed, data.lines.limit[line]).any():
        return np.inf
    return float(
        data.lines.overtime_cost[line] * (np.maximum(changed, capacity) - np.maximum(load[line], capacity)).sum()
    )
