"""The search tree. The node with the lowest bound is split first, which raises the line's bound fastest."""

import heapq
import itertools
from queue import Empty, SimpleQueue

import numpy as np

from solvers.methods.optimize.branching.nodes import Branch, Node, NodeSolver
from solvers.methods.optimize.column_generation.market import Market
from solvers.methods.optimize.column_generation.prices import Columns
from solvers.methods.optimize.pricing.dynamic_program import cheapest_plans
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats

# A step splits nodes with this many product-weeks in all, for each thread; about as long as a round of local search.
_CELLS_A_STEP = 300
# A node's prices are sought to this share of the line's gap.
_ACCURACY_OF_GAP = 0.03
_LEAST_ACCURACY = 1e-6
# A node takes up to 30 kB.
_MOST_OPEN_NODES = 10_000
_LONG_MEMORY = 4


class Tree:
    """Bounds are proven on a grid with this `error`."""

    def __init__(self, market: Market, error: float, pool: ThreadPool) -> None:
        self.error = error
        self._market = market
        self._pool = pool
        (self._tables,) = pool.map(self._tabulate, [error])
        self._solvers: SimpleQueue[NodeSolver] = SimpleQueue()
        self._numbers = itertools.count()
        self._open: list[tuple[float, int, Node]] = []
        # The least bound of the nodes that cannot be split, or need not be.
        self._least_leaf = np.inf
        weeks = market.data.weeks
        nothing = Columns(np.zeros(0, int), np.zeros((0, weeks), np.float32), np.zeros(0))
        self._push(Node(-np.inf, (), market.generation.price, nothing))

    @property
    def bound(self) -> float:
        return min(self._open[0][0] if self._open else np.inf, self._least_leaf)

    @property
    def is_stuck(self) -> bool:
        """Whether splitting cannot raise the bound on this grid."""
        return not self._open or self._least_leaf <= self._open[0][0]

    @property
    def is_full(self) -> bool:
        return len(self._open) > _MOST_OPEN_NODES

    def step(self, cost: float, gap: float) -> Floats | None:
        """Split a few nodes, given the `cost` of the best plan and its `gap` in money.

        Return, in packs, the rounded mixture of the new node that is nearest to a single plan.
        """
        threads = 1 if self._pool.is_inside_job else 2
        count = min(max(threads * _CELLS_A_STEP // self._market.data.mean.size, 1), len(self._open))
        parents = [node for _, _, node in heapq.nsmallest(count, self._open[: 2**count])]
        accuracy = max(_ACCURACY_OF_GAP * gap / (abs(cost) + 1e-300), _LEAST_ACCURACY)
        jobs = [(parent, branch) for parent in parents for branch in parent.choices or [None]]
        children = self._pool.map(lambda job: self._solve(*job, accuracy, cost), jobs)
        # Only now, for a halt must leave the tree whole.
        for _ in parents:
            heapq.heappop(self._open)
        for child in children:
            if child.choices:
                self._push(child)
            else:
                self._least_leaf = min(self._least_leaf, child.bound)
        hopeful = [child for child in children if child.bound < cost and len(child.columns.owners)]
        return min(hopeful, key=lambda child: child.mixed_setups).rounded() if hopeful else None

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._numbers), node))

    def _solve(self, parent: Node, branch: Branch | None, accuracy: float, cutoff: float) -> Node:
        try:
            solver = self._solvers.get_nowait()
        except Empty:
            solver = NodeSolver(self._tables, self._market.supply, self._market.step, self._pool)
        node = solver.solve(parent, branch, accuracy, cutoff)
        self._solvers.put(solver)
        return node

    def _tabulate(self, error: float) -> Tables:
        """Lower tables that remember the cycles which the line's prices call for."""
        market = self._market
        tables = tabulate(market.data, error, self._pool.check, lower=True)
        if cheapest_plans(tables, market.generation.price, market.supply.limit, lower=True).forgot.any():
            return tabulate(market.data, error, self._pool.check, lower=True, memory=_LONG_MEMORY)
        return tables
