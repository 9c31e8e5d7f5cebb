"""The best plan and bound so far, of products that share one line or have none."""

import numpy as np

from solvers.methods.optimize.fallback import fitted, periodic
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.costs import cost_rates
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load
from solvers.model.rules import broken_cells, overloaded

# Loads are kept up to date by adding differences, so they stay this far inside what the rules tolerate.
_LOAD_MARGIN = 1e-7


class Incumbent:
    """A plan gets in only through `offer`, which judges it by the model itself.

    `lagrangian_bound` is the part of `bound` that was proven without branching.
    """

    def __init__(self, data: Arrays, start: Floats | None) -> None:
        self.data = data
        self.quantities = fitted(data, periodic(data)) if start is None else repaired(data, start)
        self.costs = exact_costs(data, self.quantities)
        self.load = line_load(data, self.quantities)
        # Only a set-up charge can make a cost negative.
        rewards = np.minimum(cost_rates(data).setup, 0) if data.setup_charge.any() else np.zeros(0)
        self.bound = self.lagrangian_bound = float(rewards.sum())
        self.prices = np.zeros(data.lines.capacity.shape)

    @property
    def cost(self) -> float:
        return float(self.costs.sum()) + self._overtime(self.load)

    @property
    def gap(self) -> float:
        """In money."""
        return max(self.cost - self.bound, 0.0)

    def offer(self, rows: Ints, quantities: Floats, costs: Floats) -> bool:
        """Take these quantities for some products, if they obey every rule and the whole costs less."""
        some = self.data.take(rows)
        load = self.load + line_load(some, quantities) - line_load(some, self.quantities[rows])
        saving = (self.costs[rows] - costs).sum() + self._overtime(self.load) - self._overtime(load)
        if not saving > 1e-12 * abs(self.cost) or not _obeys(some, quantities, load + _LOAD_MARGIN):
            return False
        self.quantities[rows] = quantities
        self.costs[rows] = costs
        self.load = load
        return True

    def offer_whole(self, quantities: Floats) -> bool:
        """`offer` for all products, with quantities that are repaired first if they break a rule."""
        quantities = repaired(self.data, quantities)
        return self.offer(np.arange(self.data.products), quantities, exact_costs(self.data, quantities))

    def _overtime(self, load: Floats) -> float:
        lines = self.data.lines
        return float(lines.overtime_cost @ np.maximum(load - lines.capacity, 0).sum(axis=1))


def exact_costs(data: Arrays, quantities: Floats) -> Floats:
    return evaluate_arrays(data, quantities).product_costs


def repaired(data: Arrays, quantities: Floats) -> Floats:
    """A copy of quantities that obey every rule, and otherwise the nearest ones that do."""
    quantities = np.array(quantities, dtype=float)
    return quantities if _obeys(data, quantities, line_load(data, quantities)) else fitted(data, quantities)


def _obeys(data: Arrays, quantities: Floats, load: Floats) -> bool:
    if overloaded(load, data.lines.limit).any() or not (quantities >= 0).all():
        return False
    return not any(cells.any() for cells in broken_cells(data, quantities).values())
