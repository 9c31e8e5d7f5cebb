"""What a contract's allowed shortage means for a cycle."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.cycles.levels import Cycles
from solvers.model.arrays import Floats


def contract_level(cycles: Cycles, allowed_shortage: Floats, basis: ArrayLike) -> Floats:
    """The level at which each cycle is short by just what its contract allows."""
    basis = np.asarray(basis)
    level = cycles.mean - allowed_shortage
    if (expected := basis == "expected").any():
        level = np.where(expected, cycles.level_short_by(allowed_shortage), level)
    if (worst := basis == "worst_case").any():
        level = np.where(worst, cycles.largest_demand() - allowed_shortage, level)
    return level


def penalty_at(cycles: Cycles, level: ArrayLike, unit_cost: float, least_risk: float) -> Floats:
    """The shortage cost that makes `level` optimal, taking the chance of a shortage as `least_risk` or more."""
    return (unit_cost + cycles.holding_slope(level)) / np.maximum(1 - cycles.service_level(level), least_risk)
