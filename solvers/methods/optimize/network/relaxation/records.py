"""The relaxed problem as the kernels see it.

A *buyer* is whatever has demand: a finished product, or a component's own customers, or its parents' locked runs. Its
*tree* has a branch for each path down the bill of material. A buyer's production is cut into *slices*, one for each
week's demand and a last one for the rest, and each slice pays a share of every component set-up that it draws on.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.records import Record, Records, RecordTable
from solvers.model.arrays import Bools, Floats, Ints

NONE = -1


class Buyer(Record):
    first_route: int
    end_route: int
    first_branch: int
    end_branch: int


class Branch(Record):
    """A component on one path from a buyer. Parents come before their branches."""

    component: int
    parent: int  # its parent's place in the tree, counted from 1; the buyer is 0
    per_parent: float
    per_buyer: float
    lead_time: int
    first_route: int
    end_route: int
    first_weight: int  # each of its routes has a table of `weights`


class Run(Record):
    """A route's week. Costs include the prices of capacity, and the route's share of its family's set-up."""

    smallest: float
    largest: float  # 0 if there can be no run
    unit_cost: float
    setup_cost: float
    weight: float  # the sum of the slices' weights, by which they share the set-up of a component
    # The relaxed solution.
    quantity: float
    running: float
    added_weight: float


class Stock(Record):
    """A component's week."""

    holding: float
    price: float  # of a unit that arrives whatever the plan; infinite if none does
    drawn: float  # how many of those the relaxed solution takes


class Relaxed(NamedTuple):
    """`weights` is by route of a branch, slice and week. `resets` marks a buyer's locked runs that cancel error."""

    buyers: Records[Buyer]
    branches: Records[Branch]
    runs: RecordTable[Run]
    stocks: RecordTable[Stock]
    weights: NDArray[np.float32]
    resets: Bools


class Sourcing(NamedTuple):
    """Room for one buyer's tree.

    `costs` is by place in the tree, slice and week: what a unit's components cost. `choices` says for the same where
    a unit comes from: a route times the weeks plus a week, or for stock that arrives anyway, -1 less its week.
    """

    widths: Floats
    costs: Floats
    choices: Ints
    made_in: Ints

    @classmethod
    def sized_for(cls, relaxed: Relaxed) -> Self:
        weeks = relaxed.runs.shape[1]
        places = (relaxed.buyers["end_branch"] - relaxed.buyers["first_branch"]).max() + 1
        shape = (places, weeks + 1, weeks)
        return cls(np.empty(weeks + 1), np.empty(shape), np.empty(shape, int), np.empty(places, int))


class Paths(NamedTuple):
    """Room for one buyer's dynamic program.

    `sources` is by week, route and node: the node that the run comes from, or NONE. `follows` says whether that node
    was itself reached by a run on an earlier route in the same week.
    """

    slices: Ints
    opened: Floats
    held: Floats
    reached: Floats
    certain: Floats
    climb: Floats
    values: Floats
    queue: Ints
    sources: Ints
    follows: Bools

    @classmethod
    def sized_for(cls, relaxed: Relaxed, nodes: int) -> Self:
        weeks = relaxed.runs.shape[1]
        routes = (relaxed.buyers["end_route"] - relaxed.buyers["first_route"]).max()
        return cls(
            slices=np.empty(nodes, int),
            opened=np.empty((weeks, nodes)),
            held=np.empty((weeks + 1, nodes)),
            reached=np.empty((weeks + 1, nodes)),
            certain=np.empty(nodes),
            climb=np.empty(nodes),
            values=np.empty(nodes),
            queue=np.empty(nodes, int),
            sources=np.empty((weeks, routes, nodes), int),
            follows=np.empty((weeks, routes, nodes), bool),
        )
