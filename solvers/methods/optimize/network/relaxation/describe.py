"""Restates a group as buyers that have nothing in common but prices."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.network.relaxation.records import Branch, Buyer, Relaxed, Run, Stock
from solvers.methods.optimize.records import Records
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.flow import arrivals, parents_use
from solvers.model.rules import route_limits
from solvers.model.stock import top_ups

# The weights take about this many bytes at most. Branches that do not fit are left out, and their components are free.
_MOST_WEIGHT_BYTES = 4e8
_MOST_BRANCHES_OF_A_BUYER = 300


@dataclass(frozen=True)
class Restated:
    """`buyers` is a problem with one product for each buyer, in which locked runs are receipts.

    `supply` is what reaches each component's stock whatever the plan, and `lowest_price` the least that a unit of it
    may be priced at. `fixed` has the locked runs whose route is known.
    """

    buyers: Arrays
    relaxed: Relaxed
    supply: Floats
    lowest_price: Floats
    fixed: Floats


def restated(network: Network) -> Restated:
    data = network.data
    routes = data.routes
    is_split = ~np.isnan(network.totals)
    fixed = np.where(is_split[routes.product] & np.isnan(routes.locked), 0.0, network.kept)
    locked = routes.on_first(np.where(is_split, network.totals, routes.totals(fixed)))
    receipts = data.receipts + arrivals(data, locked)
    taken = parents_use(data, locked) + np.maximum(-receipts, 0)
    supply = np.maximum(receipts, 0)
    supply[:, 0] += np.maximum(data.initial_stock, 0)
    supply[~network.is_component] = 0

    finished = np.flatnonzero(~network.is_component)
    sold = np.flatnonzero(network.is_component & network.is_sold)
    committed = np.flatnonzero(network.is_component & taken.any(axis=1))
    served = np.append(sold, committed)
    # A buyer of a component has a route of its own, which takes a unit and costs nothing.
    own_routes = len(routes) + np.arange(len(served))
    buyers = Buyer.zeros(len(finished) + len(served))
    buyers["first_route"] = np.append(routes.first[finished], own_routes)
    buyers["end_route"] = np.append((routes.first + routes.counts)[finished], own_routes + 1)
    branches, is_whole = _trees(network, buyers, finished, served)

    runs = Run.table(len(routes) + len(served), data.weeks)
    runs["largest"] = np.inf
    runs["largest"][: len(routes)] = np.where(network.free & ~is_split[routes.product], network.largest, 0.0)
    smallest = route_limits(data)[0]
    runs["smallest"][: len(routes)] = smallest[:, None]
    stocks = Stock.table(data.products, data.weeks)
    stocks["holding"] = network.holding
    resets = np.zeros((len(buyers), data.weeks), dtype=bool)
    resets[: len(finished)] = (top_ups(data, fixed) | is_split)[finished]

    alone = replace(data, listed_routes=None, bill=None, receipts=receipts)
    longest_smallest = np.maximum.reduceat(np.where(network.free.any(axis=1), smallest, 0), routes.first)
    alone = replace(alone, min_quantity=longest_smallest, max_quantity=_limit_that_binds(network))
    demands = _as_buyers(alone.without_locks(), finished, sold, committed, taken)
    weights = _first_weights(network, buyers, branches, demands.mean.mean(axis=1))
    return Restated(
        buyers=demands,
        relaxed=Relaxed(buyers, branches, runs, stocks, weights, resets),
        supply=supply,
        lowest_price=-_cost_of_disposal(network) * is_whole,
        fixed=fixed,
    )


def _limit_that_binds(network: Network) -> Floats:
    """A limit on a run asks for a finer grid. It is only given where a usual run comes near one, and is not obeyed."""
    routes = network.data.routes
    largest = np.minimum.reduceat(np.where(network.free, network.largest, np.inf).min(axis=1), routes.first)
    return np.where(largest < 1.5 * network.rate * network.cycle, network.rate * network.data.weeks, np.inf)


def _as_buyers(data: Arrays, finished: Ints, sold: Ints, committed: Ints, taken: Floats) -> Arrays:
    """Stock kept for parents also serves a component's customers, so their demand must count as certain."""
    rows = np.concatenate([finished, sold, committed])
    some = data.take(rows)
    is_finished = np.arange(len(rows)) < len(finished)
    is_committed = np.arange(len(rows)) >= len(finished) + len(sold)

    def if_finished(figures: Floats, otherwise: float | Floats) -> Floats:
        return np.where(is_finished, figures.T, otherwise).T

    # A locked run is never short of components, so any shortage cost will do. This one is too high to be worth paying.
    prohibitive = data.weeks * (data.shortage_cost.max() + data.holding_cost.max())
    return replace(
        some,
        line=np.full(len(rows), -1),
        family=np.full(len(rows), -1),
        distribution=np.where(is_finished, some.distribution, "normal"),
        lead_time=some.lead_time * is_finished,
        mean=np.where(is_committed[:, None], taken[rows], some.mean),
        sd=if_finished(some.sd, 0.0),
        orders=if_finished(some.orders, 0.0),
        receipts=if_finished(some.receipts, 0.0),
        initial_stock=if_finished(some.initial_stock, np.minimum(some.initial_stock, 0) * ~is_committed),
        shortage_cost=np.where(is_committed, prohibitive, some.shortage_cost),
        write_off_cost=if_finished(some.write_off_cost, 0.0),
        min_stock=if_finished(some.min_stock, -np.inf),
        closing_stock=if_finished(some.closing_stock, -np.inf),
        min_quantity=if_finished(some.min_quantity, 0.0),
        max_quantity=if_finished(some.max_quantity, np.inf),
        multiple=if_finished(some.multiple, 0.0),
    )


