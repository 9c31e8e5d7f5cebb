"""The master problem of column generation: the cheapest mixture of known plans that fits the line."""

from dataclasses import dataclass

import highspy
import numpy as np

from solvers.methods.optimize.supply import Supply
from solvers.model.arrays import Floats

_COLUMN = np.dtype([("round", int), ("group", int), ("last_used", int)])
# Plans that no mixture has used for this many rounds are dropped.
_IDLE_ROUNDS = 6


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    return highs


def box_sides(supply: Supply) -> Floats:
    """What the box limits, a row each: every week's price, and then its rise since the last week with capacity."""
    each, working = np.eye(len(supply.limit)), np.flatnonzero(supply.limit > 0)
    return np.vstack([each, each[working[1:]] - each[working[:-1]]])


@dataclass(frozen=True)
class Mixture:
    """`weights` is rounds by groups. `traded` is the capacity traded at each side of the box."""

    cost: float
    price: Floats
    weights: Floats
    traded: Floats


class Master:
    """A linear program with a row for each week and each group of products, and a column for each plan of a group.

    Capacity can also be bought, sold and moved between weeks at the edges of a box, which keeps the prices inside it.
    """

    def __init__(self, supply: Supply, groups: int, cost_scale: float) -> None:
        self._weeks, self._groups = len(supply.limit), groups
        # Scaled so that a group's cost and weekly load are near 1.
        self._money, self._capacity = max(cost_scale / groups, 1e-9), max(supply.limit.max() / groups, 1e-9)
        self._columns, self._rounds = np.zeros(0, _COLUMN), 0
        self._highs = highs = quiet_highs()
        highs.setOptionValue("simplex_strategy", 4)
        weeks, sides = self._weeks, box_sides(supply)
        upper = np.append(supply.regular / self._capacity, np.ones(groups))
        lower = np.append(np.full(weeks, -np.inf), np.ones(groups))
        highs.addRows(len(upper), lower, upper, 0, np.zeros(len(upper), np.int32), np.zeros(0, np.int32), upper[:0])
        self._add(np.zeros(2 * len(sides)), np.vstack([-sides, sides]))
        overtime_cost = np.full(weeks, supply.overtime_cost * self._capacity / self._money)
        self._add(overtime_cost, -np.eye(weeks), (supply.limit - supply.regular) / self._capacity)
        self._first_plan = 2 * len(sides) + weeks

    def add(self, costs: Floats, loads: Floats) -> None:
        """One round's plan for every group."""
        idle = self._columns["last_used"] < self._rounds - _IDLE_ROUNDS
        if len(self._columns) > 10 * (self._weeks + self._groups) // 3 and idle.any():
            self._highs.deleteCols(idle.sum(), (self._first_plan + np.flatnonzero(idle)).astype(np.int32))
            self._columns = self._columns[~idle]
        new = np.zeros(self._groups, _COLUMN)
        new["round"], new["last_used"], new["group"] = self._rounds, self._rounds, np.arange(self._groups)
        self._columns, self._rounds = np.append(self._columns, new), self._rounds + 1
        self._add(costs / self._money, np.hstack([loads / self._capacity, np.eye(self._groups)]))

    def solve(self, lowest: Floats, highest: Floats, seconds: float) -> Mixture | None:
        """None if the solver fails or runs out of time."""
        highs, weeks, edges, per_price = self._highs, self._weeks, 2 * len(lowest), self._capacity / self._money
        highs.changeColsCost(edges, np.arange(edges, dtype=np.int32), np.append(highest, -lowest) * per_price)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            # A warm start can be too ill-conditioned where a fresh one is not.
            highs.clearSolver()
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution, columns = highs.getSolution(), self._columns
        values, weights = np.array(solution.col_value), np.zeros((self._rounds, self._groups))
        weights[columns["round"], columns["group"]] = np.maximum(values[self._first_plan :], 0)
        columns["last_used"][np.array(solution.col_dual[self._first_plan :]) == 0] = self._rounds
        price = np.clip(-np.array(solution.row_dual[:weeks]) / per_price, lowest[:weeks], highest[:weeks])
        bought, sold = values[:edges].reshape(2, -1) * self._capacity
        sold[:weeks] *= lowest[:weeks] > 0
        return Mixture(highs.getObjectiveValue() * self._money, price, weights, bought - sold)

    def _add(self, costs: Floats, columns: Floats, most: Floats | None = None) -> None:
        column, row = np.nonzero(np.abs(columns) > 1e-9)
        starts = np.searchsorted(column, np.arange(len(costs))).astype(np.int32)
        bounds = np.zeros(len(costs)), np.full(len(costs), np.inf) if most is None else most
        self._highs.addCols(len(costs), costs, *bounds, len(row), starts, row.astype(np.int32), columns[column, row])
