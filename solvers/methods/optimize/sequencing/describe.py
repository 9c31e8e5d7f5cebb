"""Writes a group's problem into the records of a shop."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from solvers.methods.optimize.network.annealing.describe import demand_spreads
from solvers.methods.optimize.records import Records, RecordTable
from solvers.methods.optimize.sequencing import records
from solvers.methods.optimize.sequencing.first_plan import usual, with_routes
from solvers.methods.optimize.sequencing.records import NONE, Shop
from solvers.methods.optimize.sequencing.tuning import Tuning
from solvers.methods.optimize.structure import Network, network_of
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.costs import economic_cycle
from solvers.model.flow import expired_opening_stock, lasting_opening_stock
from solvers.model.run_sizes import route_limits
from solvers.model.setups import SequencedLine, family_setups, sequenced_lines
from solvers.model.stock import stock_floor

# A broken rule costs this many times what is at stake in all runs of all weeks.
_FINE = 1e4
# A good order gives a run about the changeover that this share of its possible ones stay within.
_USUAL_SHARE = 0.35
# Where set-ups are nearly free, this share of a week's holding cost is at stake in a run.
_LEAST_STAKE = 0.02


def empty_shop(data: Arrays, tuning: Tuning) -> Shop:
    """A shop that has no plan yet; `enter` gives it one."""
    network = loosened(data)
    lines = sequenced_lines(data)
    uses = data.routes.also_uses
    parts = data.routes.components
    routes = _routes(data, network)
    routes["first_use"], routes["end_use"] = _spans(uses, len(routes))
    routes["first_part"], routes["end_part"] = _spans(parts, len(routes))
    places = _places(data, lines, max(routes["place"].max() + 1, len(data.lines.names)))
    changeovers = _changeovers(routes, lines)
    products = _products(data, network, lines)
    places["stake"], places["run_load"] = _usual_runs(network, products, len(places))
    places["stiffness"] = 1
    usual_stake = np.median(products["stake"])
    stocks = records.Stock.table(*data.mean.shape)
    stocks["inflow"] = data.receipts
    runs = _runs(data, network, lines, len(places), data.steadiness * tuning.order_charge * usual_stake)
    move = records.Move.zeros(1)
    move["best_cost"] = np.inf
    move["fine"] = _FINE * data.weeks * (products["stake"] + data.shortage_cost * network.rate).sum()
    return Shop(
        products,
        _weeks(data, network),
        stocks,
        stocks.copy(),
        routes,
        runs,
        runs.copy(),
        runs.copy(),
        places,
        _loads(data, len(places)),
        changeovers,
        _shares(uses),
        _shares(parts),
        *demand_spreads(network),
        touched_runs=np.zeros((data.weeks * (len(routes) + len(places)), 2), np.int64),
        touched_loads=np.zeros((data.weeks * len(places), 2), np.int64),
        touched_products=np.zeros(data.products, np.int64),
        move=move,
    )


def loosened(data: Arrays) -> Network:
    """The group without set-up times and smallest runs, so that it rules out no run that some order allows."""
    nothing = np.zeros(len(data.routes))
    data = with_routes(data.without_sequencing(), setup_time=nothing, min_quantity=nothing)
    return network_of(replace(data, families=replace(data.families, setup_time=np.zeros(len(data.families.names)))))


def _usual_setups(data: Arrays, lines: list[SequencedLine]) -> tuple[Floats, Floats]:
    """The cost and time of each product's usual set-up, on its best route. A family's set-up is shared by two."""
    routes = data.routes
    family = data.family[routes.product]
    cost = routes.setup_cost + np.append(data.families.setup_cost, 0.0)[family] / 2
    time = routes.setup_time + np.append(data.families.setup_time, 0.0)[family] / 2
    for line in lines:
        cost[line.routes] = usual(line.cost, _USUAL_SHARE)
        time[line.routes] = usual(line.time, _USUAL_SHARE)
    return np.minimum.reduceat(cost, routes.first), np.minimum.reduceat(time, routes.first)


def _products(data: Arrays, network: Network, lines: list[SequencedLine]) -> Records[records.Product]:
    routes = data.routes
    products = records.Product.zeros(data.products)
    products["first_route"] = routes.first
    products["end_route"] = routes.first + routes.counts
    products["depth"] = network.depth
    products["opening"] = data.initial_stock - expired_opening_stock(data)
    products["rate"] = network.rate
    products["life"] = np.where(data.expires, data.shelf_life, 0)
    products["loses_sales"] = data.lost_sales
    has_several = routes.on_any(routes.lead_time != data.lead_time[routes.product])
    products["lead_time"] = np.where(has_several, NONE, data.lead_time)
    products["first_spread"] = np.where(network.is_uncertain, (np.cumsum(network.is_uncertain) - 1) * data.weeks, NONE)
    products["high"] = NONE

    setup_cost, products["setup_time"] = _usual_setups(data, lines)
    cycle = np.maximum(economic_cycle(setup_cost, data.holding_cost, network.rate), data.min_quantity / network.rate)
    products["cycle"] = np.clip(cycle.round(), 1, data.weeks)
    stock = np.where(data.holding_cost > 0, data.holding_cost, data.shortage_cost / 100) * network.rate
    stakes = np.maximum(np.minimum(setup_cost, stock * data.weeks**2), _LEAST_STAKE * stock)
    products["stake"] = np.where(stakes > 0, stakes, max(stakes.max(), setup_cost.max()) or 1.0)
    return products


def _usual_runs(network: Network, products: Records[records.Product], places: int) -> tuple[Floats, Floats]:
    """For each place, what is at stake in a usual run there, and its load. Both are 1 where nothing is taken."""
    entries = network.uses.tocoo()
    product = network.data.routes.product[entries.row]
    longest = network.data.lines.limit.max(axis=1)[entries.col]
    run_load = np.minimum(entries.data * (network.rate * products["cycle"])[product], longest)
    stakes = np.bincount(entries.col, products["stake"][product], places)
    squares = np.bincount(entries.col, np.where(run_load > 0, run_load, longest / 10) ** 2, places)
    users = np.maximum(np.bincount(entries.col, minlength=places), 1)
    return np.where(squares > 0, stakes / users, 1.0), np.where(squares > 0, np.sqrt(squares / users), 1.0)


def _weeks(data: Arrays, network: Network) -> RecordTable[records.Week]:
    weeks = records.Week.table(*data.mean.shape)
    weeks["holding"] = network.holding
    weeks["shortage"] = network.rates.shortage
    weeks["write_off"] = network.rates.write_off
    weeks["expiry"] = network.rates.expiry
    weeks["floor"] = stock_floor(data)
    weeks["demand"] = data.mean
    weeks["lasting"] = lasting_opening_stock(data)
    weeks["total"] = np.nan_to_num(network.totals, nan=NONE)
    return weeks


def _routes(data: Arrays, network: Network) -> Records[records.Route]:
    listed = data.routes
    routes = records.Route.zeros(len(listed))
    routes["product"] = listed.product
    routes["lead_time"] = listed.lead_time
    routes["pack"] = listed.multiple
    routes["token"] = network.smallest
    routes["smallest"] = np.maximum(route_limits(data)[0], network.smallest)
    routes["hours"] = listed.capacity_use * (listed.line >= 0)
    routes["setup_time"] = listed.setup_time * ~listed.sequenced
    families = family_setups(data)
    routes["family"] = families.place
    routes["family_cost"] = np.append(families.setup_cost, 0.0)[families.place]
    routes["family_time"] = np.append(families.setup_time, 0.0)[families.place]
    # Bought routes share a place only where they share a family's set-up.
    bought = listed.line < 0
    alone = len(families.family) + np.arange(len(listed))
    _, suppliers = np.unique(np.where(families.place >= 0, families.place, alone)[bought], return_inverse=True)
    places = listed.line.copy()
    places[bought] = len(data.lines.names) + suppliers
    routes["place"] = places
    return routes


def _changeovers(routes: Records[records.Route], lines: list[SequencedLine]) -> Records[records.Changeover]:
    """All lines' tables in one row, and each route's way into it. The first entry is for routes that have none."""
    changeovers = records.Changeover.zeros(1 + sum(line.cost.size for line in lines))
    first = 1
    for line in lines:
        count = len(line.routes)
        routes["column"][line.routes] = np.arange(count)
        routes["changeovers"][line.routes] = first + (count + 1) * np.arange(count)
        changeovers["cost"][first : first + line.cost.size] = line.shared_cost.T.ravel()
        changeovers["time"][first : first + line.cost.size] = line.time.T.ravel()
        first += line.cost.size
    return changeovers


def _places(data: Arrays, lines: list[SequencedLine], count: int) -> Records[records.Place]:
    places = records.Place.zeros(count)
    places["opening_route"] = NONE
    places["overtime_cost"][: len(data.lines.names)] = data.lines.overtime_cost
    for line in lines:
        places["carries_over"][line.line] = line.carry_over
        places["opening_column"][line.line] = line.start
        places["opening_route"][line.line] = np.append(line.routes, NONE)[line.start]
    return places


def _runs(
    data: Arrays, network: Network, lines: list[SequencedLine], places: int, order_charge: float
) -> RecordTable[records.Run]:
    routes = data.routes
    runs = records.Run.table(data.weeks, len(routes) + places)
    has_total = ~np.isnan(network.totals)[routes.product]
    given = {
        "is_free": network.free & ~has_total,
        "is_split": network.free & has_total,
        # Without uncertainty a top-up changes nothing, but it tells where a cycle of lost sales begins.
        "tops_up": network.may_top_up | ~network.is_uncertain[routes.product, None],
        "largest": route_limits(data)[1][:, None],
        "setup_cost": network.rates.route_setup,
        "unit_cost": network.rates.extra_unit,
    }
    for name, table in given.items():
        runs[name][:, : len(routes)] = table.T
    anchors = np.arange(len(routes), len(routes) + places)
    runs["before"] = runs["kept_rank"] = runs["previous_rank"] = NONE
    runs["before"][:, anchors] = runs["after"][:, anchors] = anchors
    for line in lines:
        runs["kept_rank"][:, line.routes] = line.locked.T
        runs["previous_rank"][:, line.routes] = line.previous.T
        runs["kept_rank"][:, anchors[line.line]] = line.locked.max(axis=0)
        runs["setup_cost"][:, anchors[line.line]] = order_charge * (line.previous.max(axis=0) > 0)
    return runs


def _loads(data: Arrays, places: int) -> RecordTable[records.Load]:
    loads = records.Load.table(places, data.weeks)
    lines = len(data.lines.names)
    loads["capacity"] = loads["limit"] = np.inf
    loads["capacity"][:lines] = data.lines.capacity
    loads["limit"][:lines] = data.lines.limit
    is_open = loads["limit"] > 0
    week = np.arange(data.weeks)
    loads["friday"] = loads["monday"] = NONE
    loads["friday"][:, 1:] = np.maximum.accumulate(np.where(is_open, week, NONE), axis=1)[:, :-1]
    monday = np.minimum.accumulate(np.where(is_open, week, data.weeks)[:, :0:-1], axis=1)[:, ::-1]
    loads["monday"][:, :-1] = np.where(monday < data.weeks, monday, NONE)
    return loads


def _spans(table: csr_array | None, routes: int) -> tuple[Ints, Ints]:
    edges = np.zeros(routes + 1, np.int64) if table is None else table.indptr
    return edges[:-1], edges[1:]


def _shares(table: csr_array | None) -> Records[records.Share]:
    if table is None:
        return records.Share.zeros(0)
    shares = records.Share.zeros(table.nnz)
    shares["of"] = table.indices
    shares["per_unit"] = table.data
    return shares
