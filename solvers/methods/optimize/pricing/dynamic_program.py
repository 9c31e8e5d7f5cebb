"""The cheapest plan of one product at given capacity prices: a dynamic program over stage and level.

With Y the grid, p the price of a pack and K the priced set-up, the cost of arriving at node j by a run in week a is

    opened[a, j] = K[a] + min over allowed i of (reached[a, i] + p[a] (Y[j] - Y[i]))
    reached[b, j] = min over a < b of (opened[a, j] + cycle_cost(a, b, j))

The certain part of a cycle's cost does not depend on a, so it is summed once for all cycles, and only the short
windows of risk are added start by start.
"""

from typing import NamedTuple, Self

import numpy as np

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.pricing.openings import (
    find_sources,
    is_unlimited,
    open_freely,
    open_within,
    quantity_range,
)
from solvers.methods.optimize.pricing.runs import TINY, Run, Transfer, limit_runs, link, product_cost, settle
from solvers.methods.optimize.pricing.stages import LOCKED, Product, must_run, pack_load
from solvers.methods.optimize.pricing.tables import Tables, add_certain_costs, cycle_cost, row_of
from solvers.methods.optimize.records import Records
from solvers.model.arrays import Bools, Floats, Ints

# Two sums of the same costs, added in different orders, differ by less than this share.
_ROUNDING = 1e-11


class Workspace(NamedTuple):
    """Room for the program. `held[a]` is `opened[a]` plus risk since, less `certain`; `best` is its least over a."""

    reached: Floats
    opened: Floats
    held: Floats
    certain: Floats
    best: Floats
    older: Floats  # these three are for `open_within`
    firsts: Ints
    ends: Ints
    price: Floats  # by week, and a last 0 for the run that never happens
    runs: Records[Run]
    transfers: Records[Transfer]

    @classmethod
    def sized_for(cls, tables: Tables) -> Self:
        weeks = tables.stages.shape[1] + 1
        nodes = tables.products["nodes"].max()
        return cls(
            reached=np.empty((weeks, nodes)),
            opened=np.empty((weeks, nodes)),
            held=np.empty((weeks, nodes)),
            certain=np.empty(nodes),
            best=np.empty(nodes),
            older=np.empty(nodes),
            firsts=np.empty(nodes, int),
            ends=np.empty(nodes, int),
            price=np.zeros(weeks),
            runs=Run.zeros(weeks),
            transfers=Transfer.zeros(weeks),
        )


class PricedPlans(NamedTuple):
    """A plan for each product. `cost` leaves out the prices, and `optimum` is the program's value with them.

    On lower tables a plan lies on the grid and may miss the limits on a run by a cell. `forgot` marks those whose
    optimum a longer memory could raise.
    """

    packs: Floats
    cost: Floats
    optimum: Floats
    forgot: Bools

    @classmethod
    def unknown(cls, count: int, weeks: int) -> Self:
        return cls(np.zeros((count, weeks)), np.full(count, np.inf), np.zeros(count), np.zeros(count, bool))

    def part(self, products: slice) -> Self:
        """A view of some products' plans."""
        return type(self)(self.packs[products], self.cost[products], self.optimum[products], self.forgot[products])


def cheapest_plans(tables: Tables, price: Floats, room: Floats, lower: bool = False) -> PricedPlans:
    """Each product's cheapest plan, at a weekly `price` of capacity and with no run larger than its week's `room`."""
    plans = PricedPlans.unknown(*tables.stages.shape)
    price_products(tables, np.array(price, float), np.array(room, float), lower, Workspace.sized_for(tables), plans)
    return plans


@kernel
def price_products(
    tables: Tables, price: Floats, room: Floats, lower: bool, work: Workspace, plans: PricedPlans
) -> None:
    """`cheapest_plans`, for a caller who keeps the workspace and the result from call to call."""
    for t in range(len(price)):
        work.price[t] = price[t]
    for i in range(len(tables.products)):
        product = tables.products[i]
        plans.optimum[i] = cheapest_runs(tables, i, room, lower, work)
        plans.forgot[i] = False
        paid = 0.0
        start = 0
        for t in range(len(room)):
            run = work.runs[t]
            plans.packs[i, t] = run.quantity
            paid += price[t] * pack_load(product, run.quantity)
            if run.on:
                start = t
            if product.forgets and t - start >= product.recent:
                plans.forgot[i] = True
        plans.cost[i] = plans.optimum[i] - paid if lower else product_cost(tables, i, work.runs)


@inner
def cheapest_runs(tables: Tables, i: int, room: Floats, lower: bool, work: Workspace) -> float:
    """Return the program's value at `work.price`, and leave its plan in `work.runs`.

    On ordinary tables, that plan is brought exactly within the limits on a run.
    """
    limit_runs(tables, i, work.runs, room)
    product = tables.products[i]
    levels = tables.levels[product.first_node : product.first_node + product.nodes]
    _go_forward(tables, i, levels, lower, work)
    optimum = product.constant + _trace_back(tables, i, levels, lower, work)
    if not lower:
        link(tables, i, work.runs)
        settle(tables, i, work.runs, work.price, work.transfers)
    return optimum


