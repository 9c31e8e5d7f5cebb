"""Random weekly demand whose luck depends only on the seed, the SKU, the calendar week and the path.

Each draw is a hash of those four, pushed through the week's quantile function. So two plans meet the same good and
bad weeks even if their products, horizons or forecasts differ, and paths can be drawn in batches of any size.
"""

from collections.abc import Callable
from functools import cache, partial
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray
from scipy import special

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.distributions import Shape, score_correlation, shape_of, survival

Bits = NDArray[np.uint64]

# The streams of one SKU: a week's demand, the gamma behind a negative binomial, run-out, and the persistent error.
_DEMAND = np.uint64(0)
_MIXING = np.uint64(0x5851F42D4C957F2D)
_RUN_OUT = np.uint64(0x2545F4914F6CDD1D)
_COMMON = np.uint64(0xD1342543DE82EF95)
_LEAST_CHANCE = 2.0**-53
# Exact gamma quantiles take microseconds each, so they are tabulated by shape and normal score.
_SCORES = np.linspace(-6, 6, 601)
_SHAPE_STEP = 0.05
# Above this mean, an expansion of the Poisson quantile is as good as counting up.
_COUNTED_MEAN = 12


class Sampler:
    """Draws are weeks by paths by products. `first_week` is the calendar number of the problem's first week."""

    def __init__(self, data: Arrays, seed: int, first_week: int) -> None:
        key = int(seed).to_bytes(8, "little")
        digests = b"".join(blake2b(sku.encode(), digest_size=8, key=key).digest() for sku in data.sku)
        self._sku_keys = np.frombuffer(digests, dtype="<u8")
        weeks = np.arange(first_week, first_week + data.weeks, dtype=np.uint64)
        self._keys = _scramble(self._sku_keys ^ _scramble(weeks)[:, None])
        self._orders = data.orders.T[:, None] if data.orders.any() else None
        self._mean = np.ascontiguousarray((data.mean - data.orders).T)
        self._sd = np.ascontiguousarray(data.sd.T)
        self._correlation = score_correlation(data)
        shapes = shape_of(data.distribution, self._mean, self._sd)
        self._cells = {Shape(shape): np.nonzero(shapes == shape) for shape in np.unique(shapes)}
        self._alive = survival(data.run_out_week, data.weeks).T

    def demand(self, paths: range) -> Floats:
        """Each week's orders and its random rest."""
        salt = _salt(paths)
        if list(self._cells) == [Shape.NORMAL] and not self._correlation.any():
            scores = special.ndtri(_chance(self._keys[:, None], salt[:, None]))
            demand = self._mean[:, None] + self._sd[:, None] * scores
        else:
            demand = np.empty((len(self._mean), len(paths), len(self._sku_keys)))
            for shape, cells in self._cells.items():
                chances = partial(self._chances, cells, salt)
                demand[cells[0], :, cells[1]] = _draw(
                    shape, chances, self._mean[cells][:, None], self._sd[cells][:, None]
                )
        return demand if self._orders is None else demand + self._orders

    def _chances(self, cells: tuple[Ints, ...], salt: Bits, stream: np.uint64) -> Floats:
        """Cells by paths. Errors persist through a normal score that all weeks of a product and path have in common."""
        own = _chance(self._keys[cells][:, None] ^ stream, salt)
        if not self._correlation.any():
            return own
        products = cells[1]
        common = special.ndtri(_chance(self._sku_keys[:, None] ^ _COMMON ^ stream, salt))[products]
        correlation = self._correlation[products, None]
        mixed = special.ndtr(np.sqrt(correlation) * common + np.sqrt(1 - correlation) * special.ndtri(own))
        return np.where(correlation > 0, np.clip(mixed, _LEAST_CHANCE, 1 - _LEAST_CHANCE), own)

    def alive(self, paths: range) -> NDArray[np.bool_]:
        """Row `t` says whether demand outlives week `t`; row 0 is all true."""
        return _chance(self._sku_keys ^ _RUN_OUT, _salt(paths)[:, None]) < self._alive[:, None]


def _salt(paths: range) -> Bits:
    return np.arange(paths.start + 1, paths.stop + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)


def _scramble(bits: Bits) -> Bits:
    """The output function of the SplitMix64 generator."""
    bits = bits ^ (bits >> np.uint64(30))
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits


def _chance(keys: Bits, salt: Bits) -> Floats:
    """Uniform, and strictly between 0 and 1."""
    return ((_scramble(keys + salt) >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52


def _draw(shape: Shape, chances: Callable[[np.uint64], Floats], mean: Floats, sd: Floats) -> Floats:
    """Cells by paths."""
    if shape == Shape.CERTAIN:
        return mean
    chance = chances(_DEMAND)
    match shape:
        case Shape.NORMAL:
            return mean + sd * special.ndtri(chance)
        case Shape.UNIFORM:
            return mean + np.sqrt(3) * sd * (2 * chance - 1)
        case Shape.GAMMA:
            return mean * _unit_gamma((mean / sd) ** 2, chance)
        case Shape.POISSON:
            return _poisson(np.broadcast_to(mean, chance.shape), chance)
    # A negative binomial is a Poisson whose mean is gamma.
    return _poisson(mean * _unit_gamma(mean**2 / (sd**2 - mean), chances(_MIXING)), chance)


@cache
def _gamma_row(node: int) -> Floats:
    """Quantiles at `_SCORES`, scaled so that interpolating between them gives a mean of 1."""
    shape = np.exp(node * _SHAPE_STEP)
    row = special.gammaincinv(shape, special.ndtr(_SCORES))
    mean = np.average(row, weights=np.exp(-(_SCORES**2) / 2))
    return row / mean if mean > 0 else row


def _unit_gamma(shape: Floats, chance: Floats) -> Floats:
    """Gamma quantiles with a mean of 1."""
    node, toward_next = _split(np.log(shape) / _SHAPE_STEP)
    nodes = np.union1d(node, node + 1)
    table = np.concatenate([_gamma_row(number) for number in nodes.tolist()])
    column, along = _split(np.clip((special.ndtri(chance) - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, 599.999))
    at = np.searchsorted(nodes, node) * len(_SCORES) + column
    slopes = np.diff(table)
    lower, upper = (table[row] + along * slopes[row] for row in (at, at + len(_SCORES)))
    return lower + toward_next * (upper - lower)


def _split(position: Floats) -> tuple[Ints, Floats]:
    whole = np.floor(position)
    return whole.astype(np.int64), position - whole


def _poisson(mean: Floats, chance: Floats) -> Floats:
    count = np.zeros(chance.shape)
    large = mean > _COUNTED_MEAN
    z = special.ndtri(chance[large])
    root = np.sqrt(mean[large])
    count[large] = np.maximum(np.floor(root * (root + z) + (z * z + 2) / 6 - z * (z * z + 2) / (72 * root)), 0)
    at = np.flatnonzero(~large)
    rate = mean[~large]
    left = chance[~large]
    mass = np.exp(-rate)
    for units in range(1, 8 * _COUNTED_MEAN):
        left = left - mass
        more = np.flatnonzero(left > 0)
        if not len(more):
            break
        at = at[more]
        rate = rate[more]
        left = left[more]
        mass = mass[more] * rate / units
        count.reshape(-1)[at] = units
    return count
