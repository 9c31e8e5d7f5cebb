"""The baseline for sequenced lines: a mixed-integer program in which a week is a path of changeovers, solved by HiGHS.

It covers what the benchmark problems with certain demand use: backlog, components, routes and smallest runs, on lines
that all keep their set-up. It makes no set-up on Friday for Monday, and never comes back to a product within a week.
"""

from itertools import permutations

import numpy as np

from benchmarks.cycle_milp import Program
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.runs import Runs
from solvers.model.setups import SequencedLine, sequenced_lines

Arcs = dict[tuple[int, int], int]
# A set-up must be followed by this much at least, if the product has no smallest run.
_TOKEN = 1e-3


def plan(data: Arrays, seconds: float) -> Runs | None:
    """The best plan found in that time, if any."""
    program = Program()
    routes = data.routes
    made = np.array(
        [
            [program.column(cost, whole=pack > 0) for _ in range(data.weeks)]
            for cost, pack in zip(routes.extra_unit_cost, routes.multiple, strict=True)
        ]
    )
    lines = sequenced_lines(data)
    arcs = [_add_line(program, data, line, made[line.routes]) for line in lines]
    _add_stock(program, data, made)
    solution = program.solve(seconds)
    if solution is None:
        return None
    quantities = np.where(routes.multiple[:, None] > 0, solution[made].round(), solution[made])
    quantities *= quantities > _TOKEN / 10
    orders = {
        line.line: _orders(line, weeks, solution, quantities[line.routes])
        for line, weeks in zip(lines, arcs, strict=True)
    }
    return Runs.from_orders(data, quantities, orders)


def _add_line(program: Program, data: Arrays, line: SequencedLine, made: Ints) -> list[Arcs]:
    """Returns each week's changeovers. The slot after the last stands for no set-up."""
    count = len(line.routes)
    slots = range(count + 1)
    hours = data.routes.capacity_use[line.routes]
    smallest = np.maximum(data.routes.min_quantity[line.routes], _TOKEN)
    opening = [program.column(0, float(slot == line.start)) for slot in slots]
    program.row([(opening[line.start], 1)], least=1)
    weeks = []
    for week, limit in enumerate(data.lines.limit[line.line]):
        arcs = {pair: program.column(line.cost[pair], 1, True) for pair in permutations(slots, 2) if pair[1] < count}
        closing = [program.column(0, 1) for _ in slots]
        turn = [program.column(0, count) for _ in slots]
        for slot in slots:
            into = [arc for pair, arc in arcs.items() if pair[1] == slot]
            reached = [(arc, 1.0) for arc in (opening[slot], *into)]
            left = [(arc, -1.0) for pair, arc in arcs.items() if pair[0] == slot]
            program.row([*reached, *left, (closing[slot], -1)], 0, 0)
            program.row(reached, most=1)
            if slot < count:
                program.row([(made[slot, week], hours[slot]), *((arc, -limit) for arc, _ in reached)], most=0)
                program.row([(made[slot, week], 1), *((arc, -smallest[slot]) for arc in into)], least=0)
        for (before, after), arc in arcs.items():
            program.row([(turn[before], 1), (turn[after], -1), (arc, count + 1)], most=count)
        setups = [(arc, line.time[pair]) for pair, arc in arcs.items()]
        program.row([*zip(made[:, week], hours, strict=True), *setups], most=limit)
        weeks.append(arcs)
        opening = closing
    return weeks


def _add_stock(program: Program, data: Arrays, made: Ints) -> None:
    routes = data.routes
    gives = (routes.product == np.arange(data.products)[:, None]).astype(float)
    if routes.components is not None:
        gives -= routes.components.T.toarray()
    for product, per_unit in enumerate(gives):
        stock_before: list[tuple[int, float]] = []
        for week in range(data.weeks):
            on_hand = program.column(data.holding_cost[product])
            backlog = program.column(data.shortage_cost[product], np.inf if data.mean[product].any() else 0)
            flows = [(made[route, week], per_unit[route]) for route in np.flatnonzero(per_unit)]
            need = data.mean[product, week] - data.initial_stock[product] * (week == 0)
            program.row([*stock_before, *flows, (on_hand, -1), (backlog, 1)], need, need)
            stock_before = [(on_hand, 1), (backlog, -1)]


def _orders(line: SequencedLine, weeks: list[Arcs], solution: Floats, quantities: Floats) -> list[list[int]]:
    slot = line.start
    orders = []
    for week, arcs in enumerate(weeks):
        following = dict(pair for pair, arc in arcs.items() if solution[arc] > 0.5)
        path = [slot]
        while slot in following:
            slot = following[slot]
            path.append(slot)
        orders.append([line.routes[slot] for slot in path if slot < len(line.routes) and quantities[slot, week]])
    return orders
