"""One product's facts, as the figures of the weeks to plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from planner.facts.models import Policy
from planner.facts.opening import Opening, Source
from planner.facts.orders import OpenOrder, by_week, consumed
from planner.facts.supply import ByWeek
from planner.workdays import WorkCalendar, weeks_between
from solvers.interface import Floats


@dataclass(frozen=True)
class Demand:
    """A product's weekly demand. `forecast` is the mean of whole weeks, before orders consumed it.

    `opening` says how much of the opening stock overdue orders take.
    """

    opening: Opening
    mean: Floats
    sd: Floats
    orders: Floats
    forecast: Floats


@dataclass(frozen=True)
class Horizon:
    start: date
    weeks: int
    policy: Policy
    calendar: WorkCalendar

    def demand(self, opening: Opening, mean: Floats, sd: Floats, book: Sequence[OpenOrder]) -> Demand:
        """With a count from within the first week, only the rest of that week's forecast is left."""
        forecast = mean
        if (share := self.calendar.share_left(opening.day_in(self.start))) < 1:
            mean = mean.copy()
            sd = sd.copy()
            mean[0] *= share
            sd[0] *= np.sqrt(share)
        overdue, orders = by_week(book, self.start, self.weeks)
        if orders.any():
            mean, sd = consumed(mean, sd, orders, self.policy)
        return Demand(replace(opening, overdue=_not_yet_taken(opening, overdue)), mean, sd, orders, forecast)

    def column(self, day: date) -> int:
        return weeks_between(self.start, day)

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
