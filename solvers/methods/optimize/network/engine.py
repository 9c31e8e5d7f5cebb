"""The engine for linked products: ever longer anneals in turn with HiGHS, beside steps that raise the bound."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.methods.optimize.deadline import Deadline
from solvers.methods.optimize.engine import LINKS, Feature, Share, Start, example_problem
from solvers.methods.optimize.first_plan.plans import in_packs
from solvers.methods.optimize.incumbent import Incumbent, cheapest
from solvers.methods.optimize.milp.engine import offer_first_plans
from solvers.methods.optimize.milp.jobs import Polish
from solvers.methods.optimize.milp.search import TUNING, MilpSearch
from solvers.methods.optimize.milp.windows import blocks
from solvers.methods.optimize.network.annealing.annealer import Annealer, Effort
from solvers.methods.optimize.network.bound_search import BoundSearch
from solvers.methods.optimize.structure import network_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays
from solvers.model.evaluation import Evaluation

# Moves for each free product-week in the first anneal and in the longest. Each is `_GROWTH` times the one before.
_FIRST_EFFORT = 40
_LONGEST_EFFORT = 40_000
_GROWTH = 4
# A product counts once more for each so many routes.
_ROUTES_A_CELL = 3
_FEWEST_MOVES = 5000
_MOST_FIRST_MOVES = 1_000_000
# The work of a move, for each level of the bill.
_WORK_A_MOVE = 1.5e-6
# A step for the bound takes about as long as this many moves for each product-week, and the second figure on top.
_EFFORT_OF_A_STEP = 5
_MOVES_OF_A_STEP = 300
# A search that is not patient ends with a round that gains less than this share of the cost, or has this effort.
_PAYING_GAIN = 3e-3
_IMPATIENT_EFFORT = 2000
# Anneals of fewer moves are quick and differ much by luck, so one that does not pay ends nothing.
_MOVES_BEYOND_LUCK = 60_000
# A patient search ends after so many fruitless moves times the square of its product-weeks, or the second figure.
_PATIENCE = 2500
_LEAST_PATIENCE = 1e5
# A linear program takes about as long as this many moves for each product-week, and follows no shorter anneal.
_MOVES_WORTH_A_PROGRAM = 150
_LARGEST_PROGRAM = 80_000
# Where an anneal ends this much dearer than HiGHS's plan, runs hang together in ways that its moves do not follow.
_POOR_ANNEAL = 0.03
# HiGHS's work for a unit of annealing: then, on any small problem, and otherwise.
_TURN_IF_POOR = 6.0
_TURN_IF_SMALL = 0.5
_TURN = 0.05
# Under this gap, a search that is not patient does not wait for HiGHS.
_NARROW_GAP = 0.01
# The shares of the time left that an anneal and the bound may take. The rest is for HiGHS, the fine grid and judging.
_TIME_TO_ANNEAL = 0.93
_TIME_TO_PROVE = 0.7
# An anneal of a good plan begins this far into the schedule, where most set-ups can no longer move.
_REHEAT = 0.6
# The second anneal of a round starts so many times hotter, and after a fruitless round up to the second figure.
_EXTRA_HEAT = 4.0
_MOST_EXTRA_HEAT = 100


@dataclass(frozen=True)
class _Annealed:
    """`cost` is that of the anneal's own plan, and `plan` has the best quantities for its set-ups."""

    cost: float
    plan: Evaluation | None


@dataclass
class _Record:
    """The cost of the cheapest anneal so far, and that before the latest round."""

    best: float = np.inf
    before: float = np.inf

    def add(self, cost: float) -> None:
        self.before = self.best
        self.best = min(self.best, cost)

    @property
    def has_trend(self) -> bool:
        return 0 < self.before < np.inf

    def trails(self, cost: float) -> bool:
        """Whether annealing has stayed well above a plan of this cost."""
        return self.best > (1 + _POOR_ANNEAL) * cost

    def is_poor(self, cost: float) -> bool:
        """Whether the next anneal would too. It tends to gain half as much as the latest did."""
        return self.has_trend and self.best * (max(self.best, 0) / self.before) ** 0.5 > (1 + _POOR_ANNEAL) * cost

    def is_catching_up(self, cost: float) -> bool:
        return self.best < np.inf and self.trails(cost) and not self.is_poor(cost)


