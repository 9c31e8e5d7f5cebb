"""How stock follows from a plan's quantities, before any cost is put on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.distributions import Demand
from solvers.model.flow import arrivals, parents_use
from solvers.model.run_sizes import route_limits
from solvers.model.sampled.following import Schedule
from solvers.model.sampled.losses import Losses, expected_losses


@dataclass(frozen=True)
class StockOutlook:
    """Expected stock, products by weeks. `demand` is that of the weeks whose forecast error the stock still bears.

    `net` is the planned stock less backlog. `run_chance` is the chance that a planned run is made, and
    `known_shortage_chance` is NaN where the chance of a shortage follows from `demand`.
    """

    demand: Demand
    net: Floats
    before_demand: Floats
    on_hand: Floats
    backlog: Floats
    newly_short: Floats
    lost: Floats
    waste: Floats
    run_chance: Floats
    known_shortage_chance: Floats

    @property
    def shortage_chance(self) -> Floats:
        """The chance that a week ends with backlog, or loses a sale."""
        chance = 1 - self.demand.cdf(self.net + self.demand.mean)
        return np.where(np.isnan(self.known_shortage_chance), chance, self.known_shortage_chance)


@dataclass(frozen=True)
class PlannedFlows:
    """Products by weeks: planned stock less backlog, and what is planned to leave stock beyond mean demand."""

    net: Floats
    other_outflow: Floats


def stock_outlook(data: Arrays, quantities: Floats) -> StockOutlook:
    """What to expect of each product's stock. `quantities` is routes by weeks, here and below."""
    net = net_stock(data, quantities)
    first = error_start(data, quantities)
    week = np.arange(data.weeks)
    after = demand_between(data, first, week)
    before = demand_between(data, first, week - 1)
    level = net + after.mean
    backlog = after.shortage(level)
    old_backlog = before.shortage(level)
    outlook = StockOutlook(
        demand=after,
        net=net,
        before_demand=np.maximum(net + data.mean + old_backlog, 0),
        on_hand=np.maximum(net + backlog, 0),
        backlog=backlog,
        newly_short=np.maximum(backlog - old_backlog, 0),
        lost=np.zeros(net.shape),
        waste=np.zeros(net.shape),
        run_chance=np.ones(net.shape),
        known_shortage_chance=np.full(net.shape, np.nan),
    )
    rows = np.flatnonzero(data.loses_units)
    if len(rows):
        losses = _losses(data, quantities, rows)
        for name in ("before_demand", "on_hand", "backlog", "newly_short", "lost", "waste", "run_chance"):
            getattr(outlook, name)[rows] = getattr(losses, name)
        outlook.known_shortage_chance[rows] = losses.shortage_chance
        outlook.net[rows] += np.cumsum(losses.lost - losses.waste, axis=1)
    return outlook


def planned_flows(data: Arrays, quantities: Floats) -> PlannedFlows:
    """The stock that top-ups restore: `net_stock` with the lost sales and the waste that are expected."""
    net = net_stock(data, quantities)
    outflow = parents_use(data, quantities)
    rows = np.flatnonzero(data.loses_units)
    if len(rows):
        losses = _losses(data, quantities, rows)
        outflow[rows] += losses.waste - losses.lost
        net[rows] += np.cumsum(losses.lost - losses.waste, axis=1)
    return PlannedFlows(net, outflow)


def schedule_of(data: Arrays, quantities: Floats) -> Schedule:
    """The plan as each product sees it. Where several routes top up in one week, their limits are taken together."""
    routes = data.routes
    resized = topping_up(data, quantities)
    smallest, largest = route_limits(data)
    # A run that goes on from an earlier week may be planned under the smallest run.
    smallest = np.where(routes.sequenced[:, None], np.minimum(smallest[:, None], quantities), smallest[:, None])
    finest = np.minimum.reduceat(np.where(resized, routes.multiple[:, None], np.inf), routes.first)
    coarsest = np.maximum.reduceat(resized * routes.multiple[:, None], routes.first)
    return Schedule(
        arriving=arrivals(data, quantities),
        used=parents_use(data, quantities),
        has_fixed_run=routes.on_any((quantities > 0) & ~resized),
        top_up=routes.totals(quantities * resized),
        smallest=routes.totals(smallest * resized),
        largest=routes.totals(np.where(resized, largest[:, None], 0)),
        multiple=np.where(finest == coarsest, coarsest, 0.0),
        lead_time=np.maximum.reduceat(resized * routes.lead_time[:, None], routes.first),
    )


