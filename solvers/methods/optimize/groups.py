"""Groups of products that can be planned without regard to the rest, and what a solver of one group offers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats
from solvers.model.groups import Group, networked, take_group


@dataclass(frozen=True)
class Start:
    """Where a search begins: `quantities` by route and week, which may break rules, and `prices` by line and week."""

    quantities: Floats | None = None
    prices: Floats | None = None

    def of(self, group: Group) -> Self:
        quantities = None if self.quantities is None else self.quantities[group.routes]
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
    """The products without a line, then those of each line, and last all that routes, families or components link."""
    linked = networked(data)
    members = [~linked & (data.line == line) for line in np.unique(data.line[~linked])]
    return [take_group(data, np.flatnonzero(chosen)) for chosen in (*members, linked) if chosen.any()]
