"""How stock follows from a table of quantities, before any cost is put on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.distributions import Demand


@dataclass(frozen=True)
class Outlook:
    """Expected stock, products by weeks. `demand` is that of the weeks whose forecast error the stock still bears."""

    demand: Demand
    net: Floats
    before_demand: Floats
    on_hand: Floats
    backlog: Floats
    newly_short: Floats


def stock_outlook(data: Arrays, quantities: Floats) -> Outlook:
    net, first, week = net_stock(data, quantities), error_start(data, quantities), np.arange(data.weeks)
    after, before = demand_between(data, first, week), demand_between(data, first, week - 1)
    level = net + after.mean
    backlog, old_backlog = after.shortage(level), before.shortage(level)
    return Outlook(
        demand=after,
        net=net,
        before_demand=np.maximum(net + data.mean + old_backlog, 0),
        on_hand=np.maximum(net + backlog, 0),
        backlog=backlog,
        newly_short=np.maximum(backlog - old_backlog, 0),
    )


def arrivals(data: Arrays, quantities: Floats) -> Floats:
    """Production by the week in which it reaches stock."""
    made_in = np.arange(data.weeks) - data.lead_time[:, None]
    return np.where(made_in >= 0, np.take_along_axis(quantities, np.maximum(made_in, 0), axis=1), 0.0)


def net_stock(data: Arrays, quantities: Floats) -> Floats:
    """Planned stock less backlog at the end of each week."""
    return data.initial_stock[:, None] + np.cumsum(data.receipts + arrivals(data, quantities) - data.mean, axis=1)


def error_start(data: Arrays, quantities: Floats) -> Ints:
    """For each week, the first week whose forecast error has not been cancelled by a top-up."""
    if not data.top_up:
        return np.zeros(quantities.shape, dtype=np.int64)
    made_in = np.arange(data.weeks) - data.lead_time[:, None]
    return np.maximum.accumulate(np.where(arrivals(data, quantities) > 0, made_in, 0), axis=1)


def demand_between(data: Arrays, first: Ints | int, last: Ints) -> Demand:
    """Each product's demand over the weeks `first` to `last`, which broadcast to one row per product."""
    return Demand.over(data.distribution, data.mean, data.sd, np.arange(data.products)[:, None], first, last)


def stock_floor(data: Arrays) -> Floats:
    """The floor on planned net stock in each week; minus infinity where there is none."""
    floor = np.repeat(data.min_stock[:, None], data.weeks, axis=1)
    floor[:, -1] = np.maximum(data.min_stock, data.closing_stock)
    return floor


def share_shipped(short: ArrayLike, demand: ArrayLike) -> Floats:
    """A fill rate; 1 where there is no demand."""
    short, demand = np.broadcast_arrays(short, demand)
    return 1 - np.divide(np.clip(short, 0, demand), demand, out=np.zeros(demand.shape), where=demand > 0)
