"""Improves a group's plan with HiGHS. Each step is two jobs of one tactic, and time goes to the tactic that pays."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.methods.optimize.deadline import Deadline
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.milp.jobs import Found, Jobs, Polish
from solvers.methods.optimize.milp.switching import Schedule
from solvers.methods.optimize.milp.windows import all_runs, neighbors, program_sizes, weekly_setups, window
from solvers.methods.optimize.structure import Network
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Bools
from solvers.model.evaluation import Evaluation, evaluate_arrays


@dataclass(frozen=True)
class Tuning:
    """The sizes of the search's first jobs, and when it gives up."""

    # The rows and columns of a block's program.
    block: int = 9000
    # Switching: its work for each set-up and at most, and its first and highest temperature in a usual run's cost.
    work_a_setup: float = 2e-3
    most_work: float = 0.6
    heat: float = 0.1
    most_heat: float = 3.0
    # Two jobs that switch more set-ups than this take half of the weeks each, so that their gains add up.
    many_setups: int = 250
    # The set-ups in a window.
    window: int = 36
    # A problem is solved whole with up to so many set-ups, and rows and columns; with few, before anything else.
    whole_setups: int = 400
    whole_size: int = 3500
    few_setups: int = 30
    nodes: int = 20
    # A step has paid if it saved the first share of the cost. Unless it saved the second, the next is `growth` times
    # as large. The second is also what a tactic that has not been tried is expected to save.
    paying_gain: float = 1e-3
    large_gain: float = 0.01
    growth: int = 3
    # A tactic has stalled after a step that did not pay, or after so many if it has paid, or the search is patient.
    patience: int = 2
    long_patience: int = 4


TUNING = Tuning()
# The share of the time left that a job may anneal. The rest is for rounding and judging.
_TIME_TO_ANNEAL = 0.85

Job = Callable[[], Found]


@dataclass
class _Tactic:
    """`jobs` is given a level, which rises with each step that gains little.

    `rate` is what its recent steps saved for their work, and `misses` counts the steps in a row that did not pay.
    """

    jobs: Callable[[int], list[Job]]
    patience: int = 1
    rate: float = np.inf
    misses: int = 0
    small_gains: int = 0

    def has_stalled(self, patient: bool) -> bool:
        return self.misses >= (TUNING.long_patience if patient else self.patience)


