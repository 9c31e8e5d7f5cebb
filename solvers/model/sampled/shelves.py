"""What a week does to stock when unmet demand may be lost and units may expire."""

import numpy as np

from solvers.model.arrays import Arrays, Floats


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
