"""The jobs that look for a better plan. Each runs in a thread, and hands back what it has when the search ends."""

from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.network.annealing.annealer import Annealer, Effort
from solvers.methods.optimize.network.plans import Judge, Judged, cheapest
from solvers.methods.optimize.network.structure import Network
from solvers.methods.optimize.network.subproblem import Part, solved
from solvers.methods.optimize.network.windows import blocks, quantities_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Bools, Floats

# A linear program takes about as long as this many moves for each product and week, and follows no shorter anneal.
_MOVES_WORTH_A_PROGRAM = 150
# Where it saves this share of an anneal's cost, runs hang together in ways that single moves do not follow.
_POOR_ANNEAL = 0.02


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
            plan = self.solved(plan, quantities_of(self._network, plan.quantities, block))
        return Found(plan, plan.cost < (1 - _POOR_ANNEAL) * annealed.cost)

    def solved(self, plan: Judged, part: Part) -> Judged:
        """The plan, or a cheaper one that differs in this part."""
        return cheapest([plan, self._by_highs(plan.quantities, part)]) or plan

    def merged(self, plan: Judged, changed: list[Judged], block: Bools) -> Judged | None:
        """The set-ups of all these changes to a plan at once, with their best quantities."""
        quantities = plan.quantities
        for other in changed:
            quantities = np.where(other.quantities != plan.quantities, other.quantities, quantities)
        return self._by_highs(quantities, quantities_of(self._network, quantities, block))

    def _by_highs(self, quantities: Floats, part: Part) -> Judged | None:
        pool = self._pool
        if pool.wind_up[0] or not part.resized.any():
            return None
        found = solved(self._network, quantities, part, pool.search.remaining, lambda: bool(pool.wind_up[0]))
        return None if found is None else self._judge.repaired(found)
