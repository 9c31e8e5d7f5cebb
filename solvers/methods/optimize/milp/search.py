"""Improves a group's plan with HiGHS. Each step is two jobs of one tactic, and time goes to the tactic that pays."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.milp.jobs import Found, Jobs, Polish
from solvers.methods.optimize.milp.windows import all_runs, neighbors, program_sizes, weekly_setups, window
from solvers.methods.optimize.structure import Network
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Bools
from solvers.model.evaluation import Evaluation, evaluate_arrays


@dataclass(frozen=True)
class Effort:
    """The sizes of the search's first jobs. A tactic's jobs double with each try of it that does not pay."""

    # The rows and columns of a block's program.
    block: int = 9000
    # Switching: its work for each set-up and at most, and its first temperature as a share of a usual run's cost.
    work_a_setup: float = 2e-3
    most_work: float = 0.6
    heat: float = 0.1
    # The set-ups in a window.
    window: int = 36
    # The most set-ups of a problem that is solved whole, its most rows and columns, and the nodes of its tree.
    whole: int = 400
    whole_size: int = 3500
    nodes: int = 20
    # A step has paid if it saved this share of the cost.
    paying_gain: float = 1e-3


_EFFORT = Effort()
# A problem with at most this many set-ups is solved whole before anything else.
_FEW_SETUPS = 30
# Two jobs that switch more set-ups than this take half of the weeks each, so that their gains add up.
_MANY_SETUPS = 250
# A tactic that has not been tried is expected to save this share of the cost in a step.
_HOPED_GAIN = 0.01
# A tactic has stalled after a try that did not pay, or after so many in a row if it has paid before.
_PATIENCE = 2
# A patient search gives it up after so many.
_EXHAUSTED = 6

Job = Callable[[], Found]


@dataclass
class _Tactic:
    """`rate` is what its recent steps saved for their work, and `misses` counts the tries in a row that did not pay.

    A try is as many steps as it takes to cover the plan.
    """

    jobs: Callable[[int], list[Job]]
    rate: float = np.inf
    misses: float = 0.0
    patience: int = 1
    steps_a_try: int = 1


class MilpSearch:
    """`rate` is what its latest steps saved for their work, and `work` all that it has done.

    It `is_small` if one program holds all of its products.
    """

    work_of_a_step = _EFFORT.most_work

    def __init__(
        self,
        incumbent: Incumbent,
        network: Network,
        pool: ThreadPool,
        polish: Polish | None = None,
        is_warm: bool = False,
    ) -> None:
        self.jobs = Jobs(network, pool, polish)
        self.rate = np.inf
        self.work = 0.0
        self._incumbent = incumbent
        self._network = network
        self._pool = pool
        self._random = np.random.default_rng(pool.search.seed)
        self._setups = int(weekly_setups(network, network.free).sum())
        self.is_small = program_sizes(network).sum() <= _EFFORT.block
        self._sets_prices = not incumbent.proves
        self._cost = incumbent.cost
        tactics = {"afresh": self._afresh, "switching": self._switching, "whole": self._whole, "windows": self._windows}
        if is_warm or not self.is_small:
            tactics["afresh"] = tactics.pop("afresh")
        if self._setups <= _FEW_SETUPS:
            tactics = {"whole": self._whole, "switching": self._switching}
        if self._setups > _EFFORT.whole or program_sizes(network).sum() > _EFFORT.whole_size:
            del tactics["whole"]
        self._tactics = {name: _Tactic(jobs) for name, jobs in tactics.items() if network.free.any()}
        if "whole" in self._tactics and self._setups > _FEW_SETUPS and network.is_uncertain.any():
            # It is slow then, and proves nothing, so it is left to a patient search.
            self._tactics["whole"].patience = 0
        if "windows" in self._tactics:
            self._tactics["windows"].steps_a_try = -(-self._setups // (2 * _EFFORT.window)) if self.is_small else 1

    def steps(self, work: float = np.inf, rival_rate: float = np.inf, patient: bool = False) -> Iterator[bool]:
        """Search for so much `work`, and on for as long as that saves more than `rival_rate`.

        It ends sooner when every tactic has stalled or, if it is `patient`, has been given up.
        """
        end = self.work + work
        while self.work < end or self.rate > rival_rate:
            self._note_gains()
            tactics = [t for t in self._tactics.values() if t.misses < (_EXHAUSTED if patient else t.patience)]
            if not tactics or self._incumbent.is_within(self._pool.search.stop.gap / 2):
                self.rate = 0.0
                return
            hope = _HOPED_GAIN * abs(self._incumbent.cost) / self.work_of_a_step
            self._step(max(tactics, key=lambda t: (hope if t.rate == np.inf else t.rate, -t.misses)))
            yield True

    def _note_gains(self) -> None:
        """A plan that has become much cheaper, by whatever means, gives the tactics that have paid another try."""
        if self._incumbent.cost < self._cost - _EFFORT.paying_gain * abs(self._cost):
            self._cost = self._incumbent.cost
            for tactic in self._tactics.values():
                tactic.misses = min(tactic.misses, 1)

    def _step(self, tactic: _Tactic) -> None:
        incumbent = self._incumbent
        before = incumbent.cost
        self._plan = plan = evaluate_arrays(incumbent.data, incumbent.runs)
        found = [result for result in self._pool.attempt(lambda job: job(), tactic.jobs(int(tactic.misses))) if result]
        work = max((result.work for result in found), default=0.0)
        better = [result.plan for result in found if result.plan and result.plan.expected_cost < before]
        if len(better) > 1 and tactic.jobs in (self._switching, self._windows):
            block = self._everything if self.is_small else None
            found += filter(None, self._pool.attempt(partial(self.jobs.merged, plan, better), [block]))
            work += found[-1].work
        for result in found:
            incumbent.keep(result.plan)
            if result.bound is not None:
                incumbent.prove(min(result.bound, incumbent.cost))
            if result.prices is not None and self._sets_prices and self.is_small:
                incumbent.prices = result.prices
        gain = before - incumbent.cost
        self.work += work
        self.rate = _averaged(self.rate, gain / max(work, 1e-9))
        tactic.rate = _averaged(tactic.rate, gain / max(work, 1e-9))
        tactic.misses += 1 / tactic.steps_a_try + 1e-9
        if tactic.jobs == self._afresh:
            # Its first gain says nothing of a second fresh start.
            tactic.rate = 0.0
        elif gain > _EFFORT.paying_gain * abs(before):
            tactic.misses = 0
            tactic.patience = _PATIENCE
        if tactic.jobs == self._whole and any(result.is_solved for result in found):
            # With uncertain demand, the program depends on the plan that it starts from, so it may gain again.
            may_gain = tactic.misses == 0 and self._network.is_uncertain.any()
            self._tactics = {"whole": tactic} if may_gain else {}

    @property
    def _everything(self) -> Bools:
        return np.ones(self._network.data.products, dtype=bool)

    def _block(self) -> Bools:
        return neighbors(self._network, _EFFORT.block, self._random)

    def _switching_job(self, plan: Evaluation, block: Bools, weeks: Bools, doublings: int, seed: int) -> Found:
        part = all_runs(self._network, block)
        setups = weekly_setups(self._network, part.opened)[weeks].sum()
        work = min(_EFFORT.work_a_setup * max(setups, 1), _EFFORT.most_work) * 2**doublings
        work = min(work, max(self._pool.search.remaining, 1e-3))
        return self.jobs.switched(plan, part, weeks, work, _EFFORT.heat * 2**doublings, seed)

    def _switching(self, doublings: int) -> list[Job]:
        weeks = self._network.data.weeks
        halves = [np.ones(weeks, dtype=bool)] * 2
        if self.is_small and self._setups > _MANY_SETUPS:
            first = np.roll(np.arange(weeks) < weeks / 2, self._random.integers(weeks))
            halves = [first, ~first]
        return [
            partial(self._switching_job, self._plan, self._block(), half, doublings, self._seed()) for half in halves
        ]

    def _afresh(self, doublings: int) -> list[Job]:
        def job(block: Bools, least_share: float, seed: int) -> Found:
            if not all_runs(self._network, block).resized.any():
                return Found(None, 0.0)
            fresh = self.jobs.relaxed_and_fixed(self._plan, block, least_share)
            if fresh.plan is None:
                return fresh
            found = self._switching_job(fresh.plan, block, every_week, doublings // 2, seed)
            return replace(found, work=fresh.work + found.work)

        every_week = np.ones(self._network.data.weeks, dtype=bool)
        shares = (self._random.uniform(0.01, 0.1), self._random.uniform(0.1, 0.4))
        return [partial(job, self._block(), share, self._seed()) for share in shares]

    def _windows(self, doublings: int) -> list[Job]:
        network = self._network
        setups = int(_EFFORT.window * (1 + doublings / 3))
        blocks = [block for block in (self._block(), self._block()) if all_runs(network, block).opened.any()]
        parts = [window(network, self._plan.route_quantities, block, setups, self._random) for block in blocks]
        return [partial(self.jobs.in_window, self._plan, part) for part in parts if part.resized.any()]

    def _whole(self, doublings: int) -> list[Job]:
        whole: Job = partial(self.jobs.whole, self._plan, _EFFORT.nodes * 4**doublings)
        return [whole] if self._setups <= _FEW_SETUPS else [whole, self._switching(doublings + 1)[0]]

    def _seed(self) -> int:
        return int(self._random.integers(2**62))


def _averaged(rate: float, latest: float) -> float:
    return latest if rate == np.inf else (rate + 2 * latest) / 3
