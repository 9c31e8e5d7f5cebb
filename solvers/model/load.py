"""What runs take of the lines."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.arrays import Arrays, Floats
from solvers.model.ordering import as_runs
from solvers.model.runs import Runs
from solvers.model.setups import Setups, setups
from solvers.model.tables import sum_by


def run_load(quantity: ArrayLike, capacity_use: ArrayLike, setup_time: ArrayLike) -> Floats:
    """What runs take of their own line. The arguments broadcast, and a quantity of 0 is no run.

    >>> run_load([0, 10], 0.5, 2).tolist()
    [0.0, 7.0]
    """
    quantity = np.asarray(quantity, dtype=float)
    return quantity * np.asarray(capacity_use) + (quantity > 0) * np.asarray(setup_time)


def line_load(data: Arrays, plan: Runs | Floats) -> Floats:
    """Lines by weeks, with all set-up times."""
    runs = as_runs(data, plan)
    return load_with(data, runs, setups(data, runs))


def load_with(data: Arrays, runs: Runs, their_setups: Setups) -> Floats:
    """`line_load` for runs whose set-ups are known."""
    routes = data.routes
    own_load = runs.quantities * routes.capacity_use[:, None] + their_setups.time
    load = sum_by(routes.line, own_load, len(data.lines.names))
    return load if routes.also_uses is None else load + routes.also_uses.T @ runs.quantities
