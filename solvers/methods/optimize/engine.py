"""What the dispatcher asks of an engine, and the features by which it chooses one.

An engine plans one group of products. It names the features that it accepts, and gets no group with any other.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntFlag, auto
from typing import Any, Protocol, Self

import numpy as np

from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.groups import Group
from solvers.model.runs import Runs


class Feature(IntFlag):
    """A rule of the plant that not every engine plans for."""

    LINE = auto()
    # Several routes, an extra unit cost, or a second line.
    ROUTES = auto()
    # Routes that differ in lead time, pack or components.
    OWN_TERMS = auto()
    FAMILIES = auto()
    COMPONENTS = auto()
    # Lost sales or a shelf life.
    LOSSES = auto()
    SEQUENCE = auto()


# The features that tie products together by more than one line.
LINKS = Feature.ROUTES | Feature.OWN_TERMS | Feature.FAMILIES | Feature.COMPONENTS


def features(data: Arrays) -> Ints:
    """The features of each product, as the bits of a number."""
    routes = data.routes
    has_choice = routes.extra_unit_cost > 0
    if routes.also_uses is not None:
        has_choice[routes.also_uses.nonzero()[0]] = True
    has_components = np.zeros(data.products, dtype=bool)
    if data.bill is not None:
        has_components[data.bill.nonzero()[0]] = True
    users = {
        Feature.LINE: routes.on_any(routes.line >= 0),
        Feature.ROUTES: (routes.counts > 1) | routes.on_any(has_choice),
        Feature.OWN_TERMS: routes.differ,
        Feature.FAMILIES: data.family >= 0,
        Feature.COMPONENTS: has_components,
        Feature.LOSSES: data.loses_units,
        Feature.SEQUENCE: routes.on_any(routes.sequenced),
    }
    return np.sum([feature.value * users[feature] for feature in Feature], axis=0, dtype=np.int64)


@dataclass(frozen=True)
class Start:
    """Where a search begins: `runs`, which may break rules, and `prices` by line and week."""

    runs: Runs | None = None
    prices: Floats | None = None

    @property
    def quantities(self) -> Floats | None:
        return None if self.runs is None else self.runs.quantities

    def of(self, group: Group) -> Self:
        """The start of one group."""
        runs = None if self.runs is None else self.runs.take(group.routes)
        prices = None if self.prices is None else self.prices[group.lines]
        return replace(self, runs=runs, prices=prices)


@dataclass(frozen=True)
class Share:
    """A group's share of the whole problem, and so of its memory; and of the time left when its first step begins."""

    of_memory: float
    of_time: float


class Engine(Protocol):
    """It has a plan as soon as it is made, and improves that plan and the bound in short steps.

    `example` is a tiny problem file whose search calls all of its kernels, or None if it calls none.
    """

    accepts: Feature
    example: Any
    incumbent: Incumbent

    def __init__(self, data: Arrays, start: Start) -> None:
        """Find a first plan without a kernel. Raises `InputError` if locked runs leave none."""

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        """Yield False until the group has a good plan and its first bound, and True from then on.

        Return when there is nothing left to try. Long work goes through the `pool`, which raises `HaltedError`.
        """
        ...


def example_problem(**first_product: object) -> dict[str, object]:
    """An engine's `example`: two products on a line that is too small, the first with these further keys."""
    product = {"mean": [4, 4], "sd": [1, 1], "setup_cost": 9, "holding_cost": 1, "shortage_cost": 9, "resource": "L"}
    products = [product | {"sku": "A"} | first_product, product | {"sku": "B"}]
    return {"resources": [{"name": "L", "capacity": 13}], "products": products}