@inner
def _go_forward(tables: Tables, i: int, levels: Floats, lower: bool, work: Workspace) -> None:
    """Fill `opened` and `reached`."""
    product = tables.products[i]
    nodes = len(levels)
    certain = work.certain
    best = work.best
    for j in range(nodes):
        certain[j] = 0.0
        best[j] = work.reached[0, j] = np.inf
    work.reached[0, 0] = 0.0

    earliest = 0
    sources_hold_for = -1.0
    for t in range(tables.stages.shape[1]):
        stage = tables.stages[i, t]
        run = work.runs[t]
        reached = work.reached[t]
        opened = work.opened[t]
        setup = stage.setup + work.price[t] * product.setup_time
        price = work.price[t] * product.use
        if stage.rule == LOCKED:
            for j in range(nodes):
                opened[j] = reached[j] + stage.setup
        elif run.most < run.least:
            for j in range(nodes):
                opened[j] = np.inf
        elif is_unlimited(levels, product.smallest, run.most):
            open_freely(levels, reached, opened, setup, price)
        else:
            if run.most != sources_hold_for:
                sources_hold_for = run.most
                find_sources(levels, product.smallest, run.most, lower, work.firsts, work.ends)
            open_within(levels, reached, opened, setup, price, work.firsts, work.ends, work.older)
        if must_run(stage):
            earliest = t
            for j in range(nodes):
                best[j] = np.inf
        elif t == 0:
            # The first cycle needs no run.
            opened[0] = min(opened[0], 0.0)

        held = work.held[t]
        for j in range(nodes):
            held[j] = opened[j] - certain[j]
            best[j] = min(best[j], held[j])
        add_certain_costs(stage, levels, certain)
        _add_risk(tables, product, t, earliest, work)
        if stage.lowest > 0 or stage.highest < np.inf:
            for j in range(nodes):
                if not stage.lowest <= levels[j] <= stage.highest:
                    _forbid(work, j, earliest, t)
        reached = work.reached[t + 1]
        for j in range(nodes):
            reached[j] = best[j] + certain[j]


@inner
def _forbid(work: Workspace, node: int, earliest: int, t: int) -> None:
    """End every cycle that holds this node at stage `t`."""
    work.best[node] = np.inf
    for start in range(earliest, t + 1):
        work.held[start, node] = np.inf


@inner
def _add_risk(tables: Tables, product: Product, t: int, earliest: int, work: Workspace) -> None:
    """Charge stage `t` to every cycle that began at `earliest` or later."""
    # The cycle that has outlived its own rows joins the first of its block.
    aged = t - product.recent
    if aged >= earliest:
        leader = max(aged - aged % product.block, earliest)
        shared = work.held[leader]
        joining = work.held[aged]
        for j in range(product.nodes if leader < aged else 0):
            shared[j] = min(shared[j], joining[j])

    low = product.nodes
    high = 0
    for slot in range(product.slots):
        row = tables.rows[product.first_row + t * product.slots + slot]
        if row.high:
            low = min(low, row.low)
            high = max(high, row.high)
    best = work.best[low:high]
    for j in range(len(best)):
        best[j] = np.inf
    start = earliest
    while start <= t and low < high:
        row = tables.rows[row_of(product, start, t)]
        held = work.held[start, row.low : row.high]
        risk = tables.risk[row.offset :]
        for j in range(len(held)):
            held[j] += risk[j]
        held = work.held[start, low:high]
        for j in range(len(held)):
            best[j] = min(best[j], held[j])
        start = start + 1 if start > aged else min(start - start % product.block + product.block, aged + 1)


@inner
def _trace_back(tables: Tables, i: int, levels: Floats, lower: bool, work: Workspace) -> float:
    """Walk back from the cheapest end, and return its cost. It is infinite if branching has left no plan."""
    end = tables.stages.shape[1]
    node = 0
    for j in range(len(levels)):
        if work.reached[end, j] < work.reached[end, node]:
            node = j
    optimum = work.reached[end, node]
    for t in range(end):
        work.runs[t].on = False
        work.runs[t].quantity = 0.0

    while end > 0 and optimum < np.inf:
        start = _cycle_start(tables, i, levels, end, node, work)
        stage = tables.stages[i, start]
        run = work.runs[start]
        run.on = must_run(stage) or start > 0 or node > 0 or work.opened[0, 0] < 0
        run.level = levels[node]
        if run.on and stage.rule != LOCKED:
            node = _run_source(tables, i, levels, start, node, lower, work)
            run.quantity = max(run.level - levels[node], TINY**2)
        end = start
    return optimum


@inner
def _cycle_start(tables: Tables, i: int, levels: Floats, end: int, node: int, work: Workspace) -> int:
    """The start that accounts for the cost of reaching `node` at `end`. Of equal ones, take the longer cycle."""
    cost = work.reached[end, node]
    start = end - 1
    least_miss = np.inf
    for t in range(end - 1, -1, -1):
        stage = tables.stages[i, t]
        if not stage.lowest <= levels[node] <= stage.highest:
            break
        if work.opened[t, node] < np.inf:
            miss = max(work.opened[t, node] + cycle_cost(tables, i, t, end, node) - cost - _ROUNDING * abs(cost), 0.0)
            if miss <= least_miss:
                start = t
                least_miss = miss
            elif least_miss == 0:
                break
        if must_run(stage):
            break
    return start


@inner
def _run_source(tables: Tables, i: int, levels: Floats, t: int, node: int, lower: bool, work: Workspace) -> int:
    """The node that accounts for the cost of the run to `node` in week `t`."""
    product = tables.products[i]
    cost = work.opened[t, node] - tables.stages[i, t].setup - work.price[t] * product.setup_time
    source = node
    least_miss = np.inf
    for j in range(node, -1, -1):
        miss = abs(work.reached[t, j] + work.price[t] * product.use * (levels[node] - levels[j]) - cost)
        if miss < least_miss:
            smallest, largest = quantity_range(levels, j, node, lower)
            if smallest >= work.runs[t].most:
                break
            if largest > product.smallest or product.smallest <= 1:
                source = j
                least_miss = miss
                if miss <= 1e-13 * abs(cost):
                    break
    return source
