"""The solver of linked products: ever longer anneals, with HiGHS for what annealing does badly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.methods.optimize.groups import Share, Start
from solvers.methods.optimize.network.annealing.annealer import Annealer, Effort
from solvers.methods.optimize.network.improver import Found, Improver
from solvers.methods.optimize.network.plans import Judge, Judged
from solvers.methods.optimize.network.structure import network_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats

# Moves for each product and week in the first anneal and in the longest. Each is `_GROWTH` times the one before.
_FIRST_EFFORT = 40
_LONGEST_EFFORT = 40_000
_GROWTH = 4
_FEWEST_MOVES = 5000
# A round that gains less than this share of the cost ends a search that is not patient, and so does the second figure
# after a round that long.
_PAYING_GAIN = 3e-3
_IMPATIENT_EFFORT = 2000
# A patient search ends after so many fruitless moves for each squared product-week, and at least the second figure.
_PATIENCE = 2500
_LEAST_PATIENCE = 1e5
# The share of the time left that the last anneal takes. The rest is for HiGHS and for judging.
_LAST_ANNEAL = 0.93
# An anneal from the best plan so far begins this far into the schedule, where most set-ups can no longer move.
_REHEAT = 0.55


@dataclass
class _Incumbent:
    quantities: Floats
    cost: float
    bound: float
    prices: Floats


class NetworkSolver:
    """A `GroupSolver` for products that routes, families or components link."""

    def __init__(self, data: Arrays, start: Start) -> None:
        self._network = network_of(data)
        self._annealer = Annealer(self._network)
        self._judge = Judge(self._network, self._annealer)
        first = self._judge.first_plan(start.quantities)
        prices = np.zeros(data.lines.limit.shape) if start.prices is None else start.prices
        self.incumbent = _Incumbent(first.quantities, first.cost, 0.0, prices)
        self._is_warm = start.quantities is not None

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        network = self._network
        incumbent = self.incumbent
        search = pool.search
        improver = Improver(network, self._annealer, self._judge, pool)
        cells = max(int(network.data.routes.totals(1.0 * network.free).astype(bool).sum()), 1)
        seeds = iter(np.random.default_rng(search.seed).integers(2**62, size=100_000).tolist())
        moves = max(_FIRST_EFFORT * cells, _FEWEST_MOVES)
        fruitless = 0.0
        seconds = 0.0
        while True:
            began = search.seconds
            cost = incumbent.cost
            span = _LAST_ANNEAL * share.of_memory * search.remaining
            # An anneal that leaves no time for a longer one takes all the time there is.
            is_last = search.stop.patient and moves < _LONGEST_EFFORT * cells and (1 + _GROWTH) * seconds > span
            hurry = partial(_hurried, pool, began, span)
            length = moves * _GROWTH**2 if is_last else moves
            begins = (0.0, _REHEAT if self._is_warm else 0.0)
            anneals = [Effort(length, begin, hurry) for begin in begins]
            best = Judged(incumbent.quantities, incumbent.cost)
            jobs = [partial(improver.annealed, best, incumbent.prices, effort, next(seeds)) for effort in anneals]
            found = self._run(pool, jobs)
            seconds = _GROWTH * (search.seconds - began)
            yield True
            if any(result.needs_highs for result in found):
                yield from self._fix_and_optimize(pool, improver, seeds)

            gain = 1 - incumbent.cost / cost if cost else 0.0
            fruitless = 0.0 if gain > 1e-7 else fruitless + len(jobs) * moves
            if not search.stop.patient and (gain < _PAYING_GAIN or moves > _IMPATIENT_EFFORT * cells):
                return
            if fruitless > max(_PATIENCE * cells**2, _LEAST_PATIENCE):
                return
            moves = min(_GROWTH * moves, _LONGEST_EFFORT * cells)

    def _fix_and_optimize(self, pool: ThreadPool, improver: Improver, seeds: Iterator[int]) -> Iterator[bool]:
        incumbent = self.incumbent
        while True:
            best = Judged(incumbent.quantities, incumbent.cost)
            self._run(pool, [partial(improver.by_windows, best, next(seeds)) for _ in range(2)])
            yield True
            if incumbent.cost > (1 - _PAYING_GAIN) * best.cost:
                return

    def _run(self, pool: ThreadPool, jobs: list[Callable[[], Found]]) -> list[Found]:
        found = [result for result in pool.attempt(lambda job: job(), jobs) if result]
        for result in found:
            if result.plan and result.plan.cost < self.incumbent.cost:
                self.incumbent.quantities = result.plan.quantities
                self.incumbent.cost = result.plan.cost
                if result.prices is not None:
                    self.incumbent.prices = result.prices
        return found


def _hurried(pool: ThreadPool, began: float, span: float, done: float) -> float:
    """How far an anneal must be to end `span` seconds after it `began`. It may lag by a twentieth of that."""
    if pool.wind_up[0]:
        return 1.0
    if not pool.is_past(began + span * (0.05 + 0.95 * done)):
        return done
    return ((pool.search.seconds - began) / max(span, 1e-9) - 0.05) / 0.95
