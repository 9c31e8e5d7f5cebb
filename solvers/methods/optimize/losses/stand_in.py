"""A problem of one line with backlog and no expiry, which behaves like the real one near a given plan."""

from dataclasses import replace

import numpy as np

from solvers.methods.optimize.losses.passes import Draft
from solvers.model.arrays import Arrays, Floats
from solvers.model.distributions import span_total, span_variance
from solvers.model.flow import expired_opening_stock
from solvers.model.run_sizes import run_limits

# A run may cover the demand of its shelf life with this many sds to spare.
_SPARE_SDS = 1.0


def stand_in(data: Arrays, draft: Draft) -> Arrays:
    """What the draft loses in a week is received in the next, so that nobody waits longer, and its waste is taken off.

    No run of a product that expires may be much larger than what can be sold in its life.
    """
    receipts = data.receipts.copy()
    receipts[:, 1:] += (draft.lost - draft.waste)[:, :-1]
    stock = data.initial_stock - expired_opening_stock(data)
    return replace(
        data,
        lost_sales=np.zeros_like(data.lost_sales),
        shelf_life=np.full(data.products, np.inf),
        receipts=receipts,
        initial_stock=stock,
        initial_ages=np.maximum(stock, 0)[:, None],
        max_quantity=np.minimum(data.max_quantity, _useful_runs(data, draft.quantities)),
    )


def _useful_runs(data: Arrays, quantities: Floats) -> Floats:
    """For each product, the largest run that could be of use; infinite where nothing expires."""
    rows = np.arange(data.products)[:, None]
    first = np.arange(data.weeks)
    last = np.minimum(first + data.shelf_life[:, None], data.weeks).astype(np.int64) - 1
    demand = span_total(data.mean, rows, first, last)
    demand += _SPARE_SDS * np.sqrt(span_variance(data.sd, data.persistence, rows, first, last))
    planned = np.fmax(quantities, data.locked)
    useful = np.where(data.expires, np.maximum(demand, planned).max(axis=1) + data.multiple, np.inf)
    return np.maximum(useful, run_limits(data)[0])
