"""Expected shortage for the search, which needs it in nanoseconds: an sd, and one of a few curves in units of sds."""

import math

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.model.arrays import Floats

_LOWEST_Z = -4.0
_HIGHEST_Z = 12.0
_KNOTS_PER_SD = 32
Z = np.linspace(_LOWEST_Z, _HIGHEST_Z, int((_HIGHEST_Z - _LOWEST_Z) * _KNOTS_PER_SD) + 1)
# Small chances of a shortage matter most, so they are spaced by their roots.
_CHANCE_STEPS = 64
SHORTAGE_CHANCES = ((np.arange(_CHANCE_STEPS) + 0.5) / _CHANCE_STEPS) ** 2


@inner
def expected_shortage(curves: Floats, curve: int, sd: float, net: float) -> float:
    if net <= _LOWEST_Z * sd or net >= _HIGHEST_Z * sd:
        return max(-net, 0.0)
    place = (net / sd - _LOWEST_Z) * _KNOTS_PER_SD
    knot = min(int(place), curves.shape[1] - 2)
    return sd * (curves[curve, knot] + (place - knot) * (curves[curve, knot + 1] - curves[curve, knot]))


@inner
def safety_factor(quantiles: Floats, curve: int, shortage_chance: float) -> float:
    """The stock, in sds, that runs out with this chance."""
    return quantiles[curve, int(math.sqrt(min(max(shortage_chance, 0.003), 0.9)) * _CHANCE_STEPS)]
