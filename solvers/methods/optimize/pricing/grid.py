"""The levels at which a product's costs are tabulated.

A cycle of n weeks with mean demand m a week, holding cost h and a final sd of s costs about h n (n m + 2 s), and bends
by about 2 h n / s near its best level. A step of 2 sqrt(error s (n m + 2 s)) therefore misses the share `error` of that
cost. Steps widen away from the weeks' needs, where costs are straight, and are never finer than a whole pack.
"""

import math

import numpy as np

from solvers.methods.optimize.compiled import Records, inner, kernel
from solvers.model.arrays import Floats


def lay_grids(products: Records, stages: Records, top_up: bool, error: float, every_kink: bool) -> Floats:
    """All products' levels, end to end. Kinks of the cost are levels too: those of certain demand, or all."""
    fineness, weeks = math.sqrt(error), stages.shape[1]
    cycle_start = np.maximum(np.arange(weeks) - products["cycle"][:, None] + 1, 0)
    cycle_demand = stages["mean_to"] - np.take_along_axis(stages["mean_from"], cycle_start, axis=1)
    cancelled = np.take_along_axis(stages["variance_from"], cycle_start, axis=1) if top_up else 0
    spread = stages["spread"] = np.sqrt(stages["variance_to"] - cancelled)
    step = fineness * np.minimum(2 * np.sqrt(spread * (cycle_demand + 2 * spread)), 20 * spread)
    stages["step"] = np.where(spread > 0, step, np.inf)

    holding, shortage = (stages[cost].max(axis=1) + 1e-300 for cost in ("holding", "shortage"))
    for side, cost in (("reach_up", holding), ("reach_down", shortage)):
        products[side] = np.minimum(np.sqrt(2 * (np.log((holding + shortage) / error) - np.log(cost))) - 0.6, 7.5)
    limited = (products["smallest"] > 1) | np.isfinite(products["largest"])
    products["widest"] = fineness * np.where(limited, 2.5, 20) / weeks

    certain = every_kink | (stages["variance_to"] == (stages["variance_from"] if top_up else 0))
    kinks = np.hstack(
        [
            np.where(certain, stages["need"], 0),
            np.where(every_kink & (stages["write_off"] > 0), stages["need"] - stages["demand"], 0),
            np.maximum(stages["floor"], 0),
        ]
    )
    whole = products["whole"][:, None]
    kinks = np.sort(np.hstack([np.where(whole, np.floor(kinks), kinks), np.where(whole, np.ceil(kinks), 0)]))
    most_steps = math.ceil(weeks * 8 / fineness)
    levels = np.empty(len(products) * (2 * most_steps + kinks.shape[1] + 4))
    return levels[: _lay(products, stages, kinks, 6 * fineness, most_steps, levels)].copy()


@inner
def reach_above(product: Records, mean: float, variance: float) -> float:
    """How far above its mean a demand still matters. The second term bounds the tail of a gamma."""
    reach = product.reach_up * math.sqrt(variance)
    if product.skewed and mean > 1e-12 * reach:
        reach += product.reach_up**2 / 2 * variance / mean
    return reach


@kernel
def _lay(products: Records, stages: Records, kinks: Floats, widening: float, most_steps: int, levels: Floats) -> int:
    count = 0
    for i in range(len(products)):
        product, weeks = products[i], stages.shape[1]
        needed = top = 0.0
        for stage in stages[i]:
            needed = max(needed, max(stage.need, stage.floor))
            top = max(top, max(stage.floor, stage.need + reach_above(product, stage.mean_to, stage.variance_to)))
        top = np.ceil(top + product.smallest + 1)
        finest = max(top / most_steps if top < 4 * needed else max(needed, 1.0) / most_steps, 1.0 * product.whole)
        widest = product.widest * (needed + product.smallest)

        product.first_node, level, kink, steps = count, 0.0, 0, 0
        while level < top:
            levels[count] = level
            count += 1
            step = widest if level < needed + product.smallest else np.inf
            for stage in stages[i]:
                step = min(step, stage.step + widening * max(abs(level - stage.need) - 2 * stage.spread, 0.0))
            step = max(step, finest if steps < most_steps else top / most_steps)
            while kink < kinks.shape[1] and kinks[i, kink] <= level + 1e-7:
                kink += 1
            stop = min(kinks[i, kink], top) if kink < kinks.shape[1] else top
            if product.whole:
                step = np.floor(step)
            if stop < level + 1.3 * step:
                level = stop
            else:
                level, steps = level + step, steps + 1
        # Past the top all costs are straight, so one more level covers any pile of smallest runs.
        levels[count], levels[count + 1] = top, 2 * top + weeks * (np.ceil(product.smallest) + 1)
        count += 2
        product.nodes = count - product.first_node
    return count
