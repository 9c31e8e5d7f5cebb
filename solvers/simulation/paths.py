"""A plan carried out against random demand, with whole lots and real capacity."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from solvers.formats.arguments import LARGEST_SEED, check_whole
from solvers.formats.errors import InputError
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Bools
from solvers.model.evaluation import checked_runs
from solvers.model.runs import Runs
from solvers.model.stock import planned_flows
from solvers.simulation.execution import ShopFloor
from solvers.simulation.ledger import Ledger
from solvers.simulation.results import SamplePath, Simulation, standard_error
from solvers.simulation.sampling import Sampler

__all__ = ["Difference", "SamplePath", "Simulation", "paired_difference", "paths_for", "simulate_arrays"]

MAX_PATHS = 1_000_000
# Paths are simulated in batches of about this many product-weeks, which bounds memory.
_BATCH = 200_000


@dataclass(frozen=True)
class Difference:
    """How much more one plan costs than another on the same paths."""

    mean: float
    standard_error: float
    within_noise: bool


def paths_for(data: Arrays, cells: float = 5e6, most: int = 1000) -> int:
    """As many paths as `cells` simulated product-weeks allow. The total of many products needs few."""
    return int(np.clip(cells // data.mean.size, min(8, most), most))


def paired_difference(first_costs: ArrayLike, second_costs: ArrayLike) -> Difference:
    """Second less first, from the `total_costs` of two simulations with one seed. Noise is two standard errors."""
    first = np.asarray(first_costs, dtype=float)
    second = np.asarray(second_costs, dtype=float)
    shared = min(len(first), len(second))
    if shared < 2:
        raise InputError(_("a comparison needs at least two simulated paths"))
    change = second[:shared] - first[:shared]
    mean = float(change.mean())
    error = standard_error(change)
    return Difference(mean, error, abs(mean) <= 2 * error + 1e-9 * abs(float(first.mean())))


def simulate_arrays(
    data: Arrays,
    plan: Runs | ArrayLike,
    paths: int = 1000,
    seed: int = 0,
    start: date | None = None,
    counted: Bools | None = None,
) -> Simulation:
    """Carry out runs, or a table of quantities, on `paths` paths from the week that begins on `start`.

    With `counted`, a products-by-weeks mask, costs and fill rates cover only those cells and their lines. Raises
    `InputError` for a table, count or seed that cannot be used.
    """
    check_whole("paths", paths, 1, MAX_PATHS)
    check_whole("seed", seed, 0, LARGEST_SEED)
    runs = checked_runs(data, plan)
    flows = planned_flows(data, runs.quantities)
    sampler = Sampler(data, seed, start.toordinal() // 7 if start else 0)
    shop_floor = ShopFloor(data, runs, flows)
    ledger = Ledger(data, flows.net, np.ones(data.mean.shape, dtype=bool) if counted is None else counted)
    size = max(_BATCH // runs.quantities.size, 1)
    for first in range(0, paths, size):
        batch = range(first, min(first + size, paths))
        demand = sampler.demand(batch)
        alive = sampler.alive(batch)
        ledger.record(demand, alive, shop_floor.carry_out(demand, alive))
    return ledger.close(seed)
