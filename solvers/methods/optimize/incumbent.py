"""The best plan and bound so far, of products that share one line or have none."""

import numpy as np

from solvers.methods.optimize.fallback import fitted, periodic
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.evaluation import evaluate_arrays
from solvers.model.rules import broken_cells, line_load, overloaded


class Incumbent:
    """A plan gets in only through `offer`, which judges it by the model itself."""

    def __init__(self, data: Arrays, start: Floats | None) -> None:
        self.data = data
        self.quantities = fitted(data, periodic(data) if start is None else start)
        evaluation = evaluate_arrays(data, self.quantities)
        self.costs = evaluation.product_costs
        self.load = evaluation.load
        self.bound = 0.0
        self.prices = np.zeros(data.lines.capacity.shape)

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
