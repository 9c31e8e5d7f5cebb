"""A new order, and its chance of shipping on time."""

from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.consumption import consume
from solvers.model.evaluation import evaluate_arrays
from solvers.model.groups import alone
from solvers.model.on_time import chances_within, on_time_chances, run_ceilings

# One order in twenty may be late.
SAFE_CHANCE = 0.95
# A smaller fall in another order's chance is within the error of its estimate.
_NOTICEABLE = 0.01
_LIKELY = 0.5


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


def endangered_orders(data: Arrays, before: Floats, after: Floats, products: Ints) -> list[Endangered]:
    """The weeks in which these products' orders are unsafe with the runs `after`, and less safe than `before`."""
    index, weeks = np.nonzero(data.orders[products])
    if not len(weeks):
        return []
    rows = products[index]
    old, new = (on_time_chances(data, table, rows, weeks, data.orders[rows, weeks]) for table in (before, after))
    return _listed(rows, weeks, old, new, _is_worse(old, new))


def _is_worse(before: Floats, after: Floats) -> Bools:
    return (after < SAFE_CHANCE) & (after < before - _NOTICEABLE)


def _listed(rows: Ints, weeks: Ints, before: Floats, after: Floats, chosen: Bools) -> list[Endangered]:
    columns = (column[chosen].tolist() for column in (rows, weeks, before, after))
    return [Endangered(*each) for each in zip(*columns, strict=True)]


class Trial:
    """Judges runs of the requested product with the order taken. `own` is a table of its `routes` by weeks."""

    def __init__(self, data: Arrays, quantities: Floats, request: Request) -> None:
        self.request = request
        self.routes = data.routes.rows_of(np.array([request.row]))
        self.planned = quantities[self.routes]
        self.without = alone(data, quantities, np.array([request.row]))
        self.single = with_order(self.without, replace(request, row=0))
        self._ceilings = run_ceilings(data, quantities)[self.routes]
        self._booked = np.flatnonzero(self.without.orders[0])
        self._booked_units = self.without.orders[0, self._booked]
        self._before = self._chances(self.without, self.planned, self._booked, self._booked_units)

    def asking(self, request: Request) -> Self:
        """The same trial for another order of the product."""
        other = copy(self)
        other.request = request
        other.single = with_order(self.without, replace(request, row=0))
        return other

    @property
    def added_demand(self) -> float:
        """The part of the order that the forecast did not foresee."""
        return float(self.single.mean.sum() - self.without.mean.sum())

    @property
    def late_weeks(self) -> list[int]:
        """The weeks whose orders, already taken, will probably not ship in time."""
        return self._booked[self._before < _LIKELY].tolist()

    def outlook(self, own: Floats) -> tuple[float, list[Endangered]]:
        """The order's chance, and the orders that suffer. It ships last in its week, as it was promised last.

        An order already taken also suffers if it is late while the new one ships before it.
        """
        weeks = np.append(self._booked, self.request.week)
        chances = self._chances(self.single, own, weeks, np.append(self._booked_units, self.request.quantity))
        after = chances[:-1]
        passed_over = (after < _LIKELY) & (self._booked > self.request.week) & (self.request.quantity > 0)
        rows = np.full(len(after), self.request.row)
        suffer = _is_worse(self._before, after) | passed_over
        return float(chances[-1]), _listed(rows, self._booked, self._before, after, suffer)

    def is_safe(self, own: Floats) -> bool:
        chance, endangered = self.outlook(own)
        return chance >= SAFE_CHANCE and not endangered

    def costs(self, choices: list[Floats]) -> list[float]:
        """The product's own expected cost under each choice of runs."""
        copies = self.single.take(np.zeros(len(choices), dtype=np.int64))
        return evaluate_arrays(copies, np.vstack(choices)).product_costs.tolist()

    def _chances(self, single: Arrays, own: Floats, weeks: Ints, units: Floats) -> Floats:
        """Larger runs may use up the spare components, so only the planned ones can count on those to grow."""
        ceilings = self._ceilings
        if (own > self.planned).any():
            ceilings = np.where(np.isfinite(ceilings), own, np.inf)
        return chances_within(single, own, np.maximum(ceilings, own), np.zeros(len(weeks)), weeks, units)
