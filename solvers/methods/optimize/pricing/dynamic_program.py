"""The cheapest plan of one product at given capacity prices: a dynamic program over stage and level.

With Y the grid, p the price of a pack and K the priced set-up, the cost of arriving at node j by a run in week a is

    opened[a, j] = K[a] + min over allowed i of (reached[a, i] + p[a] (Y[j] - Y[i]))
    reached[b, j] = min over a < b of (opened[a, j] + cycle_cost(a, b, j))

The certain part of a cycle's cost does not depend on a, so it is summed once for all cycles, and only the short
windows of risk are added start by start.
"""

from typing import NamedTuple, Self

import numpy as np

from solvers.methods.optimize.compiled import Records, inner, kernel
from solvers.methods.optimize.pricing.runs import RUN, TINY, TRANSFER, limit_runs, link, product_cost, settle
from solvers.methods.optimize.pricing.stages import FORCED
from solvers.methods.optimize.pricing.tables import Tables, add_certain_costs, cycle_cost, row_of
from solvers.model.arrays import Floats, Ints


class Workspace(NamedTuple):
    """Room for the program. `held[a]` is `opened[a]` plus risk since, less `certain`; `best` is its least over a."""

    reached: Floats
    opened: Floats
    held: Floats
    certain: Floats
    best: Floats
    queue: Ints
    runs: Records
    transfers: Records

    @classmethod
    def sized_for(cls, tables: Tables) -> Self:
        weeks, nodes = tables.stages.shape[1] + 1, tables.products["nodes"].max()
        (reached, opened, held), (certain, best) = np.empty((3, weeks, nodes)), np.empty((2, nodes))
        queue = np.empty(nodes, int)
        return cls(reached, opened, held, certain, best, queue, np.zeros(weeks, RUN), np.zeros(weeks, TRANSFER))


class PricedPlans(NamedTuple):
    """A plan for each product. `cost` leaves out the prices, and `optimum` is the program's value with them."""

    packs: Floats
    cost: Floats
    optimum: Floats
    forgot: Floats

    @classmethod
    def unknown(cls, count: int, weeks: int) -> Self:
        return cls(np.zeros((count, weeks)), np.full(count, np.inf), *np.zeros((2, count)))


def cheapest_plans(tables: Tables, price: Floats, room: Floats, lower: bool = False) -> PricedPlans:
    """On lower tables only `optimum` counts, and `forgot` marks where a longer memory could raise it."""
    plans = PricedPlans.unknown(*tables.stages.shape)
    _solve_all(tables, np.append(price, 0.0), np.array(room), lower, Workspace.sized_for(tables), plans)
    return plans


@kernel
def _solve_all(tables: Tables, price: Floats, room: Floats, lower: bool, work: Workspace, plans: PricedPlans) -> None:
    for i in range(len(tables.products)):
        product, runs, start = tables.products[i], work.runs, 0
        plans.optimum[i] = cheapest_runs(tables, i, price, room, lower, work)
        if not lower:
            plans.cost[i] = product_cost(tables, i, runs)
        for t in range(len(room)):
            plans.packs[i, t] = runs[t].quantity
            start = t if runs[t].on else start
            if product.forgets and t - start >= product.recent:
                plans.forgot[i] = 1


@inner
def cheapest_runs(tables: Tables, i: int, price: Floats, room: Floats, lower: bool, work: Workspace) -> float:
    """Return the program's value. Its plan, brought exactly within the limits on a run, is left in `work.runs`."""
    limit_runs(tables, i, work.runs, room)
    optimum = tables.products[i].constant + _search(tables, i, price, lower, work)
    if not lower:
        link(tables, i, work.runs)
        settle(tables, i, work.runs, price, work.transfers)
    return optimum


@inner
def _search(tables: Tables, i: int, price: Floats, lower: bool, work: Workspace) -> float:
    """Return the least cost, and leave its set-ups and levels in `work.runs`."""
    product, weeks = tables.products[i], tables.stages.shape[1]
    levels = tables.levels[product.first_node : product.first_node + product.nodes]
    nodes, certain, best = len(levels), work.certain, work.best
    for j in range(nodes):
        certain[j], best[j], work.reached[0, j] = 0.0, np.inf, np.inf
    work.reached[0, 0] = 0.0

    earliest = 0
    for t in range(weeks):
        stage, run, opened, held = tables.stages[i, t], work.runs[t], work.opened[t], work.held[t]
        if stage.rule == FORCED:
            earliest = t
            for j in range(nodes):
                opened[j], best[j] = work.reached[t, j] + stage.setup, np.inf
        else:
            setup = stage.setup + price[t] * product.setup_time
            least = product.smallest if run.most >= run.least else np.inf
            _open(levels, work.reached[t], opened, setup, price[t] * product.use, least, run.most, lower, work.queue)
            if t == 0:
                opened[0] = 0.0
        for j in range(nodes):
            held[j] = opened[j] - certain[j]
        for j in range(nodes):
            best[j] = min(best[j], held[j])
        add_certain_costs(stage, levels, certain)
        _add_risk(tables, product, t, earliest, work)
        reached = work.reached[t + 1]
        for j in range(nodes):
            reached[j] = best[j] + certain[j]
    return _trace(tables, i, levels, price, lower, work)


