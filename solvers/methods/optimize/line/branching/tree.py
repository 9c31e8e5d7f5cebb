"""The search tree. The node with the lowest bound is split first, which raises the line's bound fastest."""

import heapq
import itertools
from copy import copy
from queue import Empty, SimpleQueue
from typing import Self

import numpy as np

from solvers.methods.optimize.line.branching.nodes import NO_COLUMNS, Branch, Node, NodeSolver
from solvers.methods.optimize.line.branching.pseudocosts import Pseudocosts, Split
from solvers.methods.optimize.line.column_generation.market import Market
from solvers.methods.optimize.pricing.dynamic_program import cheapest_plans
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats

# A step splits nodes with this many product-weeks in all, for each thread.
_CELLS_A_STEP = 300
_MOST_NODES_A_STEP = 8
# Solving a node takes this share of a round of local search, and this much more for each level and week of its grids.
_LEAST_EFFORT = 0.08
_EFFORT_AN_ENTRY = 4e-6
# A node's prices are sought to this share of the line's gap.
_ACCURACY_OF_GAP = 0.02
_LEAST_ACCURACY = 1e-6
# A node takes up to 30 kB.
_MOST_OPEN_NODES = 10_000
_LONG_MEMORY = 4


class Tree:
    """Bounds are proven on a grid with this `error`. `cost` is that of the best plan, and `gap` its gap in money."""

    def __init__(self, market: Market, error: float, cost: float, gap: float, pool: ThreadPool) -> None:
        self.error = error
        self._market = market
        self._pool = pool
        (self._tables,) = pool.map(self._tabulate, [error])
        self._solvers: SimpleQueue[NodeSolver] = SimpleQueue()
        self._numbers = itertools.count()
        self._pseudocosts = Pseudocosts(market.data.products, market.data.weeks)
        self._plant((), cost, gap)

    def within(self, branches: tuple[Branch, ...], cost: float, gap: float) -> Self:
        """A new tree for the plans that obey the `branches`. It shares this one's tables and pseudocosts."""
        tree = copy(self)
        tree._plant(branches, cost, gap)
        return tree

    def _plant(self, branches: tuple[Branch, ...], cost: float, gap: float) -> None:
        self._open: list[tuple[float, int, Node]] = []
        # The least bound of the nodes that cannot be split, or need not be; and that node's plan, if it has one.
        self._least_leaf = np.inf
        self.best_leaf: Floats | None = None
        unsolved = Node(-np.inf, branches, self._market.generation.price, NO_COLUMNS)
        (root,) = self._pool.map(lambda node: self._solve(node, None, _accuracy(cost, gap), cost), [unsolved])
        self._add(root)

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

    def step(self, cost: float, gap: float) -> tuple[float, Floats | None]:
        """Split a few nodes.

        Return the effort, and in packs the rounded mixture of the new node that is nearest to a single plan.
        """
        threads = 1 if self._pool.is_inside_job else 2
        cells = self._market.data.mean.size
        count = min(max(threads * _CELLS_A_STEP // cells, 1), _MOST_NODES_A_STEP)
        # The least `count` entries of a heap lie in its first `count` tiers.
        parents = [node for _, _, node in heapq.nsmallest(count, self._open[: 2**count])]
        accuracy = _accuracy(cost, gap)
        splits = [self._pseudocosts.splits(parent, gap) for parent in parents]
        jobs = [
            (parent, branch)
            for parent, tried in zip(parents, splits, strict=True)
            for split in tried
            for branch in split
        ]
        solved = self._pool.map(lambda job: self._solve(*job, accuracy, cost), jobs)
        # Only now, for a halt must leave the tree whole.
        for _ in parents:
            heapq.heappop(self._open)
        results = iter(solved)
        for parent, tried in zip(parents, splits, strict=True):
            families = [[next(results) for _ in split] for split in tried]
            self._keep_best(parent, tried, families, cost, gap)
        hopeful = [node for node in solved if node.has_mixture]
        entries = self._tables.products["nodes"].sum() * self._market.data.weeks
        effort = len(jobs) * (_LEAST_EFFORT + _EFFORT_AN_ENTRY * float(entries)) / threads
        return effort, min(hopeful, key=lambda node: node.distance_from_a_plan).rounded() if hopeful else None

    def _keep_best(
        self, parent: Node, splits: list[Split], families: list[list[Node]], cost: float, gap: float
    ) -> None:
        """Of the children of several splits, keep those of the best. Every split proves a bound for all of them."""
        proven = max(min(child.bound for child in children) for children in families)
        scores = [
            self._pseudocosts.learn(parent, split, [min(child.bound, cost) - parent.bound for child in children], gap)
            for split, children in zip(splits, families, strict=True)
        ]
        for child in families[int(np.argmax(scores))]:
            self._add(child._replace(bound=max(child.bound, proven)))

    def _add(self, node: Node) -> None:
        if not node.is_leaf:
            heapq.heappush(self._open, (node.bound, next(self._numbers), node))
        elif node.bound < self._least_leaf:
            self._least_leaf = node.bound
            self.best_leaf = node.rounded() if node.has_mixture else None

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


def _accuracy(cost: float, gap: float) -> float:
    return max(_ACCURACY_OF_GAP * gap / (abs(cost) + 1e-300), _LEAST_ACCURACY)
