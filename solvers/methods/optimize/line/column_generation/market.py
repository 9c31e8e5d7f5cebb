"""One line as a market for capacity: the products that bid for it, a guess at its prices, and those of closed weeks."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np

from solvers.methods.optimize.line.column_generation.fluid import early_cost, fluid_prices
from solvers.methods.optimize.line.column_generation.prices import ColumnGeneration
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.stages import FREE, describe
from solvers.methods.optimize.pricing.table_cache import TableCache
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Bools, Floats

# A line with more products than this first prices a sample of them, on a rougher grid and less exactly.
_SAMPLED_ABOVE = 400
_SAMPLE = 120
_SAMPLE_ROUGHNESS = 2
_SAMPLE_ACCURACY = 1e-3
# With fewer product-weeks, the rounds that the fluid model saves take less time than it does.
_LEAST_CELLS_FOR_FLUID = 600
# The fluid model overstates prices, since it cannot save set-up time.
_SHARES_OF_FLUID_PRICES = (1.0, 0.25)
# Closed weeks are valued in this many sets, each in a few rounds. A set's weeks lie far apart, and open together.
_SETS_OF_CLOSED_WEEKS = 3
_OPENING_ROUNDS = 3
_OPENING_ACCURACY = 5e-4


class Market:
    """`supply` is what the products share, and `room` the most that one run may take in each week."""

    def __init__(
        self, data: Arrays, supply: Supply, room: Floats, error: float, most_bytes: float, pool: ThreadPool
    ) -> None:
        self.data = data
        self.supply = supply
        self.products, self._stages = describe(data)
        # A usual change of price.
        self.step = early_cost(self.products, self._stages)
        self._room = room
        self._error = error
        self._most_bytes = most_bytes
        self._pool = pool
        self.cache = TableCache(data, error, pool, most_bytes)
        self.generation = self._generation_for(supply, room)

    def rounds(self, start: Floats | None, good_enough: float, deadline: float) -> Iterator[int]:
        """`ColumnGeneration.rounds`, from the prices `start` or else from a guess."""
        guesses = self._guesses(deadline) if start is None else [start]
        return self.generation.rounds(guesses, good_enough, deadline)

    def opening_prices(self, closed: Bools, capacity: float, deadline: float) -> Floats:
        """What giving a `closed` week `capacity` would save, for each unit. Call it once the line has its prices.

        Where there is no time to find out, it is the price of the dearer week beside it.
        """
        worth = self._neighbours_price(closed) * closed
        weeks = np.flatnonzero(closed & (self._stages["rule"] == FREE).any(axis=0))
        if not len(weeks) or self._pool.halted_by or self._pool.is_past(deadline):
            return worth
        if self.data.products > _SAMPLED_ABOVE:
            sample, scale = self._sample
            if not sample.generation.has_mixture:
                list(sample.rounds(self.generation.price, _SAMPLE_ACCURACY, deadline))
            market = sample
        else:
            market = self
            scale = 1.0
        for first in range(min(len(weeks), _SETS_OF_CLOSED_WEEKS)):
            opened = np.isin(np.arange(len(closed)), weeks[first::_SETS_OF_CLOSED_WEEKS])
            saving = market._saving(opened, capacity, scale)
            if saving is not None:
                shares = worth[opened] + 1e-3 * self.step
                worth[opened] = saving / (scale * capacity) * shares / shares.sum()
        return worth

    def _saving(self, weeks: Bools, capacity: float, scale: float) -> float | None:
        """How much less the best mixture costs if the `weeks` are open. This market has the share `scale` of them."""
        if not self.generation.has_mixture:
            return None
        generation = self._generation_for(self.supply.opened(weeks, scale * capacity), self._room + capacity * weeks)
        guess = self.generation.price + self._neighbours_price(weeks) * weeks
        known = self.generation.best_columns(2 * (self.data.products + self.data.weeks))[0]
        rounds = generation.rounds([guess], _OPENING_ACCURACY, known=known)
        list(islice(rounds, _OPENING_ROUNDS))
        return max(self.generation.mixture_cost - generation.mixture_cost, 0.0) if generation.has_mixture else None

    def _neighbours_price(self, closed: Bools) -> Floats:
        """For each week, the price of the dearer of the nearest weeks on its two sides that are not closed."""
        week = np.arange(len(closed))
        before = np.maximum.accumulate(np.where(closed, -1, week))
        after = np.minimum.accumulate(np.where(closed, len(week), week)[::-1])[::-1]
        price = np.append(self.generation.price, 0.0)
        return np.maximum(price[before], price[after])

    def _generation_for(self, supply: Supply, room: Floats) -> ColumnGeneration:
        return ColumnGeneration(
            lambda price: self.cache.plans(price, room), self.products, supply, self.step, self._pool
        )

    def _guesses(self, deadline: float) -> list[Floats]:
        if self.data.products > _SAMPLED_ABOVE:
            sample = self._sample[0]
            # The sample gets a third of the time.
            list(sample.rounds(None, _SAMPLE_ACCURACY, (2 * self._pool.search.seconds + deadline) / 3))
            return [sample.generation.price]
        free = np.zeros(self.data.weeks)
        if self.data.mean.size < _LEAST_CELLS_FOR_FLUID:
            return [free]
        fluid = fluid_prices(self.products, self._stages, self.supply)
        return [share * fluid for share in _SHARES_OF_FLUID_PRICES] if fluid.any() else [free]

    @cached_property
    def _sample(self) -> tuple[Self, float]:
        """A smaller market with products of every size, and its share of the work."""
        data = self.data
        work = data.capacity_use * data.mean.sum(axis=1) + data.setup_time * data.weeks / self.products["cycle"] + 1e-12
        ranks = ((np.arange(_SAMPLE) + 0.5) * len(work) / _SAMPLE).astype(int)
        rows = np.argsort(work, kind="stable")[ranks]
        scale = float(work[rows].sum() / work.sum())
        error = _SAMPLE_ROUGHNESS * self._error
        market = type(self)(data.take(rows), self.supply.scaled(scale), self._room, error, self._most_bytes, self._pool)
        return market, scale
