"""The convex cost of a week's stock as straight stretches, for a linear program."""

import numpy as np

from solvers.methods.optimize.network.structure import Network
from solvers.model.arrays import Floats, Ints
from solvers.model.distributions import Demand
from solvers.model.stock import error_start, stock_floor

# The stretches of an uncertain stock end this many sds from where it is now, and the second many from 0.
_NEAR_BENDS = np.array([-0.6, -0.2, -0.06, 0.0, 0.06, 0.2, 0.6])
_FAR_BENDS = np.array([-1.0, 0.0, 1.0, 2.2])


def stock_costs(network: Network, plan: Floats, products: Ints, net: Floats) -> tuple[Floats, Floats]:
    """By product and week: the stocks at which cost bends, and its slopes below, between and above them."""
    data = network.data
    start = error_start(data, plan)[products, :, None]
    demand = Demand.of(data, products[:, None, None], start, np.arange(data.weeks)[:, None])
    holding, shortage, write_off, floor, mean = (
        table[products, :, None]
        for table in (network.holding, network.rates.shortage, network.rates.write_off, stock_floor(data), data.mean)
    )
    near = np.where(demand.sd > 0, net[..., None] + demand.sd * _NEAR_BENDS, 0.0)
    kinks = [np.where(np.isfinite(floor), floor, near[..., :1]), np.where(write_off > 0, -mean, near[..., :1])]
    bends = np.sort(np.concatenate([near, demand.sd * _FAR_BENDS, *kinks], axis=2))
    is_bounded = (network.is_component & ~network.is_sold)[products]
    bends[is_bounded] = bends[is_bounded].clip(0)
    backlog = demand.shortage(bends + demand.mean)
    costs = holding * (bends + backlog) + shortage * (backlog + np.maximum(floor - bends, 0))
    costs += write_off * (bends + np.maximum(mean, backlog))
    widths = np.diff(bends)
    between = np.divide(np.diff(costs), widths, out=np.zeros(widths.shape), where=widths > 0)
    return bends, np.concatenate([-shortage * (1 + np.isfinite(floor)), between, holding + write_off], axis=2)
