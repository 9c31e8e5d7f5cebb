"""Passes over the products that lose units: each by itself, or each within what the others leave of the plant."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.losses.offers import Charges, Offers
from solvers.methods.optimize.losses.product import ProductSearch, describe
from solvers.methods.optimize.losses.weeks import Item, Week
from solvers.methods.optimize.records import Records, RecordTable
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.groups import bill_levels

# A thread takes about this many product-weeks at a time, and the records of this many such jobs exist at once.
_CELLS_A_JOB = 260
_JOBS_AT_ONCE = 64

Step = Callable[[ProductSearch], None]


@dataclass(frozen=True)
class Draft:
    """A plan by route, and for each product the weekly sales that it loses and the units that it wastes.

    Both are 0 for a product that has not been `searched`.
    """

    quantities: Floats
    lost: Floats
    waste: Floats
    searched: Bools

    @classmethod
    def of(cls, data: Arrays, quantities: Floats) -> "Draft":
        """A draft of which no product has been searched."""
        nothing = np.zeros(data.mean.shape)
        return cls(quantities.copy(), nothing, nothing.copy(), np.zeros(data.products, dtype=bool))

    def updated(self, newer: "Draft") -> "Draft":
        """The quantities of `newer`, with its losses for the products that it has searched."""
        fresh = newer.searched[:, None]
        lost = np.where(fresh, newer.lost, self.lost)
        return Draft(newer.quantities, lost, np.where(fresh, newer.waste, self.waste), self.searched | newer.searched)

    def note(self, product: int, weeks: Records[Week]) -> None:
        self.lost[product] = weeks["lost"][:-1]
        self.waste[product] = weeks["waste"][:-1]
        self.searched[product] = True


@dataclass(frozen=True)
class _Job:
    products: Ints
    data: Arrays
    items: Records[Item]
    weeks: RecordTable[Week]

    @classmethod
    def of(cls, data: Arrays, products: Ints) -> "_Job":
        part = data.take(products)
        return cls(products, part, *describe(part))


def search_alone(data: Arrays, quantities: Floats, chosen: Bools, rough: Bools, pool: ThreadPool) -> Draft:
    """Each chosen product's best runs if nothing limited it, parents first. `rough` products are only sketched."""
    offers = Offers(data, quantities, Charges(np.zeros(data.lines.capacity.shape), limited=False))
    draft = Draft.of(data, quantities)
    levels = bill_levels(data)

    def search(job: _Job) -> bool:
        for product, one in zip(job.products, ProductSearch.for_each(job.data, job.items, job.weeks), strict=True):
            pool.check()
            step = ProductSearch.sketch if rough[product] else ProductSearch.improve
            step(one)
        return True

    for level in np.unique(levels):
        batches = _batches(data, np.flatnonzero(chosen & (levels == level)))
        for first in range(0, len(batches), _JOBS_AT_ONCE):
            if pool.halt[0]:
                return draft
            jobs = [_Job.of(data, products) for products in batches[first : first + _JOBS_AT_ONCE]]
            for job in jobs:
                for row, product in enumerate(job.products):
                    offers.lend(product, job.weeks[row])
            for job, finished in zip(jobs, pool.attempt(search, jobs), strict=True):
                if finished:
                    _take_back(job, offers, draft)
    return draft


def search_in_turn(
    data: Arrays, quantities: Floats, charges: Charges, products: Ints, step: Step, pool: ThreadPool
) -> Draft:
    """Take `step` for `products` one after the other, parents first. Each sees what the others have made of theirs."""
    offers = Offers(data, quantities, charges)
    draft = Draft.of(data, quantities)
    products = products[np.argsort(bill_levels(data)[products], kind="stable")]
    for batch in _batches(data, products):
        job = _Job.of(data, batch)
        searches = ProductSearch.for_each(job.data, job.items, job.weeks)
        for row, product in enumerate(batch):
            pool.look()
            if pool.halt[0]:
                return draft
            offers.lend(product, job.weeks[row])
            step(searches[row])
            _take_back_one(product, job.weeks[row], offers, draft)
    return draft


def _batches(data: Arrays, products: Ints) -> list[Ints]:
    size = max(_CELLS_A_JOB // data.weeks, 1)
    return [products[first : first + size] for first in range(0, len(products), size)]


def _take_back(job: _Job, offers: Offers, draft: Draft) -> None:
    for row, product in enumerate(job.products):
        _take_back_one(product, job.weeks[row], offers, draft)


def _take_back_one(product: int, weeks: Records[Week], offers: Offers, draft: Draft) -> None:
    rows = offers.take_back(product, weeks)
    draft.quantities[rows] = offers.quantities[rows]
    draft.note(product, weeks)
