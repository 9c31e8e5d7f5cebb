"""Branch-and-price in the service of a line's incumbent: trees on ever finer grids, and the plans that they suggest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.line.branching.nodes import Branch
from solvers.methods.optimize.line.branching.tree import Tree
from solvers.methods.optimize.line.column_generation.market import Market
from solvers.methods.optimize.line.local_search.rounds import Rounds
from solvers.methods.optimize.thread_pool import ThreadPool

# A tree's grid misses this share of the gap at its start, within this range of shares of the cost.
_ERROR_OF_GAP = 0.1
_ERRORS = (2e-5, 2e-3)
# It gives way to a finer one when the gap has fallen to this many times its error.
_LEAST_GAP_IN_ERRORS = 1.5
_LEAST_REFINEMENT = 4
# Local search and branching each get at least this share of the work.
_LEAST_SHARE = 0.2
# The proof is urgent while the gap is over this, or under this many times the gap asked for.
_DOUBTFUL_GAP = 0.01
_GAPS_IN_REACH = 3
# Windows get this share of the work on plans, and each up to this many steps.
_SHARE_OF_WINDOWS = 0.6
_STEPS_IN_A_WINDOW = 25
# They begin once local search has made its quick gains.
_ROUNDS_BEFORE_WINDOWS = 8
# The first frees this many set-ups. The next frees more by this factor if those steps were enough, and otherwise fewer.
_CELLS_IN_A_WINDOW = 70
_WINDOW_GROWTH = 1.1
# A window's own gap is about this share of the line's.
_SHARE_OF_GAP_IN_A_WINDOW = 0.3
_EFFORT_OF_A_ROOT = 0.15
# The latest step has this weight in a side's rate of gain.
_WEIGHT_OF_LATEST = 0.3


@dataclass
class _Side:
    """`rate` is the gap that it has lately closed for each unit of work."""

    work: float = 0.0
    rate: float = 0.0

    def record(self, effort: float, gain: float) -> None:
        self.work += effort
        self.rate += _WEIGHT_OF_LATEST * (gain / effort - self.rate)


class Prover:
    def __init__(self, incumbent: Incumbent, market: Market, rounds: Rounds, pool: ThreadPool) -> None:
        self._incumbent = incumbent
        self._market = market
        self._rounds = rounds
        self._pool = pool
        self._tree: Tree | None = None
        self._random = np.random.default_rng(pool.search.seed)
        self._window_cells = float(_CELLS_IN_A_WINDOW)
        self.window_work = 0.0

    @property
    def exhausted(self) -> bool:
        tree = self._tree
        return tree is not None and (tree.is_full or (tree.is_stuck and tree.error <= _ERRORS[0]))

    def run(self) -> float:
        """Take one step, and return its effort, in rounds of local search."""
        incumbent = self._incumbent
        tree = self._current_tree()
        effort, suggested = (1.0, None) if tree.is_stuck else tree.step(incumbent.cost, incumbent.gap)
        if suggested is not None:
            self._rounds.try_setups(suggested)
        incumbent.bound = max(incumbent.bound, min(tree.bound, incumbent.cost))
        return effort

    def optimize_a_window(self) -> float:
        """Fix and optimize: keep the set-ups outside a few weeks, and branch on the rest. Return the effort."""
        incumbent = self._incumbent
        data = incumbent.data
        length = int(np.clip(round(self._window_cells / data.products), 2, data.weeks))
        first = int(np.clip(self._random.integers(-length // 2, data.weeks - length // 2), 0, data.weeks - length))
        kept = np.isnan(data.locked)
        kept[:, first : first + length] = False
        fixed = tuple(Branch(i, t, bool(incumbent.quantities[i, t] > 0)) for i, t in np.argwhere(kept).tolist())
        tree = self._current_tree().within(fixed, incumbent.cost, incumbent.gap)
        work = _EFFORT_OF_A_ROOT
        suggested = None
        for _ in range(_STEPS_IN_A_WINDOW):
            if tree.is_stuck:
                break
            effort, found = tree.step(incumbent.cost, _SHARE_OF_GAP_IN_A_WINDOW * incumbent.gap)
            work += effort
            suggested = suggested if found is None else found
        growth = _WINDOW_GROWTH if tree.is_stuck else 1 / _WINDOW_GROWTH
        self._window_cells = float(np.clip(growth * self._window_cells, 2 * data.products, data.mean.size))
        suggested = tree.best_leaf if tree.best_leaf is not None else suggested
        if suggested is not None:
            self._rounds.try_setups(suggested)
        self.window_work += work
        return work

    def _current_tree(self) -> Tree:
        gap = self._incumbent.gap / (abs(self._incumbent.cost) + 1e-300)
        error = _ERROR_OF_GAP * gap
        tree = self._tree
        if tree is not None:
            # With certain demand, a grid has every kink of the cost.
            is_rough = gap < _LEAST_GAP_IN_ERRORS * tree.error and self._market.data.sd.any()
            if tree.error <= _ERRORS[0] or not (is_rough or tree.is_stuck):
                return tree
            error = min(error, tree.error / _LEAST_REFINEMENT)
        error = float(np.clip(error, *_ERRORS))
        self._tree = Tree(self._market, error, self._incumbent.cost, self._incumbent.gap, self._pool)
        return self._tree


def search_and_branch(incumbent: Incumbent, rounds: Rounds, prover: Prover, wanted_gap: float) -> Iterator[None]:
    """Step by step. While the proof is urgent, most work goes to the side that has lately narrowed the gap faster."""
    searching = _Side()
    branching = _Side()
    while True:
        # Once local search is exhausted, branching goes on until it has had as much work.
        has_had_its_turn = rounds.exhausted and branching.work >= searching.work
        may_branch = not prover.exhausted and not has_had_its_turn
        if rounds.exhausted and not may_branch:
            return
        gap = incumbent.gap
        is_urgent = gap > _DOUBTFUL_GAP * incumbent.bound or gap < _GAPS_IN_REACH * wanted_gap * incumbent.bound
        least_work = _LEAST_SHARE * (searching.work + branching.work)
        branches = branching.work < least_work or (is_urgent and branching.rate >= searching.rate)
        if may_branch and (rounds.exhausted or (branches and searching.work > least_work)):
            branching.record(prover.run(), gap - incumbent.gap)
        elif prover.window_work < _SHARE_OF_WINDOWS * (searching.work - _ROUNDS_BEFORE_WINDOWS):
            searching.record(prover.optimize_a_window(), gap - incumbent.gap)
        else:
            searching.record(rounds.run(), gap - incumbent.gap)
        yield
