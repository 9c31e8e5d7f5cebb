"""Each buyer's cheapest plan at the relaxation's prices: the one-product dynamic program, on lower tables.

It differs from that of one line in two ways. A week has a step for each route, and a unit's cost depends on its slice.
"""

import numpy as np

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.network.relaxation.records import NONE, Paths, Relaxed, Sourcing
from solvers.methods.optimize.network.relaxation.sourcing import draw_components, price_components
from solvers.methods.optimize.pricing.tables import Tables, add_certain_costs, cycle_cost, row_of
from solvers.model.arrays import Floats


@kernel
def solve_buyers(
    tables: Tables, first: int, relaxed: Relaxed, sourcing: Sourcing, paths: Paths, pace: float, optima: Floats
) -> None:
    """Solve the buyers of `tables`, which begin with number `first`, and add their plans to the relaxed solution."""
    for i in range(len(tables.products)):
        product = tables.products[i]
        levels = tables.levels[product.first_node : product.first_node + product.nodes]
        _cut_slices(tables, i, levels, sourcing, paths)
        price_components(relaxed, relaxed.buyers[first + i], sourcing)
        _go_forward(tables, i, first + i, levels, relaxed, sourcing, paths)
        optima[first + i] = product.constant + _trace_back(tables, i, first + i, levels, relaxed, sourcing, paths, pace)


@inner
def _cut_slices(tables: Tables, i: int, levels: Floats, sourcing: Sourcing, paths: Paths) -> None:
    """A cell of the grid belongs to the first week that needs it."""
    weeks = tables.stages.shape[1]
    for part in range(weeks + 1):
        sourcing.widths[part] = 0.0
    part = 0
    for j in range(len(levels) - 1):
        while part < weeks and tables.stages[i, part].need <= levels[j]:
            part += 1
        paths.slices[j] = part
        sourcing.widths[part] += (levels[j + 1] - levels[j]) * tables.products[i].pack


@inner
def _go_forward(
    tables: Tables, i: int, number: int, levels: Floats, relaxed: Relaxed, sourcing: Sourcing, paths: Paths
) -> None:
    """Fill `opened` and `reached`. `held[a]` is `opened[a]` plus the risk since, less `certain`."""
    product = tables.products[i]
    buyer = relaxed.buyers[number]
    weeks = tables.stages.shape[1]
    nodes = len(levels)
    certain = paths.certain
    # The cycles that have outlived their own rows of risk share one.
    aged = paths.held[weeks]
    for j in range(nodes):
        certain[j] = 0.0
        aged[j] = paths.reached[0, j] = np.inf
    paths.reached[0, 0] = 0.0

    for t in range(weeks):
        opened = paths.opened[t]
        needs_no_run = t == 0 or relaxed.resets[number, t]
        for j in range(nodes):
            opened[j] = paths.reached[t, j] if needs_no_run else np.inf
        for r in range(buyer.first_route, buyer.end_route):
            _open(levels, product.pack, relaxed, r, r - buyer.first_route, t, sourcing, paths)
        held = paths.held[t]
        for j in range(nodes):
            held[j] = opened[j] - certain[j]
        add_certain_costs(tables.stages[i, t], levels, certain)

        oldest = t - product.recent
        if oldest >= 0:
            held = paths.held[oldest]
            for j in range(nodes):
                aged[j] = min(aged[j], held[j])
        reached = paths.reached[t + 1]
        for j in range(nodes):
            reached[j] = np.inf
        for start in range(max(oldest, 0), t + 1):
            held = aged if start == oldest else paths.held[start]
            row = tables.rows[row_of(product, start, t)]
            window = held[row.low : row.high]
            risk = tables.risk[row.offset :]
            for j in range(len(window)):
                window[j] += risk[j]
            for j in range(nodes):
                reached[j] = min(reached[j], held[j])
        for j in range(nodes):
            reached[j] += certain[j]


@inner
def _open(
    levels: Floats, pack: float, relaxed: Relaxed, r: int, k: int, t: int, sourcing: Sourcing, paths: Paths
) -> None:
    """Lower `opened` by a run on the buyer's route number `k`: a minimum over a sliding window of nodes.

    The window admits every run within the limits whose two levels can be rounded to these nodes.
    """
    run = relaxed.runs[r, t]
    last = len(levels) - 1
    sources = paths.sources[t, k]
    for j in range(last + 1):
        sources[j] = NONE
    if not run.largest or sourcing.costs[0, paths.slices[0], t] == np.inf:
        return
    opened = paths.opened[t]
    reached = paths.reached[t]
    follows = paths.follows[t, k]
    climb = paths.climb
    values = paths.values
    queue = paths.queue
    height = 0.0
    for j in range(last + 1):
        climb[j] = height
        follows[j] = opened[j] < reached[j]
        values[j] = min(opened[j], reached[j]) - height
        if j < last:
            height += (levels[j + 1] - levels[j]) * pack * (run.unit_cost + sourcing.costs[0, paths.slices[j], t])

    least = run.smallest / pack
    most = run.largest / pack
    head = tail = i = 0
    for j in range(last + 1):
        above = levels[j + 1] if j < last else np.inf
        while i <= j and max(above - levels[i], levels[j] - levels[max(i - 1, 0)]) > least:
            while tail > head and values[queue[tail - 1]] >= values[i]:
                tail -= 1
            queue[tail] = i
            tail += 1
            i += 1
        while (
            tail > head
            and queue[head] < j
            and min(levels[j - 1] - levels[queue[head]], levels[j] - levels[queue[head] + 1]) >= most
        ):
            head += 1
        if tail > head and values[queue[head]] + climb[j] + run.setup_cost < opened[j]:
            opened[j] = values[queue[head]] + climb[j] + run.setup_cost
            sources[j] = queue[head]


@inner
def _trace_back(
    tables: Tables, i: int, number: int, levels: Floats, relaxed: Relaxed, sourcing: Sourcing, paths: Paths, pace: float
) -> float:
    """Book the runs of the cheapest path, and return its cost."""
    buyer = relaxed.buyers[number]
    pack = tables.products[i].pack
    end = tables.stages.shape[1]
    node = 0
    for j in range(len(levels)):
        if paths.reached[end, j] < paths.reached[end, node]:
            node = j
    optimum = paths.reached[end, node]
    while end > 0:
        end = _cycle_start(tables, i, end, node, paths)
        for r in range(buyer.end_route - 1, buyer.first_route - 1, -1):
            source = paths.sources[end, r - buyer.first_route, node]
            if source == NONE:
                continue
            relaxed.runs[r, end].running += 1
            relaxed.runs[r, end].quantity += (levels[node] - levels[source]) * pack
            low = source
            for j in range(source + 1, node + 1):
                if j == node or paths.slices[j] != paths.slices[low]:
                    units = (levels[j] - levels[low]) * pack
                    draw_components(relaxed, buyer, sourcing, paths.slices[low], end, units, pace)
                    low = j
            node = source
            if not paths.follows[end, r - buyer.first_route, node]:
                break
    return optimum


@inner
def _cycle_start(tables: Tables, i: int, end: int, node: int, paths: Paths) -> int:
    """The start that accounts for the cost of reaching `node` at `end`."""
    cost = paths.reached[end, node]
    start = 0
    least = np.inf
    for t in range(end - 1, -1, -1):
        if paths.opened[t, node] < np.inf:
            through = paths.opened[t, node] + cycle_cost(tables, i, t, end, node)
            if through < least:
                start = t
                least = through
            if through <= cost + 1e-10 * abs(cost):
                break
    return start