def _losses(data: Arrays, quantities: Floats, rows: Ints) -> Losses:
    return expected_losses(data.take(rows), schedule_of(data, quantities).take(rows))


def net_stock(data: Arrays, quantities: Floats) -> Floats:
    """Supply less mean demand and parents' use, at the end of each week. It leaves out lost sales and expiry."""
    change = data.receipts + arrivals(data, quantities) - data.mean
    if data.bill is not None:
        change -= parents_use(data, quantities)
    return data.initial_stock[:, None] + np.cumsum(change, axis=1)


def topping_up(data: Arrays, quantities: Floats) -> Bools:
    """Routes by weeks: the runs that are resized on the day, to make good the forecast error so far.

    A firm run is not. Nor is one that is overtaken: another of these starts no earlier and arrives sooner.
    """
    routes = data.routes
    resized = (quantities > 0) & ~routes.firm & ~data.firm[routes.product] & data.top_up
    if (routes.lead_time == data.lead_time[routes.product]).all():
        return resized
    arrival = np.where(resized, np.arange(data.weeks) + routes.lead_time[:, None], np.inf)
    soonest = np.minimum.reduceat(arrival, routes.first)
    soonest_from_here = np.minimum.accumulate(soonest[:, ::-1], axis=1)[:, ::-1]
    return resized & (arrival == soonest_from_here[routes.product])


def top_ups(data: Arrays, quantities: Floats) -> Bools:
    """The weeks in which a product has a run that is resized on the day."""
    return data.routes.totals(topping_up(data, quantities).astype(float)) > 0


def error_start(data: Arrays, quantities: Floats) -> Ints:
    """For each week, the first week whose forecast error has not been cancelled by a top-up."""
    routes = data.routes
    started = routes.on_arrival(topping_up(data, quantities) * np.arange(data.weeks, dtype=float))
    if len(routes) > data.products:
        started = np.maximum.reduceat(started, routes.first)
    return np.maximum.accumulate(started, axis=1).astype(np.int64)


def demand_between(data: Arrays, first: Ints | int, last: Ints) -> Demand:
    """Each product's demand over the weeks `first` to `last`, which broadcast to one row per product."""
    return Demand.of(data, np.arange(data.products)[:, None], first, last)


def stock_floor(data: Arrays) -> Floats:
    """The floor on planned net stock in each week; minus infinity where there is none."""
    floor = np.repeat(data.min_stock[:, None], data.weeks, axis=1)
    floor[:, -1] = np.maximum(data.min_stock, data.closing_stock)
    return floor


def share_shipped(short: ArrayLike, demand: ArrayLike) -> Floats:
    """A fill rate; 1 where there is no demand."""
    short, demand = np.broadcast_arrays(short, demand)
    return 1 - np.divide(np.clip(short, 0, demand), demand, out=np.zeros(demand.shape), where=demand > 0)


def ages_of_stock(stock: float, arrived: Sequence[float]) -> list[float]:
    """`initial_ages` for a stock count, from what `arrived` 0, 1, 2 and more weeks ago.

    The oldest is shipped first, so what is left is the newest. Units that no arrival explains count as the oldest.

    >>> ages_of_stock(12, [0, 5, 10])
    [0.0, 5.0, 7.0]
    """
    held = np.minimum(np.cumsum(arrived, dtype=float), max(stock, 0))
    held[-1] = max(stock, 0)
    return np.diff(held, prepend=0).tolist()


def aged(data: Arrays, row: int, stock: float, arrived: Floats) -> list[float]:
    """`initial_ages` of a perishable product's `stock`, after the weeks in which these units have `arrived`."""
    newest_first = np.concatenate([[0.0], arrived[::-1], data.initial_ages[row, 1:]])
    newest_first[len(arrived)] += data.initial_ages[row, 0]
    return ages_of_stock(stock, newest_first[: int(data.shelf_life[row])].tolist())
