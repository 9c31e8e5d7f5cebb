"""Pushes other products' runs out of the weeks that a new order has overloaded."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.flow import components_lacking
from solvers.model.groups import alone
from solvers.model.load import line_load, run_load
from solvers.model.ordering import with_quantities
from solvers.model.rules import overloaded
from solvers.model.run_sizes import SLACK, route_limits, run_within
from solvers.model.runs import Runs
from solvers.model.setups import time_to_add_run
from solvers.planning.promise.room import free_cells

# A run is offered the nearest few weeks that have room, and only the largest runs of a week are asked.
_TARGETS = 4
_MOST_RUNS = 60


class _Move(NamedTuple):
    """The run of `row` shrinks to `left`, and that of the week `target`, if there is one, grows to `grown`."""

    row: int
    left: float
    target: int | None
    grown: float


def make_room(data: Arrays, before: Runs, quantities: Floats, row: int) -> Runs | None:
    """`quantities` in the order of `before`, on lines that hold them. None if no moves were found that do it.

    The runs of the product in `row`, and all that have grown, stay where they are.
    """
    runs = with_quantities(data, before, quantities)
    # An overload that was there before is not the order's doing.
    limit = np.maximum(data.lines.limit, line_load(data, before))
    movable = free_cells(data) & (quantities <= before.quantities) & (data.routes.product != row)[:, None]
    for index in np.flatnonzero(overloaded(line_load(data, runs), limit).any(axis=1)).tolist():
        line = _Line(data, runs, index, limit, movable)
        for week in range(data.weeks):
            while overloaded(line.load, line.limit)[week]:
                if not line.relieve(week):
                    return None
        runs = line.runs
    return None if overloaded(line_load(data, runs), limit).any() else runs


class _Line:
    """Moves the `runs` of one line. A row is a route's."""

    def __init__(self, data: Arrays, runs: Runs, index: int, limits: Floats, movable: Bools) -> None:
        routes = data.routes
        self.data = data
        self.runs = runs
        self.index = index
        self.limits = limits
        self.limit = limits[index]
        self.loads = line_load(data, runs)
        self.movable = movable & routes.uses(index)[:, None]
        own = routes.line == index
        self.use = routes.capacity_use * own
        if routes.also_uses is not None:
            self.use += routes.also_uses[:, [index]].toarray()[:, 0]
        self.setup_time = routes.setup_time * own
        self.new_setup_time = time_to_add_run(data, runs.quantities) * own[:, None]
        self.smallest, self.largest = route_limits(data)
        self.pack = np.where(routes.multiple > 0, routes.multiple, 1.0)

    @property
    def table(self) -> Floats:
        return self.runs.quantities

    @property
    def load(self) -> Floats:
        return self.loads[self.index]

    def relieve(self, week: int) -> bool:
        """Make the moves that cost least for the time that they free. False if there is none."""
        excess = self.load[week] - self.limit[week]
        movable = np.flatnonzero(self.movable[:, week] & (self.table[:, week] > 0))
        largest = sorted(movable.tolist(), key=lambda row: -self._time(row, self.table[row, week]))[:_MOST_RUNS]
        moves = [move for row in largest for move in self._moves(row, week, excess) if self._freed(move, week) > SLACK]
        if not moves:
            return False
        freed = np.array([self._freed(move, week) for move in moves])
        moved: set[int] = set()
        for index in np.argsort(self._costs(moves, week) / np.minimum(freed, excess), kind="stable").tolist():
            move = moves[index]
            # Once a move would free more than is still needed, the moves are sized anew.
            if moved and freed[index] > self.load[week] - self.limit[week]:
                break
            if move.row not in moved and self._fits(move) and self._try(move, week):
                moved.add(move.row)
        return bool(moved)

    def _moves(self, row: int, week: int, excess: float) -> Iterator[_Move]:
        """All of the run or just enough of it, to another week or to none."""
        run = self.table[row, week]
        use = self.use[row]
        shrunk = self._within(row, run - excess / use) if use else 0.0
        spare = self.limit - self.load - self.new_setup_time[row]
        roomy = np.flatnonzero((spare > SLACK) & self.movable[row])
        targets = roomy[np.argsort(np.abs(roomy - week), kind="stable")][:_TARGETS].tolist()
        for left in sorted({0.0, shrunk}):
            yield _Move(row, left, None, 0.0)
            for target in targets:
                there = self.table[row, target]
                wanted = max(
                    np.ceil((there + run - left) / self.pack[row] - SLACK) * self.pack[row], self.smallest[row]
                )
                room = there + spare[target] / use if use else np.inf
                if (grown := self._within(row, min(wanted, room, self.largest[row]))) > there:
                    yield _Move(row, left, target, grown)

    def _costs(self, moves: list[_Move], week: int) -> Floats:
        routes = self.data.routes
        rows = np.array([move.row for move in moves])
        products = routes.product[rows]
        asked, places = np.unique(products, return_inverse=True)
        now = evaluate_arrays(alone(self.data, self.table, asked), self.table[routes.rows_of(asked)])
        copies = alone(self.data, self.table, products)
        tables = self.table[routes.rows_of(products)]
        tables[copies.routes.first + rows - routes.first[products]] = [self._after(move, week) for move in moves]
        rise = evaluate_arrays(copies, tables).product_costs - now.product_costs[places]
        overtime = np.array([self._overtime(move) for move in moves]) * self.data.lines.overtime_cost[self.index]
        # A move that pays by itself is no reason to disturb more runs than the order needs.
        return np.maximum(rise, 0) + overtime

    def _overtime(self, move: _Move) -> float:
        if move.target is None:
            return 0.0
        idle = max(self.data.lines.capacity[self.index, move.target] - self.load[move.target], 0.0)
        return float(max(self._taken(move) - idle, 0.0))

    def _after(self, move: _Move, week: int) -> Floats:
        runs = self.table[move.row].copy()
        runs[week] = move.left
        if move.target is not None:
            runs[move.target] = move.grown
        return runs

    def _try(self, move: _Move, week: int) -> bool:
        """Make a move, unless it overloads another week or line, or leaves a run without its components."""
        table = self.table.copy()
        table[move.row] = self._after(move, week)
        runs = with_quantities(self.data, self.runs, table)
        loads = line_load(self.data, runs)
        if overloaded(loads, np.maximum(self.limits, self.loads)).any():
            return False
        if self.data.bill is not None and components_lacking(self.data, table).any():
            return False
        self.runs = runs
        self.loads = loads
        return True

    def _fits(self, move: _Move) -> bool:
        return move.target is None or self.load[move.target] + self._taken(move) <= self.limit[move.target] + SLACK

    def _freed(self, move: _Move, week: int) -> float:
        return self._time(move.row, self.table[move.row, week]) - self._time(move.row, move.left)

    def _taken(self, move: _Move) -> float:
        if move.target is None:
            return 0.0
        return self._time(move.row, move.grown) - self._time(move.row, self.table[move.row, move.target])

    def _time(self, row: int, quantity: float) -> float:
        return float(run_load(quantity, self.use[row], self.setup_time[row]))

    def _within(self, row: int, units: float) -> float:
        return float(run_within(np.array(max(units, 0.0)), self.pack[row], self.smallest[row]))
