"""Rounds of improvement on one line. Each runs two jobs of one kind, and kinds that have paid are chosen more often."""

from dataclasses import replace

import numpy as np

from solvers.methods.optimize.compiled import Records
from solvers.methods.optimize.crew import Crew
from solvers.methods.optimize.model import product_loads, to_packs, to_units
from solvers.methods.optimize.part import Part, exact_costs
from solvers.methods.optimize.polish import Polisher
from solvers.methods.optimize.prices import PriceSearch
from solvers.methods.optimize.shelf import Shelf
from solvers.methods.optimize.supply import Supply
from solvers.model.arrays import Floats, Ints

MATCHED_AT_ONCE = 128
# The most products that a job of each kind takes.
_KINDS = {"match": MATCHED_AT_ONCE, "anneal": 24, "replan": 12, "restart": 40}
_LEAST_PATIENCE, _MOST_EFFORT = 100, 8


class Rounds:
    """`shelves` are the tables to search on, and those to finish a plan on."""

    def __init__(
        self,
        part: Part,
        products: Records,
        supply: Supply,
        shelves: tuple[Shelf, Shelf],
        prices: PriceSearch,
        step: float,
        crew: Crew,
    ) -> None:
        self._part, self._products, self._shelves, self._prices, self._crew = part, products, shelves, prices, crew
        self._polisher = Polisher(supply, prices.price, step, crew, 0)
        self._random = np.random.default_rng(crew.search.seed)
        # A fresh start can only catch up with the best plan if it takes all products.
        self._gains = {kind: np.inf for kind in _KINDS if kind != "restart" or len(products) <= _KINDS[kind]}
        self._work = self._idle = 0
        self._cost_to_beat = part.cost

    @property
    def exhausted(self) -> bool:
        """Whether the search has long been without a gain that matters."""
        patience = _LEAST_PATIENCE + min(self._part.data.mean.size, 300)
        return self._idle > max(patience, 2 * (self._work - self._idle))

    def run(self) -> bool:
        """Whether the plan improved."""
        part, kind = self._part, self._next_kind()
        effort, before = min(1 + self._idle // 10, _MOST_EFFORT), part.cost
        packs = to_packs(part.data, self._products, part.quantities)
        jobs = [(rows, polisher, self._heat()) for rows, polisher in self._split(packs, _KINDS[kind])]

        def job(task: tuple[Ints, Polisher, float]) -> tuple[Ints, Floats, Floats]:
            rows, polisher, heat = task
            data, found = part.data.take(rows), self._improve(kind, rows, packs[rows], polisher, heat, effort)
            quantities = to_units(data, self._products[rows], found)
            return rows, quantities, exact_costs(data, quantities)

        for result in filter(None, self._crew.attempt(job, jobs)):
            part.offer(*result)
        gain, earlier = (before - part.cost) / effort, self._gains[kind]
        self._gains[kind] = gain if earlier == np.inf else (gain + earlier) / 2
        self._work, self._idle = self._work + effort, self._idle + effort
        if self._cost_to_beat - part.cost > max(0.01 * (part.cost - part.bound), 1e-5 * part.cost):
            self._cost_to_beat, self._idle = part.cost, 0
        return part.cost < before

    def _next_kind(self) -> str:
        gains = np.array(list(self._gains.values()))
        if gains.max() == np.inf:
            return list(self._gains)[gains.argmax()]
        least = 0.1 * gains.max() + 1e-3 * max(self._part.cost - self._part.bound, 0.0) + 1e-300
        odds = gains + least * np.array([3 if kind == "match" else 1 for kind in self._gains])
        return list(self._gains)[self._random.choice(len(odds), p=odds / odds.sum())]

    def _heat(self) -> float:
        """The gap is about the sum of one awkward choice a week."""
        part = self._part
        return max(part.cost - part.bound, 0.0) / part.data.weeks * float(np.exp(self._random.uniform(-1.5, 1.3)))

    def _split(self, packs: Floats, most: int) -> list[tuple[Ints, Polisher]]:
        """Two groups that share the spare capacity; or all products twice, if they are few enough for one job."""
        loads, order = product_loads(self._products, packs), self._random.permutation(len(packs))
        rivals = len(order) <= most
        jobs = []
        for rows in (order, order) if rivals else np.array_split(order[: 2 * most], 2):
            supply = self._polisher.supply
            if not rivals:
                supply = supply.share(loads[rows].sum(axis=0), loads.sum(axis=0), 0.5)
            jobs.append((rows, replace(self._polisher, supply=supply, seed=int(self._random.integers(2**31)))))
        return jobs

    def _improve(self, kind: str, rows: Ints, packs: Floats, polisher: Polisher, heat: float, effort: int) -> Floats:
        fine = self._shelves[1].tables(rows)
        quick = fine if self._shelves[0] is self._shelves[1] else self._shelves[0].tables(rows)
        if kind == "replan":
            trials = len(rows) + effort * int(
                np.clip(5e6 / quick.stages.shape[1] / quick.products["nodes"].mean(), 20, 30 * len(rows))
            )
            packs = polisher.replanned(quick, packs, heat / 2, trials)
        elif kind == "anneal":
            packs = polisher.balanced(fine, polisher.annealed(quick, packs, heat, effort * min(30 * packs.size, 3000)))
        else:
            others = np.concatenate([polisher.fresh(quick, 0.1)[:, None], self._prices.recent_plans(rows)], axis=1)
            times = effort * int(np.clip(8000 // packs.size, 1, 12))
            gap = 1 - self._part.bound / (self._part.cost + 1e-300)
            if kind == "restart":
                slots = np.random.default_rng(polisher.seed).integers(others.shape[1], size=len(rows))
                packs = polisher.rematched(quick, others[np.arange(len(rows)), slots], others, times, gap)
                packs = polisher.annealed(quick, packs, heat / 2, effort * min(10 * packs.size, 1000))
            else:
                packs = polisher.rematched(quick, packs, others, times, gap)
            packs = polisher.balanced(fine, packs)
        return polisher.replanned(fine, packs, 0.0, len(rows))
