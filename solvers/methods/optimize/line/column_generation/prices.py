"""Weekly capacity prices by column generation: price every product, mix the plans, and try the mixture's prices."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.line.column_generation.master import Master, add_plans, judge_trial, mix
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.dynamic_program import PricedPlans
from solvers.methods.optimize.pricing.stages import Product, product_loads
from solvers.methods.optimize.records import Records
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Bools, Floats, Ints

_MOST_ROUNDS = 150
# The first size of the box around a single guess, which is trusted, and around the best of several.
_TRUSTING_BOX = 0.3
_DOUBTING_BOX = 1.0
# The master is solved to this share of what better prices may still add.
_MASTER_ACCURACY = 0.03
# Up to this many product-weeks, the master takes too little time to keep the clock from being watched.
_QUICK_MASTER_CELLS = 20_000
_PLANS_TO_SHARE = 10


class Columns(NamedTuple):
    """Plans of the products `owners`."""

    owners: Ints
    packs: NDArray[np.float32]
    costs: Floats

    def take(self, chosen: Bools) -> Self:
        return type(self)(self.owners[chosen], self.packs[chosen], self.costs[chosen])


class ColumnGeneration:
    """`pricing` gives each product's cheapest plan at some prices. `step` is a usual change of price."""

    def __init__(
        self,
        pricing: Callable[[Floats], PricedPlans],
        products: Records[Product],
        supply: Supply,
        step: float,
        pool: ThreadPool,
    ) -> None:
        self._pricing = pricing
        self._products = products
        self._supply = supply
        self._pool = pool
        self._master = Master.empty(products, supply, step)
        self._everyone = np.arange(len(products))
        # Each product's cheapest plan at `price`, and its cost there; NaN for products that there was no time for.
        self.packs = np.full((len(products), len(supply.limit)), np.nan)
        self.priced_costs = np.zeros(len(products))

    @property
    def price(self) -> Floats:
        """The prices with the highest Lagrangian value so far."""
        return self._master.best_price

    @property
    def value(self) -> float:
        return float(self._master.state["value"][0])

    @property
    def mixture_cost(self) -> float:
        return float(self._master.state["mixture_cost"][0])

    @property
    def has_mixture(self) -> bool:
        return bool(self._master.state["steps"][0] >= 0)

    def rounds(
        self,
        guesses: list[Floats],
        good_enough: float,
        deadline: float = np.inf,
        known: Columns | None = None,
        trusting: bool = True,
    ) -> Iterator[int]:
        """Count the rounds until the value is within the share `good_enough` of the best, or up to `deadline`.

        The `guesses` at the prices are tried first, and the `known` plans are in the master from the start.
        """
        master = self._master
        is_open = self._supply.limit > 0
        is_trusted = trusting and len(guesses) == 1 and guesses[0].any()
        master.begin(guesses[0] * is_open, _TRUSTING_BOX if is_trusted else _DOUBTING_BOX)
        if known:
            add_plans(master, known.owners, known.packs.astype(float), known.costs)
        began = self._pool.search.seconds
        promise = 0.0
        for number in range(1, _MOST_ROUNDS):
            if number <= len(guesses):
                master.trial_price[:] = guesses[number - 1] * is_open
            if not self._price_products():
                return
            if number >= len(guesses):
                enough = good_enough * abs(self.value) + 1e-12
                promise = self._mix(_MASTER_ACCURACY * max(promise, enough))
                if promise <= enough:
                    return
            yield number
            seconds_a_round = (self._pool.search.seconds - began) / number
            if self._pool.is_past(deadline - seconds_a_round):
                return

    def best_columns(self, most: int) -> tuple[Columns, Floats]:
        """The mixture's plans from the heaviest down, then the cheapest others at `price`; and their weights."""
        master = self._master
        count = len(self._products)
        costs = master.program.cost[:count]
        weights = master.weights[:count]
        priced = costs + master.program.load[:count] @ self.price
        rank = np.where(weights > 0, -weights, priced - priced.min(axis=1, keepdims=True))
        chosen = np.argsort(rank, axis=None, kind="stable")[: min(most, np.count_nonzero(costs < np.inf))]
        owners, slots = np.divmod(chosen, costs.shape[1])
        return Columns(owners, master.packs[owners, slots], costs[owners, slots]), weights[owners, slots]

    def rounded(self) -> tuple[Floats, Floats]:
        """Each product's heaviest plan in the mixture, and its load in the whole mixture."""
        if not self.has_mixture:
            return self.packs.copy(), product_loads(self._products, self.packs)
        weights = self._master.weights[: len(self._products)]
        packs = self._master.packs[self._everyone, weights.argmax(axis=1)].astype(float)
        return packs, np.einsum("is,ist->it", weights, self._master.program.load[: len(self._products)])

    def good_plans(self, rows: Ints) -> Floats:
        """Some products' cheapest known plans at `price`, by product and slot. The cheapest fills empty slots."""
        program = self._master.program
        priced = program.cost[rows] + program.load[rows] @ self.price
        slots = np.argsort(priced, axis=1, kind="stable")[:, :_PLANS_TO_SHARE]
        slots = np.where(np.take_along_axis(priced, slots, axis=1) < np.inf, slots, slots[:, :1])
        return self._master.packs[rows[:, None], slots].astype(float)

    def _price_products(self) -> bool:
        """False if a halt cut the round off."""
        master = self._master
        plans = self._pricing(master.trial_price)
        known = plans.cost < np.inf
        before = self.value
        if not known.all():
            if before == -np.inf:
                self.packs[known] = plans.packs[known]
            return False
        add_plans(master, self._everyone, plans.packs, plans.cost)
        priced_costs = plans.cost + product_loads(self._products, plans.packs) @ master.trial_price
        judge_trial(master, priced_costs)
        if self.value > before:
            self.packs[:] = plans.packs
            self.priced_costs = priced_costs
        return True

    def _mix(self, tolerance: float) -> float:
        if self.packs.size <= _QUICK_MASTER_CELLS:
            return mix(self._master, tolerance, self._pool.halt)
        (promise,) = self._pool.attempt(lambda _: mix(self._master, tolerance, self._pool.halt), [None])
        return promise or 0.0