class NetworkEngine:
    """Plans products that routes, families or components link."""

    accepts = Feature.LINE | LINKS
    example = example_problem(components={"B": 1})

    def __init__(self, data: Arrays, start: Start) -> None:
        self._network = network_of(data)
        # The relaxation knows one lead time, pack and bill for each product, and no losses.
        self.incumbent = Incumbent(data, proves=not (data.routes.differ.any() or data.loses_units.any()))
        offer_first_plans(self.incumbent, self._network, start)
        self._is_warm = start.runs is not None
        free = self._network.free
        self._cells = int(max(data.routes.on_any(free).sum(), free.sum() / _ROUTES_A_CELL, 1))

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        pool.check()
        incumbent = self.incumbent
        search = pool.search
        self._pool = pool
        self._annealer = Annealer(self._network)
        self._bound_search = BoundSearch(self._network, incumbent.prices, pool.check) if incumbent.proves else None
        self._milp = milp = MilpSearch(
            incumbent, self._network, pool, share.of_memory, self._polish(pool), self._is_warm
        )
        self._random = np.random.default_rng(search.seed)
        longest = _LONGEST_EFFORT * self._cells
        moves = min(max(_FIRST_EFFORT * self._cells, _FEWEST_MOVES), _MOST_FIRST_MOVES)
        begins = [_REHEAT, 0.0] if self._is_warm else [0.0, 0.0]
        fruitless = expected_seconds = allowance = 0.0
        record = _Record()
        while True:
            began = search.seconds
            cost = incumbent.cost
            seconds = share.of_memory * search.remaining / (1 + _TURN_IF_POOR * record.is_poor(cost))
            # A round that leaves no time for a longer one takes all the time there is.
            is_last = search.stop.patient and moves < longest and (1 + _GROWTH) * expected_seconds > seconds
            record.add(self._round(moves * _GROWTH**2 if is_last else moves, begins, seconds, fruitless > 0))
            # Half of the first round is spent on what happens only once.
            expected_seconds = _GROWTH * (search.seconds - began) / (1 if record.has_trend else 2)
            yield True

            is_poor = record.is_poor(incumbent.cost)
            work = moves * _WORK_A_MOVE * (1 + self._network.depth.max())
            allowance += work * self._turn(is_poor)
            if milp.is_tiny or (record.has_trend and (milp.is_small or allowance > milp.work + TUNING.most_work)):
                # The next round takes `_GROWTH` times the work, and tends to gain as much less.
                rival_rate = max(cost - incumbent.cost, _PAYING_GAIN * abs(cost)) / (_GROWTH**2 * work)
                yield from milp.steps(allowance - milp.work, rival_rate, search.stop.patient)

            gain = 1 - incumbent.cost / cost if cost else 0.0
            fruitless = 0.0 if gain > 1e-7 else fruitless + len(begins) * moves
            is_young = moves < _MOVES_BEYOND_LUCK and not (milp.is_tiny or incumbent.is_within(_NARROW_GAP))
            pays = gain >= _PAYING_GAIN or is_young or record.is_catching_up(incumbent.cost)
            if not search.stop.patient and (not pays or moves > _IMPATIENT_EFFORT * self._cells):
                break
            if fruitless > max(_PATIENCE * self._cells**2, _LEAST_PATIENCE):
                break
            moves = min(_GROWTH * moves, longest)
            if is_last:
                begins = [_REHEAT, _REHEAT]
            elif record.trails(incumbent.cost):
                begins = [_REHEAT, 0.0]
        is_poor = record.is_poor(incumbent.cost)
        if (milp.is_small or is_poor) and (search.stop.patient or not incumbent.is_within(_NARROW_GAP)):
            # Where annealing fails, HiGHS's longer steps often pay after shorter ones have not.
            yield from milp.steps(patient=search.stop.patient or (is_poor and not self._is_warm))

    def _polish(self, pool: ThreadPool) -> Polish | None:
        """What finishes each plan that is found. Without losses, the linear program leaves nothing to finish."""
        return None

    def _turn(self, is_poor: bool) -> float:
        if is_poor:
            return _TURN_IF_POOR
        return _TURN_IF_SMALL if self._milp.is_small else _TURN

    def _round(self, moves: int, begins: list[float], seconds: float, is_stuck: bool) -> float:
        """Anneal from each of these places in the schedule, and raise the bound. Returns the cheapest anneal's cost."""
        pool = self._pool
        incumbent = self.incumbent
        now = pool.search.seconds
        jobs: list[Callable[[], _Annealed | None]] = []
        if self._bound_search and not self._bound_search.is_done:
            steps = -(-moves // (_EFFORT_OF_A_STEP * self._network.data.mean.size + _MOVES_OF_A_STEP))
            deadline = Deadline(pool, now + _TIME_TO_PROVE * seconds)
            jobs.append(partial(self._bound_search.improve, steps, incumbent.cost, deadline))
        for number, begin in enumerate(begins):
            extra_heat = (_MOST_EXTRA_HEAT ** self._random.random() if is_stuck else _EXTRA_HEAT) ** number
            effort = Effort(moves, begin, Deadline(pool, now + _TIME_TO_ANNEAL * seconds), extra_heat)
            jobs.append(partial(self._annealed, effort, int(self._random.integers(2**62))))
        found = [result for result in pool.attempt(lambda job: job(), jobs) if result]
        incumbent.keep(cheapest(result.plan for result in found))
        if self._bound_search:
            incumbent.prove(self._bound_search.bound)
            incumbent.prices = self._bound_search.prices
        return min((result.cost for result in found), default=np.inf)

    def _annealed(self, effort: Effort, seed: int) -> _Annealed:
        network = self._network
        jobs = self._milp.jobs
        # Prices that no relaxation has found hold only for the set-ups as they are.
        prices = self.incumbent.prices * (self._bound_search is not None)
        tables = self._annealer.annealed(in_packs(network, self.incumbent.quantities), prices, effort, seed)
        plan = cheapest(jobs.judged(table, polishes=False).plan for table in tables)
        if plan is None:
            return _Annealed(np.inf, None)
        plan = jobs.polished(plan).plan or plan
        cost = plan.expected_cost
        if effort.moves >= _MOVES_WORTH_A_PROGRAM * network.data.mean.size:
            for block in blocks(network, _LARGEST_PROGRAM, np.random.default_rng(seed)):
                plan = cheapest([plan, jobs.resized(plan, block).plan]) or plan
        return _Annealed(cost, plan)
