"""Groups of products that can be planned without regard to the rest, and what a solver of one group offers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats, Ints, Lines


@dataclass(frozen=True)
class Group:
    """`rows` and `lines` are places in the whole problem. `data` is the problem of these products and lines alone."""

    rows: Ints
    lines: Ints
    data: Arrays


@dataclass(frozen=True)
class Start:
    """Where a search begins: `quantities` by product and week, which may break rules, and `prices` by line and week."""

    quantities: Floats | None = None
    prices: Floats | None = None

    def of(self, group: Group) -> Self:
        quantities = None if self.quantities is None else self.quantities[group.rows]
        prices = None if self.prices is None else self.prices[group.lines]
        return replace(self, quantities=quantities, prices=prices)


@dataclass(frozen=True)
class Share:
    """A group's part of the memory, and of the time that is left when its first step begins."""

    of_memory: float
    of_time: float


class BestSoFar(Protocol):
    """A plan that obeys every rule, its cost, a bound (0 until one is proven), and prices by line and week."""

    quantities: Floats
    bound: float
    prices: Floats

    @property
    def cost(self) -> float: ...


class GroupSolver(Protocol):
    """It has a plan as soon as it is made, and improves that plan and the bound in short steps."""

    @property
    def incumbent(self) -> BestSoFar: ...

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        """Yield False until the group has a good plan and its first bound, and True from then on.

        Return when there is nothing left to try. Long work goes through the `pool`, which raises `HaltedError`.
        """
        ...


def independent_groups(data: Arrays) -> list[Group]:
    """The products without a line, and then those of each line."""
    groups = []
    for line in np.unique(data.line).tolist():
        rows = np.flatnonzero(data.line == line)
        lines = np.array([line] if line >= 0 else [], dtype=np.int64)
        groups.append(Group(rows, lines, _only(data, rows, lines)))
    return groups


def _only(data: Arrays, rows: Ints, lines: Ints) -> Arrays:
    kept = Lines(
        names=[data.lines.names[line] for line in lines],
        capacity=data.lines.capacity[lines],
        overtime_limit=data.lines.overtime_limit[lines],
        overtime_cost=data.lines.overtime_cost[lines],
        reserve=data.lines.reserve,
    )
    some = data.take(rows)
    return replace(some, lines=kept, line=np.where(some.line < 0, -1, np.searchsorted(lines, some.line)))
