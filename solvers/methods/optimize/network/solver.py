"""The solver of linked products: rounds of ever longer anneals, beside steps that raise the bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.methods.optimize.groups import Share, Start
from solvers.methods.optimize.network.annealing.annealer import Annealer, Effort
from solvers.methods.optimize.network.deadline import Deadline
from solvers.methods.optimize.network.improver import Found, Improver
from solvers.methods.optimize.network.plans import Judge, Judged, cheapest
from solvers.methods.optimize.network.prover import Prover
from solvers.methods.optimize.network.structure import network_of
from solvers.methods.optimize.network.windows import blocks, suits_windows, window_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Bools, Floats

# Moves for each free product-week in the first anneal and in the longest. Each is `_GROWTH` times the one before.
_FIRST_EFFORT = 40
_LONGEST_EFFORT = 40_000
_GROWTH = 4
_FEWEST_MOVES = 5000
_MOST_FIRST_MOVES = 1_000_000
# A step for the bound takes about as long as this many moves for each product-week, and the second figure on top.
_EFFORT_OF_A_STEP = 5
_MOVES_OF_A_STEP = 300
# A search that is not patient ends with a round that gains less than this share of the cost, or has this effort.
_PAYING_GAIN = 3e-3
_IMPATIENT_EFFORT = 2000
# A patient search ends after so many fruitless moves times the square of its product-weeks, or the second figure.
_PATIENCE = 2500
_LEAST_PATIENCE = 1e5
# With up to so many product-weeks, HiGHS also tries a plan that annealing no longer improves.
_FEW_CELLS = 60
# The set-ups in a window. HiGHS takes about half a second for the first figure, and many seconds for the second.
_FIRST_WINDOW = 33
_WIDEST_WINDOW = 77
# Before windows, the bound gets the steps that go with so many moves, within this share of the time left.
_MOVES_BEFORE_WINDOWS = 5_000_000
_TIME_BEFORE_WINDOWS = 0.1
# The shares of the time left that an anneal and the bound may take. The rest is for HiGHS, the fine grid and judging.
_TIME_TO_ANNEAL = 0.93
_TIME_TO_PROVE = 0.7
# An anneal of a good plan begins this far into the schedule, where most set-ups can no longer move.
_REHEAT = 0.6
# The second anneal of a round starts so many times hotter, and after a fruitless round up to the second figure.
_EXTRA_HEAT = 4.0
_MOST_EXTRA_HEAT = 100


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
        self._cells = max(int(np.count_nonzero(data.routes.totals(self._network.free.astype(float)))), 1)

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        self._pool = pool
        self._improver = Improver(self._network, self._annealer, self._judge, pool)
        self._prover = Prover(self._network, self.incumbent.prices, pool.check)
        search = pool.search
        self._rng = np.random.default_rng(search.seed)
        longest = _LONGEST_EFFORT * self._cells
        moves = min(max(_FIRST_EFFORT * self._cells, _FEWEST_MOVES), _MOST_FIRST_MOVES)
        window = _FIRST_WINDOW
        fruitless = 0.0
        expected_seconds = 0.0
        begins = [_REHEAT, 0.0] if self._is_warm else [0.0, 0.0]
        while True:
            began = search.seconds
            cost = self.incumbent.cost
            seconds = share.of_memory * search.remaining
            # A round that leaves no time for a longer one takes all the time there is.
            is_last = search.stop.patient and moves < longest and (1 + _GROWTH) * expected_seconds > seconds
            needs_highs = self._round(moves * _GROWTH**2 if is_last else moves, begins, seconds, fruitless > 0)
            expected_seconds = _GROWTH * (search.seconds - began)
            yield True
            is_newly_stuck = self.incumbent.cost == cost and not fruitless
            if needs_highs:
                # Windows may take all the time that is left, so the bound comes first.
                self._round(_MOVES_BEFORE_WINDOWS, [], _TIME_BEFORE_WINDOWS * seconds, is_stuck=False)
                begins = [_REHEAT, 0.0]
            if needs_highs or (is_newly_stuck and self._network.data.mean.size <= _FEW_CELLS):
                yield from self._fix_and_optimize(window)
                window = min(window + _FIRST_WINDOW // 3, _WIDEST_WINDOW)

            gain = 1 - self.incumbent.cost / cost if cost else 0.0
            fruitless = 0.0 if gain > 1e-7 else fruitless + len(begins) * moves
            if not search.stop.patient and (gain < _PAYING_GAIN or moves > _IMPATIENT_EFFORT * self._cells):
                return
            if fruitless > max(_PATIENCE * self._cells**2, _LEAST_PATIENCE):
                return
            moves = min(_GROWTH * moves, longest)
            if is_last:
                begins = [_REHEAT, _REHEAT]

    def _round(self, moves: int, begins: list[float], seconds: float, is_stuck: bool) -> bool:
        """Anneal from each of these places in the schedule, and raise the bound. Returns whether HiGHS is needed."""
        pool = self._pool
        now = pool.search.seconds
        jobs: list[Callable[[], Found | None]] = []
        if not self._prover.is_done:
            steps = -(-moves // (_EFFORT_OF_A_STEP * self._network.data.mean.size + _MOVES_OF_A_STEP))
            deadline = Deadline(pool, now + _TIME_TO_PROVE * seconds)
            jobs.append(partial(self._prover.improve, steps, self.incumbent.cost, deadline))
        for number, begin in enumerate(begins):
            extra_heat = (_MOST_EXTRA_HEAT ** self._rng.random() if is_stuck else _EXTRA_HEAT) ** number
            effort = Effort(moves, begin, Deadline(pool, now + _TIME_TO_ANNEAL * seconds), extra_heat)
            jobs.append(partial(self._improver.annealed, self._best, self.incumbent.prices, effort, self._seed()))
        found = [result for result in pool.attempt(lambda job: job(), jobs) if result]
        self._offer([result.plan for result in found])
        self.incumbent.bound = self._prover.bound
        self.incumbent.prices = self._prover.prices
        return any(result.needs_highs for result in found)

    def _fix_and_optimize(self, setups: int) -> Iterator[bool]:
        """Windows of so many set-ups go round the weeks, until a lap does not pay."""
        weeks = self._network.data.weeks
        while True:
            cost = self.incumbent.cost
            for block in blocks(self._network, self._rng):
                week = 0
                # Two windows move at once, half of the weeks apart.
                while week < weeks / 2 and suits_windows(self._network, block, setups):
                    span = self._solve_windows(block, week, setups)
                    week += weeks if span == weeks else int(self._rng.integers(-(-span // 3), span * 2 // 3 + 2))
                    yield True
            if self.incumbent.cost >= (1 - _PAYING_GAIN) * cost:
                return

    def _solve_windows(self, block: Bools, week: int, setups: int) -> int:
        """Returns the weeks that the first window spans."""
        best = self._best
        weeks = self._network.data.weeks
        part, span = window_of(self._network, best.quantities, block, week, setups)
        parts = [part]
        if span < weeks:
            parts.append(window_of(self._network, best.quantities, block, week + weeks // 2, setups)[0])
        found = self._pool.attempt(partial(self._improver.solved, best), parts)
        if better := [plan for plan in found if plan and plan is not best]:
            self._offer([*better, *self._pool.attempt(partial(self._improver.merged, best, better), [block])])
        return span

    def _offer(self, plans: list[Judged | None]) -> None:
        plan = cheapest(plans)
        if plan and plan.cost < self.incumbent.cost:
            self.incumbent.quantities = plan.quantities
            self.incumbent.cost = plan.cost

    @property
    def _best(self) -> Judged:
        return Judged(self.incumbent.quantities, self.incumbent.cost)

    def _seed(self) -> int:
        return int(self._rng.integers(2**62))
