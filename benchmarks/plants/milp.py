"""The baseline for plants: the textbook mixed-integer program of stock balances and set-ups, solved by HiGHS.

It takes demand as certain, and is then exact for every key but lost sales, shelf life and those of sequenced lines.
"""

import numpy as np

from benchmarks.cycle_milp import Program
from solvers.model.arrays import Arrays, Floats
from solvers.model.costs import cost_rates
from solvers.model.rules import route_limits
from solvers.model.stock import stock_floor

Terms = list[tuple[int, float]]
Weekly = list[list[Terms]]


def plan(data: Arrays, seconds: float) -> Floats | None:
    """The quantities by route, or None if HiGHS finds no plan in time."""
    program = Program()
    routes = data.routes
    rates = cost_rates(data)
    pack = np.where(routes.multiple > 0, routes.multiple, 1.0)
    smallest, largest = route_limits(data)
    largest = np.minimum(largest, _most_needed(data)[routes.product])
    also_uses = (
        np.zeros((len(routes), len(data.lines.names))) if routes.also_uses is None else routes.also_uses.toarray()
    )
    packs = np.zeros((len(routes), data.weeks), dtype=int)
    setups = np.zeros_like(packs)
    made: Weekly = [[[] for _ in range(data.weeks)] for _ in range(data.products)]
    arriving: Weekly = [[[] for _ in range(data.weeks)] for _ in range(data.products)]
    taken: Weekly = [[[] for _ in range(data.weeks)] for _ in range(data.products)]
    takes = np.zeros((len(routes), data.products)) if routes.components is None else routes.components.toarray()
    for week in range(data.weeks):
        loads: list[Terms] = [[] for _ in data.lines.names]
        families: dict[tuple[int, int, int], int] = {}
        for route, (product, line) in enumerate(zip(routes.product, routes.line, strict=True)):
            run = program.column(rates.extra_unit[route, week] * pack[route], whole=routes.multiple[route] > 0)
            setup = program.column(rates.route_setup[route, week], 1, whole=True)
            packs[route, week] = run
            setups[route, week] = setup
            made[product][week].append((run, pack[route]))
            if (arrival := week + routes.lead_time[route]) < data.weeks:
                arriving[product][arrival].append((run, pack[route]))
            for component in np.flatnonzero(takes[route]):
                taken[component][week].append((run, -takes[route, component] * pack[route]))
            most = largest[route]
            for other in np.flatnonzero(also_uses[route]):
                loads[other].append((run, also_uses[route, other] * pack[route]))
            if line >= 0:
                loads[line] += [(run, routes.capacity_use[route] * pack[route]), (setup, routes.setup_time[route])]
                most = min(most, data.lines.limit[line, week] / max(routes.capacity_use[route], 1e-9))
            program.row([(run, pack[route]), (setup, -most)], most=0)
            program.row([(run, pack[route]), (setup, -smallest[route])], least=0)
            if not np.isnan(kept := routes.locked[route, week]):
                program.row([(run, pack[route])], kept, kept)
            if (family := data.family[product]) >= 0:
                place = (family, line, routes.supplier[route])
                if place not in families:
                    families[place] = program.column(data.families.setup_cost[family], 1, whole=True)
                    if line >= 0:
                        loads[line].append((families[place], data.families.setup_time[family]))
                program.row([(setup, 1), (families[place], -1)], most=0)
        for line, load in enumerate(loads):
            overtime = program.column(data.lines.overtime_cost[line])
            program.row(load, most=data.lines.limit[line, week])
            program.row([*load, (overtime, -1)], most=data.lines.capacity[line, week])
    _add_stock(program, data, made, arriving, taken)
    solution = program.solve(seconds)
    if solution is None:
        return None
    counts = np.where(routes.multiple[:, None] > 0, solution[packs].round(), solution[packs].clip(0))
    return counts * pack[:, None] * (solution[setups] > 0.5)


def _most_needed(data: Arrays) -> Floats:
    """More than any run needs to make, even one whose purpose is to use up its components."""
    routes = data.routes
    smallest = np.maximum.reduceat(route_limits(data)[0], routes.first)
    own = data.mean.sum(axis=1) - np.minimum(data.initial_stock, 0) + stock_floor(data).max(axis=1).clip(0) + smallest
    own += np.nansum(data.locked, axis=1) + routes.totals(np.nan_to_num(routes.locked)).sum(axis=1)
    if data.bill is None:
        return own
    left_over = data.initial_stock.clip(0) + data.receipts.sum(axis=1) + smallest + np.nansum(data.locked, axis=1)
    parents, components = data.bill.nonzero()
    usable = np.zeros(data.products)
    np.maximum.at(usable, parents, left_over[components] / data.bill.data)
    needed = own + usable
    while not np.allclose(needed, more := own + usable + data.bill.T @ needed):
        needed = more
    return needed


def _add_stock(program: Program, data: Arrays, made: Weekly, arriving: Weekly, taken: Weekly) -> None:
    """The runs that start, arrive and take components, each by product and week."""
    rates = cost_rates(data)
    floors = stock_floor(data)
    needed = _most_needed(data)
    most_on_hand = data.weeks * needed + data.initial_stock.clip(0) + data.receipts.sum(axis=1)
    for product in range(data.products):
        has_parents = any(taken[product])
        is_sold = data.mean[product].any() or data.initial_stock[product] < 0
        on_hand = program.column(0)
        backlog = program.column(0)
        opening = data.initial_stock[product]
        program.row([(on_hand, 1)], max(opening, 0), max(opening, 0))
        program.row([(backlog, 1)], max(-opening, 0), max(-opening, 0))
        for week in range(data.weeks):
            if not np.isnan(total := data.locked[product, week]):
                program.row(made[product][week], total, total)
            supply = [(on_hand, 1.0), *arriving[product][week], *taken[product][week]]
            receipts = data.receipts[product, week]
            demand = data.mean[product, week]
            if has_parents:
                program.row(supply, least=-receipts)
            waiting = backlog
            on_hand = program.column(rates.holding[product, week] + rates.leftover[product, week])
            backlog = program.column(rates.shortage[product, week], np.inf if is_sold else 0)
            net: Terms = [(on_hand, 1), (backlog, -1)]
            program.row([*supply, (waiting, -1), (on_hand, -1), (backlog, 1)], demand - receipts, demand - receipts)
            if has_parents and is_sold:
                # Stock cannot be held back from waiting customers for a later parent.
                has_stock = program.column(0, 1, whole=True)
                program.row([(on_hand, 1), (has_stock, -most_on_hand[product])], most=0)
                program.row([(backlog, 1), (has_stock, needed[product])], most=needed[product])
            if np.isfinite(floors[product, week]):
                program.row([*net, (program.column(rates.shortage[product, week]), 1)], least=floors[product, week])
            if rates.write_off[product, week]:
                program.row([*net, (program.column(rates.write_off[product, week]), -1)], most=-demand)
