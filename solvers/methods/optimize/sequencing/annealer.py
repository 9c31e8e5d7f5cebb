"""Plans by simulated annealing: the schedule on which temperature falls and capacity turns from soft to hard."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.sequencing.describe import empty_shop, loosened
from solvers.methods.optimize.sequencing.kernels import cut_to_fit, enter, sweep
from solvers.methods.optimize.sequencing.records import NONE, Shop
from solvers.model.arrays import Arrays, Floats
from solvers.model.runs import Runs


@dataclass(frozen=True)
class Tuning:
    way: tuple[float, ...] = (0.0, 0.8, 0.93, 1.0)
    temperature: tuple[float, ...] = (0.3, 0.02, 2e-3, 1e-5)
    stiffness: tuple[float, ...] = (0.5, 2.0, 100.0, 1e5)
    pace: float = 0.02
    heat_power: float = 0.7


class Annealer:
    """Its methods may run side by side in threads."""

    def __init__(self, data: Arrays, tuning: Tuning) -> None:
        self.network = loosened(data)
        self._data = data
        self._tuning = tuning
        self._empty = empty_shop(data, self.network)
        heat = self._empty.products["heat"]
        heat[:] = heat**tuning.heat_power * heat.mean() ** (1 - tuning.heat_power)
        self._parents_first = np.argsort(self.network.depth[data.routes.product], kind="stable")

    def annealed(self, runs: Runs, prices: Floats, moves: float, begin: float, seed: int, log=None) -> Runs:
        tuning = self._tuning
        rng = np.random.default_rng(seed)
        shop = self._entered(runs)
        shop.loads["price"][: len(prices)] = prices
        in_a_call = int(min(20000, moves / 50))
        done = 0.0
        while done < 1:
            done = min(done + in_a_call / moves, 1.0)
            way = begin + (1 - begin) * done
            shop.places["stiffness"] = self._empty.places["stiffness"] * _geometric(way, tuning.way, tuning.stiffness)
            temperature = _geometric(way, tuning.way, tuning.temperature)
            sweep(shop, in_a_call, min(self._data.mean.size, in_a_call), temperature, tuning.pace, rng.integers(2**31), 0, self._data.weeks)
            if log: log(done, shop)
        cut_to_fit(shop, self._parents_first)
        return self._runs_of(shop)

    def _entered(self, runs: Runs) -> Shop:
        empty = self._empty
        shop = Shop(*(table.copy() for table in empty))
        routes, weeks = np.nonzero(runs.quantities)
        # Off the sequenced lines, the members of a family run together.
        order = np.lexsort((runs.position[routes, weeks], empty.routes["family"][routes], weeks))
        enter(shop, np.ascontiguousarray(runs.quantities), np.column_stack([routes, weeks])[order])
        return shop

    def _runs_of(self, shop: Shop) -> Runs:
        routes = len(shop.routes)
        runs = shop.runs
        position = np.full((self._data.weeks, runs.shape[1]), NONE)
        weeks, current = np.nonzero(runs["after"][:, routes:] < routes)
        current = runs["after"][weeks, routes + current]
        number = 0
        while len(weeks):
            position[weeks, current] = number
            current = runs["after"][weeks, current]
            weeks, current = weeks[current < routes], current[current < routes]
            number += 1
        for week, r in np.argwhere(runs["starts"] & (runs["setup_week"] < np.arange(len(runs))[:, None])):
            friday, anchor = runs["setup_week"][week, r], routes + shop.routes["place"][r]
            position[friday, r] = position[friday, runs["before"][friday, anchor]] + 1
        position = np.where(self._data.routes.sequenced[:, None], position[:, :routes].T, NONE)
        return Runs(np.array(runs["quantity"][:, :routes].T, order="C"), position)


def _geometric(way: float, ways: tuple[float, ...], values: tuple[float, ...]) -> float:
    return float(np.exp(np.interp(way, ways, np.log(values))))