def _trees(network: Network, buyers: Records[Buyer], finished: Ints, served: Ints) -> tuple[Records[Branch], bool]:
    """All buyers' branches, each tree level by level, and whether none had to be left out."""
    data = network.data
    bill = network.bill
    room = _MOST_WEIGHT_BYTES / (4 * data.weeks**2 * data.routes.counts[network.is_component].max(initial=1))
    parts = [
        list(zip(bill.indices[first:end].tolist(), bill.data[first:end].tolist(), strict=True))
        for first, end in zip(bill.indptr[:-1], bill.indptr[1:], strict=True)
    ]
    roots = [parts[product] for product in finished] + [[(component, 1.0)] for component in served]
    listed: list[tuple[int, int, float, float]] = []
    is_whole = True
    for number, root in enumerate(roots):
        most = int(min((room - len(listed)) / (len(roots) - number), _MOST_BRANCHES_OF_A_BUYER))
        tree = [(component, 0, units, units) for component, units in root]
        for place, (parent, _, _, per_buyer) in enumerate(tree, 1):
            if len(tree) <= most:
                tree += [(component, place, units, units * per_buyer) for component, units in parts[parent]]
        is_whole &= len(tree) <= most
        buyers["first_branch"][number] = len(listed)
        listed += tree[:most]
        buyers["end_branch"][number] = len(listed)

    branches = Branch.zeros(len(listed))
    for column, name in enumerate(("component", "parent", "per_parent", "per_buyer")):
        branches[name] = [branch[column] for branch in listed]
    component = branches["component"]
    counts = data.routes.counts[component]
    branches["lead_time"] = data.lead_time[component]
    branches["first_route"] = data.routes.first[component]
    branches["end_route"] = data.routes.first[component] + counts
    branches["first_weight"] = np.cumsum(counts) - counts
    return branches, is_whole


def _first_weights(
    network: Network, buyers: Records[Buyer], branches: Records[Branch], rates: Floats
) -> NDArray[np.float32]:
    """A slice weighs by its size on the runs of a usual cycle before it, and little on the others."""
    week = np.arange(network.data.weeks)
    counts = branches["end_route"] - branches["first_route"]
    weights = np.empty((counts.sum(), len(week), len(week)), np.float32)
    leads = np.zeros(len(branches))
    for rate, first, end in zip(rates, buyers["first_branch"], buyers["end_branch"], strict=True):
        for k in range(first, end):
            parent = branches["parent"][k]
            component = branches["component"][k]
            leads[k] = branches["lead_time"][k] + (leads[first + parent - 1] if parent else 0)
            ahead = week[:, None] - leads[k] - week
            nearness = np.exp(-np.where(ahead >= 0, ahead / network.cycle[component], 1 - 2 * ahead))
            size = min(rate * branches["per_buyer"][k] / network.rate[component], 1.0)
            weights[branches["first_weight"][k] :][: counts[k]] = size * nearness
    return weights


def _cost_of_disposal(network: Network) -> Floats:
    """What a unit on hand in each week costs at least if no buyer takes it.

    It is held to the end, unless a parent can take it in and is cheaper to hold, or never arrives.
    """
    data = network.data
    links = network.bill.tocoo()
    holding = data.holding_cost
    all_parts = (network.bill @ holding)[links.row]
    share = np.divide(holding[links.col], all_parts, out=np.zeros(len(all_parts)), where=all_parts > 0)
    arrival = np.minimum(np.arange(data.weeks) + data.lead_time[links.row, None], data.weeks)
    cost = np.zeros((data.products, data.weeks + 1))
    for depth in range(network.depth.max() + 1):
        in_parent = np.full(data.mean.shape, np.inf)
        np.minimum.at(in_parent, links.col, share[:, None] * cost[links.row[:, None], arrival])
        rows: Bools = network.depth == depth
        for week in reversed(range(data.weeks)):
            cost[rows, week] = np.minimum(network.holding[rows, week] + cost[rows, week + 1], in_parent[rows, week])
    return cost[:, :-1]
