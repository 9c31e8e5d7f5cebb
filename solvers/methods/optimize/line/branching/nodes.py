"""One node of the search tree: column generation on lower tables, among the plans that its branches allow."""

from typing import NamedTuple

import numpy as np

from solvers.methods.optimize.line.column_generation.prices import ColumnGeneration, Columns
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.bound import rounding_error
from solvers.methods.optimize.pricing.dynamic_program import PricedPlans, Workspace, price_products
from solvers.methods.optimize.pricing.stages import CLOSED, REQUIRED, Stage
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.records import RecordTable
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Bools, Floats, Ints

# A node hands this many plans for each week down to its children, beside one for each product.
_PLANS_KEPT_A_WEEK = 2
# Plans with less weight than this in the mixture are not worth a branch.
_LEAST_WEIGHT = 1e-4
# A week without a price may get one in a child, so it counts at this share of the mean price.
_SHARE_OF_MEAN_PRICE = 0.3
# The master keeps packs to seven digits.
_SAME_LEVEL = 1e-6


class Branch(NamedTuple):
    """A product must run in a week (`up`) or must not. With a `level`, it must by then be no lower or no higher."""

    product: int
    week: int
    up: bool
    level: float | None = None

    def impose(self, stages: RecordTable[Stage]) -> None:
        cell = (self.product, self.week)
        if self.level is None:
            stages["rule"][cell] = REQUIRED if self.up else CLOSED
        else:
            stages["lowest" if self.up else "highest"][cell] = self.level

    def allows(self, columns: Columns) -> Bools:
        if self.level is None:
            obeys = (columns.packs[:, self.week] > 0) == self.up
        else:
            excess = columns.packs[:, : self.week + 1].sum(axis=1) - self.level
            obeys = (excess if self.up else -excess) >= -_SAME_LEVEL * self.level
        return obeys | (columns.owners != self.product)


class MixedSetups(NamedTuple):
    """Set-ups that only some plans of a mixture have, with those plans' weights. The highest stakes come first."""

    products: Ints
    weeks: Ints
    weights: Floats


NO_COLUMNS = Columns(np.zeros(0, int), np.zeros((0, 0), np.float32), np.zeros(0))
_NONE_MIXED = MixedSetups(np.zeros(0, int), np.zeros(0, int), np.zeros(0))


class Node(NamedTuple):
    """No plan that obeys the `branches` costs less than `bound`.

    `columns` start with those of the mixture, heaviest first. Where no set-up is `mixed`, a level may be.
    """

    bound: float
    branches: tuple[Branch, ...]
    price: Floats
    columns: Columns
    mixed: MixedSetups = _NONE_MIXED
    level_split: tuple[Branch, ...] = ()

    @property
    def is_leaf(self) -> bool:
        return not len(self.mixed.products) and not self.level_split

    @property
    def has_mixture(self) -> bool:
        return len(self.columns.owners) > 0

    @property
    def distance_from_a_plan(self) -> float:
        return float(np.minimum(self.mixed.weights, 1 - self.mixed.weights).sum())

    def rounded(self) -> Floats:
        """Each product's heaviest plan."""
        return self.columns.packs[np.unique(self.columns.owners, return_index=True)[1]].astype(float)


