"""Weekly capacity prices by column generation, with the prices held in a box around the best so far."""

from collections.abc import Iterator

import numpy as np

from solvers.methods.optimize.column_generation.master import Master, box_sides
from solvers.methods.optimize.compiled import Records
from solvers.methods.optimize.pricing.stages import product_loads
from solvers.methods.optimize.pricing.table_cache import TableCache
from solvers.methods.optimize.supply import Supply
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats, Ints

_MOST_GROUPS = 100
_MOST_ROUNDS = 120
_PLANS_TO_SHARE = 10


class ColumnGeneration:
    """`price` has the highest dual `value` so far. Products are pooled in groups to keep the master small.

    The `guesses` are tried first, and a single one is trusted more. `step` is a usual change of price.
    """

    def __init__(
        self,
        cache: TableCache,
        products: Records,
        supply: Supply,
        room: Floats,
        pool: ThreadPool,
        guesses: list[Floats],
        step: float,
    ) -> None:
        self._cache, self._products, self._supply, self._room, self._pool = cache, products, supply, room, pool
        self._groups = min(len(products), _MOST_GROUPS)
        self._group = np.arange(len(products)) * self._groups // len(products)
        self._plans: list[Floats] = []
        self._master: Master | None = None
        self._weights, self._mixed = np.ones((1, self._groups)), False
        self._trials, self._sides = list(guesses), box_sides(supply)
        self._unit = step * np.where(np.arange(len(self._sides)) < len(room), 10.0, 0.3)
        self._box = np.full(len(self._sides), 0.3 if len(guesses) == 1 and guesses[0].any() else 1.0)
        self._pressed = np.zeros(len(self._sides), dtype=bool)
        self.price, self.value = guesses[0], -np.inf
        # The plans at that price; NaN for products that there was no time for.
        self.packs = np.full((len(products), len(room)), np.nan)

    def rounds(self, deadline: float, good_enough: float) -> Iterator[int]:
        """Count the rounds until the value is within the share `good_enough` of the best, or up to `deadline`."""
        began = self._pool.search.seconds
        while self._step(good_enough) and len(self._plans) < _MOST_ROUNDS:
            yield len(self._plans)
            if self._pool.is_past(deadline - (self._pool.search.seconds - began) / len(self._plans)):
                return

    def recent_plans(self, rows: Ints) -> Floats:
        """By product and round."""
        return np.stack([plan[rows] for plan in self._plans[-_PLANS_TO_SHARE:]], axis=1)

    def _step(self, good_enough: float) -> bool:
        trial = self._trials.pop(0)
        plans = self._cache.plans(trial, self._room)
        if not (known := plans.cost < np.inf).all():
            if not self._plans:
                self.packs[known] = plans.packs[known]
            return False
        firsts = np.searchsorted(self._group, np.arange(self._groups))
        costs, loads = (np.add.reduceat(x, firsts) for x in (plans.cost, product_loads(self._products, plans.packs)))
        value = costs.sum() + loads.sum(axis=0) @ trial - self._supply.value(trial)
        improved = value > self.value
        if improved:
            self.price, self.value, self.packs = trial, value, plans.packs
            if not self._mixed:
                self._weights = np.outer(np.arange(len(self._plans) + 1) == len(self._plans), np.ones(self._groups))
        self._plans.append(plans.packs.astype(np.float32))
        self._master = self._master or Master(self._supply, self._groups, costs.sum())
        self._master.add(costs, loads)
        self._box *= np.where(self._pressed, 1.5, 1.0) if improved else 0.5 if self._mixed else 1.0
        return bool(self._trials) or self._mix(self._master, good_enough)

    def _mix(self, master: Master, good_enough: float) -> bool:
        """Let the master propose the next prices. False if they are not worth trying."""
        middle, weeks = self._sides @ self.price, len(self.price)
        width = self._box * (self._unit + 0.1 * np.abs(middle))
        lowest, highest = middle - width, middle + width
        lowest[:weeks] = np.maximum(lowest[:weeks], 0)
        seconds = min(self._pool.search.remaining, 1e6)
        (mixture,) = self._pool.attempt(lambda _: master.solve(lowest, highest, seconds), [None])
        if mixture is None:
            return False
        self._trials, self._weights, self._mixed = [mixture.price], mixture.weights, True
        self._pressed = np.abs(mixture.traded) > 1e-7 * self._supply.limit.max()
        # Capacity traded at the edge of the box may be worth much more than the box admits.
        doubt = np.abs(mixture.traded) @ (np.abs(middle) + width)
        return bool(mixture.cost - self.value + 0.1 * doubt > good_enough * abs(self.value) + 1e-12)

    def rounded(self) -> tuple[Floats, Floats]:
        """One plan for each product, in packs, and each product's load in the mixture that they approximate."""
        packs, mixed = np.zeros((2, len(self._products), len(self.price)))
        excess = np.zeros(len(self.price))
        for group in np.argsort(-self._weights.max(axis=0), kind="stable"):
            rows, rounds = np.flatnonzero(self._group == group), np.flatnonzero(self._weights[:, group] > 1e-9)
            plans = np.array([self._plans[number][rows] for number in rounds], dtype=float)
            loads = product_loads(self._products[rows], plans)
            mixed[rows] = np.tensordot(self._weights[rounds, group], loads, axes=1)
            packs[rows] = plans[0]
            for place, row in enumerate(rows if len(rounds) > 1 else ()):
                # Each choice offsets the error that the earlier ones left.
                errors = excess + loads[:, place] - mixed[row]
                choice = np.argmin((errors**2 + np.cumsum(errors, axis=1) ** 2) @ (self.price + 1e-9))
                packs[row], excess = plans[choice, place], errors[choice]
        return packs, mixed
