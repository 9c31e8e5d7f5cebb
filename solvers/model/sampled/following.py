"""A plan followed along the lattice's paths, each product by itself: lines and components never hold a run back."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.flow import Shelves
from solvers.model.run_sizes import nearest_run
from solvers.model.sampled.lattice import PATHS, demand_paths

# Products are followed in batches of about this many cells, which bounds memory and stays in the processor's cache.
_BATCH_CELLS = 500_000
# A top-up that is this many units too small keeps no order waiting.
_UNNOTICED = 0.5


@dataclass(frozen=True)
class Schedule:
    """A plan as its products see it; products by weeks.

    `arriving` is the planned runs by the week of their arrival, and `used` what parents take. `top_up` is the planned
    size of the week's runs that are resized on the day; the fields after it are their limits and their lead time.
    """

    arriving: Floats
    used: Floats
    has_fixed_run: Bools
    top_up: Floats
    smallest: Floats
    largest: Floats
    multiple: Floats
    lead_time: Ints

    def take(self, rows: Ints) -> Self:
        """The schedule of some products."""
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class PathWeek:
    """One week on every path; products by paths. `opening` and `net` are stock less backlog at its start and end."""

    week: int
    opening: Floats
    top_up: Floats
    arriving: Floats
    demand: Floats
    lost: Floats
    waste: Floats
    net: Floats


def in_batches(rows: Ints, weeks: int) -> list[Ints]:
    """`rows` in parts that `follow` can take at once."""
    size = max(_BATCH_CELLS // (weeks * PATHS), 1)
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def follow(data: Arrays, schedule: Schedule, exact: Bools, for_orders: bool = False) -> Iterator[PathWeek]:
    """Week by week, what happens on each path.

    A top-up makes good what has left stock beyond the average of all paths, less what earlier top-ups made good.
    Where `exact` is true it may be any amount, even negative. Otherwise it is the nearest allowed run;
    but `for_orders`, one that arrives in a week with orders is rounded up, as a plant would not let them wait.
    """
    demands = demand_paths(data)
    shelves = Shelves(data, PATHS)
    rows = np.arange(data.products)
    # What top-ups add to the planned arrivals. The last row takes those that come after the last week.
    extra = np.zeros((data.weeks + 1, data.products, PATHS))
    behind = np.zeros((data.products, PATHS))
    for week in range(data.weeks):
        planned = schedule.top_up[:, week, None]
        made = planned + behind * (planned > 0)
        rounded = np.flatnonzero((planned[:, 0] > 0) & ~exact)
        cells = (rounded, week, None)
        limits = (schedule.multiple[cells], schedule.smallest[cells], schedule.largest[cells])
        arrival = np.minimum(week + schedule.lead_time[:, week], data.weeks)
        run = nearest_run(made[rounded], *limits)
        if for_orders:
            awaited = np.pad(data.orders, ((0, 0), (0, 1)))[rounded, arrival[rounded], None] > 0
            too_small = awaited & (run < made[rounded] - _UNNOTICED)
            run = np.where(too_small, np.clip(run + limits[0], limits[1], limits[2]), run)
        made[rounded] = run
        added = made - planned
        extra[arrival, rows] += added
        arriving = extra[week] + (schedule.arriving[:, week, None] + data.receipts[:, week, None])
        opening = shelves.net
        demand = demands[:, week]
        lost, waste = shelves.pass_week(arriving, schedule.used[:, week, None], demand)
        gone = demand - lost + waste
        behind += gone - gone.mean(axis=1, keepdims=True) - added
        yield PathWeek(week, opening, made, arriving, demand, lost, waste, shelves.net)