class NodeSolver:
    """It has scratch space of its own, so one thread can use it for node after node."""

    def __init__(self, tables: Tables, supply: Supply, step: float, pool: ThreadPool) -> None:
        self._root_stages = tables.stages
        self._tables = tables
        self._supply = supply
        self._step = step
        self._pool = pool
        self._work = Workspace.sized_for(tables)
        self._plans = PricedPlans.unknown(*tables.stages.shape)
        self._generation = ColumnGeneration(self._price, tables.products, supply, step, pool)

    def solve(self, parent: Node, branch: Branch | None, accuracy: float, cutoff: float) -> Node:
        """The child of `parent` on `branch`, or with None the parent itself. At `cutoff` it becomes a leaf."""
        branches = (*parent.branches, branch) if branch else parent.branches
        self._tables = self._tables._replace(stages=self._root_stages.copy())
        for each in branches:
            each.impose(self._tables.stages)
        known = parent.columns.take(branch.allows(parent.columns)) if branch else parent.columns
        generation = self._generation
        for _ in generation.rounds([parent.price], accuracy, known=known, trusting=False):
            if generation.value >= cutoff:
                break
        self._pool.check()
        if self._plans.optimum.max() == np.inf:
            return Node(np.inf, branches, parent.price, NO_COLUMNS)
        bound = max(generation.value - float(rounding_error(self._tables, generation.priced_costs).sum()), parent.bound)
        if generation.value >= cutoff:
            return Node(bound, branches, parent.price, NO_COLUMNS)
        columns, weights = generation.best_columns(len(self._plans.cost) + _PLANS_KEPT_A_WEEK * len(parent.price))
        return Node(bound, branches, generation.price.copy(), columns, *self._what_is_mixed(columns, weights))

    def _price(self, price: Floats) -> PricedPlans:
        self._pool.check()
        price_products(self._tables, price, self._supply.limit, True, self._work, self._plans)
        return self._plans

    def _what_is_mixed(self, columns: Columns, weights: Floats) -> tuple[MixedSetups, tuple[Branch, ...]]:
        """The stakes of a set-up or a level are how much its load varies in the mixture, in money."""
        products = self._tables.products
        mixing = (columns.owners == np.arange(len(products))[:, None]) * weights
        price = self._generation.price
        worth = products["use"][:, None] * (price + _SHARE_OF_MEAN_PRICE * price.mean() + 1e-3 * self._step)
        packs: Floats = columns.packs.astype(float)

        def spread(figures: Floats) -> Floats:
            return mixing @ np.abs(figures - (mixing @ figures)[columns.owners])

        setups = mixing @ (packs > 0)
        rows, weeks = np.nonzero((setups > _LEAST_WEIGHT) & (setups < 1 - _LEAST_WEIGHT))
        if len(rows):
            stakes = worth * spread(packs) + products["setup_time"][:, None] * price * spread(np.sign(packs))
            order = np.argsort(-stakes[rows, weeks], kind="stable")
            return MixedSetups(rows[order], weeks[order], setups[rows, weeks][order]), ()

        levels = packs.cumsum(axis=1)
        stakes = worth * spread(levels)
        for cell in np.argsort(-stakes, axis=None)[: np.count_nonzero(stakes)].tolist():
            i, week = divmod(cell, len(price))
            used = mixing[i] > _LEAST_WEIGHT
            if split := self._split_level(i, week, levels[used, week], float(mixing[i] @ levels[:, week])):
                return _NONE_MIXED, split
        return _NONE_MIXED, ()

    def _split_level(self, i: int, week: int, levels: Floats, mean: float) -> tuple[Branch, ...]:
        """Branches near the `mean` that each rule out one of the mixed `levels`; none if the grid is too rough.

        Rounding a plan to the grid keeps it on its side of a node, so they may only divide at nodes.
        """
        product = self._tables.products[i : i + 1]
        grid = self._tables.levels[product["first_node"][0] :][: product["nodes"][0]]
        lowest, highest = (int(np.abs(grid - level).argmin()) for level in (levels.min(), levels.max()))
        node = int(np.clip(np.searchsorted(grid, mean) - 1, lowest, max(highest - 1, lowest)))
        if node < highest and product["whole"][0] and grid[node + 1] - grid[node] == 1:
            return Branch(i, week, False, grid[node]), Branch(i, week, True, grid[node + 1])
        if highest - lowest < 2:
            return ()
        node = max(node, lowest + 1)
        return Branch(i, week, False, grid[node]), Branch(i, week, True, grid[node])
