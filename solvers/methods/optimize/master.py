"""The master problem of column generation: the cheapest mixture of known plans that fits the line."""

from dataclasses import dataclass

import highspy
import numpy as np

from solvers.arrays import Floats
from solvers.methods.optimize.supply import Supply


@dataclass(frozen=True)
class Mixture:
    """`weights` is rounds by groups. `traded` is the capacity bought or sold at the edge of the box, by week."""

    cost: float
    price: Floats
    weights: Floats
    traded: Floats


class Master:
    """A linear program with a row for each week and each group of products, and a column for each plan of a group.

    Capacity can also be bought and sold at the edges of a box, which keeps the prices inside it.
    """

    def __init__(self, supply: Supply, groups: int, cost_scale: float) -> None:
        self._weeks, self._groups = len(supply.limit), groups
        # Scaled so that a group's cost and weekly load are near 1.
        self._money, self._capacity = max(cost_scale / groups, 1e-9), max(supply.limit.max() / groups, 1e-9)
        self._columns: list[tuple[int, int]] = []
        self._seen: set[tuple[int, float, bytes]] = set()
        self._rounds = 0
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", 4)
        weeks, week = self._weeks, np.arange(self._weeks, dtype=np.int32)
        upper = np.append(supply.regular / self._capacity, np.ones(groups))
        lower = np.append(np.full(weeks, -np.inf), np.ones(groups))
        highs.addRows(len(upper), lower, upper, 0, np.zeros(len(upper), np.int32), week[:0], upper[:0])
        overtime = supply.overtime_cost * self._capacity / self._money, (supply.limit - supply.regular) / self._capacity
        for sign, (cost, most) in ((-1.0, (0, np.inf)), (1.0, (0, np.inf)), (-1.0, overtime)):
            costs, limits = np.full(weeks, float(cost)), np.full(weeks, most)
            highs.addCols(weeks, costs, np.zeros(weeks), limits, weeks, week, week, np.full(weeks, sign))

    def add(self, costs: Floats, loads: Floats) -> None:
        """One round's plan for every group."""
        keys = [(group, costs[group], loads[group].tobytes()) for group in range(self._groups)]
        new = [key[0] for key in keys if key not in self._seen]
        self._seen.update(keys)
        self._columns += [(self._rounds, group) for group in new]
        self._rounds += 1
        matrix = np.hstack([loads[new] / self._capacity, np.eye(self._groups)[new]])
        column, row = np.nonzero(matrix > 1e-9)
        starts = np.searchsorted(column, np.arange(len(new))).astype(np.int32)
        bounds = np.zeros(len(new)), np.full(len(new), np.inf)
        entries = len(row), starts, row.astype(np.int32), matrix[column, row]
        self._highs.addCols(len(new), costs[new] / self._money, *bounds, *entries)

    def solve(self, lowest: Floats, highest: Floats, seconds: float) -> Mixture | None:
        """None if the solver fails or runs out of time."""
        highs, weeks, per_price = self._highs, self._weeks, self._capacity / self._money
        highs.changeColsCost(2 * weeks, np.arange(2 * weeks, dtype=np.int32), np.append(highest, -lowest) * per_price)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        values, weights = np.array(solution.col_value), np.zeros((self._rounds, self._groups))
        weights[*np.transpose(self._columns)] = np.maximum(values[3 * weeks :], 0)
        price = np.clip(-np.array(solution.row_dual[:weeks]) / per_price, lowest, highest)
        traded = (values[:weeks] - values[weeks : 2 * weeks] * (lowest > 0)) * self._capacity
        return Mixture(highs.getObjectiveValue() * self._money, price, weights, traded)