@inner
def _add_risk(tables: Tables, product: Records, t: int, earliest: int, work: Workspace) -> None:
    """Charge stage `t` to every cycle that began at `earliest` or later."""
    aged = t - product.recent
    if aged >= earliest:
        leader = max(aged - aged % product.block, earliest)
        shared, joining = work.held[leader], work.held[aged]
        for j in range(product.nodes if leader < aged else 0):
            shared[j] = min(shared[j], joining[j])

    low, high = product.nodes, 0
    for slot in range(product.slots):
        row = tables.rows[product.first_row + t * product.slots + slot]
        if row.high:
            low, high = min(low, row.low), max(high, row.high)
    best = work.best[low:high]
    for j in range(len(best)):
        best[j] = np.inf
    start = earliest
    while start <= t and low < high:
        row = tables.rows[row_of(product, start, t)]
        held, risk = work.held[start, row.low : row.high], tables.risk[row.offset :]
        for j in range(len(held)):
            held[j] += risk[j]
        held = work.held[start, low:high]
        for j in range(len(held)):
            best[j] = min(best[j], held[j])
        start = start + 1 if start > aged else min(start - start % product.block + product.block, aged + 1)


@inner
def _quantity_range(levels: Floats, i: int, j: int, lower: bool) -> tuple[float, float]:
    """A run from node `i` to node `j` stands for the quantities strictly between these two.

    For a plan they lie half a cell to either side. For a bound they cover every run that can be rounded to these
    nodes, when all levels are rounded at the same fraction of their cells.
    """
    last = len(levels) - 1
    under_i, over_i = levels[i] - levels[i - 1] if i else 0.0, levels[min(i + 1, last)] - levels[i]
    under_j, over_j = levels[j] - levels[j - 1] if j else 0.0, levels[j + 1] - levels[j] if j < last else np.inf
    quantity = levels[j] - levels[i]
    if lower:
        return quantity - max(under_j, over_i), quantity + max(over_j, under_i)
    return quantity - max(under_j, over_i) / 2, quantity + max(min(over_j, over_i), 2 * TINY) * 0.51


@inner
def _open(
    levels: Floats,
    reached: Floats,
    opened: Floats,
    setup: float,
    price: float,
    least: float,
    most: float,
    lower: bool,
    queue: Ints,
) -> None:
    """The first equation, as the minimum over a sliding window."""
    if least > most:
        for j in range(len(levels)):
            opened[j] = np.inf
        return
    if least <= 1 and most >= levels[len(levels) - 2] and levels[1] > least:
        cheapest = np.inf
        for j in range(len(levels)):
            cheapest = min(cheapest, reached[j] - price * levels[j])
            opened[j] = cheapest + (price * levels[j] + setup)
        return
    head = tail = i = 0
    for j in range(len(levels)):
        while i <= j and _quantity_range(levels, i, j, lower)[1] > least:
            value = reached[i] - price * levels[i]
            while tail > head and reached[queue[tail - 1]] - price * levels[queue[tail - 1]] >= value:
                tail -= 1
            queue[tail] = i
            tail, i = tail + 1, i + 1
        while tail > head and _quantity_range(levels, queue[head], j, lower)[0] >= most:
            head += 1
        opened[j] = reached[queue[head]] + price * (levels[j] - levels[queue[head]]) + setup if tail > head else np.inf


@inner
def _trace(tables: Tables, i: int, levels: Floats, price: Floats, lower: bool, work: Workspace) -> float:
    """Walk back from the cheapest end. Of equal choices, take the longer cycle."""
    product, end, node = tables.products[i], tables.stages.shape[1], 0
    for j in range(len(levels)):
        if work.reached[end, j] < work.reached[end, node]:
            node = j
    optimum = work.reached[end, node]
    for t in range(end):
        work.runs[t].on = False

    while end > 0:
        start, least_miss, cost = end - 1, np.inf, work.reached[end, node]
        for t in range(end - 1, -1, -1):
            if work.opened[t, node] < np.inf:
                miss = max(work.opened[t, node] + cycle_cost(tables, i, t, end, node) - cost - 1e-11 * abs(cost), 0.0)
                if miss <= least_miss:
                    start, least_miss = t, miss
                elif least_miss == 0:
                    break
            if tables.stages[i, t].rule == FORCED:
                break
        run, forced = work.runs[start], tables.stages[i, start].rule == FORCED
        run.on, run.level = forced or start > 0 or node > 0, levels[node]
        if not forced:
            # The run came from whichever node accounts for its cost.
            cost = work.opened[start, node] - tables.stages[i, start].setup - price[start] * product.setup_time
            source, least_miss = node, np.inf
            for j in range(node, -1, -1):
                miss = abs(work.reached[start, j] + price[start] * product.use * (levels[node] - levels[j]) - cost)
                if miss < least_miss:
                    smallest, largest = _quantity_range(levels, j, node, lower)
                    if smallest >= run.most:
                        break
                    if largest > product.smallest or product.smallest <= 1:
                        source, least_miss = j, miss
                        if miss <= 1e-13 * abs(cost):
                            break
            node = source
        end = start
    return optimum
