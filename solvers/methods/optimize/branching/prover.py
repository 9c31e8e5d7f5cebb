"""Branch-and-price in the service of a line's incumbent: trees on ever finer grids, and the plans that they suggest."""

from collections.abc import Iterator

import numpy as np

from solvers.methods.optimize.branching.tree import Tree
from solvers.methods.optimize.column_generation.market import Market
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.local_search.rounds import Rounds
from solvers.methods.optimize.thread_pool import ThreadPool

# A tree's grid misses this share of the gap at its start, within this range of shares of the cost.
_ERROR_OF_GAP = 0.1
_ERRORS = (2e-5, 2e-3)
# It gives way to a finer one when the gap has fallen to this many times its error.
_LEAST_GAP_IN_ERRORS = 1.5
_LEAST_REFINEMENT = 4
# Local search and branching each get at least this share of the work.
_LEAST_SHARE = 0.3
# The latest step has this weight in a side's rate of gain.
_WEIGHT_OF_LATEST = 0.3
# Once local search is exhausted, branching goes on until it has had this many times as much work.
_MOST_WORK_OF_BRANCHING = 2


class Prover:
    def __init__(self, incumbent: Incumbent, market: Market, rounds: Rounds, pool: ThreadPool) -> None:
        self._incumbent = incumbent
        self._market = market
        self._rounds = rounds
        self._pool = pool
        self._tree: Tree | None = None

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


def search_and_branch(incumbent: Incumbent, rounds: Rounds, prover: Prover) -> Iterator[None]:
    """Step by step, with most of the work going to the side that has lately narrowed the gap faster."""
    work = np.zeros(2)
    rates = np.zeros(2)
    while True:
        may_branch = not prover.exhausted and not (rounds.exhausted and work[1] >= _MOST_WORK_OF_BRANCHING * work[0])
        if rounds.exhausted and not may_branch:
            return
        side = work.argmin() if work.min() <= _LEAST_SHARE * work.sum() else rates.argmax()
        branches = may_branch and (side == 1 or rounds.exhausted)
        gap = incumbent.gap
        effort = prover.run() if branches else rounds.run()
        side = np.intp(branches)
        work[side] += effort
        rates[side] += _WEIGHT_OF_LATEST * ((gap - incumbent.gap) / effort - rates[side])
        yield
