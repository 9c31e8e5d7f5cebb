"""Plans by simulated annealing: temperature falls while capacity turns from soft to hard."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.records import RecordTable
from solvers.methods.optimize.sequencing.describe import empty_shop
from solvers.methods.optimize.sequencing.kernels import cut_to_fit, enter, sweep
from solvers.methods.optimize.sequencing.records import Run, Shop
from solvers.methods.optimize.sequencing.tuning import TUNING, Tuning
from solvers.model.arrays import Arrays, Floats
from solvers.model.runs import UNLISTED, Runs

# A kernel call takes a few hundredths of a second, and an anneal never has fewer calls than the second figure.
_MOVES_IN_A_CALL = 10_000
_FEWEST_CALLS = 50
# Prices swing from call to call, so each has only this share in their mean. Once set-ups are frozen they swing wildly.
_FORGETTING = 0.3
# Locked runs that overload a line would otherwise drive its prices up without end.
_MOST_TIME_VALUE = 1e6


@dataclass(frozen=True)
class Effort:
    """An anneal tries so many `moves`, and starts at the share `begin` of its way.

    `hurry` gets the share that is done, and returns it or a larger one. It may raise in order to end the anneal.
    """

    moves: float
    seed: int
    begin: float = 0.0
    hurry: Callable[[float], float] = float


@dataclass(frozen=True)
class Annealed:
    """The plans worth judging after an anneal, the search's own cost of the best, and prices by line and week."""

    plans: list[Runs]
    cost: float
    prices: Floats


class Annealer:
    """Its methods may run side by side in threads."""

    def __init__(self, data: Arrays, tuning: Tuning = TUNING) -> None:
        self._data = data
        self._tuning = tuning
        self._empty = empty_shop(data, tuning)
        self._parents_first = np.argsort(self._empty.products["depth"][data.routes.product], kind="stable")

    def annealed(self, runs: Runs, prices: Floats, effort: Effort) -> Annealed:
        """Anneal from these runs, which may break rules, and these prices."""
        tuning = self._tuning
        rng = np.random.default_rng(effort.seed)
        shop = self.entered(runs)
        shop.loads["price"][: len(prices)] = prices
        in_a_call = int(np.clip(effort.moves / _FEWEST_CALLS, 1, _MOVES_IN_A_CALL))
        in_a_sweep = min(self._data.mean.size, in_a_call)
        sweeps = in_a_call // in_a_sweep
        mean_prices = np.array(shop.loads["price"])
        done = 0.0
        while done < 1:
            done = min(effort.hurry(done + sweeps * in_a_sweep / effort.moves), 1.0)
            way = effort.begin + (1 - effort.begin) * done
            shop.places["stiffness"] = self._stiffness(mean_prices) * self._at(way, tuning.stiffness)
            shop.products["heat"] = self._heat(mean_prices)
            pace = self._at(way, tuning.pace) * in_a_sweep / self._data.mean.size
            sweep(shop, sweeps, in_a_sweep, self._at(way, tuning.temperature), pace, int(rng.integers(2**31)))
            if way <= tuning.way[1]:
                mean_prices += _FORGETTING * (shop.loads["price"] - mean_prices)
        cut_to_fit(shop, self._parents_first)
        plans = [self.runs_of(shop.runs)]
        if (cost := float(shop.move["best_cost"][0])) < np.inf:
            plans.append(self.runs_of(shop.best_runs))
        return Annealed(plans, cost, mean_prices[: len(prices)])

    def entered(self, runs: Runs) -> Shop:
        """A shop of its own with this plan."""
        shop = self._empty.copy()
        made = runs.quantities > 0
        for r, week in np.argwhere(runs.active & ~made):
            shop.runs["on_friday"][week + made[r, week:].argmax(), r] = True
        routes, weeks = np.nonzero(made)
        # Off the sequenced lines, the members of a family run together.
        order = np.lexsort((runs.position[routes, weeks], shop.routes["family"][routes], weeks))
        enter(shop, np.array(runs.quantities, order="C"), np.column_stack([routes, weeks])[order])
        return shop

    def runs_of(self, runs: RecordTable[Run]) -> Runs:
        """A shop's runs as the model's."""
        routes = self._data.routes
        count = len(routes)
        position = np.full(runs.shape, UNLISTED)
        weeks, places = np.nonzero(runs["after"][:, count:] < count)
        current = runs["after"][weeks, count + places]
        number = 0
        while len(weeks):
            position[weeks, current] = number
            current = runs["after"][weeks, current]
            weeks, current = weeks[current < count], current[current < count]
            number += 1
        for week, r in np.argwhere(runs["starts"] & (runs["setup_week"] < np.arange(len(runs))[:, None])):
            friday = runs["setup_week"][week, r]
            last = runs["before"][friday, count + self._empty.routes["place"][r]]
            position[friday, r] = position[friday, last] + 1
        quantities = np.array(runs["quantity"][:, :count].T, order="C")
        # Three packs of 0.1 should read 0.3.
        is_tidied = (routes.multiple[:, None] > 0) & runs["is_free"][:, :count].T & (quantities < 1e4)
        quantities[is_tidied] = quantities[is_tidied].round(11)
        return Runs(quantities, np.where(routes.sequenced[:, None], position[:, :count].T, UNLISTED))

    def _heat(self, prices: Floats) -> Floats:
        """Each product's temperature when the search's is 1: about the cost of a set-up and the price of its time."""
        products = self._empty.products
        place = self._empty.routes["place"][products["first_route"]]
        stakes = products["stake"] + self._tuning.time_stake * products["setup_time"] * prices.mean(axis=1)[place]
        return stakes**self._tuning.heat_power * np.median(stakes) ** (1 - self._tuning.heat_power)

    def _stiffness(self, prices: Floats) -> Floats:
        """For each place, the penalty at which an overload of a usual run costs about what is at stake in that run.

        On a full line most of that is the price of the run's time, which lets prices rise to a shortage's cost quickly.
        """
        places = self._empty.places
        time_value = self._tuning.time_stake * prices.mean(axis=1) * places["run_load"]
        return (places["stake"] + np.minimum(time_value, _MOST_TIME_VALUE * places["stake"])) / places["run_load"] ** 2

    def _at(self, way: float, values: tuple[float, ...]) -> float:
        return float(np.exp(np.interp(way, self._tuning.way, np.log(values))))
