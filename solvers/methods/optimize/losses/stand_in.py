"""A problem with backlog and no expiry that behaves like the real one near a given plan."""

from dataclasses import replace

import numpy as np

from solvers.methods.optimize.losses.passes import Draft
from solvers.model.arrays import Arrays, Floats
from solvers.model.components import components_lacking
from solvers.model.distributions import span_total, span_variance
from solvers.model.rules import kept_quantities
from solvers.model.run_sizes import route_limits, run_within
from solvers.model.sampled.shelves import expired_opening_stock
from solvers.model.stock import parents_use

# A run may cover the demand of its shelf life with this many sds to spare.
_SPARE_SDS = 1.0


def stand_in(data: Arrays, draft: Draft) -> Arrays:
    """What the draft loses in a week is received in the next, so that nobody waits longer, and its waste is taken off.

    No run of a product that expires may be much larger than what can be sold in its life.
    """
    receipts = data.receipts.copy()
    receipts[:, 1:] += (draft.lost - draft.waste)[:, :-1]
    stock = data.initial_stock - expired_opening_stock(data)
    largest = np.minimum(data.routes.max_quantity, _useful_runs(data, draft.quantities))
    listed = data.listed_routes
    return replace(
        data,
        lost_sales=np.zeros_like(data.lost_sales),
        shelf_life=np.full(data.products, np.inf),
        receipts=receipts,
        initial_stock=stock,
        initial_ages=np.maximum(stock, 0)[:, None],
        max_quantity=largest[data.routes.first],
        listed_routes=None if listed is None else replace(listed, max_quantity=largest),
    )


def _useful_runs(data: Arrays, quantities: Floats) -> Floats:
    """For each route, the largest run that could be of use; infinite where nothing expires."""
    rows = np.arange(data.products)[:, None]
    first = np.arange(data.weeks)
    last = np.minimum(first + data.shelf_life[:, None], data.weeks).astype(np.int64) - 1
    demand = span_total(data.mean + parents_use(data, quantities), rows, first, last)
    demand += _SPARE_SDS * np.sqrt(span_variance(data.sd, data.persistence, rows, first, last))
    planned = np.fmax(data.routes.totals(np.fmax(quantities, data.routes.locked)), data.locked)
    useful = np.where(data.expires, np.maximum(demand, planned).max(axis=1) + data.multiple, np.inf)
    return np.maximum(useful[data.routes.product], route_limits(data)[0])


def within_components(data: Arrays, quantities: Floats) -> Floats:
    """The plan with its free runs cut back, earliest first, until no parent lacks a component or none can be cut."""
    if data.bill is None:
        return quantities
    routes = data.routes
    quantities = quantities.copy()
    free = np.isnan(data.locked)[routes.product] & np.isnan(routes.locked)
    takes = data.bill[routes.product].tocsc()
    smallest = route_limits(data)[0]
    multiple = data.multiple[routes.product]
    while (lacking := components_lacking(data, quantities)).any():
        week = lacking.any(axis=0).argmax()
        before = quantities[:, week].copy()
        for component in np.flatnonzero(lacking[:, week]):
            per_unit = takes[:, [component]].toarray()[:, 0]
            cut = np.flatnonzero(free[:, week] & (per_unit > 0) & (before > 0))
            if len(cut):
                share = max(1 - lacking[component, week] / (per_unit[cut] @ before[cut]), 0)
                fitting = run_within(before[cut] * share, multiple[cut], smallest[cut])
                quantities[cut, week] = np.minimum(quantities[cut, week], fitting)
        if (quantities[:, week] == before).all():
            break
    return quantities


def lot_for_lot(data: Arrays, levels: int) -> Floats:
    """A rough plan by route that makes each week's need, from which components can tell what parents will take."""
    arrival = np.arange(data.weeks) + data.lead_time[:, None]
    made = np.zeros(data.mean.shape)
    for _ in range(levels):
        need = np.take_along_axis(data.mean + parents_use(data, made), np.minimum(arrival, data.weeks - 1), axis=1)
        made = need * (arrival < data.weeks) * np.isnan(data.locked)
    free = data.routes.split(made) * np.isnan(data.routes.locked)
    return kept_quantities(data) + free
