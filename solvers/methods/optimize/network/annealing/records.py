"""A group of products, and one plan for it, as the records that the search's kernels work on."""

from typing import Annotated, NamedTuple, Self

import numpy as np

from solvers.methods.optimize.records import Int32, Record, Records, RecordTable
from solvers.model.arrays import Floats, Ints

NONE = -1


class Product(Record):
    first_route: int
    end_route: int
    depth: int  # a component is deeper than all its parents
    shortest_lead_time: int
    longest_lead_time: int
    life: int  # 0 if it never expires
    loses_sales: bool
    opening: float
    rate: float  # units in a usual week, for its customers and its parents
    heat: float  # its temperature when the search's is 1
    is_component: bool
    is_sold: bool
    first_spread: int  # its first row of `spreads`, or NONE if its demand is certain
    # What the move under way has done to it, in the stock weeks from `low` to `high`.
    touched: bool
    moved: bool  # whether it was changed for its own sake, and not just for its parents'
    pending: int  # how its runs are still to be resized
    low: int
    high: int


class Cell(Record):
    """A product's week. The last four fields are as they were before the move under way."""

    holding: float
    shortage: float
    write_off: float
    expiry: float
    lasting: float  # opening stock that has not expired when the week ends
    floor: float
    demand: float
    receipts: float
    total: float  # the locked total of its routes, or NONE
    made: float
    arrived: float  # with receipts
    used: float  # by its parents
    top_ups: int  # runs that cancel the forecast error
    start: int  # the first week whose error its stock still bears
    net: float
    gone: float  # waste less lost sales, which the later weeks' stock is without
    cost: float


class Route(Record):
    product: int
    line: int
    family: int  # its family on its line, or NONE
    first_use: int
    end_use: int
    first_link: int  # to its components
    end_link: int
    lead_time: int
    pack: float  # 0 allows fractions
    setup_time: float
    smallest: float


class Run(Record):
    quantity: float
    largest: float
    setup_cost: float
    unit_cost: float
    free: bool
    tops_up: bool


class Use(Record):
    resource: int
    per_unit: float


class Link(Record):
    component: int
    per_unit: float


class Family(Record):
    """A family on one line. Its routes, like those of a resource, are a stretch of `members`."""

    line: int
    setup_time: float
    first_member: int
    end_member: int


class FamilyWeek(Record):
    setup_cost: float
    runs: int


class Resource(Record):
    first_member: int
    end_member: int
    overtime_cost: float
    stiffness: float


class Load(Record):
    load: float
    capacity: float
    limit: float
    price: float


class Spread(Record):
    sd: Annotated[float, np.float32]
    curve: Int32


class Change(Record):
    route: int
    week: int
    quantity: float


class Move(Record):
    cost: float
    changes: int
    touched: int
    random: np.uint64
    fine: float  # for breaking a rule other than capacity; more than any move can save
    best_cost: float


class PlanState(NamedTuple):
    """`net` is each product's planned stock with the move under way, before the week's own waste and lost sales.

    `changes` is what it takes to undo that move.
    `spreads` has a row for each product and week, by the age of the forecast error.
    `curves` and `quantiles` are by kind of demand.
    """

    products: Records[Product]
    cells: RecordTable[Cell]
    net: Floats
    routes: Records[Route]
    runs: RecordTable[Run]
    uses: Records[Use]
    links: Records[Link]
    families: Records[Family]
    family_weeks: RecordTable[FamilyWeek]
    resources: Records[Resource]
    loads: RecordTable[Load]
    members: Ints
    spreads: RecordTable[Spread]
    curves: Floats
    quantiles: Floats
    changes: Records[Change]
    touched: Ints
    move: Records[Move]

    def copy(self) -> Self:
        """A state for another thread, which shares only what never changes."""
        changing = ("products", "cells", "net", "runs", "family_weeks", "resources", "loads", "changes", "touched")
        return self._replace(**{name: getattr(self, name).copy() for name in (*changing, "move")})
