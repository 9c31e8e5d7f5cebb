"""What a replay is given, and what could be foreseen on each of its Mondays."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solvers.forecast.events import NO_EVENTS, Events
from solvers.forecast.rounding import rounded_forecast
from solvers.formats.errors import Fault, InputError
from solvers.formats.problem import Problem
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats, Ints, to_arrays

USUAL_WEEKS = 52
MOST_WEEKS = 104
MOST_PRODUCTS = 10_000
# With less behind it, the first Monday's forecast is a guess, and the replay would measure that.
LEAST_HISTORY = 8
USUAL_HORIZON = 26
# A plan must see this far past its longest lead time, or its first runs are shaped by its end.
_LEAST_SIGHT = 13


@dataclass(frozen=True)
class Past:
    """A plant and its sales. Tables have a row for each product of `plant`.

    `plant` has the costs, rules and lines, and the stock and receipts of the first replayed Monday. Its weeks begin
    there, its last capacities hold on after its end, and its forecast is not used. Only the SKUs in `counted` have a
    known opening stock. `sales` is the whole weekly history, NaN where missing, and its last `weeks` are replayed.
    `made` is what was really made in those weeks; a product's row is NaN where that is not known.
    """

    plant: Problem
    sales: Floats
    weeks: int
    counted: Collection[str] = ()
    events: Events = NO_EVENTS
    made: Floats | None = None

    def __post_init__(self) -> None:
        if len(self.plant.products) > MOST_PRODUCTS:
            raise InputError(Message(_("A replay takes at most {count:,} products."), count=MOST_PRODUCTS))
        check_weeks(self.weeks, self.sales.shape[1])
        if np.isnan(self.sales[:, : self.first]).all():
            raise InputError(Fault(_("The history has no figures before the first replayed week."), ("weeks",)))

    @property
    def first(self) -> int:
        """The first replayed week's column in `sales`."""
        return self.sales.shape[1] - self.weeks

    @property
    def demand(self) -> Floats:
        """Of the replayed weeks. A week without a figure, or with more returns than sales, had none."""
        return np.maximum(np.nan_to_num(self.sales[:, self.first :]), 0)

    @property
    def history_start(self) -> date | None:
        return self.plant.start and self.plant.start - timedelta(weeks=self.first)


@dataclass(frozen=True)
class Forecasts:
    """Each Monday's forecast. Tables are Mondays by products, and `mean` and `sd` by weeks ahead too."""

    mean: Floats
    sd: Floats
    persistence: Floats
    distribution: NDArray[np.str_]

    @property
    def horizon(self) -> int:
        return self.mean.shape[2]

    def take(self, rows: Ints) -> Self:
        return replace(self, **{name: table[:, rows] for name, table in vars(self).items()})


def whole_weeks(sales: Floats) -> Floats:
    """The history up to its last week with a figure; a week that has only begun has none."""
    with_figures = np.flatnonzero(~np.isnan(sales).all(axis=0))
    return sales[:, : with_figures.max(initial=-1) + 1]


def usual_weeks(history_weeks: int) -> int:
    """A year, or the later half of a shorter history."""
    return min(USUAL_WEEKS, history_weeks // 2)


def check_weeks(weeks: int, history_weeks: int) -> None:
    """Raise `InputError` unless the last `weeks` of a history can be replayed."""
    most = min(MOST_WEEKS, history_weeks - LEAST_HISTORY)
    if most < 1:
        template = _("A replay needs more than {least} weeks of sales, and there are {count}.")
        raise InputError(Message(template, least=LEAST_HISTORY, count=history_weeks))
    if not 1 <= weeks <= most:
        template = _("From 1 to {most} weeks of this history can be replayed.")
        raise InputError(Fault(Message(template, most=most), ("weeks",)))


def forecast_mondays(past: Past, horizon: int | None, checkpoint: Callable[[float], None]) -> Forecasts:
    """Forecast all products together from the sales before each Monday. `checkpoint` hears the share done.

    Promotions count as known in advance, since they are planned.
    """
    # Imported here, so that the web process never loads the smoothing library.
    from solvers.forecast.backtest import Memory
    from solvers.forecast.model import forecast

    longest_lead_time = int(to_arrays(past.plant).routes.lead_time.max())
    horizon = horizon or max(USUAL_HORIZON, longest_lead_time + _LEAST_SIGHT)
    mondays = []
    memory = Memory()
    for week in range(past.weeks):
        checkpoint(week / past.weeks)
        known_sales = past.sales[:, : past.first + week]
        made = forecast(known_sales, horizon, "week", past.history_start, events=past.events, memory=memory)
        mondays.append((*rounded_forecast(made.mean, made.sd), made.persistence, made.distribution))
    return Forecasts(*map(np.array, zip(*mondays, strict=True)))
