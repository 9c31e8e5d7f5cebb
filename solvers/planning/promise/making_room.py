"""Pushes other products' runs out of the weeks that one product has overloaded."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load, run_load
from solvers.model.rules import overloaded
from solvers.model.run_sizes import SLACK, run_limits, run_within

# A run is offered the nearest few weeks that have room, and only the largest runs of a week are asked.
_TARGETS = 4
_MOST_RUNS = 60


class _Move(NamedTuple):
    """The run of `row` shrinks to `left`, and that of the week `target`, if there is one, grows to `grown`."""

    row: int
    left: float
    target: int | None
    grown: float


def make_room(data: Arrays, quantities: Floats, row: int, own: Floats) -> Floats | None:
    """The plan with `own` as the runs of `row`, on a line that holds them. None if no moves were found that do it."""
    table = quantities.copy()
    table[row] = own
    if data.line[row] < 0:
        return table
    line = _Line(data, quantities, table, row)
    for week in np.flatnonzero(overloaded(line.load, line.limit)).tolist():
        while overloaded(line.load, line.limit)[week]:
            if not line.relieve(week):
                return None
    return table


class _Line:
    """Changes `table` in place."""

    def __init__(self, data: Arrays, before: Floats, table: Floats, row: int) -> None:
        self.data = data
        self.table = table
        self.index = data.line[row]
        # An overload that was there before is not the order's doing.
        self.limit = np.maximum(data.lines.limit[self.index], line_load(data, before)[self.index])
        self.load = line_load(data, table)[self.index]
        self.others = (data.line == self.index) & (np.arange(data.products) != row)
        self.smallest, self.largest = run_limits(data)
        self.pack = np.where(data.multiple > 0, data.multiple, 1.0)

    def relieve(self, week: int) -> bool:
        """Make the moves that cost least for the time that they free. False if there is none."""
        excess = self.load[week] - self.limit[week]
        movable = np.flatnonzero(self.others & (self.table[:, week] > 0) & np.isnan(self.data.locked[:, week]))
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
            if move.row not in moved and self._fits(move):
                moved.add(move.row)
                self._make(move, week)
        return bool(moved)

    def _moves(self, row: int, week: int, excess: float) -> Iterator[_Move]:
        """All of the run or just enough of it, to another week or to none."""
        run = self.table[row, week]
        use = self.data.capacity_use[row]
        shrunk = self._within(row, run - excess / use) if use else 0.0
        spare = self.limit - self.load - self.data.setup_time[row] * (self.table[row] == 0)
        roomy = np.flatnonzero((spare > SLACK) & np.isnan(self.data.locked[row]))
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
        rows = np.array([move.row for move in moves])
        tables = np.array([self._after(move, week) for move in moves])
        asked, places = np.unique(rows, return_inverse=True)
        now = evaluate_arrays(self.data.take(asked), self.table[asked]).product_costs[places]
        overtime = np.array([self._overtime(move) for move in moves]) * self.data.lines.overtime_cost[self.index]
        # A move that pays by itself is no reason to disturb more runs than the order needs.
        return np.maximum(evaluate_arrays(self.data.take(rows), tables).product_costs - now, 0) + overtime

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

    def _make(self, move: _Move, week: int) -> None:
        self.table[move.row] = self._after(move, week)
        self.load = line_load(self.data, self.table)[self.index]

    def _fits(self, move: _Move) -> bool:
        return move.target is None or self.load[move.target] + self._taken(move) <= self.limit[move.target] + SLACK

    def _freed(self, move: _Move, week: int) -> float:
        return self._time(move.row, self.table[move.row, week]) - self._time(move.row, move.left)

    def _taken(self, move: _Move) -> float:
        if move.target is None:
            return 0.0
        return self._time(move.row, move.grown) - self._time(move.row, self.table[move.row, move.target])

    def _time(self, row: int, quantity: float) -> float:
        return float(run_load(quantity, self.data.capacity_use[row], self.data.setup_time[row]))

    def _within(self, row: int, units: float) -> float:
        return float(run_within(np.array(max(units, 0.0)), self.pack[row], self.smallest[row]))