class MilpSearch:
    """`rate` is what its latest steps saved for their work, and `work` all that it has done.

    It `is_small` if one program holds all of its products, and `is_tiny` if that is solved at once.
    It plans for `time_share` of the time that is left.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        network: Network,
        pool: ThreadPool,
        time_share: float,
        polish: Polish | None = None,
        is_warm: bool = False,
    ) -> None:
        self.jobs = Jobs(network, pool, polish)
        self.rate = np.inf
        self.work = 0.0
        self.is_small = program_sizes(network).sum() <= TUNING.block
        self._incumbent = incumbent
        self._network = network
        self._pool = pool
        self._time_share = time_share
        self._random = np.random.default_rng(pool.search.seed)
        self._setups = int(weekly_setups(network, network.free).sum())
        self.is_tiny = self._setups <= TUNING.few_setups
        self._sets_prices = self.is_small and not incumbent.proves
        self._cost = incumbent.cost
        self._tactics = self._first_tactics(is_warm) if network.free.any() else []

    def steps(self, work: float = np.inf, rival_rate: float = np.inf, patient: bool = False) -> Iterator[bool]:
        """Search for so much `work`, and on for as long as that saves more than `rival_rate`, or until all stalls."""
        end = self.work + work
        while self.work < end or self.rate > rival_rate:
            self._note_gains()
            tactics = [tactic for tactic in self._tactics if not tactic.has_stalled(patient)]
            if not tactics or self._incumbent.is_within(self._pool.search.stop.gap / 2):
                self.rate = 0.0
                return
            tactic = max(tactics, key=self._promise)
            self._step(tactic, tactic.small_gains if patient else min(tactic.small_gains, TUNING.patience))
            yield True

    def _first_tactics(self, is_warm: bool) -> list[_Tactic]:
        """The tactics that suit the problem, in the order in which they are first tried."""
        network = self._network
        whole = _Tactic(self._whole)
        switching = _Tactic(self._switching)
        if self.is_tiny:
            return [whole, switching]
        tactics = [switching]
        if self._setups <= TUNING.whole_setups and program_sizes(network).sum() <= TUNING.whole_size:
            # With uncertain demand it is slow and proves nothing, so it is left to a patient search.
            whole.patience = int(not network.is_uncertain.any())
            tactics.append(whole)
        tactics.append(_Tactic(self._windows))
        afresh = _Tactic(self._afresh)
        if is_warm or not self.is_small or network.is_uncertain.any():
            return [*tactics, afresh]
        return [afresh, *tactics]

    def _promise(self, tactic: _Tactic) -> tuple[float, float]:
        hope = TUNING.large_gain * abs(self._incumbent.cost) / TUNING.most_work
        return hope if tactic.rate == np.inf else tactic.rate, -tactic.misses

    def _note_gains(self) -> None:
        """A plan that has become cheaper, by whatever means, gives the tactics that have paid another try."""
        if self._incumbent.cost < self._cost - TUNING.paying_gain * abs(self._cost):
            self._cost = self._incumbent.cost
            for tactic in self._tactics:
                if tactic.patience > 1:
                    tactic.misses = min(tactic.misses, 1)

    def _step(self, tactic: _Tactic, level: int) -> None:
        incumbent = self._incumbent
        before = incumbent.cost
        self._plan = plan = evaluate_arrays(incumbent.data, incumbent.runs)
        jobs = tactic.jobs(level)
        found = [result for result in self._pool.attempt(lambda job: job(), jobs) if result]
        work = max((result.work for result in found), default=0.0)
        better = [result.plan for result in found if result.plan and result.plan.expected_cost < before]
        if len(better) > 1 and tactic.jobs in (self._switching, self._windows):
            block = np.ones(incumbent.data.products, dtype=bool) if self.is_small else None
            for merged in filter(None, self._pool.attempt(partial(self.jobs.merged, plan, better), [block])):
                found.append(merged)
                work += merged.work
        for result in found:
            incumbent.keep(result.plan)
            if result.bound is not None:
                incumbent.prove(min(result.bound, incumbent.cost))
            if result.prices is not None and self._sets_prices:
                incumbent.prices = result.prices
        self._record(tactic, (before - incumbent.cost) / (abs(before) or 1.0), work)
        if tactic.jobs == self._whole and any(result.is_solved for result in found):
            # With uncertain demand, the program depends on the plan that it starts from, so it may gain again.
            may_gain = not tactic.misses and self._network.is_uncertain.any()
            self._tactics = [tactic] if may_gain else []

    def _record(self, tactic: _Tactic, gain: float, work: float) -> None:
        """Note a step that saved the share `gain` of the cost."""
        rate = gain * abs(self._incumbent.cost) / max(work, 1e-9)
        self.work += work
        self.rate = _averaged(self.rate, rate)
        tactic.misses += 1
        if tactic.jobs == self._afresh:
            # Its gain says nothing of a second fresh start.
            tactic.rate = 0.0
            return
        tactic.rate = _averaged(tactic.rate, rate)
        tactic.small_gains += gain < TUNING.large_gain and (self.is_small or gain < TUNING.paying_gain)
        if gain > TUNING.paying_gain:
            tactic.misses = 0
            tactic.patience = TUNING.patience

    def _block(self) -> Bools:
        return neighbors(self._network, TUNING.block, self._random)

    def _switching_job(self, plan: Evaluation, block: Bools, weeks: Bools, level: int, seed: int) -> Found:
        """An anneal that leaves no time for a longer one takes all the time there is."""
        search = self._pool.search
        part = all_runs(self._network, block)
        setups = weekly_setups(self._network, part.opened)[weeks].sum()
        work = min(TUNING.work_a_setup * max(setups, 1), TUNING.most_work) * TUNING.growth**level
        seconds = _TIME_TO_ANNEAL * self._time_share * search.remaining
        if level and work < seconds < TUNING.growth * work:
            work = seconds
            self._pool.hurried = True
        heat = min(TUNING.heat * TUNING.growth**level, TUNING.most_heat)
        schedule = Schedule(work, heat, Deadline(self._pool, search.seconds + seconds))
        return self.jobs.switched(plan, part, weeks, schedule, seed)

    def _switching(self, level: int) -> list[Job]:
        weeks = self._network.data.weeks
        halves = [np.ones(weeks, dtype=bool)] * 2
        if self.is_small and self._setups > TUNING.many_setups:
            first = np.roll(np.arange(weeks) < weeks / 2, self._random.integers(weeks))
            halves = [first, ~first]
        return [partial(self._switching_job, self._plan, self._block(), half, level, self._seed()) for half in halves]

    def _afresh(self, level: int) -> list[Job]:
        def job(block: Bools, least_share: float, seed: int) -> Found:
            if not all_runs(self._network, block).resized.any():
                return Found(None, 0.0)
            fresh = self.jobs.relaxed_and_fixed(self._plan, block, least_share)
            if fresh.plan is None:
                return fresh
            found = self._switching_job(fresh.plan, block, np.ones(self._network.data.weeks, dtype=bool), level, seed)
            return replace(found, work=fresh.work + found.work)

        shares = (self._random.uniform(0.01, 0.1), self._random.uniform(0.1, 0.4))
        return [partial(job, self._block(), share, self._seed()) for share in shares]

    def _windows(self, level: int) -> list[Job]:
        network = self._network
        setups = int(TUNING.window * min(1 + level / TUNING.growth, TUNING.growth))
        blocks = [block for block in (self._block(), self._block()) if all_runs(network, block).opened.any()]
        parts = [window(network, self._plan.route_quantities, block, setups, self._random) for block in blocks]
        return [partial(self.jobs.in_window, self._plan, part) for part in parts if part.resized.any()]

    def _whole(self, level: int) -> list[Job]:
        whole: Job = partial(self.jobs.whole, self._plan, TUNING.nodes * TUNING.growth ** min(2 * level, 12))
        return [whole] if self.is_tiny else [whole, self._switching(level + 1)[0]]

    def _seed(self) -> int:
        return int(self._random.integers(2**62))


def _averaged(rate: float, latest: float) -> float:
    return latest if rate == np.inf else (rate + 2 * latest) / 3
