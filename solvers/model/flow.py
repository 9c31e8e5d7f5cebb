"""How units flow: what runs deliver and take, and what one week does to stock. Quantities are routes by weeks."""

from copy import copy
from typing import Self

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.run_sizes import SLACK, run_within

# A lack under this share of all that parents have used is a rounding error.
_ROUNDING = 1e-6


def arrivals(data: Arrays, quantities: Floats) -> Floats:
    """Products by weeks: production by the week in which it reaches stock."""
    routes = data.routes
    return routes.totals(routes.on_arrival(quantities))


def parents_use(data: Arrays, quantities: Floats) -> Floats:
    """Products by weeks: what the runs that start in each week take of each component."""
    routes = data.routes
    if routes.components is None:
        return np.zeros((data.products, quantities.shape[1]))
    return routes.components.T @ quantities


def components_lacking(data: Arrays, quantities: Floats) -> Floats:
    """Products by weeks: the units that parents use beyond what is on hand.

    Parents come first in each week, but what the component's own mean demand took in earlier weeks is gone, and so
    is what has expired.
    """
    used = parents_use(data, quantities)
    # Receipts under 0 may leave less than nothing on hand, which harms no parent that takes nothing.
    lacking = np.minimum(-_left_by_parents(data, quantities), used)
    return np.where(lacking > _ROUNDING * np.maximum(np.cumsum(used, axis=1), 1), lacking, 0.0)


def as_components_allow(data: Arrays, quantities: Floats) -> Floats:
    """The quantities, with runs cut back to whole packs for which the components are there at mean demand.

    Runs that lack the same component are cut by the same share. What is cut is not made up for later.
    """
    routes = data.routes
    if routes.components is None:
        return quantities
    takers, parts = routes.components.nonzero()
    made = quantities.copy()
    while (lacking := components_lacking(data, made)).any():
        week = int(lacking.any(axis=0).argmax())
        part_share = 1 - lacking[:, week] / np.maximum(parents_use(data, made)[:, week], SLACK)
        share = np.ones(len(routes))
        np.minimum.at(share, takers, part_share[parts])
        cut = share < 1
        made[cut, week] = run_within(made[cut, week] * share[cut], routes.multiple[cut], np.zeros(1))
    return made


def spare_stock(data: Arrays, quantities: Floats) -> Floats:
    """Products by weeks: what is left for other parents in each week once the planned ones have taken theirs."""
    return np.maximum(_left_by_parents(data, quantities), 0)


def _left_by_parents(data: Arrays, quantities: Floats) -> Floats:
    used = parents_use(data, quantities)
    inflow = data.receipts + arrivals(data, quantities)
    shelves = Shelves(data, paths=1)
    left = np.zeros(used.shape)
    for week in range(data.weeks):
        this_week = np.s_[:, week : week + 1]
        left[this_week] = shelves.available(inflow[this_week]) - used[this_week]
        shelves.pass_week(inflow[this_week], used[this_week], data.mean[this_week])
    return left


def expired_opening_stock(data: Arrays) -> Floats:
    """The opening units that are past their shelf life before the first week."""
    ages = np.arange(data.initial_ages.shape[1])
    return (data.initial_ages * (ages >= data.shelf_life[:, None])).sum(axis=1)


def lasting_opening_stock(data: Arrays) -> Floats:
    """Products by weeks: the opening units that have not expired when the week ends; infinite if none ever expire."""
    younger = np.pad(np.cumsum(data.initial_ages, axis=1), ((0, 0), (1, 0)))
    ages_left = np.clip(data.shelf_life[:, None] - 1 - np.arange(data.weeks), 0, data.initial_ages.shape[1])
    lasting = np.take_along_axis(younger, ages_left.astype(np.int64), axis=1)
    return np.where(data.expires[:, None], lasting, np.inf)


class Shelves:
    """The stock of some products on many paths, a week at a time. Tables are products by paths.

    The oldest units go first, so what expires at a week's end is the stock beyond the arrivals that are still young.
    `net` is stock less backlog.
    """

    def __init__(self, data: Arrays, paths: int) -> None:
        self._data = data
        self._week = 0
        self._expired = expired_opening_stock(data)[:, None]
        self._lasting = lasting_opening_stock(data)
        self._life = np.minimum(data.shelf_life, data.weeks + 1).astype(np.int64)
        self._arrived = np.zeros((data.weeks + 1, data.products, paths)) if data.expires.any() else None
        self.net = np.repeat(data.initial_stock[:, None] - self._expired, paths, axis=1)

    def copy(self) -> Self:
        """Shelves that go on from here by themselves."""
        twin = copy(self)
        twin._arrived = None if self._arrived is None else self._arrived.copy()
        return twin

    def available(self, arriving: Floats) -> Floats:
        """What parents can use this week, for they come before all customers."""
        return np.maximum(self.net, 0) + arriving

    def pass_week(self, arriving: Floats, used: Floats, demand: Floats) -> tuple[Floats, Floats]:
        """Take in arrivals, serve parents and then demand, and write off what expires. Returns lost sales and waste."""
        before_demand = self.net + arriving - used
        lost = np.maximum(demand - np.maximum(before_demand, 0), 0)
        lost *= self._data.lost_sales[:, None]
        self.net = before_demand - demand + lost
        waste = self._expire(arriving)
        self._week += 1
        return lost, waste

    def _expire(self, arriving: Floats) -> Floats:
        if self._arrived is None:
            return np.zeros((len(self.net), 1))
        week = self._week
        self._arrived[week + 1] = self._arrived[week] + arriving
        old = self._arrived[np.maximum(week + 2 - self._life, 0), np.arange(len(self.net))]
        young = self._arrived[week + 1] - old + self._lasting[:, week, None]
        waste = np.maximum(self.net - young, 0)
        self.net -= waste
        return waste if week else waste + self._expired
