"""Writes a group's problem into the records of a state."""

from dataclasses import replace

import numpy as np

from solvers.methods.optimize.network.annealing import records
from solvers.methods.optimize.network.annealing.curves import SHORTAGE_CHANCES, Z
from solvers.methods.optimize.network.annealing.records import NONE, PlanState
from solvers.methods.optimize.records import Records, RecordTable
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Floats, Ints
from solvers.model.distributions import Demand, Shape
from solvers.model.flow import expired_opening_stock, lasting_opening_stock
from solvers.model.stock import stock_floor

# The table of spreads has about this many entries at most, but never fewer ages than the second figure.
_MOST_SPREADS = 1e6
_FEWEST_AGES = 3
# Demands share a curve if their shape is the same and their figures agree to about 1 part in this many.
_CURVE_FINENESS = 6
# Counts with a larger mean than this are as smooth as a normal or gamma demand.
_SMOOTH_COUNT = 30
# No move changes more runs than this.
_MOST_CHANGES = 5000


def empty_state(network: Network) -> PlanState:
    """A state that has no plan yet; `enter` gives it one."""
    data = network.data
    families, resources, members = _shared_records(network)
    family_weeks = records.FamilyWeek.table(len(families), data.weeks)
    family_weeks["setup_cost"] = network.families.setup_cost[:, None]
    loads = records.Load.table(*data.lines.capacity.shape)
    loads["capacity"] = data.lines.capacity
    loads["limit"] = data.lines.limit
    uses = records.Use.zeros(network.uses.nnz)
    uses["resource"] = network.uses.indices
    uses["per_unit"] = network.uses.data
    links = records.Link.zeros(network.takes.nnz)
    links["component"] = network.takes.indices
    links["per_unit"] = network.takes.data
    move = records.Move.zeros(1)
    move["fine"] = _fine(network)
    spreads, curves, quantiles = demand_spreads(network)
    return PlanState(
        products=_products(network),
        cells=_cells(network),
        net=np.zeros(data.mean.shape),
        routes=_routes(network),
        runs=_runs(network),
        uses=uses,
        links=links,
        families=families,
        family_weeks=family_weeks,
        resources=resources,
        loads=loads,
        members=members,
        spreads=spreads,
        curves=curves,
        quantiles=quantiles,
        changes=records.Change.zeros(_MOST_CHANGES),
        touched=np.zeros(data.products, np.int64),
        move=move,
    )


def _fine(network: Network) -> float:
    data = network.data
    units = network.rate * data.weeks + network.smallest[data.routes.first] + np.abs(data.initial_stock)
    stock = (network.holding + network.rates.shortage + network.rates.write_off + network.rates.expiry).sum(
        axis=1
    ) * units
    runs = np.abs(network.rates.route_setup).sum() + network.rates.extra_unit[:, 0] @ units[data.routes.product]
    shared = network.families.setup_cost.sum() * data.weeks + (data.lines.overtime_cost @ data.lines.limit).sum()
    return float(stock.sum() + runs + shared + 1)


def _products(network: Network) -> Records[records.Product]:
    data = network.data
    products = records.Product.zeros(data.products)
    products["first_route"] = data.routes.first
    products["end_route"] = data.routes.first + data.routes.counts
    products["depth"] = network.depth
    products["shortest_lead_time"] = data.shortest_lead_time
    products["longest_lead_time"] = np.maximum.reduceat(data.routes.lead_time, data.routes.first)
    products["life"] = np.where(data.expires, data.shelf_life, 0)
    products["loses_sales"] = data.lost_sales
    products["opening"] = data.initial_stock - expired_opening_stock(data)
    products["rate"] = network.rate
    products["heat"] = network.run_costs
    products["is_component"] = network.is_component
    products["is_sold"] = network.is_sold
    products["first_spread"] = np.where(network.is_uncertain, (np.cumsum(network.is_uncertain) - 1) * data.weeks, NONE)
    return products


def _cells(network: Network) -> RecordTable[records.Cell]:
    data = network.data
    cells = records.Cell.table(*data.mean.shape)
    cells["holding"] = network.holding
    cells["shortage"] = network.rates.shortage
    cells["write_off"] = network.rates.write_off
    cells["expiry"] = network.rates.expiry
    cells["lasting"] = np.where(data.expires[:, None], lasting_opening_stock(data), 0.0)
    cells["floor"] = stock_floor(data)
    cells["demand"] = data.mean
    cells["receipts"] = data.receipts
    cells["total"] = np.nan_to_num(network.totals, nan=NONE)
    return cells


