"""From the master's mixture, or from an earlier plan, to one plan for each product that fits the line."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.methods.optimize.line.column_generation.market import Market
from solvers.methods.optimize.line.local_search.neighborhoods import Neighborhoods
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.stages import product_loads
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Floats, Ints

# More products than this are fitted in groups, since the flow's time grows faster than their number.
FITTED_AT_ONCE = 128
# Later rounds match harder, if the gap asks for it.
_MATCHING_EFFORT = 1.2


def first_plans(market: Market, start: Floats | None, error: float | None, pool: ThreadPool) -> list[Floats]:
    """Plans in packs that nearly always fit. One of them keeps the set-ups of `start`, if there is one.

    Quantities are found on a grid with this `error`, or else on the market's.
    """
    generation = market.generation
    rounded, mixed = generation.rounded()
    whole_line = Neighborhoods(market.supply, generation.price, market.step, pool)
    plans: list[Floats] = []
    jobs: list[Callable[[], None]] = []

    def fit(packs: Floats, rows: Ints, neighborhoods: Neighborhoods, needs_matching: bool) -> None:
        found = packs[rows]
        if needs_matching:
            others = generation.good_plans(rows)
            if start is not None:
                others = np.concatenate([start[rows, None], others], axis=1)
            found = neighborhoods.matched(market.cache.tables(rows), found, others, _MATCHING_EFFORT)
        if error is None:
            tables = market.cache.tables(rows)
            packs[rows] = neighborhoods.replanned(tables, neighborhoods.balanced(tables, found))
        else:
            tables = tabulate(market.data.take(rows), error, pool.check, setups=found > 0)
            packs[rows] = neighborhoods.balanced(tables, found)

    def add_plan(packs: Floats, loads: Floats) -> None:
        """Each group keeps to its part of `loads`. Products that are far from theirs go into the first."""
        misfit = np.abs(product_loads(market.products, packs) - loads) @ (generation.price + 1e-3 * market.step)
        is_off = misfit > 1e-6 * market.step * loads.sum(axis=1)
        for rows in np.array_split(np.argsort(-misfit, kind="stable"), math.ceil(len(packs) / FITTED_AT_ONCE)):
            supply = market.supply.share(loads[rows].sum(axis=0), loads.sum(axis=0), len(rows) / len(packs))
            neighborhoods = replace(whole_line, supply=supply, seed=pool.search.seed + len(plans))
            jobs.append(partial(fit, packs, rows, neighborhoods, is_off[rows].any()))
        plans.append(packs)

    add_plan(rounded, mixed)
    if start is not None:
        add_plan(start.copy(), product_loads(market.products, start))
    pool.attempt(lambda job: job(), jobs)
    return plans
