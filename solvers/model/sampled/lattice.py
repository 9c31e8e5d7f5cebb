"""A fixed set of demand paths whose averages stand in for expectations.

Each week's distribution is cut into equally likely slices, and each path takes the mean of one slice, so a week's
mean is exact. A Korobov lattice decides which slices meet on a path. It spreads any few neighbouring weeks evenly,
which makes its averages several times as accurate as those of as many random paths.
"""

from functools import cache, lru_cache

import numpy as np
from scipy import special

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.distributions import Shape, score_correlation, shape_of

PATHS = 509
ROUGH_PATHS = 127
# Of all multipliers, these gave the least error in the expected shortage of sums of 2 to 20 normal weeks.
_MULTIPLIER = {PATHS: 66, ROUGH_PATHS: 57}
_GOLDEN_RATIO = (5**0.5 - 1) / 2
# Gamma slices are tabulated at this spacing of the shape's logarithm.
_SHAPE_STEP = 0.1
# Whole-unit demand is counted out up to this many units. Beyond, a gamma is as good.
_MOST_UNITS = 256
_TAIL_SDS = 8
# From this gamma shape on, the mean is four sds above 0.
_FAR_FROM_ZERO = 16


def demand_paths(data: Arrays, paths: int = PATHS) -> Floats:
    """Products by weeks by paths. A product's paths do not depend on the other products."""
    demand = _slices(data, paths)
    correlation = np.round(score_correlation(data), 2)
    for row, value in enumerate(correlation.tolist()):
        demand[row] = demand[row].ravel()[_cells(data.weeks, paths, value)]
    return demand


@lru_cache(maxsize=256)
def _cells(weeks: int, paths: int, correlation: float) -> Ints:
    """Weeks by paths: which slice each path takes, as a place in one product's flattened table."""
    ranks = _lattice(weeks + 1, paths)
    if correlation:
        scores = _normal_slices(paths)[ranks]
        mixed = np.sqrt(correlation) * scores[0] + np.sqrt(1 - correlation) * scores
        ranks = mixed.argsort(axis=1, kind="stable").argsort(axis=1)
    return ranks[1:] + paths * np.arange(weeks)[:, None]


def _lattice(dimensions: int, paths: int) -> Ints:
    """A permutation of the paths for each dimension. Shifts keep neighbouring windows from sharing one error."""
    steps = np.array([pow(_MULTIPLIER[paths], power, paths) for power in range(dimensions)])
    shifts = (paths * (np.arange(dimensions) ** 2 * _GOLDEN_RATIO % 1)).astype(np.int64)
    points = (steps[:, None] * np.arange(paths) + shifts[:, None]) % paths
    # Folding makes a cost periodic in each week's slice, which is what a lattice integrates best.
    return np.where(2 * points < paths, 2 * points, 2 * (paths - points) - 1)


def _slices(data: Arrays, paths: int) -> Floats:
    """The mean of each slice of each week's demand, in rising order."""
    rest = data.mean - data.orders
    shapes = shape_of(data.distribution[:, None], rest, data.sd)
    variance = np.where(shapes == Shape.POISSON, rest, data.sd**2)
    whole = (shapes == Shape.POISSON) | (shapes == Shape.NEGATIVE_BINOMIAL)
    counted = whole & (_largest_count(rest, variance) <= _MOST_UNITS)
    skewed = (shapes == Shape.GAMMA) | (whole & ~counted)
    uniform = shapes == Shape.UNIFORM

    slices = (data.sd * (shapes == Shape.NORMAL))[..., None] * _normal_slices(paths)
    slices += rest[..., None]
    slices[uniform] += data.sd[uniform][:, None] * np.sqrt(3) * ((2 * np.arange(paths) + 1) / paths - 1)
    if skewed.any():
        slices[skewed] = _gamma_slices(rest[skewed], variance[skewed], whole[skewed], paths)
    if counted.any():
        slices[counted] = _count_slices(rest[counted], variance[counted], paths)
    if data.orders.any():
        slices += data.orders[..., None]
    return slices


@cache
def _normal_slices(paths: int) -> Floats:
    edges = special.ndtri(np.arange(paths + 1) / paths)
    return -paths * np.diff(np.exp(-(edges**2) / 2)) / np.sqrt(2 * np.pi)


@cache
def _gamma_row(node: int, paths: int) -> Floats:
    shape = np.exp(node * _SHAPE_STEP)
    edges = special.gammaincinv(shape, np.arange(paths + 1) / paths)
    return paths * np.diff(special.gammainc(shape + 1, edges))


def _gamma_slices(mean: Floats, variance: Floats, whole: Bools, paths: int) -> Floats:
    """A count is less skewed than a gamma. Where it stays far from 0, a shifted gamma with its skew stands in."""
    shape = mean**2 / variance
    shape = np.where(whole & (shape > _FAR_FROM_ZERO), shape / (1 - mean / variance / 2) ** 2, shape)
    return mean[:, None] + np.sqrt(variance * shape)[:, None] * (_unit_gamma_slices(shape, paths) - 1)


def _unit_gamma_slices(shape: Floats, paths: int) -> Floats:
    position = np.log(shape) / _SHAPE_STEP
    node = np.floor(position).astype(np.int64)
    nodes = np.union1d(node, node + 1)
    table = np.array([_gamma_row(number, paths) for number in nodes.tolist()])
    row = np.searchsorted(nodes, node)
    return table[row] + (position - node)[:, None] * np.diff(table, axis=0)[row]


def _largest_count(mean: Floats, variance: Floats) -> Floats:
    return mean + _TAIL_SDS * (np.sqrt(variance) + 1)


def _count_slices(mean: Floats, variance: Floats, paths: int) -> Floats:
    """Negative binomial or Poisson slices. Only a slice in which the count steps up is not a whole number."""
    units = np.arange(int(_largest_count(mean, variance).max()))
    thinning = np.minimum(mean / variance, 1 - 1e-9)
    size = mean * thinning / (1 - thinning)
    ratios = (size[:, None] + units) * (1 - thinning)[:, None] / (units + 1)
    chance_of_none = np.exp(size * np.log(thinning))
    chances = np.cumprod(np.column_stack([chance_of_none, ratios]), axis=1)
    # Each count's distribution function marks a point from which on demand is one unit more.
    steps = np.minimum(np.cumsum(chances, axis=1), 1) * paths
    steps[np.arange(len(units) + 1) > _largest_count(mean, variance)[:, None] - 1] = paths
    before = np.floor(steps)
    width = paths + 2
    cells = (before.astype(np.int64) + width * np.arange(len(mean))[:, None]).ravel()
    share_left = (steps - before).ravel()
    rises = np.bincount(cells, 1 - share_left, width * len(mean)) + np.bincount(
        cells + 1, share_left, width * len(mean)
    )
    slices = np.cumsum(rises.reshape(len(mean), width)[:, :paths], axis=1)
    slices[:, -1] += paths * mean - slices.sum(axis=1)
    return slices
