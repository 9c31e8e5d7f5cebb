"""The best plan and bound so far of one group. Every engine keeps its result here."""

from collections.abc import Iterable

import numpy as np

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.costs import cost_rates
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.load import line_load
from solvers.model.ordering import as_runs
from solvers.model.rules import broken_cells, broken_rules, overloaded
from solvers.model.runs import Runs

# Loads are kept up to date by adding differences, so they stay this far inside what the rules tolerate.
_LOAD_MARGIN = 1e-7
# A saving under this share of the cost is a rounding error.
_ROUNDING = 1e-12


class Incumbent:
    """A plan gets in only after the model itself has judged it. Until one has, the cost is infinite.

    `bound` holds whatever is proven, but a plan reports it only where an engine `proves` more than that costs are
    not negative. `lagrangian_bound` is the part of it that was proven without branching.
    """

    def __init__(self, data: Arrays, proves: bool = False) -> None:
        self.data = data
        self.runs = Runs.unordered(np.zeros((len(data.routes), data.weeks)))
        self.costs = np.full(data.products, np.inf)
        self.load = np.zeros(data.lines.capacity.shape)
        self.prices = np.zeros(data.lines.capacity.shape)
        self.proves = proves
        # Only a set-up charge can make a cost negative.
        rewards = np.minimum(cost_rates(data).route_setup, 0) if data.setup_charge.any() else np.zeros(0)
        self.bound = self.lagrangian_bound = float(rewards.sum())

    @property
    def quantities(self) -> Floats:
        return self.runs.quantities

    @property
    def cost(self) -> float:
        return float(self.costs.sum()) + self._overtime(self.load)

    @property
    def gap(self) -> float:
        """How much the plan may cost more than the best, in money."""
        return max(self.cost - self.bound, 0.0)

    def is_within(self, gap: float) -> bool:
        """Whether the plan is proven to cost at most this share more than the best."""
        return self.gap <= gap * abs(self.bound)

    def prove(self, bound: float) -> None:
        """Note that no plan costs less than `bound`."""
        self.proves = True
        self.bound = max(self.bound, bound)

    def offer(self, plan: Runs | Floats) -> bool:
        """Take a plan if it obeys every rule and costs less."""
        return self.keep(judged(self.data, plan))

    def keep(self, plan: Evaluation | None) -> bool:
        """`offer` for a plan that has been `judged` already, perhaps in another thread."""
        if plan is None or not plan.expected_cost + _ROUNDING * abs(plan.expected_cost) < self.cost:
            return False
        self.runs = Runs(plan.runs.quantities.copy(), plan.runs.position)
        self.costs = plan.product_costs.copy()
        self.load = plan.load
        return True

    def offer_products(self, rows: Ints, quantities: Floats, costs: Floats) -> bool:
        """`offer` for some products with their `exact_costs`, in a group that shares nothing but one line."""
        some = self.data.take(rows)
        load = self.load + line_load(some, quantities) - line_load(some, self.quantities[rows])
        saving = (self.costs[rows] - costs).sum() + self._overtime(self.load) - self._overtime(load)
        if not saving > _ROUNDING * abs(self.cost) or not obeys(some, quantities, load + _LOAD_MARGIN):
            return False
        self.quantities[rows] = quantities
        self.costs[rows] = costs
        self.load = load
        return True

    def _overtime(self, load: Floats) -> float:
        lines = self.data.lines
        return float(lines.overtime_cost @ np.maximum(load - lines.capacity, 0).sum(axis=1))


def judged(data: Arrays, plan: Runs | Floats) -> Evaluation | None:
    """The model's evaluation of a plan, or None if it breaks a rule."""
    runs = as_runs(data, plan)
    if not (runs.quantities >= 0).all() or broken_rules(data, runs):
        return None
    return evaluate_arrays(data, runs)


def cheapest(plans: Iterable[Evaluation | None]) -> Evaluation | None:
    """The cheapest of the plans that are not None; of equally cheap ones, the first."""
    return min(filter(None, plans), key=lambda plan: plan.expected_cost, default=None)


def exact_costs(data: Arrays, quantities: Floats) -> Floats:
    """Each product's expected cost."""
    return evaluate_arrays(data, quantities).product_costs


def obeys(data: Arrays, quantities: Floats, load: Floats) -> bool:
    """Whether the runs of products without components break no rule, when their lines bear `load`."""
    if overloaded(load, data.lines.limit).any() or not (quantities >= 0).all():
        return False
    return not any(cells.any() for cells in broken_cells(data, quantities).values())
