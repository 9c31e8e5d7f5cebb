"""Rounds of improvement on one line. Each runs two jobs of one kind, and kinds that have paid are chosen more often."""

from dataclasses import replace

import numpy as np

from solvers.methods.optimize.column_generation.prices import ColumnGeneration
from solvers.methods.optimize.compiled import Records
from solvers.methods.optimize.incumbent import Incumbent, exact_costs
from solvers.methods.optimize.local_search.neighborhoods import Neighborhoods
from solvers.methods.optimize.pricing.stages import product_loads, to_packs, to_units
from solvers.methods.optimize.pricing.table_cache import TableCache
from solvers.methods.optimize.supply import Supply
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats, Ints

MATCHED_AT_ONCE = 128
# The most products that a job of each kind takes.
_KINDS = {"match": MATCHED_AT_ONCE, "anneal": 24, "replan": 12, "restart": 40}
_LEAST_PATIENCE, _MOST_EFFORT = 100, 8


class Rounds:
    """`caches` are the tables to search on, and those to finish a plan on."""

    def __init__(
        self,
        incumbent: Incumbent,
        products: Records,
        supply: Supply,
        caches: tuple[TableCache, TableCache],
        prices: ColumnGeneration,
        step: float,
        pool: ThreadPool,
    ) -> None:
        self._incumbent, self._products, self._caches, self._prices, self._pool = (
            incumbent,
            products,
            caches,
            prices,
            pool,
        )
        self._neighborhoods = Neighborhoods(supply, prices.price, step, pool, 0)
        self._random = np.random.default_rng(pool.search.seed)
        # A fresh start can only catch up with the best plan if it takes all products.
        self._gains = {kind: np.inf for kind in _KINDS if kind != "restart" or len(products) <= _KINDS[kind]}
        self._work = self._idle = 0
        self._cost_to_beat = incumbent.cost

    @property
    def exhausted(self) -> bool:
        """Whether the search has long been without a gain that matters."""
        patience = _LEAST_PATIENCE + min(self._incumbent.data.mean.size, 300)
        return self._idle > max(patience, 2 * (self._work - self._idle))

    def run(self) -> bool:
        """Whether the plan improved."""
        incumbent, kind = self._incumbent, self._next_kind()
        effort, before = min(1 + self._idle // 10, _MOST_EFFORT), incumbent.cost
        packs = to_packs(incumbent.data, self._products, incumbent.quantities)
        jobs = [(rows, neighborhoods, self._heat()) for rows, neighborhoods in self._split(packs, _KINDS[kind])]

        def job(task: tuple[Ints, Neighborhoods, float]) -> tuple[Ints, Floats, Floats]:
            rows, neighborhoods, heat = task
            data, found = incumbent.data.take(rows), self._improve(kind, rows, packs[rows], neighborhoods, heat, effort)
            quantities = to_units(data, self._products[rows], found)
            return rows, quantities, exact_costs(data, quantities)

        for result in filter(None, self._pool.attempt(job, jobs)):
            incumbent.offer(*result)
        gain, earlier = (before - incumbent.cost) / effort, self._gains[kind]
        self._gains[kind] = gain if earlier == np.inf else (gain + earlier) / 2
        self._work, self._idle = self._work + effort, self._idle + effort
        if self._cost_to_beat - incumbent.cost > max(0.01 * (incumbent.cost - incumbent.bound), 1e-5 * incumbent.cost):
            self._cost_to_beat, self._idle = incumbent.cost, 0
        return incumbent.cost < before

    def _next_kind(self) -> str:
        gains = np.array(list(self._gains.values()))
        if gains.max() == np.inf:
            return list(self._gains)[gains.argmax()]
        least = 0.1 * gains.max() + 1e-3 * max(self._incumbent.cost - self._incumbent.bound, 0.0) + 1e-300
        odds = gains + least * np.array([3 if kind == "match" else 1 for kind in self._gains])
        return list(self._gains)[self._random.choice(len(odds), p=odds / odds.sum())]

    def _heat(self) -> float:
        """The gap is about the sum of one awkward choice a week."""
        incumbent = self._incumbent
        return (
            max(incumbent.cost - incumbent.bound, 0.0)
            / incumbent.data.weeks
            * float(np.exp(self._random.uniform(-1.5, 1.3)))
        )

    def _split(self, packs: Floats, most: int) -> list[tuple[Ints, Neighborhoods]]:
        """Two groups that share the spare capacity; or all products twice, if they are few enough for one job."""
        loads, order = product_loads(self._products, packs), self._random.permutation(len(packs))
        rivals = len(order) <= most
        jobs = []
        for rows in (order, order) if rivals else np.array_split(order[: 2 * most], 2):
            supply = self._neighborhoods.supply
            if not rivals:
                supply = supply.share(loads[rows].sum(axis=0), loads.sum(axis=0), 0.5)
            jobs.append((rows, replace(self._neighborhoods, supply=supply, seed=int(self._random.integers(2**31)))))
        return jobs

    def _improve(
        self, kind: str, rows: Ints, packs: Floats, neighborhoods: Neighborhoods, heat: float, effort: int
    ) -> Floats:
        fine = self._caches[1].tables(rows)
        quick = fine if self._caches[0] is self._caches[1] else self._caches[0].tables(rows)
        if kind == "replan":
            trials = len(rows) + effort * int(
                np.clip(5e6 / quick.stages.shape[1] / quick.products["nodes"].mean(), 20, 30 * len(rows))
            )
            packs = neighborhoods.replanned(quick, packs, heat / 2, trials)
        elif kind == "anneal":
            packs = neighborhoods.balanced(
                fine, neighborhoods.annealed(quick, packs, heat, effort * min(30 * packs.size, 3000))
            )
        else:
            others = np.concatenate([neighborhoods.fresh(quick, 0.1)[:, None], self._prices.recent_plans(rows)], axis=1)
            times = effort * int(np.clip(8000 // packs.size, 1, 12))
            gap = 1 - self._incumbent.bound / (self._incumbent.cost + 1e-300)
            if kind == "restart":
                slots = np.random.default_rng(neighborhoods.seed).integers(others.shape[1], size=len(rows))
                packs = neighborhoods.rematched(quick, others[np.arange(len(rows)), slots], others, times, gap)
                packs = neighborhoods.annealed(quick, packs, heat / 2, effort * min(10 * packs.size, 1000))
            else:
                packs = neighborhoods.rematched(quick, packs, others, times, gap)
            packs = neighborhoods.balanced(fine, packs)
        return neighborhoods.replanned(fine, packs, 0.0, len(rows))
