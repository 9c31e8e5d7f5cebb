"""Rounds of improvement on one line. Each is of one kind, and kinds that have paid are chosen more often."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solvers.methods.optimize.incumbent import Incumbent, exact_costs
from solvers.methods.optimize.line.column_generation.market import Market
from solvers.methods.optimize.line.local_search.first_plan import FITTED_AT_ONCE
from solvers.methods.optimize.line.local_search.neighborhoods import Neighborhoods
from solvers.methods.optimize.pricing.stages import product_loads, to_packs, to_units
from solvers.methods.optimize.pricing.table_cache import TableCache
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats, Ints

# The most products that a job of each kind takes.
_KINDS = {"match": FITTED_AT_ONCE, "anneal": 24, "replan": 12, "restart": 40}
# A kind that has not paid keeps odds of these shares of the best kind's gain and of the gap; matching has more.
_LEAST_ODDS_OF_BEST = 0.1
_LEAST_ODDS_OF_GAP = 1e-3
_FAVOUR_OF_MATCHING = 3
# A gain matters if it is over both these shares, of the gap and of the cost.
_MATTERS_OF_GAP = 0.01
_MATTERS_OF_COST = 1e-5
# A patient search goes on for this much effort without such a gain, and one more for each product-week up to a limit.
_LEAST_PATIENCE = 100
_MOST_EXTRA_PATIENCE = 300
# A round's effort grows by 1 for each of these efforts without such a gain.
_IDLE_FOR_MORE_EFFORT = 10
_MOST_EFFORT = 8
# Any other search asks for this share of the cost from its last rounds. They are as many as take about a tenth of a
# second, which is this number over the product-weeks, within this range.
_WORTH_WAITING_FOR = 5e-4
_CELLS_WAITED_FOR = 1500
_ROUNDS_WAITED_FOR = (1, 8)
# The size of a job at an effort of 1: annealing trials, table cells for replanning, and product-weeks to match.
_TRIALS_A_CELL = 30
_MOST_TRIALS = 3000
_REPLANNED_CELLS = 5e6
_REPLANS = (20, 30)  # at least, and at most for each product
_MATCHED_CELLS = 4000
_MOST_MATCHES = 12
# Lines that are worked on side by side match less at a time, so that the work can go to the one that gains most.
_MATCHED_CELLS_SIDE_BY_SIDE = 1100
_MATCHING_EFFORT = 2.0
# The first temperature varies by a random factor in this range of logarithms.
_HEAT_VARIATION = (-1.5, 1.3)
# Set-ups from elsewhere are annealed briefly and coolly, and dropped unless they then cost at most this share more than
# the best plan, which is what the quick tables may overstate.
_TRIALS_OF_A_POLISH = 300
_HEAT_OF_A_POLISH = 0.1
_NEAR_MISS = 2e-3


@dataclass(frozen=True)
class _Job:
    kind: str
    effort: int
    rows: Ints
    packs: Floats
    neighborhoods: Neighborhoods
    heat: float
    matched_cells: int


class Rounds:
    """Plans are searched for on the `quick` tables, and finished on the `fine` ones."""

    def __init__(
        self, incumbent: Incumbent, market: Market, quick: TableCache, fine: TableCache, pool: ThreadPool
    ) -> None:
        self._incumbent = incumbent
        self._market = market
        self._quick = quick
        self._fine = fine
        self._pool = pool
        self._whole_line = Neighborhoods(market.supply, market.generation.price, market.step, pool)
        self._random = np.random.default_rng(pool.search.seed)
        # A fresh start can only catch up with the best plan if it takes all products.
        self._gains = {kind: np.inf for kind in _KINDS if kind != "restart" or incumbent.data.products <= _KINDS[kind]}
        self._work = 0
        self._idle = 0
        self._cost_to_beat = incumbent.cost
        self.count = 0

    @property
    def exhausted(self) -> bool:
        """Whether the search has long been without a gain that matters."""
        patience = _LEAST_PATIENCE + min(self._incumbent.data.mean.size, _MOST_EXTRA_PATIENCE)
        return self._idle > max(patience, 2 * (self._work - self._idle))

    def until_stalled(self) -> Iterator[None]:
        """Do rounds until the last few have gained too little for someone who is waiting."""
        rounds = int(np.clip(_CELLS_WAITED_FOR // self._incumbent.data.mean.size, *_ROUNDS_WAITED_FOR))
        costs = [self._incumbent.cost]
        while len(costs) <= rounds or costs[-1 - rounds] - costs[-1] > _WORTH_WAITING_FOR * abs(costs[-1]):
            self.run()
            costs.append(self._incumbent.cost)
            yield

    def run(self) -> int:
        """Do one round, and return its effort."""
        self._fine.prepare()
        incumbent = self._incumbent
        kind = self._next_kind()
        effort = min(1 + self._idle // _IDLE_FOR_MORE_EFFORT, _MOST_EFFORT)
        before = incumbent.cost
        for result in self._pool.attempt(self._do, self._jobs(kind, effort)):
            if result:
                incumbent.offer_products(*result)
        gain = (before - incumbent.cost) / effort
        self._gains[kind] = gain if self._gains[kind] == np.inf else (gain + self._gains[kind]) / 2
        self.count += 1
        self._work += effort
        self._idle += effort
        matters = max(_MATTERS_OF_GAP * incumbent.gap, _MATTERS_OF_COST * abs(incumbent.cost))
        if self._cost_to_beat - incumbent.cost > matters:
            self._cost_to_beat = incumbent.cost
            self._idle = 0
        return effort

    def try_setups(self, packs: Floats) -> None:
        """Give the set-ups of all products' `packs` their best quantities, and a little annealing."""
        heat = _HEAT_OF_A_POLISH * self._duality_gap / self._incumbent.data.weeks
        neighborhoods = replace(self._whole_line, seed=int(self._random.integers(2**31)))

        def polish(rows: Ints) -> tuple[Ints, Floats, Floats] | None:
            found = neighborhoods.annealed(self._quick.tables(rows), packs, heat, _TRIALS_OF_A_POLISH)
            if neighborhoods.cost(self._quick.tables(rows), found) > self._incumbent.cost * (1 + _NEAR_MISS):
                return None
            fine = self._fine.tables(rows)
            return self._judged(rows, neighborhoods.replanned(fine, neighborhoods.balanced(fine, found)))

        (result,) = self._pool.attempt(polish, [np.arange(len(packs))])
        if result:
            self._incumbent.offer_products(*result)

    def _next_kind(self) -> str:
        kinds = list(self._gains)
        gains = np.array(list(self._gains.values()))
        if gains.max() == np.inf:
            return kinds[gains.argmax()]
        least = _LEAST_ODDS_OF_BEST * gains.max() + _LEAST_ODDS_OF_GAP * self._incumbent.gap + 1e-300
        odds = gains + least * np.array([_FAVOUR_OF_MATCHING if kind == "match" else 1 for kind in kinds])
        return kinds[self._random.choice(len(odds), p=odds / odds.sum())]

    def _jobs(self, kind: str, effort: int) -> list[_Job]:
        """Two groups that share the spare capacity; or all products, twice if a second thread is to be had."""
        incumbent = self._incumbent
        packs = to_packs(incumbent.data, self._market.products, incumbent.quantities)
        order = self._random.permutation(len(packs))
        supply = self._market.supply
        if len(order) <= _KINDS[kind]:
            shares = [(order, supply)] * (1 if self._pool.is_inside_job else 2)
        else:
            loads = product_loads(self._market.products, packs)
            halves = np.array_split(order[: 2 * _KINDS[kind]], 2)
            shares = [(rows, supply.share(loads[rows].sum(axis=0), loads.sum(axis=0), 0.5)) for rows in halves]
        matched_cells = _MATCHED_CELLS_SIDE_BY_SIDE if self._pool.is_inside_job else _MATCHED_CELLS
        jobs = []
        for rows, share in shares:
            neighborhoods = replace(self._whole_line, supply=share, seed=int(self._random.integers(2**31)))
            # The gap is about the sum of one awkward choice a week.
            heat = self._duality_gap / incumbent.data.weeks * float(np.exp(self._random.uniform(*_HEAT_VARIATION)))
            jobs.append(_Job(kind, effort, rows, packs[rows], neighborhoods, heat, matched_cells))
        return jobs

    @property
    def _duality_gap(self) -> float:
        return max(self._incumbent.cost - self._incumbent.lagrangian_bound, 0.0)

    def _do(self, job: _Job) -> tuple[Ints, Floats, Floats] | None:
        """What `Incumbent.offer_products` takes, or None if nothing has changed."""
        quick = self._quick.tables(job.rows)
        fine = quick if self._fine is self._quick else self._fine.tables(job.rows)
        neighborhoods = job.neighborhoods
        trials = job.effort * min(_TRIALS_A_CELL * job.packs.size, _MOST_TRIALS)
        if job.kind == "replan":
            cells = quick.stages.shape[1] * quick.products["nodes"].mean()
            replans = int(np.clip(_REPLANNED_CELLS / cells, _REPLANS[0], _REPLANS[1] * len(job.rows)))
            packs = neighborhoods.replanned(quick, job.packs, job.heat / 2, job.effort * replans)
        elif job.kind == "anneal":
            packs = neighborhoods.balanced(fine, neighborhoods.annealed(quick, job.packs, job.heat, trials))
        elif job.kind == "restart":
            packs = neighborhoods.annealed(quick, self._rematched(job, quick), job.heat / 2, trials // 3)
            packs = neighborhoods.balanced(fine, packs)
        else:
            packs = neighborhoods.balanced(fine, self._rematched(job, quick))
        packs = neighborhoods.replanned(fine, packs)
        return None if (packs == job.packs).all() else self._judged(job.rows, packs)

    def _judged(self, rows: Ints, packs: Floats) -> tuple[Ints, Floats, Floats]:
        data = self._incumbent.data.take(rows)
        quantities = to_units(data, self._market.products[rows], packs)
        return rows, quantities, exact_costs(data, quantities)

    def _rematched(self, job: _Job, tables: Tables) -> Floats:
        neighborhoods = job.neighborhoods
        others = np.concatenate([neighborhoods.fresh(tables)[:, None], self._market.generation.good_plans(job.rows)], 1)
        packs = job.packs
        if job.kind == "restart":
            slots = np.random.default_rng(neighborhoods.seed).integers(others.shape[1], size=len(packs))
            packs = others[np.arange(len(packs)), slots]
        times = job.effort * int(np.clip(job.matched_cells // packs.size, 1, _MOST_MATCHES))
        gap = self._duality_gap / (abs(self._incumbent.cost) + 1e-300)
        return neighborhoods.rematched(tables, packs, others, _MATCHING_EFFORT, times, gap)
