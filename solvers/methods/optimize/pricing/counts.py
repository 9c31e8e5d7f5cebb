"""Small whole-unit demands at many levels. Adding up their probabilities is far faster than their tail functions."""

import numpy as np

from solvers.model.arrays import Floats
from solvers.model.distributions import Demand, Shape

# The chance of no demand, at which the recursion starts, underflows for larger means.
_LARGEST_MEAN = 200


class SmallCounts:
    """A column of Poisson or negative binomial demands, with `Demand`'s answers at levels up to `top`."""

    def __init__(self, demand: Demand, top: float) -> None:
        self.mean = mean = demand.mean
        count = np.arange(int(max(top, 0)) + 2)
        # The variance over the mean, less 1; 0 is Poisson.
        excess = np.where(demand.shapes == Shape.NEGATIVE_BINOMIAL, demand.sd**2 / np.maximum(mean, 1e-300) - 1, 0)
        none = np.exp(-mean * np.divide(np.log1p(excess), excess, out=np.ones(mean.shape), where=excess > 0))
        ratios = (mean + excess * count[:-1]) / ((1 + excess) * count[1:])
        self._cdf = np.hstack([none, ratios]).cumprod(axis=1).cumsum(axis=1)
        self._surplus = self._cdf.cumsum(axis=1) - self._cdf

    @staticmethod
    def suits(demand: Demand, levels: Floats) -> bool:
        nothing = (demand.shapes == Shape.CERTAIN) & (demand.mean == 0)
        counted = nothing | np.isin(demand.shapes, (Shape.POISSON, Shape.NEGATIVE_BINOMIAL))
        return bool(counted.all() and demand.mean.max() <= _LARGEST_MEAN and levels.max() <= 30 * levels.shape[1])

    def shortage(self, level: Floats) -> Floats:
        surplus = self._at(self._surplus, level) + (level - np.floor(level)) * self._at(self._cdf, level)
        return np.maximum(surplus + self.mean - level, 0)

    def cdf(self, level: Floats) -> Floats:
        return self._at(self._cdf, level)

    def _at(self, table: Floats, level: Floats) -> Floats:
        return np.take_along_axis(table, np.maximum(level, 0).astype(int), axis=1) * (level >= 0)
