"""Ways to improve the plan of some products within the capacity that the others leave them."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.methods.optimize.line.local_search.annealing import anneal
from solvers.methods.optimize.line.local_search.candidates import find_candidates
from solvers.methods.optimize.line.local_search.matching import match
from solvers.methods.optimize.line.local_search.packing import round_to_packs
from solvers.methods.optimize.line.local_search.replanning import replan
from solvers.methods.optimize.line.local_search.schedule import Schedule
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.dynamic_program import Workspace, cheapest_plans
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats, Ints

# A match at an effort of 1 tries this many changes to a product for each week, and sweeps the products this often.
_CHANGES_A_WEEK = 1.0
_SWEEPS = 100
# A walk of matches grows bolder with the line's gap, from this gap on and up to this many times.
_GAP_OF_A_TIMID_WALK = 0.004
_MOST_BOLDNESS = 4
# Each of its matches varies that by a random factor in this range of logarithms.
_VARIATION = (-0.8, 0.6)
# It moves on to a plan that is dearer by up to this share of the gap.
_TOLERATED_SHARE_OF_GAP = 0.25
# Fresh plans are made at prices that are off by about this many steps.
_PRICE_NOISE = 0.1


@dataclass(frozen=True)
class Neighborhoods:
    """Plans go in and out in packs. `price` is the line's, and `step` is a usual change in it."""

    supply: Supply
    price: Floats
    step: float
    pool: ThreadPool
    seed: int = 0

    def matched(self, tables: Tables, packs: Floats, others: Floats, effort: float, warmth: float = 1.0) -> Floats:
        """Set-ups that fit together well. `others` are further plans to draw on, by product and slot."""
        seeds = np.concatenate([packs[:, None], others], axis=1)
        changes = int(effort * _CHANGES_A_WEEK * len(self.price))
        sweeps = int(effort * _SWEEPS)
        halt = self.pool.wind_up
        found = find_candidates(tables, self.price, self.supply.limit, seeds, self.step, changes, self.seed, halt)
        return match(tables.products, found, self.supply, self.price, self.step, warmth, sweeps, self.seed, halt)

    def rematched(self, tables: Tables, packs: Floats, others: Floats, effort: float, times: int, gap: float) -> Floats:
        """The best of a walk of matches, as the flow judges them. The wider the line's `gap`, the bolder the walk."""
        random = np.random.default_rng(self.seed)
        boldness = np.clip(gap / _GAP_OF_A_TIMID_WALK, 1, _MOST_BOLDNESS)
        best = packs
        least = current = np.inf
        for _ in range(times):
            if self.pool.wind_up[0]:
                break
            stride, warmth = (boldness * np.exp(random.uniform(*_VARIATION, 2))).tolist()
            varied = replace(self, step=stride * self.step, seed=int(random.integers(2**31)))
            found = varied.matched(tables, packs, others, effort, warmth)
            if times == 1:
                return found
            cost = anneal(tables, self._schedule(tables, self.pool.wind_up), self.supply.limit, found, 0.0, 0, 0)
            if cost < current + _TOLERATED_SHARE_OF_GAP * gap * abs(cost):
                packs = found
                current = cost
            if cost < least:
                best = found
                least = cost
        return best

    def fresh(self, tables: Tables) -> Floats:
        """Each product's cheapest plan at prices that are a little off."""
        noise = _PRICE_NOISE * self.step * np.random.default_rng(self.seed).normal(size=len(self.price))
        return cheapest_plans(tables, np.maximum(self.price + noise, 0), self.supply.limit).packs

    def annealed(self, tables: Tables, packs: Floats, heat: float, trials: int) -> Floats:
        packs = packs.copy()
        anneal(tables, self._schedule(tables, self.pool.wind_up), self.supply.limit, packs, heat, trials, self.seed)
        return packs

    def cost(self, tables: Tables, packs: Floats) -> float:
        """The cost of these set-ups with their best quantities."""
        return anneal(tables, self._schedule(tables, self.pool.wind_up), self.supply.limit, packs.copy(), 0.0, 0, 0)

    def balanced(self, tables: Tables, packs: Floats) -> Floats:
        """The best quantities for these set-ups, rounded to whole packs. They nearly always fit."""
        plan = self._schedule(tables, self.pool.halt)
        anneal(tables, plan, self.supply.limit, packs.copy(), 0.0, 0, 0)
        round_to_packs(tables, plan)
        self.pool.check()
        return np.ascontiguousarray(plan.runs["quantity"][:, :-1])

    def replanned(self, tables: Tables, packs: Floats, heat: float = 0.0, trials: int = 0) -> Floats:
        """Each product planned afresh in the room that the others leave it, and then `trials` of a few at a time."""
        packs = packs.copy()
        plan = self._schedule(tables, self.pool.wind_up)
        work = Workspace.sized_for(tables)
        replan(tables, plan, work, self.supply.limit.copy(), self.step, packs, heat, len(packs) + trials, self.seed)
        return packs

    def marginal_prices(self, tables: Tables, packs: Floats) -> Floats:
        """What a little more capacity would save in each week, if the set-ups stayed as they are."""
        a_little_more = self.supply.less(-1e-6 * self.supply.limit)
        plan = Schedule.empty(tables, a_little_more, 0 * self.price, self.pool.halt)
        cost = anneal(tables, plan, np.full(len(self.price), np.inf), packs.copy(), 0.0, 0, 0)
        usable = (cost < np.inf) & (plan.price[:-1] < plan.weeks["overload_cost"][:-1] / 2)
        return np.where(usable, plan.price[:-1], 0.0)

    def _schedule(self, tables: Tables, halt: Ints) -> Schedule:
        return Schedule.empty(tables, self.supply, self.price, halt)
