"""A group of products, and one plan for it, as the records that the kernels work on.

Every run has a *place*: its line, or its supplier. A place's week is a ring of routes in running order, closed by the
place's *anchor*, which is an extra column of `runs` after those of the routes. A place that is not sequenced is one
that keeps no set-up and has no changeovers.
"""

from typing import NamedTuple, Self

from solvers.methods.optimize.network.annealing.records import Spread
from solvers.methods.optimize.records import Record, Records, RecordTable
from solvers.model.arrays import Floats, Ints

NONE = -1


class Product(Record):
    first_route: int
    end_route: int
    depth: int  # a component is deeper than all its parents
    opening: float
    rate: float  # units in a usual week, for its customers and its parents
    cycle: int  # its usual weeks between runs
    stake: float  # the cost of a usual set-up
    setup_time: float  # of a usual set-up
    heat: float  # its temperature when the search's is 1
    life: int  # its shelf life, or 0 if nothing expires
    loses_sales: bool
    lead_time: int  # NONE if its routes differ
    first_spread: int  # its first row of `spreads`, or NONE if its demand is certain
    # The move under way has changed the weeks from `low` to `high`, if `high` is not NONE.
    low: int
    high: int
    needs_resizing: bool


class Week(Record):
    """What is given for a product's week: its cost rates, its demand and its rules."""

    holding: float
    shortage: float
    write_off: float
    expiry: float
    floor: float
    demand: float
    lasting: float  # the opening units that outlive the week
    total: float  # what its runs must add up to, or NONE


class Stock(Record):
    """What the plan does in a product's week."""

    made: float
    inflow: float
    used: float  # by parents
    arrivals: int  # of runs that may be resized
    top_ups: int
    since: int  # the first week whose forecast error the stock still bears
    net: float  # without the sales that this cycle has `lost`
    lost: float
    sure: float  # the stock if demand is just its mean, which is what parents can count on
    cost: float


class Route(Record):
    product: int
    place: int
    lead_time: int
    pack: float  # 0 allows fractions
    token: float  # the smallest run that goes on from an earlier week
    smallest: float  # the smallest run after a set-up
    hours: float  # what a unit takes of its place
    setup_time: float
    family: int
    family_cost: float
    family_time: float
    changeovers: int  # where the changeovers to this route begin
    column: int  # the changeover from this route, among those to another
    first_use: int  # of the resources besides its place
    end_use: int
    first_part: int  # of its components
    end_part: int


class Run(Record):
    """A route's week, or the anchor of a place's week."""

    quantity: float
    paid: float  # for its set-up; on an anchor, for leaving the order that was asked for
    time: float  # of its set-up, which is made in `setup_week`
    setup_week: int
    before: int  # NONE while the run is not in its ring
    after: int
    starts: bool  # whether it needs a set-up
    on_friday: bool  # whether to set up in the week before, where that is allowed
    is_touched: bool
    # What is given.
    is_free: bool
    is_split: bool  # whether it is not free, but may take any share of its product's locked total
    tops_up: bool
    kept_rank: int  # its place in the order that must be kept, or NONE; on an anchor, NONE if no run has one
    previous_rank: int
    largest: float
    setup_cost: float  # on an anchor, the charge for each break in the previous order
    unit_cost: float


class Place(Record):
    carries_over: bool
    opening_route: int  # that it is set up for, or NONE
    opening_column: int
    overtime_cost: float
    stake: float  # in a usual run
    run_load: float  # of a usual run
    stiffness: float


class Load(Record):
    """A place's week. `friday` and `monday` are the nearest weeks before and after it that have capacity, or NONE."""

    load: float
    saved: float  # the load before the move under way
    capacity: float
    limit: float
    price: float
    friday: int
    monday: int
    is_touched: bool


class Changeover(Record):
    cost: float
    time: float


class Share(Record):
    """What a unit takes of a crew or of a component."""

    of: int
    per_unit: float


class Move(Record):
    """How many runs, loads and products the move under way has touched, and what holds for all moves."""

    runs: int
    loads: int
    products: int
    fine: float  # for a broken rule
    best_cost: float  # of `best_runs`


class Shop(NamedTuple):
    """A move changes `runs` and `stocks`. Ending it copies what it touched to the saved tables, or back from them."""

    products: Records[Product]
    weeks: RecordTable[Week]  # by product and week
    stocks: RecordTable[Stock]
    saved_stocks: RecordTable[Stock]
    routes: Records[Route]
    runs: RecordTable[Run]  # by week, and route or anchor
    saved_runs: RecordTable[Run]
    best_runs: RecordTable[Run]  # the cheapest so far that overload nothing
    places: Records[Place]
    loads: RecordTable[Load]  # by place and week
    changeovers: Records[Changeover]
    uses: Records[Share]
    parts: Records[Share]
    spreads: RecordTable[Spread]
    curves: Floats
    quantiles: Floats
    touched_runs: Ints  # pairs of a route and a week
    touched_loads: Ints  # pairs of a place and a week
    touched_products: Ints
    move: Records[Move]

    def copy(self) -> Self:
        """A shop for another thread. It shares the large tables that no move changes."""
        shared = ("weeks", "changeovers", "spreads")
        return self._replace(**{name: table.copy() for name, table in self._asdict().items() if name not in shared})
