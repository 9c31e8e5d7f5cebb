"""Ways to improve the plan of some products within the capacity that the others leave them."""

from dataclasses import dataclass

import numpy as np

from solvers.methods.optimize.local_search.annealing import anneal
from solvers.methods.optimize.local_search.flow import Schedule
from solvers.methods.optimize.local_search.matching import match
from solvers.methods.optimize.local_search.packing import replan, round_to_packs
from solvers.methods.optimize.pricing.dynamic_program import Workspace, cheapest_plans
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.supply import Supply
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats


@dataclass(frozen=True)
class Neighborhoods:
    """Plans go in and out in packs. `price` is the line's, and `step` is a usual change in it."""

    supply: Supply
    price: Floats
    step: float
    pool: ThreadPool
    seed: int

    def matched(self, tables: Tables, packs: Floats, others: Floats) -> Floats:
        """Set-ups that fit together well. `others` are further plans to draw on, by product and slot."""
        seeds = np.concatenate([packs[:, None], others], axis=1)
        return match(tables, self.supply, self.price, seeds, self.step, 1.0, self.seed, self.pool.wind_up)

    def rematched(self, tables: Tables, packs: Floats, others: Floats, times: int, gap: float) -> Floats:
        """The best of a walk of matches, as the flow judges them. The wider the line's `gap`, the bolder the walk."""
        random, halt = np.random.default_rng(self.seed), self.pool.wind_up
        best, least, current = packs, np.inf, np.inf
        for _ in range(times):
            if halt[0]:
                break
            step, warmth = np.clip(gap / 0.004, 1, 4) * np.exp(random.uniform(-0.8, 0.6, 2)) * [self.step, 1]
            seeds, seed = np.concatenate([packs[:, None], others], axis=1), int(random.integers(2**31))
            found = match(tables, self.supply, self.price, seeds, step, warmth, seed, halt)
            plan = Schedule.empty(tables, self.supply, self.price, halt)
            cost = anneal(tables, plan, self.supply.limit, found, 0.0, 0, 0)
            if cost < current * (1 + 0.25 * gap):
                packs, current = found, cost
            if cost < least:
                best, least = found, cost
        return best

    def fresh(self, tables: Tables, noise: float) -> Floats:
        """Each product's cheapest plan at prices that are off by about `noise` steps."""
        price = self.price + noise * self.step * np.random.default_rng(self.seed).normal(size=len(self.price))
        return cheapest_plans(tables, np.maximum(price, 0), self.supply.limit).packs

    def annealed(self, tables: Tables, packs: Floats, heat: float, trials: int) -> Floats:
        packs, plan = packs.copy(), Schedule.empty(tables, self.supply, self.price, self.pool.wind_up)
        anneal(tables, plan, self.supply.limit, packs, heat, trials, self.seed)
        return packs

    def balanced(self, tables: Tables, packs: Floats) -> Floats:
        """The best quantities for these set-ups, rounded to whole packs. They nearly always fit."""
        plan = Schedule.empty(tables, self.supply, self.price, self.pool.halt)
        anneal(tables, plan, self.supply.limit, packs.copy(), 0.0, 0, 0)
        round_to_packs(tables, plan)
        self.pool.check()
        return np.ascontiguousarray(plan.runs["quantity"][:, :-1])

    def replanned(self, tables: Tables, packs: Floats, heat: float, trials: int) -> Floats:
        packs, plan = packs.copy(), Schedule.empty(tables, self.supply, self.price, self.pool.wind_up)
        offer = np.tile(np.append(self.price + self.step, 0.0), (3, 1))
        replan(tables, plan, Workspace.sized_for(tables), offer, self.supply.limit, packs, heat, trials, self.seed)
        return packs

    def marginal_prices(self, tables: Tables, packs: Floats) -> Floats:
        """What a little more capacity would save in each week, if the set-ups stayed as they are."""
        plan = Schedule.empty(tables, self.supply.less(-1e-6 * self.supply.limit), 0 * self.price, self.pool.halt)
        cost = anneal(tables, plan, np.full(len(self.price), np.inf), packs.copy(), 0.0, 0, 0)
        usable = (cost < np.inf) & (plan.price[:-1] < plan.weeks["overload_cost"][:-1] / 2)
        return np.where(usable, plan.price[:-1], 0.0)
