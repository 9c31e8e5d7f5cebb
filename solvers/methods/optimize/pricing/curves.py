"""Expected shortage as a *curve*: a table of tangents, one for each step from k to k + 1 along some axis.

Row k is the line `curve[k, 0] - curve[k, 1] x`. The first line is that of certain demand, so it holds for all lower x.
"""

import math

import numpy as np
from scipy.special import ndtr

from solvers.methods.optimize.compiled import inner
from solvers.model.arrays import Floats

# At this many steps, a tangent is within a millionth of an sd of the normal's curve.
STEPS_PER_SD = 256
# The standard normal's mean on its axis. The curve ends where its tail is lost in rounding.
NORMAL_MEAN = 8 * STEPS_PER_SD
# The chance of no demand, at which `count_curve` starts, underflows for larger means.
LARGEST_COUNT_MEAN = 600


def _normal_curve() -> Floats:
    middles = np.arange(2 * NORMAL_MEAN) + 0.5
    z = (middles - NORMAL_MEAN) / STEPS_PER_SD
    tail = ndtr(-z)
    shortage = STEPS_PER_SD * (np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) - z * tail)
    curve = np.column_stack([shortage + tail * middles, tail])
    curve[0] = NORMAL_MEAN, 1
    curve[-1] = 0
    return curve


NORMAL_CURVE = _normal_curve()


@inner
def count_curve(mean: float, variance: float, curve: Floats) -> None:
    """Fill the exact curve of a Poisson or negative binomial demand. On its axis, a stock of n units is at n + 1.

    Adding up probabilities is far faster than the tail functions of these distributions.
    """
    # The variance over the mean, less 1; 0 is Poisson.
    excess = max(variance / mean - 1, 0.0)
    chance = math.exp(-mean * math.log1p(excess) / excess if excess > 0 else -mean)
    tail = 1.0
    shortage = mean + 1
    for k in range(len(curve)):
        curve[k, 0] = shortage + tail * k
        curve[k, 1] = tail
        shortage -= tail
        tail -= chance
        chance *= (mean + excess * k) / ((1 + excess) * (k + 1))


@inner
def risk_at(curve: Floats, mean: float, near: float, x: float) -> float:
    """What the tangent of the step that holds `near` adds at `x` to the shortage of a certain demand of `mean`."""
    step = np.uint32(min(max(near, 0.0), len(curve) - 1.0))
    return curve[step, 0] - curve[step, 1] * x - max(mean - x, 0.0)
