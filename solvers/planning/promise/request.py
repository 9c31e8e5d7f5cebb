"""A new order, and its chance of shipping on time."""

from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.consumption import consume
from solvers.model.evaluation import evaluate_arrays
from solvers.model.on_time import on_time_chances
from solvers.model.stock import parents_use

# One order in twenty may be late.
SAFE_CHANCE = 0.95
# A smaller fall in another order's chance is within the error of its estimate.
_NOTICEABLE = 0.01


@dataclass(frozen=True)
class Request:
    """An order for the product in `row`. It consumes the forecast of so many weeks `back` and `ahead`."""

    row: int
    week: int
    quantity: float
    back: int = 0
    ahead: int = 0

    def in_week(self, week: int) -> Self:
        return replace(self, week=week)


class Endangered(NamedTuple):
    """The chance that all of a product's earlier promises for one week are kept."""

    row: int
    week: int
    before: float
    after: float


def with_order(data: Arrays, request: Request) -> Arrays:
    """The same problem once the order is taken."""
    row = request.row
    mean = data.mean.copy()
    sd = data.sd.copy()
    orders = data.orders.copy()
    orders[row, request.week] += request.quantity
    consumed = consume(mean[row], orders[row], request.back, request.ahead, only=request.week)
    mean[row] = np.maximum(consumed, orders[row])
    uncertain = data.mean[row] - data.orders[row]
    kept = np.divide(mean[row] - orders[row], uncertain, out=np.ones(data.weeks), where=uncertain > 0)
    sd[row] *= np.sqrt(kept)
    return replace(data, mean=mean, sd=sd, orders=orders)


def alone(data: Arrays, quantities: Floats, row: int) -> Arrays:
    """One product by itself. What its parents use of it stays, as receipts below zero."""
    single = data.take(np.array([row]))
    if data.bill is None:
        return single
    return replace(single, receipts=single.receipts - parents_use(data, quantities)[row])


def booked_chances(single: Arrays, own: Floats) -> Floats:
    """For each week that has orders, the chance that they all ship if `own` is made of the one product in `single`."""
    weeks = np.flatnonzero(single.orders[0])
    return on_time_chances(single, own[None], np.zeros(len(weeks)), weeks, single.orders[0, weeks])


def endangered_orders(row: int, orders: Floats, before: Floats, after: Floats) -> list[Endangered]:
    """The weeks whose orders have become unsafe, or less safe still."""
    worse = (after < SAFE_CHANCE) & (after < before - _NOTICEABLE)
    weeks = np.flatnonzero(orders)[worse].tolist()
    return [Endangered(row, *each) for each in zip(weeks, before[worse].tolist(), after[worse].tolist(), strict=True)]


class Trial:
    """Judges runs of the requested product, week by week in `own`, with the order taken."""

    def __init__(self, data: Arrays, quantities: Floats, request: Request) -> None:
        self.request = request
        self.without = alone(data, quantities, request.row)
        self.single = with_order(self.without, replace(request, row=0))
        self._booked = self.without.orders[0]
        self._before = booked_chances(self.without, quantities[request.row])

    def in_week(self, week: int) -> Self:
        other = copy(self)
        other.request = self.request.in_week(week)
        other.single = with_order(self.without, replace(other.request, row=0))
        return other

    @property
    def added_demand(self) -> float:
        """The part of the order that the forecast did not foresee."""
        return float(self.single.mean.sum() - self.without.mean.sum())

    def outlook(self, own: Floats) -> tuple[float, list[Endangered]]:
        """The order's chance, and what it endangers. It ships last in its week, as it was promised last."""
        booked = np.flatnonzero(self._booked)
        weeks = np.append(booked, self.request.week)
        units = np.append(self._booked[booked], self.request.quantity)
        chances = on_time_chances(self.single, own[None], np.zeros(len(weeks)), weeks, units)
        return float(chances[-1]), endangered_orders(self.request.row, self._booked, self._before, chances[:-1])

    def is_safe(self, own: Floats) -> bool:
        chance, endangered = self.outlook(own)
        return chance >= SAFE_CHANCE and not endangered

    def costs(self, choices: list[Floats]) -> list[float]:
        copies = self.single.take(np.zeros(len(choices), dtype=np.int64))
        return evaluate_arrays(copies, np.array(choices)).product_costs.tolist()
