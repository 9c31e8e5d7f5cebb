"""The products of one line: price its capacity, turn the priced plans into one that fits, and prove a bound."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.methods.optimize.column_generation.fluid import early_cost, fluid_prices
from solvers.methods.optimize.column_generation.prices import ColumnGeneration
from solvers.methods.optimize.fallback import fitted
from solvers.methods.optimize.groups import Share, Start
from solvers.methods.optimize.incumbent import Incumbent, exact_costs
from solvers.methods.optimize.local_search.neighborhoods import Neighborhoods
from solvers.methods.optimize.local_search.rounds import MATCHED_AT_ONCE, Rounds
from solvers.methods.optimize.pricing.stages import describe, locked_quantities, product_loads, to_packs, to_units
from solvers.methods.optimize.pricing.table_cache import TableCache, lower_bounds
from solvers.methods.optimize.supply import Supply
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.rules import line_load

# Grid errors for prices and for plans, on lines of up to and over `_SMALL` product-weeks.
_SMALL, _SMALL_ERRORS, _LARGE_ERRORS = 1500, (3e-3, 2e-4), (1e-2, 1e-3)
# The same where the work of pricing, product-weeks times weeks, is over `_VAST`.
_VAST, _VAST_ERRORS = 1e8, (5e-2, 4e-3)
_ROUGHEST_BOUND, _FINEST_BOUND = 4e-2, 2e-5
# A line with more products than this first prices a sample of them.
_SAMPLED_ABOVE, _SAMPLE = 600, 200
_ROUGH_BYTES, _FINE_BYTES = 1.3e9, 3e8


class LineSolver:
    """A `GroupSolver` for the products of one line."""

    def __init__(self, data: Arrays, start: Start) -> None:
        self._data = data
        self.incumbent = incumbent = Incumbent(data, start.quantities)
        lines = incumbent.data.lines
        whole = Supply(np.minimum(lines.capacity[0], lines.limit[0]), lines.limit[0], float(lines.overtime_cost[0]))
        self._supply = whole.less(line_load(incumbent.data, locked_quantities(incumbent.data))[0])
        self._is_small = incumbent.data.mean.size <= _SMALL
        is_vast = incumbent.data.mean.size * incumbent.data.weeks > _VAST
        self._errors = _SMALL_ERRORS if self._is_small else _VAST_ERRORS if is_vast else _LARGE_ERRORS

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        """Each step says whether the line has its prices, a plan that follows them and a bound."""
        self._pool = pool
        self._share = share.of_memory
        pool.check()
        deadline = pool.search.seconds + 0.5 * share.of_time * pool.search.remaining
        guesses = self._prepare((2 * pool.search.seconds + deadline) / 3)
        rough = TableCache(self._data, self._errors[0], pool, _ROUGH_BYTES * self._share)
        prices = ColumnGeneration(rough, self._products, self._supply, self._supply.limit, pool, guesses, self._step)
        for number in prices.rounds(deadline, good_enough=1e-4):
            # A long search has a first plan and bound to show on the way.
            if number == len(guesses) and self._data.mean.size > 3 * _SMALL:
                self.incumbent.prices[0] = prices.price
                self._offer(prices.packs)
                self._prove(prices.price, _ROUGHEST_BOUND)
                yield False
        self.incumbent.prices[0] = prices.price
        if pool.halted_by or np.isnan(prices.packs).any():
            self._offer(prices.packs)
            return

        packs, mixed = prices.rounded()
        try:
            # A small line is soon refined anyway, and one short of time needs any plan that fits.
            self._fit(rough if pool.hurried or self._is_small else self._fine, prices, packs, mixed)
        finally:
            self._offer(packs)
        self._price_full_runs(rough, prices.price)
        yield False
        yield from self._refine(rough, prices)

    @cached_property
    def _fine(self) -> TableCache:
        return TableCache(self._data, self._errors[1], self._pool, _FINE_BYTES * self._share)

    def _refine(self, rough: TableCache, prices: ColumnGeneration) -> Iterator[bool]:
        """Take turns at improving the plan and the bound."""
        incumbent, error = self.incumbent, min(self._errors[0], 4e-3)
        self._prove(prices.price, error)
        yield True
        caches = rough if self._is_small else self._fine, self._fine
        rounds = Rounds(incumbent, self._products, self._supply, caches, prices, self._step, self._pool)
        while True:
            for _ in range(2):
                if not rounds.exhausted and rounds.run():
                    self._price_full_runs(caches[0], prices.price)
                yield True
            # A finer bound is worth its time once the grid accounts for much of the gap.
            worth = (0.05 if rounds.exhausted else 0.3) * (incumbent.cost - incumbent.bound)
            if error > _FINEST_BOUND and self._grid_loss(error, prices.value) > worth:
                error /= 6
                self._prove(prices.price, error)
                yield True
            elif rounds.exhausted:
                return

    def _prepare(self, deadline: float) -> list[Floats]:
        """Describe the products, and return first guesses at the prices."""
        self._products, stages = describe(self._data)
        self._step = early_cost(self._products, stages)
        fluid = fluid_prices(self._products, stages, self._supply)
        guesses = [fluid, 0.3 * fluid, 0 * fluid] if fluid.any() else [fluid]
        return [self._sampled_prices(guesses, deadline)] if self._data.products > _SAMPLED_ABOVE else guesses

    def _sampled_prices(self, guesses: list[Floats], deadline: float) -> Floats:
        """The prices of a smaller line with products of every size."""
        data, products = self._data, self._products
        work = data.capacity_use * data.mean.sum(axis=1) + data.setup_time * data.weeks / products["cycle"] + 1e-12
        rows = np.argsort(work, kind="stable")[((np.arange(_SAMPLE) + 0.5) * len(work) / _SAMPLE).astype(int)]
        cache = TableCache(data.take(rows), 3 * self._errors[0], self._pool, _FINE_BYTES)
        supply = self._supply.scaled(work[rows].sum() / work.sum())
        sample = ColumnGeneration(cache, products[rows], supply, self._supply.limit, self._pool, guesses, self._step)
        for _ in sample.rounds(deadline, good_enough=2e-3):
            pass
        return sample.price

    def _fit(self, cache: TableCache, prices: ColumnGeneration, packs: Floats, mixed: Floats) -> None:
        """Make `packs` fit, in groups that each keep to their part of the mixture's load."""
        count, total = len(packs), mixed.sum(axis=0)
        misfit = np.abs(product_loads(self._products, packs) - mixed) @ (prices.price + 1e-3 * self._step)
        groups = np.array_split(np.argsort(-misfit, kind="stable"), -(-count // MATCHED_AT_ONCE))

        def fit(rows: Ints) -> None:
            supply = self._supply.share(mixed[rows].sum(axis=0), total, len(rows) / count)
            neighborhoods, tables = Neighborhoods(supply, prices.price, self._step, self._pool, 0), cache.tables(rows)
            found = neighborhoods.balanced(
                tables, neighborhoods.matched(tables, packs[rows], prices.recent_plans(rows))
            )
            packs[rows] = neighborhoods.replanned(tables, found, 0.0, len(rows))

        self._pool.attempt(fit, groups)

    def _offer(self, packs: Floats) -> None:
        """Products whose packs are NaN keep their plan, as far as it still fits."""
        data, incumbent = self._data, self.incumbent
        quantities = fitted(
            data, np.where(np.isnan(packs), incumbent.quantities, to_units(data, self._products, packs))
        )
        incumbent.offer(np.arange(data.products), quantities, exact_costs(data, quantities))

    def _price_full_runs(self, cache: TableCache, price: Floats) -> None:
        """A run never exceeds the line, so the price of a week that one run fills misses what more room would save."""
        incumbent, products = self.incumbent, self._products
        packs = to_packs(self._data, products, incumbent.quantities)
        full = ((packs > 0) & (product_loads(products, packs + 1) > self._supply.limit)).any(axis=0)
        incumbent.prices[0] = price
        if full.any() and len(packs) <= MATCHED_AT_ONCE:
            neighborhoods, rows = Neighborhoods(self._supply, price, self._step, self._pool, 0), np.arange(len(packs))
            (marginal,) = self._pool.attempt(
                lambda rows: neighborhoods.marginal_prices(cache.tables(rows), packs), [rows]
            )
            incumbent.prices[0] = price if marginal is None else np.maximum(price, full * marginal)

    def _prove(self, price: Floats, error: float) -> None:
        bounds = lower_bounds(self._data, price, self._supply.limit, error, self._pool)
        self.incumbent.bound = max(self.incumbent.bound, float(bounds.sum()) - self._supply.value(price))

    def _grid_loss(self, error: float, value: float) -> float:
        """About how much the bound would rise on an endlessly fine grid, given the dual `value` on the rough one."""
        estimate = min(value, self.incumbent.cost) * (1 - self._errors[0] / 3) - self.incumbent.bound
        return max(estimate, 0.7 * error * self.incumbent.cost)
