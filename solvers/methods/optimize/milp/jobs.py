"""The jobs that look for a better plan with HiGHS. Each runs in a thread, and hands back what it has at a halt."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solvers.methods.optimize.first_plan.plans import repaired
from solvers.methods.optimize.incumbent import cheapest
from solvers.methods.optimize.milp.program import SHORT_SEARCH, LinearProgram
from solvers.methods.optimize.milp.rounding import fractional, in_whole_packs
from solvers.methods.optimize.milp.subproblem import Form, Part, Subproblem, is_exact
from solvers.methods.optimize.milp.switching import Schedule, Switching
from solvers.methods.optimize.milp.windows import all_runs, quantities_of
from solvers.methods.optimize.structure import Network
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Bools, Floats
from solvers.model.evaluation import Evaluation, evaluate_arrays

# Improves a plan in ways that the program cannot see, and says what work that took.
Polish = Callable[[Evaluation], tuple[Evaluation, float]]

_NODES_OF_A_WINDOW = 60
# Relax-and-fix takes several weeks at a time where there are more than this.
_MOST_STAGES = 18
_GAP = 1e-4
# HiGHS's bound is trusted up to this share.
_TOLERANCE = 1e-7
# The work of repairing and judging a plan, once and for each route and week.
_WORK_TO_JUDGE = 0.005
_WORK_TO_JUDGE_A_CELL = 3e-6


@dataclass(frozen=True)
class Found:
    """A job's plan, if it has one. `is_solved` says that its program has no better solution."""

    plan: Evaluation | None
    work: float
    bound: float | None = None
    prices: Floats | None = None
    is_solved: bool = False


