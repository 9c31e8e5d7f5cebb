"""The first plans of any group without a sequenced line, and the repair of any table of quantities."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from solvers.formats.fields import LARGEST
from solvers.methods.optimize.first_plan.mrp import Cover, Mrp
from solvers.methods.optimize.incumbent import judged
from solvers.methods.optimize.structure import Network, network_of
from solvers.model.arrays import Floats, Ints
from solvers.model.distributions import span_variance
from solvers.model.evaluation import Evaluation
from solvers.model.load import line_load
from solvers.model.rules import SLACK, overloaded
from solvers.model.stock import stock_floor

# A first plan's buffer is never so large that it runs out less often than this.
_LEAST_SHORTAGE_CHANCE = 0.005


def first_plans(network: Network, start: Floats | None) -> Iterator[Floats]:
    """The plans worth judging before any search. Only locked runs can make one of them break a rule.

    They are `start` as it is, repaired, and filled up; MRP in economic lots; and MRP lot for lot. Parents are
    planned first and may leave their components no room, so on full lines all levels are also cut in proportion.
    """
    data = network.data
    weekly = np.ones(data.products, dtype=np.int64)
    bare = Cover(np.maximum(stock_floor(data), 0), weekly)
    if start is not None:
        packed = in_packs(network, start)
        yield start
        yield _planned(network, packed, None)
        yield _planned(network, packed, bare)
    yield _planned(network, network.kept, _buffered(network, network.cycle))
    if (network.cycle > 1).any():
        yield _planned(network, network.kept, _buffered(network, weekly))
    if network.is_uncertain.any():
        yield _planned(network, network.kept, bare)
    if (shared := _cut_in_proportion(network, bare)) is not None:
        yield _planned(network, shared, None)
        yield _planned(network, shared, bare)


def for_locked_runs(network: Network) -> Floats:
    """The locked runs, and only the components that they need."""
    return _planned(network, network.kept, None)


def repaired(network: Network, quantities: Floats) -> Evaluation | None:
    """The nearest plan that obeys the rules, judged; None if locked runs are left without capacity or components."""
    packed = in_packs(network, quantities)
    plan = judged(network.data, _tidy(network, packed))
    plan = plan or judged(network.data, _planned(network, packed, None, thrifty=True))
    return plan or judged(network.data, _planned(network, packed, None))


def in_packs(network: Network, quantities: Floats) -> Floats:
    """The quantities within the locks and the limits on each run. Rounding errors do not add up over weeks."""
    routes = network.data.routes
    runs = np.where(network.free, np.maximum(quantities, 0), 0.0)
    packed = routes.multiple > 0
    pack = routes.multiple[packed, None]
    packs_so_far = np.floor(np.cumsum(runs[packed], axis=1) / pack + 0.5)
    runs[packed] = np.diff(packs_so_far, prepend=0) * pack
    runs = np.where(runs > 0, np.minimum(np.maximum(runs, network.smallest[:, None]), network.largest), 0.0)
    runs = np.where(network.free, runs, network.kept)
    is_off_total = np.abs(routes.totals(runs) - network.totals) > SLACK
    return np.where(is_off_total[routes.product], network.kept, runs)


def _cut_in_proportion(network: Network, cover: Cover) -> Floats | None:
    """MRP without regard to capacity, with each run then cut to its share of its lines. None if no run is cut."""
    data = network.data
    lines = data.lines
    if not lines.names:
        return None
    unlimited = network_of(replace(data, lines=replace(lines, capacity=np.full(lines.limit.shape, LARGEST))))
    wanted = _planned(unlimited, unlimited.kept, cover)
    load = line_load(data, wanted)
    if not (is_full := overloaded(load, lines.limit)).any():
        return None
    uses = network.uses.tocoo()
    share = np.ones(wanted.shape)
    np.minimum.at(share, uses.row, np.divide(lines.limit, load, out=np.ones(load.shape), where=is_full)[uses.col])
    return in_packs(network, wanted * share)


def _planned(network: Network, given: Floats, cover: Cover | None, thrifty: bool = False) -> Floats:
    return _tidy(network, Mrp(network, given).plan(cover, thrifty))


def _tidy(network: Network, quantities: Floats) -> Floats:
    """The quantities without the rounding errors of packs: three packs of 0.1 read 0.3."""
    is_packed = (network.data.routes.multiple[:, None] > 0) & network.free
    return np.where(is_packed & (quantities < 1e4), quantities.round(11), quantities)


def _buffered(network: Network, cycle: Ints) -> Cover:
    """Lots of so many weeks, with the newsvendor's buffer for normal demand."""
    data = network.data
    week = np.arange(data.weeks)
    overage = data.holding_cost * cycle + data.write_off_cost * data.expires
    chance = overage / np.maximum(overage + data.shortage_cost, 1e-300)
    factor = -ndtri(np.clip(chance, _LEAST_SHORTAGE_CHANCE, 0.5))
    first = np.maximum(week + 1 - (cycle + data.shortest_lead_time)[:, None], 0) * data.top_up
    sd = np.sqrt(span_variance(data.sd, data.persistence, np.arange(data.products)[:, None], first, week))
    return Cover(np.maximum(stock_floor(data), factor[:, None] * sd), cycle)
