"""Demand over one or more weeks: its expected shortage, distribution function and quantiles, on whole arrays."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.distributions.uniform_sums import UniformSums

# Stock that misses a figure by this share is a rounding error, not a shortage.
_ROUNDING = 1e-11


class Shape(IntEnum):
    """What a family comes to for one mean and sd."""

    CERTAIN = 0
    NORMAL = 1
    GAMMA = 2
    POISSON = 3
    NEGATIVE_BINOMIAL = 4
    UNIFORM = 5


def shape_of(family: ArrayLike, mean: Floats, sd: Floats) -> NDArray[np.int8]:
    """A family that cannot be negative is certain at a mean of 0, and all but Poisson are certain at an sd of 0."""
    family = np.asarray(family)
    poisson = family == "poisson"
    binomial = family == "negative_binomial"
    auto = family == "auto"
    gamma = ((family == "gamma") & (sd > 1e-4 * mean)) | (auto & (3 * sd > mean * (1 + 1e-9)))
    cases = {
        Shape.CERTAIN: np.where(poisson, mean <= 0, sd <= 1e-12) | ((gamma | binomial) & (mean <= 1e-12 * sd)),
        Shape.POISSON: poisson | (binomial & (sd**2 <= mean * (1 + 1e-7))),
        Shape.NEGATIVE_BINOMIAL: binomial,
        Shape.GAMMA: gamma,
        Shape.UNIFORM: family == "uniform",
    }
    return np.select(list(cases.values()), list(cases), Shape.NORMAL).astype(np.int8)


def survival(run_out_week: Floats, weeks: int) -> Floats:
    """Column `t` is the chance that demand outlives week `t`; column 0 is 1, as is a row whose week is NaN."""
    alive = np.ones((len(run_out_week), weeks + 1))
    at_risk = ~np.isnan(run_out_week)
    alive[at_risk, 1:] = special.pdtrc(np.arange(1, weeks + 1), run_out_week[at_risk, None])
    return alive


def span_total(table: Floats, rows: ArrayLike, first: ArrayLike, last: ArrayLike) -> Floats:
    """The sums of weeks `first` to `last` in `rows` of a table. The indexes broadcast, and `last < first` gives 0."""
    rows = np.asarray(rows)
    first = np.asarray(first)
    end = np.maximum(np.asarray(last) + 1, first)
    # Extra digits keep a small span exact after a huge week.
    running = np.zeros((len(table), table.shape[1] + 1), dtype=np.longdouble)
    np.cumsum(table, axis=1, dtype=np.longdouble, out=running[:, 1:])
    return np.asarray(running[rows, end] - running[rows, first], dtype=float)


def span_variance(sd: Floats, persistence: Floats | None, rows: ArrayLike, first: ArrayLike, last: ArrayLike) -> Floats:
    """The variance of the demand of weeks `first` to `last`, with indexes as for `span_total`.

    `persistence` is each product's correlation between any two weeks.

    >>> float(span_variance(np.array([[3.0, 4.0]]), np.array([0.5]), 0, 0, 1))
    37.0
    """
    independent = span_total(sd**2, rows, first, last)
    if persistence is None or not persistence.any():
        return independent
    in_step = span_total(sd, rows, first, last) ** 2
    return independent + persistence[np.asarray(rows)] * (in_step - independent)


def score_correlation(data: Arrays) -> Floats:
    """The correlation between two weeks' normal scores at which their demands have about the product's `persistence`.

    Skew and whole units weaken a correlation. With the share s of a week's variance that is linear in its score, by
    the Cornish-Fisher expansion, scores with correlation r give demands about s r + (1 - s) r^2.
    """
    if not data.persistence.any():
        return data.persistence
    rest = data.mean - data.orders
    shapes = shape_of(data.distribution[:, None], rest, data.sd)
    whole = (shapes == Shape.POISSON) | (shapes == Shape.NEGATIVE_BINOMIAL)
    skewed = whole | (shapes == Shape.GAMMA)
    variance = np.where(skewed, np.maximum(data.sd**2, rest * whole), 1.0)
    skew = skewed * (2 * variance / np.where(skewed, rest, 1.0) - whole) / np.sqrt(variance)
    weekly = 1 / (1 + skew**2 / 18 + whole / (12 * variance))
    linear = np.average(weekly, axis=1, weights=data.sd + 1e-300)
    return 2 * data.persistence / (linear + np.sqrt(linear**2 + 4 * (1 - linear) * data.persistence))


class Demand:
    """An array of random demands. The argument of each method broadcasts against it.

    >>> float(Demand("uniform", 10, 6 / 12**0.5).shortage(10).round(2))
    0.75
    """

    def __init__(self, family: ArrayLike, mean: ArrayLike, sd: ArrayLike, certain: ArrayLike = 0.0) -> None:
        """`certain` units of the mean are sure, and the family is fitted to the rest. A uniform is a single week's."""
        family = np.asarray(family)
        mean = np.asarray(mean, dtype=float)
        self.certain = np.asarray(certain, dtype=float)
        rest = np.maximum(mean - self.certain, 0) if self.certain.any() else mean
        sd = np.where(family == "poisson", np.sqrt(np.abs(rest)), np.asarray(sd, dtype=float))
        self.mean, self._rest, self.sd = np.broadcast_arrays(mean, rest, sd)
        self.shapes = shape_of(family, self._rest, self.sd)
        self._present = [Shape(shape) for shape in np.flatnonzero(np.bincount(self.shapes.ravel())).tolist()]
        if Shape.UNIFORM in self._present:
            self._convolve(self.sd.reshape(-1, 1), np.arange(self.sd.size).reshape(self.sd.shape), 0, 0)

    @classmethod
    def over(
        cls,
        family: ArrayLike,
        mean: Floats,
        sd: Floats,
        rows: ArrayLike,
        first: ArrayLike,
        last: ArrayLike,
        orders: Floats | None = None,
        persistence: Floats | None = None,
    ) -> Self:
        """The totals of weeks `first` to `last`, counted from 0, in `rows` of products-by-weeks tables.

        `family` is one name or one for each product. The indexes broadcast, and `last < first` is no demand.
        `orders` is the certain part of `mean`.
        """
        demand = cls(
            np.broadcast_to(np.asarray(family), len(mean))[np.asarray(rows)],
            span_total(mean, rows, first, last),
            np.sqrt(span_variance(sd, persistence, rows, first, last)),
            span_total(orders, rows, first, last) if orders is not None and orders.any() else 0.0,
        )
        if Shape.UNIFORM in demand._present:
            demand._convolve(sd, rows, first, last)
        return demand

    @classmethod
    def of(cls, data: Arrays, rows: ArrayLike, first: ArrayLike, last: ArrayLike) -> Self:
        """The demand of a problem's products over weeks `first` to `last`, with their orders and persistence."""
        return cls.over(data.distribution, data.mean, data.sd, rows, first, last, data.orders, data.persistence)

    @classmethod
    def cumulative(cls, family: str, mean: ArrayLike, sd: ArrayLike) -> Self:
        """One product's demand from the first week up to each week."""
        means, sds = np.broadcast_arrays(np.array(mean, dtype=float, ndmin=2), np.asarray(sd, dtype=float))
        return cls.over(family, means, sds, 0, 0, np.arange(means.shape[1]))

    def shortage(self, level: ArrayLike) -> Floats:
        """E[max(D - level, 0)]."""
        level = np.asarray(level)
        return np.maximum(self._by_shape(self._shortage, level - self.certain), np.maximum(self.mean - level, 0))

    def surplus(self, level: ArrayLike) -> Floats:
        """E[max(level - D, 0)]."""
        return np.maximum(self.shortage(level) + (np.asarray(level) - self.mean), 0)

    def cdf(self, level: ArrayLike) -> Floats:
        """P(D <= level)."""
        return self._by_shape(self._cdf, np.asarray(level) - self.certain)

    def quantile(self, probability: ArrayLike) -> Floats:
        """The least level whose `cdf` reaches `probability`; 0 and 1 give the ends of the range."""
        return self._by_shape(self._quantile, probability) + self.certain

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """`count` independent draws of every demand, along a new first axis."""
        return self.quantile(rng.uniform(1e-16, 1, (count, *self.mean.shape)))

    def _convolve(self, weekly_sd: Floats, rows: ArrayLike, first: ArrayLike, last: ArrayLike) -> None:
        uniform = self.shapes == Shape.UNIFORM
        spans = (np.broadcast_to(index, uniform.shape)[uniform] for index in (rows, first, last))
        self._sums = UniformSums(np.sqrt(3) * weekly_sd, *spans)
        self._slot = np.cumsum(uniform).reshape(uniform.shape) - 1

    def _by_shape(self, formula: Callable[[Shape, Floats, Any, Floats], Floats], argument: ArrayLike) -> Floats:
        """A formula gets the rest's mean, the spread and the argument. A uniform's spread is its slot in `_sums`."""
        shapes, mean, sd, values = np.broadcast_arrays(self.shapes, self._rest, self.sd, np.asarray(argument, float))
        if self._present == [Shape.NORMAL]:
            return np.asarray(formula(Shape.NORMAL, mean, sd, values))
        result = np.empty(values.shape)
        for shape in self._present:
            at = shapes == shape
            spread = np.broadcast_to(self._slot, at.shape) if shape == Shape.UNIFORM else sd
            result[at] = formula(shape, mean[at], spread[at], values[at])
        return result

    def _shortage(self, shape: Shape, mean: Floats, spread: Any, level: Floats) -> Floats:
        """May fall short of `mean - level` where the level is under all demand; `shortage` lifts it."""
        match shape:
            case Shape.CERTAIN:
                return np.zeros(level.shape)
            case Shape.NORMAL:
                z = (level - mean) / spread
                return spread * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * special.ndtr(-z))
            case Shape.UNIFORM:
                return self._sums.excess(spread, level - mean)
            case Shape.GAMMA:
                k = (mean / spread) ** 2
                x = np.maximum(level, 0) * mean / spread**2
                step = np.exp(special.xlogy(k, x) - x - special.gammaln(k + 1))
                return (mean - level) * (1 - special.gammainc(k, x)) + mean * step
        whole = np.floor(level)
        return mean * _count_tail(shape, mean, spread, whole - 1, 1) - level * _count_tail(shape, mean, spread, whole)

    def _cdf(self, shape: Shape, mean: Floats, spread: Any, level: Floats) -> Floats:
        match shape:
            case Shape.NORMAL:
                return special.ndtr((level - mean) / spread)
            case Shape.UNIFORM:
                return 1 - self._sums.tail(spread, level - mean)
            case Shape.GAMMA:
                return special.gammainc((mean / spread) ** 2, np.maximum(level, 0) * mean / spread**2)
        level = level + 1e-9 + _ROUNDING * mean
        if shape == Shape.CERTAIN:
            return np.asarray(level >= mean, dtype=float)
        return 1 - _count_tail(shape, mean, spread, level // 1)

    def _quantile(self, shape: Shape, mean: Floats, spread: Any, chance: Floats) -> Floats:
        match shape:
            case Shape.CERTAIN:
                return mean
            case Shape.NORMAL:
                return mean + spread * special.ndtri(chance)
            case Shape.GAMMA:
                return special.gammaincinv((mean / spread) ** 2, chance) * spread**2 / mean
            case Shape.UNIFORM:
                return mean + self._uniform_quantile(spread, chance)
        return _count_quantile(shape, mean, spread, chance)

    def _uniform_quantile(self, sums: Ints, chance: Floats) -> Floats:
        support = self._sums.support[sums]
        level = np.zeros(len(sums))
        step = support
        for _ in range(42):
            step = step / 2
            level += step * np.sign(self._sums.tail(sums, level) - (1 - chance))
        return np.select([chance <= 0, chance >= 1], [-support, support], level)


def _count_tail(shape: Shape, mean: Floats, sd: Floats, count: Floats, bias: int = 0) -> Floats:
    """P(D > count) for whole-unit demand. With `bias` 1 it is E[D; D > count + 1] / mean."""
    least = np.maximum(count, 0) + 1
    if shape == Shape.POISSON:
        tail = special.gammainc(least, mean)
    else:
        excess = sd**2 - mean
        tail = special.betainc(least, mean**2 / excess + bias, excess / sd**2)
    return np.where(count < 0, 1.0, tail)


def _count_quantile(shape: Shape, mean: Floats, sd: Floats, chance: Floats) -> Floats:
    sd = np.maximum(sd, np.sqrt(mean))
    # Cantelli's inequality brackets the answer.
    odds = np.sqrt(np.clip(chance, 1e-300, 1) / np.maximum(1 - chance, 1e-16))
    low = np.maximum(np.floor(mean - sd / odds), 0) - 1
    high = np.ceil(mean + sd * odds)
    for _ in range(int(np.log2(np.max(high - low, initial=1))) + 1):
        middle = np.ceil((low + high) / 2)
        enough = _count_tail(shape, mean, sd, middle) <= 1 - chance
        low = np.where(enough, low, middle)
        high = np.where(enough, middle, high)
    return np.where(chance >= 1, np.inf, high)
