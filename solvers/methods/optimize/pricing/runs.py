"""One product's runs, and their best quantities at given prices once the set-up weeks are chosen.

Between the levels of the grid a cycle's cost is a straight line, and it is convex overall. So the quantities are best
as soon as no *transfer* pays: making less in one run and as much more in another. A last, imaginary run after the
horizon stands for production that never happens.
"""

import numpy as np

from solvers.methods.optimize.compiled import as_int, inner
from solvers.methods.optimize.pricing.stages import CLOSED, LOCKED, TOKEN
from solvers.methods.optimize.pricing.tables import Tables, cycle_cost, node_below
from solvers.methods.optimize.records import Int16, Record, Records
from solvers.model.arrays import Floats

# Fewer packs than this are a rounding error.
TINY = 1e-7
# So is this much capacity, and a saving of this share.
_ROUNDING = 1e-9


class Run(Record):
    on: bool
    previous: Int16  # the neighbouring runs; -1 before the first
    next: Int16
    quantity: float
    least: float
    most: float
    level: float
    cost: float  # of the cycle, with its set-up
    rise: float  # the slope of that cost above the level,
    above: float  # as far as this level;
    fall: float  # and below it,
    below: float  # as far as this one


class Transfer(Record):
    week: int  # of the run that makes more
    slope: float  # what each pack adds to the cycles' cost


@inner
def limit_runs(tables: Tables, i: int, runs: Records[Run], room: Floats) -> None:
    """Set each week's limits, given the capacity that the product may take. A closed week has `most` under `least`."""
    product = tables.products[i]
    for t in range(len(room)):
        run = runs[t]
        rule = tables.stages[i, t].rule
        spare = room[t] - product.setup_time + _ROUNDING
        run.least = product.smallest if product.smallest > 0 else TOKEN
        run.most = product.largest
        if rule == LOCKED:
            run.least = run.most = 0.0
        elif rule == CLOSED or spare < 0:
            run.most = -1.0
        elif product.use > 0:
            fits = spare / product.use
            run.most = min(run.most, np.floor(fits) if product.whole else fits)
        if product.smallest == 0 and run.most > 0:
            run.least = min(run.least, run.most)
    never = runs[len(room)]
    never.on = True
    never.quantity = 0.0
    never.least = -np.inf
    never.most = np.inf


@inner
def take_plan(tables: Tables, i: int, runs: Records[Run], packs: Floats) -> None:
    """Take the set-ups and levels of a plan, ready for `link`."""
    level = 0.0
    for t in range(len(packs)):
        run = runs[t]
        level += packs[t]
        run.level = level
        run.on = tables.stages[i, t].rule == LOCKED or (packs[t] > 0 and run.most >= run.least)


@inner
def link(tables: Tables, i: int, runs: Records[Run]) -> None:
    """Chain the runs that are on, and bring each as near to its `level` as its limits allow."""
    weeks = len(runs) - 1
    previous = -1
    level = 0.0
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
            level += run.quantity
            run.level = level
            previous = t


@inner
def _appraise(tables: Tables, i: int, runs: Records[Run], t: int) -> None:
    """Work out the cost and slopes of the cycle that begins in week `t`."""
    product = tables.products[i]
    run = runs[t]
    end = as_int(run.next)
    near = TINY + 1e-13 * run.level
    node = node_below(tables.levels, product, run.level + near)
    at = product.first_node + node
    here = cycle_cost(tables, i, t, end, node)
    run.below = tables.levels[at]
    run.above = tables.levels[at + 1]
    run.rise = run.fall = (cycle_cost(tables, i, t, end, node + 1) - here) / (run.above - run.below)
    run.cost = tables.stages[i, t].setup + here + run.rise * (run.level - run.below)
    if node > 0 and run.level <= run.below + near:
        run.below = tables.levels[at - 1]
        run.fall = (here - cycle_cost(tables, i, t, end, node - 1)) / (tables.levels[at] - run.below)
    if run.level >= run.above - near:
        run.rise = np.inf


@inner
def product_cost(tables: Tables, i: int, runs: Records[Run]) -> float:
    cost = tables.products[i].constant
    first = len(runs) - 1
    while runs[first].previous >= 0:
        first = runs[first].previous
        cost += runs[first].cost
    return cost + cycle_cost(tables, i, as_int(0), first, as_int(0))


@inner
def list_transfers(runs: Records[Run], source: int, transfers: Records[Transfer]) -> int:
    """List the transfers out of a run. One past a run that can both give and take is two transfers, and is left out."""
    count = 0
    if runs[source].quantity <= runs[source].least + TINY:
        return count
    for later in range(2):
        week = source
        slope = 0.0
        while week < len(runs) - 1 if later else runs[week].previous >= 0:
            if later:
                slope -= runs[week].fall
                week = runs[week].next
            else:
                week = runs[week].previous
                slope += runs[week].rise
            if runs[week].quantity < runs[week].most - TINY:
                transfers[count].week = week
                transfers[count].slope = slope
                count += 1
                if runs[week].quantity > runs[week].least + TINY:
                    break
    return count


@inner
def transfer_room(runs: Records[Run], source: int, target: int) -> float:
    """How many packs can move before a limit or a change of slope."""
    room = min(runs[source].quantity - runs[source].least, runs[target].most - runs[target].quantity)
    week = min(source, target)
    while week < max(source, target):
        run = runs[week]
        room = min(room, run.level - run.below if source < target else run.above - run.level)
        week = run.next
    return room


@inner
def transfer(tables: Tables, i: int, runs: Records[Run], source: int, target: int, packs: float) -> None:
    runs[source].quantity -= packs
    runs[target].quantity += packs
    week = min(source, target)
    while week < max(source, target):
        runs[week].level += -packs if source < target else packs
        _appraise(tables, i, runs, week)
        week = runs[week].next


@inner
def settle(tables: Tables, i: int, runs: Records[Run], price: Floats, transfers: Records[Transfer]) -> None:
    """Make transfers until none pays. `price` ends with a 0, for the run that never happens."""
    use = tables.products[i].use
    # Rounding errors could make a circle of transfers seem to pay for ever.
    budget = 4 * len(runs) * tables.products[i].nodes
    moved = True
    while moved:
        moved = False
        source = len(runs) - 1
        while source >= 0:
            target = source
            packs = 0.0
            for k in range(list_transfers(runs, source, transfers)):
                week = transfers[k].week
                slope = transfers[k].slope
                noise = _ROUNDING * (abs(slope) + use * price[source]) + 1e-13
                if slope + use * (price[week] - price[source]) < -noise:
                    target = week
                    packs = transfer_room(runs, source, week)
                    break
            if packs > TINY / 2 and budget:
                transfer(tables, i, runs, source, target, packs)
                moved = True
                budget -= 1
            else:
                source = runs[source].previous
