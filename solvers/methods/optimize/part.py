"""Products that can be planned without regard to the rest: those of one line, or all that have none."""

from dataclasses import replace

import numpy as np

from solvers.methods.optimize.fallback import fitted, periodic
from solvers.model.arrays import Arrays, Floats, Ints, Lines
from solvers.model.evaluation import evaluate_arrays
from solvers.model.rules import broken_cells, line_load, overloaded


class Part:
    """The best plan and bound so far. A plan gets in only through `offer`, which judges it by the model itself."""

    def __init__(self, data: Arrays, line: int, start: Floats | None) -> None:
        self.line, self.rows = line, np.flatnonzero(data.line == line)
        lines, kept = data.lines, slice(line, line + 1) if line >= 0 else slice(0)
        only = Lines(
            lines.names[kept],
            lines.capacity[kept],
            lines.overtime_limit[kept],
            lines.overtime_cost[kept],
            lines.reserve,
        )
        self.data = replace(data.take(self.rows), lines=only, line=np.full(len(self.rows), min(line, 0)))
        self.quantities = fitted(self.data, periodic(self.data) if start is None else start[self.rows])
        evaluation = evaluate_arrays(self.data, self.quantities)
        self.costs, self.load = evaluation.product_costs, evaluation.load
        self.bound, self.price = 0.0, np.zeros(data.weeks)

    @property
    def cost(self) -> float:
        return float(self.costs.sum()) + self._overtime(self.load)

    def offer(self, rows: Ints, quantities: Floats, costs: Floats) -> bool:
        """Take these quantities for some products, if they obey every rule and the whole costs less."""
        some = self.data.take(rows)
        load = self.load + line_load(some, quantities) - line_load(some, self.quantities[rows])
        saving = (self.costs[rows] - costs).sum() + self._overtime(self.load) - self._overtime(load)
        if not saving > 1e-12 * self.cost or overloaded(load + 1e-7, self.data.lines.limit).any():
            return False
        if any(cells.any() for cells in broken_cells(some, quantities).values()):
            return False
        self.quantities[rows], self.costs[rows], self.load = quantities, costs, load
        return True

    def _overtime(self, load: Floats) -> float:
        lines = self.data.lines
        return float(lines.overtime_cost @ np.maximum(load - lines.capacity, 0).sum(axis=1))


def exact_costs(data: Arrays, quantities: Floats) -> Floats:
    return evaluate_arrays(data, quantities).product_costs


def split(data: Arrays, start: Floats | None) -> list[Part]:
    return [Part(data, line, start) for line in np.unique(data.line).tolist()]