def _routes(network: Network) -> Records[records.Route]:
    listed = network.data.routes
    routes = records.Route.zeros(len(listed))
    routes["product"] = listed.product
    routes["line"] = listed.line
    routes["family"] = network.families.place
    routes["first_use"] = network.uses.indptr[:-1]
    routes["end_use"] = network.uses.indptr[1:]
    routes["first_link"] = network.takes.indptr[:-1]
    routes["end_link"] = network.takes.indptr[1:]
    routes["lead_time"] = listed.lead_time
    routes["pack"] = listed.multiple
    routes["setup_time"] = listed.setup_time
    routes["smallest"] = network.smallest
    return routes


def _runs(network: Network) -> RecordTable[records.Run]:
    runs = records.Run.table(*network.free.shape)
    runs["largest"] = network.largest
    runs["setup_cost"] = network.rates.route_setup
    runs["unit_cost"] = network.rates.extra_unit
    runs["free"] = network.free
    runs["tops_up"] = network.may_top_up
    return runs


def _shared_records(network: Network) -> tuple[Records[records.Family], Records[records.Resource], Ints]:
    """Families and resources, and the routes that are members of each."""
    users = network.uses.tocsc()
    resources = records.Resource.zeros(users.shape[1])
    resources["first_member"] = users.indptr[:-1]
    resources["end_member"] = users.indptr[1:]
    resources["overtime_cost"] = network.data.lines.overtime_cost
    resources["stiffness"] = network.stiffness

    place = network.families.place
    by_place = np.argsort(place, kind="stable")
    families = records.Family.zeros(len(network.families.family))
    families["line"] = network.families.line
    families["setup_time"] = network.families.setup_time
    edges = users.nnz + np.searchsorted(place[by_place], np.arange(len(families) + 1))
    families["first_member"] = edges[:-1]
    families["end_member"] = edges[1:]
    return families, resources, np.concatenate([users.indices, by_place]).astype(np.int64)


def demand_spreads(network: Network) -> tuple[RecordTable[records.Spread], Floats, Floats]:
    """The spread of each uncertain product's demand by last week and age, and the curves that they refer to."""
    data = network.data
    rows = np.flatnonzero(network.is_uncertain)
    week = np.arange(data.weeks)[:, None]
    ages = min(max(int(_MOST_SPREADS / max(len(rows), 1) / data.weeks), _FEWEST_AGES), data.weeks)
    first = np.maximum(week - np.arange(ages), 0) if data.top_up else np.zeros_like(week)
    # Sums of uniform weeks are slow to work out and soon close to normal.
    family = np.where(data.distribution == "uniform", "normal", data.distribution)
    demand = Demand.of(replace(data, distribution=family), rows[:, None, None], first, week)
    spreads = records.Spread.table(len(rows) * data.weeks, first.shape[1])
    spreads["sd"] = np.where(demand.shapes == Shape.CERTAIN, 0.0, demand.sd).reshape(spreads.shape)

    skewed = demand.shapes > Shape.NORMAL
    mean = (demand.mean - demand.certain)[skewed]
    sd = demand.sd[skewed]
    counted = (demand.shapes[skewed] != Shape.GAMMA) & (mean < _SMOOTH_COUNT)
    figures = np.log([np.clip(sd / mean, 0.02, 50), np.where(counted, np.maximum(mean, 1e-3), _SMOOTH_COUNT)])
    steps = (_CURVE_FINENESS * figures).round()
    _, examples, curve = np.unique(steps[0] + 1j * steps[1], return_index=True, return_inverse=True)
    spreads["curve"][skewed.reshape(spreads.shape)] = curve + 1
    # The first curve is the normal one.
    names = np.append("normal", np.where(counted[examples], "negative_binomial", "gamma"))
    usual = Demand(names[:, None], np.append(0.0, mean[examples])[:, None], np.append(1.0, sd[examples])[:, None])
    curves = usual.shortage(usual.mean + usual.sd * Z) / usual.sd
    quantiles = (usual.quantile(1 - SHORTAGE_CHANCES) - usual.mean) / usual.sd
    return spreads, curves, quantiles
