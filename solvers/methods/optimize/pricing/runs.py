"""One product's runs, and their best quantities at given prices once the set-up weeks are chosen.

Between the levels of the grid a cycle's cost is a straight line, and it is convex overall. So the quantities are best
as soon as no *transfer* pays: making less in one run and as much more in another. A last, imaginary run after the
horizon stands for production that never happens.
"""

import numpy as np

from solvers.methods.optimize.compiled import Records, as_int, inner, record
from solvers.methods.optimize.pricing.stages import CLOSED, FORCED, TOKEN
from solvers.methods.optimize.pricing.tables import Tables, cycle_cost, node_below
from solvers.model.arrays import Floats

RUN = record(
    on=bool,
    previous=np.int16,  # the neighbouring runs; -1 before the first
    next=np.int16,
    quantity=float,
    least=float,
    most=float,
    level=float,
    cost=float,  # of the cycle, with its set-up
    rise=float,  # the slope of that cost above the level,
    above=float,  # as far as this level;
    fall=float,  # and below it,
    below=float,  # as far as this one
)
# A transfer to the run in `week`, and what it adds to the cycles' cost for each pack.
TRANSFER = record(week=int, slope=float)
TINY = 1e-7


@inner
def limit_runs(tables: Tables, i: int, runs: Records, room: Floats) -> None:
    """Set each week's limits, given the capacity that the product may take. A closed week has `most` under `least`."""
    product, weeks = tables.products[i], len(room)
    for t in range(weeks):
        run, rule, spare = runs[t], tables.stages[i, t].rule, room[t] - product.setup_time
        run.least = product.smallest if product.smallest > 0 else TOKEN
        run.most = product.largest
        if rule == FORCED:
            run.least = run.most = 0.0
        elif rule == CLOSED or spare < -1e-9:
            run.most = -1.0
        elif product.use > 0:
            fits = (spare + 1e-9) / product.use
            run.most = min(run.most, np.floor(fits) if product.whole else fits)
        if product.smallest == 0 and run.most > 0:
            run.least = min(run.least, run.most)
    never = runs[weeks]
    never.on, never.quantity, never.least, never.most = True, 0.0, -np.inf, np.inf


@inner
def take_plan(tables: Tables, i: int, runs: Records, packs: Floats) -> None:
    """Take the set-ups and levels of a plan, ready for `link`."""
    level = 0.0
    for t in range(len(packs)):
        run, level = runs[t], level + packs[t]
        run.level = level
        run.on = tables.stages[i, t].rule == FORCED or (packs[t] > 0 and run.most >= run.least)


@inner
def link(tables: Tables, i: int, runs: Records) -> None:
    """Chain the runs that are on, and bring each as near to its `level` as its limits allow."""
    weeks, previous, level = len(runs) - 1, -1, 0.0
    for t in range(weeks + 1):
        run = runs[t]
        if not run.on:
            run.quantity = 0.0
            continue
        run.previous = previous
        if previous >= 0:
            runs[previous].next = t
            _appraise(tables, i, runs, previous)
        if t < weeks:
            run.quantity = min(max(run.level - level, run.least), run.most)
            run.level = level = level + run.quantity
            previous = t


@inner
def _appraise(tables: Tables, i: int, runs: Records, t: int) -> None:
    product, run = tables.products[i], runs[t]
    near = TINY + 1e-13 * run.level
    node = node_below(tables.levels, product, run.level + near)
    at = product.first_node + node
    here = cycle_cost(tables, i, t, as_int(run.next), node)
    run.below, run.above = tables.levels[at], tables.levels[at + 1]
    run.rise = run.fall = (cycle_cost(tables, i, t, as_int(run.next), node + 1) - here) / (run.above - run.below)
    run.cost = tables.stages[i, t].setup + here + run.rise * (run.level - run.below)
    if node > 0 and run.level <= run.below + near:
        run.below = tables.levels[at - 1]
        run.fall = (here - cycle_cost(tables, i, t, as_int(run.next), node - 1)) / (tables.levels[at] - run.below)
    if run.level >= run.above - near:
        run.rise = np.inf


@inner
def product_cost(tables: Tables, i: int, runs: Records) -> float:
    cost, first = tables.products[i].constant, len(runs) - 1
    while runs[first].previous >= 0:
        first = runs[first].previous
        cost += runs[first].cost
    return cost + cycle_cost(tables, i, as_int(0), first, as_int(0))


@inner
def list_transfers(runs: Records, source: int, transfers: Records) -> int:
    """List the transfers out of a run. One past a run that can both give and take is two transfers, and is left out."""
    count = 0
    if runs[source].quantity <= runs[source].least + TINY:
        return count
    for later in range(2):
        week, slope = source, 0.0
        while week < len(runs) - 1 if later else runs[week].previous >= 0:
            if later:
                slope -= runs[week].fall
                week = runs[week].next
            else:
                week = runs[week].previous
                slope += runs[week].rise
            if runs[week].quantity < runs[week].most - TINY:
                transfers[count].week, transfers[count].slope = week, slope
                count += 1
                if runs[week].quantity > runs[week].least + TINY:
                    break
    return count


@inner
def transfer_room(runs: Records, source: int, target: int) -> float:
    """How many packs can move before a limit or a change of slope."""
    room = min(runs[source].quantity - runs[source].least, runs[target].most - runs[target].quantity)
    week = min(source, target)
    while week < max(source, target):
        run = runs[week]
        room = min(room, run.level - run.below if source < target else run.above - run.level)
        week = run.next
    return room


@inner
def transfer(tables: Tables, i: int, runs: Records, source: int, target: int, packs: float) -> None:
    runs[source].quantity -= packs
    runs[target].quantity += packs
    week = min(source, target)
    while week < max(source, target):
        runs[week].level += -packs if source < target else packs
        _appraise(tables, i, runs, week)
        week = runs[week].next


@inner
def settle(tables: Tables, i: int, runs: Records, price: Floats, transfers: Records) -> None:
    """Make transfers until none pays. `price` ends with a 0, for the run that never happens."""
    use, moved = tables.products[i].use, True
    # Rounding errors could make a circle of transfers seem to pay for ever.
    budget = 4 * len(runs) * tables.products[i].nodes
    while moved:
        moved, source = False, len(runs) - 1
        while source >= 0:
            target, packs = source, 0.0
            for k in range(list_transfers(runs, source, transfers)):
                week, slope = transfers[k].week, transfers[k].slope
                if slope + use * (price[week] - price[source]) < -1e-9 * (abs(slope) + use * price[source]) - 1e-13:
                    target, packs = week, transfer_room(runs, source, week)
                    break
            if packs > TINY / 2 and budget:
                transfer(tables, i, runs, source, target, packs)
                moved, budget = True, budget - 1
            else:
                source = runs[source].previous