class Jobs:
    """Each job starts from a plan, and may hand back a dearer one."""

    def __init__(self, network: Network, pool: ThreadPool, polish: Polish | None) -> None:
        self._network = network
        self._pool = pool
        self._polish = polish

    def resized(self, plan: Evaluation, block: Bools) -> Found:
        """Give a block's set-ups their best quantities."""
        part = quantities_of(self._network, plan.route_quantities, block)
        return self.switched(plan, part, np.zeros(self._network.data.weeks, dtype=bool), Schedule(0.0, 0.0), seed=0)

    def switched(self, plan: Evaluation, part: Part, weeks: Bools, schedule: Schedule, seed: int) -> Found:
        """Anneal the set-ups of a part in some `weeks`."""
        if self._is_halted() or not part.resized.any():
            return Found(None, 0.0)
        subproblem = Subproblem(self._network, plan, part, Form.SWITCHED)
        linear = self._linear(subproblem)
        self._fix_whole_columns(subproblem, linear, subproblem.program.joined("start"))
        if (gates := weeks[subproblem.gate_week]).any():
            cost = Switching(subproblem, linear, gates, seed).anneal(schedule)
        else:
            cost = linear.solve()
        if cost == np.inf:
            return Found(None, linear.work)
        prices = subproblem.prices_from(linear.duals())
        return replace(self._finished(subproblem, linear), prices=prices)

    def relaxed_and_fixed(self, plan: Evaluation, block: Bools, least_share: float) -> Found:
        """Plan a block afresh. Set-ups may be fractions, and week by week those of `least_share` or more become 1.

        The plan is one to go on from: its runs may not be in whole packs.
        """
        subproblem = Subproblem(self._network, plan, all_runs(self._network, block), Form.WINDOW)
        linear = self._linear(subproblem)
        cost = linear.solve()
        stages = subproblem.gate_week * _MOST_STAGES // max(self._network.data.weeks, _MOST_STAGES)
        for stage in np.unique(stages):
            if cost == np.inf or self._is_halted():
                break
            columns = subproblem.setups.first + np.flatnonzero(stages == stage)
            shares = linear.values()[columns]
            for threshold in (least_share, 1e-6, 0.5):
                states = (shares >= threshold).astype(float)
                linear.limit_all(columns, states, states)
                if (cost := linear.solve()) < np.inf:
                    break
        if cost == np.inf or self._is_halted():
            return Found(None, linear.work)
        return Found(evaluate_arrays(self._network.data, subproblem.plan_from(linear.values())), linear.work)

    def in_window(self, plan: Evaluation, part: Part) -> Found:
        """Fix and optimize: a short branch and cut on a part's set-ups."""
        subproblem = Subproblem(self._network, plan, part, Form.WINDOW)
        return replace(self._branched(subproblem, SHORT_SEARCH | {"mip_max_nodes": _NODES_OF_A_WINDOW}), bound=None)

    def whole(self, plan: Evaluation, nodes: int) -> Found:
        """Branch and cut on all set-ups. Where the program is exact, that proves a bound."""
        network = self._network
        subproblem = Subproblem(network, plan, all_runs(network, np.ones(network.data.products, bool)), Form.WHOLE)
        gap = min(_GAP, self._pool.search.stop.gap / 2)
        found = self._branched(subproblem, {"mip_max_nodes": nodes, "mip_rel_gap": gap})
        if found.bound is None or not np.isfinite(found.bound) or not is_exact(network):
            return replace(found, bound=None)
        bound = found.bound + subproblem.fixed_cost()
        return replace(found, bound=min(bound - _TOLERANCE * abs(bound), plan.expected_cost))

    def merged(self, plan: Evaluation, changed: list[Evaluation], block: Bools | None) -> Found:
        """All these changes to a plan at once. The set-ups of a `block` then get their best quantities."""
        before = plan.route_quantities
        quantities = before
        for other in changed:
            is_new = (other.route_quantities != before) & ((quantities > 0) == (before > 0))
            quantities = np.where(is_new, other.route_quantities, quantities)
        if block is None:
            return self.judged(quantities)
        return self.resized(evaluate_arrays(self._network.data, quantities), block)

    def judged(self, quantities: Floats, work: float = 0.0, polishes: bool = True) -> Found:
        """The nearest plan that obeys the rules, after a job that has done so much `work`."""
        plan = repaired(self._network, quantities)
        work += _WORK_TO_JUDGE + _WORK_TO_JUDGE_A_CELL * quantities.size
        return self.polished(plan, work) if plan and polishes else Found(plan, work)

    def polished(self, plan: Evaluation, work: float = 0.0) -> Found:
        """The plan as the engine's polish leaves it."""
        if self._polish is None or self._is_halted():
            return Found(plan, work)
        plan, more_work = self._polish(plan)
        return Found(plan, work + more_work)

    def _is_halted(self) -> bool:
        return bool(self._pool.wind_up[0])

    def _linear(self, subproblem: Subproblem) -> LinearProgram:
        return LinearProgram(subproblem.program, self._pool.search.remaining)

    def _branched(self, subproblem: Subproblem, options: dict[str, bool | float]) -> Found:
        if self._is_halted():
            return Found(None, 0.0)
        options = {"mip_rel_gap": _GAP, "time_limit": self._pool.search.remaining} | options
        solution = subproblem.program.solve(options, self._is_halted)
        if solution.values is None:
            return Found(None, solution.work)
        found = self.judged(subproblem.plan_from(solution.values))
        if fractional(subproblem, solution.values).any() and not self._is_halted():
            linear = self._linear(subproblem)
            self._fix_whole_columns(subproblem, linear, solution.values)
            if linear.solve() < np.inf:
                rounded = self._finished(subproblem, linear)
                found = Found(cheapest([found.plan, rounded.plan]), found.work + rounded.work)
        return Found(found.plan, found.work + solution.work, solution.bound, is_solved=solution.is_optimal)

    def _fix_whole_columns(self, subproblem: Subproblem, linear: LinearProgram, values: Floats) -> None:
        whole = np.flatnonzero(subproblem.program.joined("is_whole"))
        linear.limit_all(whole, values[whole].round(), values[whole].round())

    def _finished(self, subproblem: Subproblem, linear: LinearProgram) -> Found:
        """The plan of a solved program."""
        values = in_whole_packs(subproblem, linear, self._is_halted)
        return self.judged(subproblem.plan_from(values), linear.work)
