"""What a simulation hands back."""

from dataclasses import dataclass

import numpy as np

from solvers.formats.plan import Costs
from solvers.model.arrays import Floats
from solvers.model.stock import share_shipped


@dataclass(frozen=True, eq=False, repr=False)
class SamplePath:
    """One way the weeks could go. Tables are products by weeks, and `cost` leaves out overtime."""

    demand: Floats
    made: Floats
    on_hand: Floats
    backlog: Floats
    newly_short: Floats
    waste: Floats
    cost: Floats
    weekly_cost: Floats

    @property
    def total_cost(self) -> float:
        """With overtime."""
        return float(self.weekly_cost.sum())

    @property
    def fill_rate(self) -> float:
        """The share of demand shipped in its own week."""
        return float(share_shipped(self.newly_short.sum(), self.demand.sum()))


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`total_costs` and `path_fill_rates` have an entry per path, other figures are means, and `path` is the first."""

    seed: int
    total_costs: Floats
    path_fill_rates: Floats
    costs: Costs
    product_costs: Floats
    fill_rate: float
    fill_rates: Floats
    shortage_chance: Floats
    path: SamplePath

    @property
    def mean_cost(self) -> float:
        """The mean of `total_costs`."""
        return float(self.total_costs.mean())

    @property
    def standard_error(self) -> float:
        """That of `mean_cost`; infinite for one path."""
        return standard_error(self.total_costs)

    @property
    def cost_range(self) -> tuple[float, float]:
        """Nine paths in ten cost between these two."""
        low, high = np.quantile(self.total_costs, [0.05, 0.95])
        return float(low), float(high)

    def __repr__(self) -> str:
        return f"Simulation(mean_cost={self.mean_cost:.2f}, fill_rate={self.fill_rate:.4f})"


def standard_error(values: Floats) -> float:
    """That of the mean of `values`."""
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else float("inf")
