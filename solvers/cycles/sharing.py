"""Dividing one week's capacity among products by putting a price on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.cycles.bisection import narrow
from solvers.cycles.lots import Lots
from solvers.model.arrays import Floats, Ints
from solvers.model.distributions import Demand
from solvers.model.load import run_load


@dataclass(frozen=True, kw_only=True)
class Claims:
    """One entry per product that asks for some of a line; `wanted` is the allowed run that it would make unhindered.

    `stock` and `floor` are on the scale of `demand`. `margin` is p - cv, and `stakes` is p + h.
    """

    demand: Demand
    stock: Floats
    floor: Floats
    margin: Floats
    stakes: Floats
    wanted: Floats
    lots: Lots
    line: Ints
    capacity_use: Floats
    setup_time: Floats

    def quantities(self, price: Floats) -> Floats:
        """What each product makes when capacity costs `price` on each line."""
        cost = price[self.line] * self._burden
        pays = self.margin > cost
        share = np.divide(self.margin - cost, self.stakes, out=np.full(len(cost), 0.5), where=pays)
        level = np.maximum(self.demand.quantile(share), self.floor)
        runs = np.minimum(self.lots.cover(np.minimum(level - self.stock, self.wanted)), self.wanted)
        return np.where(cost > 0, runs * pays, self.wanted)

    def load(self, quantities: Floats, lines: int) -> Floats:
        loads = run_load(quantities, self.capacity_use, self.setup_time)
        return np.bincount(self.line, loads, lines).astype(float)

    def divide(self, capacity: Floats, precision: float) -> tuple[Floats, Floats]:
        """Quantities that fit, and each line's least price at which they do, to a relative `precision`."""
        lines = len(capacity)
        worth = np.divide(self.margin, self._burden, out=np.zeros(len(self.line)), where=self._burden > 0)
        high = np.zeros(lines)
        np.maximum.at(high, self.line, 2 * np.maximum(worth, 1e-100))
        high[self.load(self.wanted, lines) <= capacity] = 0

        def fits(price: Floats) -> NDArray[np.bool_]:
            return self.load(self.quantities(price), lines) <= capacity

        too_low, price = narrow(fits, np.zeros(lines), high, high * precision**2, precision)
        quantities = self.quantities(price)
        order = np.argsort(-worth, kind="stable")
        # A quantity can jump as the price moves. The room that this leaves is worth most to the product that jumped.
        for target in (self.quantities(too_low), self.wanted):
            self._fill_up(quantities, target, capacity, order)
        return quantities, price

    @cached_property
    def _burden(self) -> Floats:
        """Capacity per unit. A run that takes only its set-up time spreads that, or no price would ever stop it."""
        spread = np.divide(self.setup_time, self.wanted, out=np.zeros(len(self.line)), where=self.wanted > 0)
        burden = np.where(self.capacity_use > 0, self.capacity_use, spread)
        return np.where(burden > 0, np.maximum(burden, 1e-100), 0)

    def _fill_up(self, quantities: Floats, target: Floats, capacity: Floats, order: Ints) -> None:
        """Raise `quantities` towards `target`, in `order`, while their lines have room."""
        room = capacity - self.load(quantities, len(capacity))
        for row in order[(quantities < target)[order]].tolist():
            line = self.line[row]
            use = self.capacity_use[row]
            before = quantities[row]
            free = room[line] - (before == 0) * self.setup_time[row]
            if free < 0 or free < use * self.lots.multiple[row] * (1 - 1e-9):
                continue
            enough = free >= use * (target[row] - before)
            after = target[row] if enough else self.lots.take(row).within(before + free / use)
            if after > before:
                quantities[row] = after
                room[line] = free - use * (after - before)
