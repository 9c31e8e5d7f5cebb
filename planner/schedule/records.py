"""What a schedule says of one line in one week."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

_ROUNDING = 1e-6


class Pick(NamedTuple):
    """A component to bring to the line for a run, scrap included."""

    sku: str
    name: str
    quantity: float


@dataclass(frozen=True)
class ScheduledRun:
    """One run with the set-up before it. A `quantity` of 0 is a set-up for the line's next run, in a later week.

    `quantity` is in good units, and `to_start` allows for the yield. `after` is the SKU that the line comes from, if
    known. Times are in the line's unit, and `offset` is how much of the week has gone as the set-up begins. `hours` and
    `setup_hours` are None where the line does not count time. `start` and `end` are working days, and `due` is the day
    on which the units are in stock. `waits_for` has the components that are made too late in the week for this run.
    """

    route: int
    sku: str
    name: str
    position: int
    quantity: float
    to_start: float
    after: str
    setup_time: float
    setup_cost: float
    run_time: float
    setup_hours: float | None
    hours: float | None
    offset: float
    start: date
    end: date
    due: date
    components: list[Pick]
    waits_for: list[str]


@dataclass(frozen=True)
class LineWeek:
    """A line's runs in their order. `span` is the time that its `days` hold: the capacity, or the load if that is more.

    `limit` is the capacity with all overtime. `is_kept` says that a planner has fixed the order.
    """

    line: str
    unit: str
    week: int
    monday: date
    days: list[date]
    capacity: float
    limit: float
    span: float
    is_kept: bool
    runs: list[ScheduledRun]

    @property
    def setup_time(self) -> float:
        return sum(run.setup_time for run in self.runs)

    @property
    def setup_cost(self) -> float:
        return sum(run.setup_cost for run in self.runs)

    @property
    def load(self) -> float:
        return self.setup_time + sum(run.run_time for run in self.runs)

    @property
    def has_overtime(self) -> bool:
        return self.load > self.capacity * (1 + _ROUNDING)

    @property
    def is_overloaded(self) -> bool:
        return self.load > self.limit * (1 + _ROUNDING)

    @property
    def has_components(self) -> bool:
        return any(run.components for run in self.runs)
