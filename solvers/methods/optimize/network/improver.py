"""The jobs that look for a better plan. Each runs in a thread, and hands back what it has when the search ends."""

from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.network.annealing.annealer import Annealer, Effort
from solvers.methods.optimize.network.plans import Judge, Judged, cheapest
from solvers.methods.optimize.network.structure import Network
from solvers.methods.optimize.network.subproblem import Part, solved
from solvers.methods.optimize.network.windows import blocks, quantities_of, window_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats

# A linear program takes about as long as this many moves for each product and week, and follows no shorter anneal.
_MOVES_WORTH_A_PROGRAM = 150
# Where it saves this share of an anneal's cost, runs hang together in ways that single moves do not follow.
_POOR_ANNEAL = 0.02
_SETUPS_IN_A_WINDOW = 44


@dataclass(frozen=True)
class Found:
    plan: Judged | None
    needs_highs: bool = False


class Improver:
    def __init__(self, network: Network, annealer: Annealer, judge: Judge, pool: ThreadPool) -> None:
        self._network = network
        self._annealer = annealer
        self._judge = judge
        self._pool = pool

    def annealed(self, start: Judged, prices: Floats, effort: Effort, seed: int) -> Found:
        """Anneal, and then give the set-ups their best quantities."""
        plans = self._annealer.annealed(self._judge.in_packs(start.quantities), prices, effort, seed)
        annealed = cheapest(map(self._judge.repaired, plans))
        if annealed is None or effort.moves < _MOVES_WORTH_A_PROGRAM * self._network.data.mean.size:
            return Found(annealed)
        plan = annealed
        for block in blocks(self._network, np.random.default_rng(seed)):
            plan = self._solved(plan, quantities_of(self._network, plan.quantities, block))
        return Found(plan, plan.cost < (1 - _POOR_ANNEAL) * annealed.cost)

    def by_windows(self, plan: Judged, seed: int) -> Found:
        """One pass over the weeks of one block, in windows that overlap by half."""
        rng = np.random.default_rng(seed)
        block = blocks(self._network, rng)[0]
        week = 0
        while not self._pool.wind_up[0]:
            part, span = window_of(self._network, plan.quantities, block, week, _SETUPS_IN_A_WINDOW)
            plan = self._solved(plan, part)
            if week + span >= self._network.data.weeks:
                break
            week += int(rng.integers(max(span // 2, 1), span + 1))
        return Found(plan)

    def _solved(self, plan: Judged, part: Part) -> Judged:
        pool = self._pool
        if pool.wind_up[0] or not part.resized.any():
            return plan
        found = solved(self._network, plan.quantities, part, pool.search.remaining, lambda: bool(pool.wind_up[0]))
        better = None if found is None else self._judge.repaired(found)
        return better if better and better.cost < plan.cost else plan
