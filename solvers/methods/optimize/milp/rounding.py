"""Rounds the runs of a solved linear program to whole packs, some at a time, while the others adapt."""

from collections.abc import Callable

import numpy as np

from solvers.methods.optimize.milp.program import LinearProgram
from solvers.methods.optimize.milp.subproblem import Subproblem
from solvers.model.arrays import Bools, Floats, Ints

# Rounding runs one by one may take this much work. Those that are left then are for the caller to round.
_WORK_ONE_BY_ONE = 0.15
# Where that is too little, packs over this share of a week's flow are first rounded a week at a time.
_COARSE = 0.01
# The fractions of a pack from which a week's runs are rounded up. Each is tried.
_THRESHOLDS = (0.15, 0.5, 1.0)
_ROUNDING = 1e-6


def fractional(subproblem: Subproblem, values: Floats) -> Bools:
    """The runs that a solution does not make in whole packs."""
    pack = subproblem.network.data.routes.multiple[subproblem.route]
    packs = values[subproblem.quantities.span] / np.where(pack > 0, pack, np.inf)
    return np.abs(packs - packs.round()) > _ROUNDING


def in_whole_packs(subproblem: Subproblem, linear: LinearProgram, halted: Callable[[], bool]) -> Floats:
    """The values of a solution with few fractions of packs left, and those the finest."""
    network = subproblem.network
    pack = network.data.routes.multiple[subproblem.route]
    coarseness = pack / network.rate[subproblem.product]
    is_component = network.is_component[subproblem.product]
    values = linear.values()

    def fixed(runs: Ints, choices: list[Floats]) -> Floats:
        """Fix runs at the cheapest of several numbers of packs, or as they are if none fits."""
        columns = subproblem.quantities.first + runs
        best = values
        least = np.inf
        for packs in choices:
            linear.limit_all(columns, packs * pack[runs], packs * pack[runs])
            if (cost := linear.solve(ceiling=least)) < np.inf:
                least = cost
                best = linear.values()
        linear.limit_all(columns, best[columns], best[columns])
        coarseness[runs] = 0
        return best

    is_coarse = coarseness > _COARSE
    if 2 * np.count_nonzero(fractional(subproblem, values) & is_coarse) * linear.work_a_call > _WORK_ONE_BY_ONE:
        for week in np.unique(subproblem.week[is_coarse]):
            runs = np.flatnonzero(is_coarse & (subproblem.week == week))
            if fractional(subproblem, values)[runs].any() and not halted():
                packs = values[subproblem.quantities.span][runs] / pack[runs]
                # Parents that are rounded already count on their components.
                thresholds = [np.where(is_component[runs], _ROUNDING, threshold) for threshold in _THRESHOLDS]
                values = fixed(runs, [np.floor(packs + 1 - np.minimum(up, 1 - _ROUNDING)) for up in thresholds])
    end = linear.work + _WORK_ONE_BY_ONE
    while (left := fractional(subproblem, values) * coarseness).any() and linear.work < end and not halted():
        runs = np.array([left.argmax()])
        packs = values[subproblem.quantities.span][runs] / pack[runs]
        values = fixed(runs, [np.floor(packs), np.ceil(packs)])
    return values
