"""Each line's and crew's load by month, beside what demand would ask of it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from planner.plans.reading import Reading
from planner.review.periods import Periods
from planner.sheets.values.vocabulary import PER_HOUR, time_unit
from planner.workdays import WEEK, WorkCalendar
from solvers.interface import Arrays, Floats, bill_levels, parents_use, ratio

SHIFT_HOURS = 8
# Where a line does not count time, it is taken to work this many shifts.
_USUAL_SHIFTS = 2


@dataclass(frozen=True)
class LineLoad:
    """One line or crew, in its own `unit`. Arrays have the review's columns, with NaN outside the plan.

    `need` is its load if nothing limited it. `shift` is the size of another shift in a usual week, and `shift_worth`
    an estimate of what one would save.
    """

    name: str
    unit: str
    capacity: Floats
    load: Floats
    need: Floats
    shift: float
    shift_worth: Floats


def loads_of(reading: Reading, start: date, periods: Periods) -> list[LineLoad]:
    """The plan's lines and crews, in its own order."""
    data = reading.data
    load = reading.evaluation.load
    planned = reading.evaluation.route_quantities
    need = _unlimited_load(data, planned, load)
    weeks = [start + WEEK * week for week in range(data.weeks)]
    open_shares = np.array([periods.calendar.share_open(week) for week in weeks])

    def by_month(weekly: Floats) -> Floats:
        laid_out = periods.laid_out(weekly, start)
        in_plan = ~np.isnan(laid_out) @ periods.shares > 0
        return np.append(np.where(in_plan, periods.by_month(laid_out), np.nan), np.nansum(laid_out))

    loads = []
    for line, name in enumerate(data.lines.names):
        capacity = data.lines.capacity[line]
        shift = _shift(capacity, reading.labels.units.get(name, ""), periods.calendar)
        # A week whose capacity has a price lacks room for one more run at least.
        usual_run = load[line].sum() / max(np.count_nonzero(planned[data.routes.uses(line)]), 1)
        lacking = np.maximum(np.maximum(need[line], load[line]) - capacity, usual_run)
        # A closed week has no shifts.
        worth = _worth_of_more(shift * open_shares * (capacity > 0), lacking, reading.prices[line])
        # A plan that was typed, or found without any prices, cannot tell what a full line is worth.
        is_unpriced = not reading.prices.any() and (need[line] > capacity).any()
        loads.append(
            LineLoad(
                name=name,
                unit=reading.unit(line),
                capacity=by_month(capacity),
                load=by_month(load[line]),
                need=by_month(need[line]),
                shift=shift,
                shift_worth=np.where(is_unpriced, np.nan, by_month(worth)),
            )
        )
    return loads


def _shift(capacity: Floats, unit: str, calendar: WorkCalendar) -> float:
    """What another shift adds to a usual week. It never more than doubles the line."""
    usual = float(np.median(capacity))
    if per_hour := PER_HOUR.get(time_unit(unit) or ""):
        return min(per_hour * SHIFT_HOURS * len(calendar.weekdays), usual)
    return usual / _USUAL_SHIFTS


def _worth_of_more(added: Floats, lacking: Floats, price: Floats) -> Floats:
    """What `added` capacity saves, if its worth falls evenly from the plan's price to 0 once nothing lacks."""
    used = np.minimum(added, lacking)
    return price * used * (1 - ratio(used, lacking) / 2)


def _unlimited_load(data: Arrays, planned: Floats, planned_load: Floats) -> Floats:
    """Lines by weeks, if every need were met just in time on the cheapest routes, with the plan's share of set-ups."""
    routes = data.routes
    lines = len(data.lines.names)
    shares = _cheapest_shares(data, planned)[:, None]
    begun_in = np.maximum(np.arange(data.weeks) - routes.lead_time[:, None], 0)
    shortfall = (np.maximum(data.min_stock, 0) - data.initial_stock)[:, None]
    runs = np.zeros(planned.shape)
    # Each round settles one more level of the bill.
    for _level in range(bill_levels(data).max() + 1):
        taken = np.cumsum(data.mean + parents_use(data, runs) - data.receipts, axis=1)
        lacking = np.maximum.accumulate(np.maximum(taken + shortfall, 0), axis=1)
        arriving = shares * np.diff(lacking, prepend=0)[routes.product]
        runs = np.zeros(planned.shape)
        np.add.at(runs, (np.arange(len(routes))[:, None], begun_in), arriving)
    with_setups = ratio(planned_load.sum(axis=1), routes.unit_load(planned, lines).sum(axis=1), 1.0)
    return routes.unit_load(runs, lines) * with_setups[:, None]


def _cheapest_shares(data: Arrays, planned: Floats) -> Floats:
    """Each route's share of its product. Equally cheap routes share as in the plan, or else evenly."""
    routes = data.routes
    cheapest = routes.extra_unit_cost == np.minimum.reduceat(routes.extra_unit_cost, routes.first)[routes.product]
    weights = cheapest * planned.sum(axis=1)
    weights = np.where(routes.totals(weights)[routes.product] > 0, weights, cheapest)
    return weights / routes.totals(weights)[routes.product]
