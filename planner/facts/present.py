"""One product's facts, as the figures of the weeks to plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from planner.facts.calendar import share_left
from planner.facts.models import Policy
from planner.facts.opening import Opening, Source
from planner.facts.orders import OpenOrder, by_week, consumed
from planner.facts.supply import ByWeek, FirmRun, Supply, still_to_make
from solvers.model.arrays import Floats


@dataclass(frozen=True)
class Demand:
    """`opening` says how much of it overdue orders take."""

    opening: Opening
    mean: Floats
    sd: Floats
    orders: Floats

    @property
    def initial_stock(self) -> float:
        return self.opening.quantity - self.opening.overdue


@dataclass(frozen=True)
class Horizon:
    start: date
    weeks: int
    policy: Policy

    def demand(self, opening: Opening, mean: Floats, sd: Floats, book: Sequence[OpenOrder]) -> Demand:
        """With a count from within the first week, only the rest of that week's forecast is left."""
        if (share := share_left(opening.day_in(self.start))) < 1:
            mean = mean.copy()
            sd = sd.copy()
            mean[0] *= share
            sd[0] *= np.sqrt(share)
        overdue, orders = by_week(book, self.start, self.weeks)
        if orders.any():
            mean, sd = consumed(mean, sd, orders, self.policy)
        return Demand(replace(opening, overdue=_not_yet_taken(opening, overdue)), mean, sd, orders)

    def production(self, opening: Opening, supply: Supply, lead_time: int) -> tuple[list[FirmRun], Floats]:
        """The firm runs, and the receipts that production orders bring besides."""
        runs, under_way = still_to_make(supply.orders, opening.day_in(self.start), lead_time)
        receipts = self.weekly(supply.ordered) + self.weekly(under_way)
        receipts[0] += supply.late
        return [run for run in runs if self.column(run.week) < self.weeks], receipts

    def column(self, monday: date) -> int:
        return (monday - self.start).days // 7

    def weekly(self, amounts: ByWeek) -> Floats:
        """Without what lies outside the horizon."""
        table = np.zeros(self.weeks)
        for monday, units in amounts.items():
            if 0 <= (column := self.column(monday)) < self.weeks:
                table[column] += units
        return table


def _not_yet_taken(opening: Opening, overdue: float) -> float:
    """Planned stock has already met the demand of past weeks, and stock under zero already holds a backlog."""
    if opening.source == Source.PLANNED:
        return 0.0
    return max(overdue + min(opening.quantity, 0.0), 0.0)
