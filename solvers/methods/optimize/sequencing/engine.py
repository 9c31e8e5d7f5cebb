"""The engine for groups with a sequenced line: rounds of ever longer anneals, the last fitted to the time left."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.methods.optimize.deadline import Deadline
from solvers.methods.optimize.engine import Feature, Share, Start, example_problem
from solvers.methods.optimize.incumbent import Incumbent, cheapest, judged
from solvers.methods.optimize.sequencing.annealer import Annealer, Effort
from solvers.methods.optimize.sequencing.describe import loosened
from solvers.methods.optimize.sequencing.first_plan import first_plan
from solvers.methods.optimize.sequencing.tuning import TUNING
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation
from solvers.model.ordering import as_runs
from solvers.model.rules import broken_rules

# The anneals that run side by side. It does not depend on the cores, so neither do results.
_THREADS = 2
_FEWEST_MOVES = 10_000
_LEAST_PATIENCE = 2e5
_ROUNDING = 1e-6
# The moves of the anneals that look for any plan at all, where locked runs make that hard.
_RESCUE_MOVES = (2e4, 1e5, 1e5, 5e5)
# The share of its time that a round may anneal. The rest is for judging.
_TIME_TO_ANNEAL = 0.96
# The search ends with less than this share of its time left.
_LEAST_BUDGET = 0.01
_NO_PLAN = _("No plan was found that keeps the locked and firm quantities. {reason}")


class SequenceEngine:
    """An `Engine` that sizes and sequences lots together. It proves no bound."""

    accepts = ~Feature(0)
    example = example_problem() | {"resources": [{"name": "L", "capacity": 13, "carry_over": True}]}

    def __init__(self, data: Arrays, start: Start) -> None:
        self._data = data
        self.incumbent = Incumbent(data)
        if start.prices is not None:
            self.incumbent.prices = start.prices
        self.incumbent.keep(first_plan(data, start.runs) or self._rescued())

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._data)

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        """Each step is a round of anneals."""
        search = pool.search
        rng = np.random.default_rng(search.seed)
        cells = self._data.mean.size
        moves = max(TUNING.first_effort * cells, _FEWEST_MOVES)
        least_gain, patience = TUNING.paying_gain, max(TUNING.impatient_effort * cells, 2 * _FEWEST_MOVES)
        if search.stop.patient:
            least_gain, patience = _ROUNDING, max(TUNING.patience * cells**2, _LEAST_PATIENCE)
        begins = [TUNING.reheat, 0.0]
        # The seconds that this group has left on all threads together.
        budget = whole_budget = _THREADS * share.of_memory * search.remaining
        fruitless = last_round = 0.0
        while fruitless < patience and budget >= _LEAST_BUDGET * whole_budget:
            began, cost = search.seconds, self.incumbent.cost
            # Beside other groups there is one thread for this one.
            threads = 1 if pool.is_inside_job else _THREADS
            seconds = min(budget / threads, search.remaining)
            # A round that leaves no time for a longer one takes all the time there is.
            if search.stop.patient and TUNING.growth * (1 + TUNING.growth) * last_round > seconds:
                moves *= TUNING.growth**2
            moves = min(moves, TUNING.longest_effort * cells)
            end = began + _TIME_TO_ANNEAL * seconds
            seeds = rng.integers(2**62, size=_THREADS).tolist()
            jobs: list[Iterable[Effort]] = [
                [Effort(moves, seed, begin, Deadline(pool, end))] for seed, begin in zip(seeds, begins, strict=True)
            ]
            if cells <= TUNING.few_cells and search.stop.patient:
                jobs[-1] = _restarts(pool, moves, seeds[-1], end)
            self._round(pool, jobs[:threads])
            last_round = search.seconds - began
            budget -= threads * last_round
            yield True

            fruitless += threads * moves
            if cost - self.incumbent.cost > least_gain * abs(cost):
                fruitless = 0.0
            moves *= TUNING.growth
            # With little time left, a good plan is polished and not begun anew.
            begins = [TUNING.reheat if budget < last_round else 0.0] * _THREADS

    def _round(self, pool: ThreadPool, jobs: list[Iterable[Effort]]) -> None:
        """Run the jobs side by side, and keep the best plan of all their anneals."""
        annealer, runs, prices = self._annealer, self.incumbent.runs, self.incumbent.prices

        def anneal(efforts: Iterable[Effort]) -> tuple[Evaluation | None, Floats]:
            found = min((annealer.annealed(runs, prices, effort) for effort in efforts), key=lambda found: found.cost)
            return cheapest(judged(self._data, plan) for plan in found.plans), found.prices

        # The first job has the longest anneal, so its prices come last.
        for plan, new_prices in filter(None, reversed(pool.attempt(anneal, jobs))):
            self.incumbent.keep(plan)
            self.incumbent.prices = new_prices

    def _rescued(self) -> Evaluation:
        """Some plan that keeps the locked runs. Raises `InputError` if none is found."""
        data = self._data
        locked = as_runs(data, loosened(data).kept)
        for seed, moves in enumerate(_RESCUE_MOVES):
            plans = self._annealer.annealed(locked, np.zeros(data.lines.limit.shape), Effort(moves, seed)).plans
            if plan := cheapest(judged(data, runs) for runs in plans):
                return plan
        reason = broken_rules(data, plans[0])[0].message
        raise InputError(Fault(Message(_NO_PLAN, reason=reason), ("products",), _("locked")))


def _restarts(pool: ThreadPool, moves: float, seed: int, end: float) -> Iterator[Effort]:
    """Many short anneals in place of one. They find an isolated optimum, which slow cooling passes by."""
    for number in range(int(moves / _FEWEST_MOVES)):
        yield Effort(_FEWEST_MOVES, seed + number)
        if pool.wind_up[0] or pool.is_past(end):
            return
