"""Weekly capacity prices by column generation, with the prices held in a box around the best so far."""

import numpy as np

from solvers.arrays import Floats
from solvers.methods.optimize.compiled import Records
from solvers.methods.optimize.crew import Crew
from solvers.methods.optimize.master import Master
from solvers.methods.optimize.shelf import Shelf
from solvers.methods.optimize.supply import Supply

_MOST_GROUPS = 100
_MOST_ROUNDS = 150


def product_loads(products: Records, packs: Floats) -> Floats:
    return products["use"][:, None] * packs + products["setup_time"][:, None] * (packs > 0)


class PriceSearch:
    """`price` has the highest dual `value` so far. Products are pooled in groups to keep the master small."""

    def __init__(
        self, shelf: Shelf, products: Records, supply: Supply, room: Floats, crew: Crew, guess: Floats | None = None
    ) -> None:
        self._shelf, self._products, self._supply, self._room, self._crew = shelf, products, supply, room, crew
        count, data = len(products), shelf.data
        self._groups = min(count, _MOST_GROUPS)
        self._group = np.arange(count) * self._groups // count
        self._plans: list[Floats] = []
        self._master: Master | None = None
        self._weights = np.ones((1, self._groups))
        self.price = self._trial = np.zeros(data.weeks) if guess is None else guess
        self.value, self.gap = -np.inf, np.inf

        # The first box is as wide as the cost of making a unit of load a week early.
        demand = data.mean.sum(axis=1) + 1e-9
        early = demand @ (data.holding_cost + data.shortage_cost / 1e4) / max(demand @ data.capacity_use, 1e-9)
        self._box = np.full(data.weeks, early if demand @ data.capacity_use > 1e-6 else 1.0) + 1e-12
        if guess is not None:
            self._box = 0.2 * self._box + 0.03 * guess
        self._pressed = np.zeros(data.weeks)

    def step(self) -> bool:
        """One round. False if no more can be done."""
        paths = self._shelf.paths(self._trial, self._room)
        firsts = np.searchsorted(self._group, np.arange(self._groups))
        costs, loads = (np.add.reduceat(x, firsts) for x in (paths.cost, product_loads(self._products, paths.packs)))
        value = costs.sum() + loads.sum(axis=0) @ self._trial - self._supply.value(self._trial)
        if value > self.value:
            self.price, self.value = self._trial, value
            self._box = self._box * np.where(self._pressed != 0, 2.0, 1.0)
        else:
            self._box = self._box * 0.7
        self._plans.append(paths.packs.astype(np.float32))
        master = self._master = self._master or Master(self._supply, self._groups, costs.sum())
        master.add(costs, loads)

        box = np.maximum(self.price - self._box, 0), self.price + self._box
        seconds = min(self._crew.search.remaining, 1e6)
        (mixture,) = self._crew.attempt(lambda edges: master.solve(*edges, seconds), [box])
        if mixture is None:
            return False
        self._trial, self._weights = mixture.price, mixture.weights
        self._pressed = np.abs(mixture.traded) > 1e-7 * self._supply.limit.max()
        # Capacity traded at the edge of the box may be worth much more than the box admits.
        doubt = np.abs(mixture.traded) @ (self.price + self._box)
        self.gap = (mixture.cost - self.value + 0.1 * doubt) / max(abs(self.value), 1e-9)
        return len(self._plans) < _MOST_ROUNDS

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
