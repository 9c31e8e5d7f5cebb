"""The levels at which a product's costs are tabulated.

A cycle of n weeks with mean demand m a week, holding cost h and a final sd of s costs about h n (n m + 2 s), and bends
by about 2 h n / s near its best level. A step of 2 sqrt(error s (n m + 2 s)) therefore misses the share `error` of that
cost. Steps widen away from the weeks' needs, where costs are straight, and are never finer than a whole pack.
"""

import math

import numpy as np

from solvers.methods.optimize.compiled import as_bool, inner, kernel
from solvers.methods.optimize.pricing.stages import NORMAL, UNIFORM, Product, Stage, span_demand
from solvers.methods.optimize.records import Records, RecordTable
from solvers.model.arrays import Floats

# The next five are multiples of the grid's fineness, which is the root of its error.
_LONGEST_STEP_IN_SD = 20  # near a need, so that a narrow demand still gets levels of its own
_WIDENING = 6  # how fast steps grow with the distance from a need
_LONGEST_STEP_IN_WEEKS = 20  # of average demand
_LONGEST_LIMITED_STEP_IN_WEEKS = 2.5  # a limit on a run can put a level anywhere
_SHORTEST_STEP_IN_WEEKS = 1 / 8
# Past this many sd, a normal's risk is under the tables' precision.
_FURTHEST_REACH = 7.5
# A last step may be this much longer, so that no sliver of a cell is left before a kink.
_STRETCH = 1.3


def lay_grids(
    products: Records[Product], stages: RecordTable[Stage], top_up: bool, error: float, every_kink: bool
) -> Floats:
    """All products' levels, end to end. Kinks of the cost are levels too: those of certain demand, or all."""
    _set_reach(products, stages, error)
    kinks = _kinks(products, stages, top_up, every_kink)
    weeks = stages.shape[1]
    fineness = math.sqrt(error)
    most_steps = math.ceil(weeks / (_SHORTEST_STEP_IN_WEEKS * fineness))
    levels = np.empty(len(products) * (2 * most_steps + kinks.shape[1] + 4))
    count = _lay(products, stages, kinks, bool(top_up), fineness, most_steps, np.empty((3, weeks)), levels)
    return levels[:count].copy()


@inner
def is_skewed(product: Product) -> bool:
    """Whether demand cannot be negative, and can have a long upper tail."""
    return product.kind != NORMAL and product.kind != UNIFORM


@inner
def reach_above(product: Product, mean: float, variance: float) -> float:
    """How far above its mean a demand still matters. The second term bounds the tail of a gamma."""
    reach = product.reach_up * math.sqrt(variance)
    if is_skewed(product) and mean > 1e-12 * reach:
        reach += product.reach_up**2 / 2 * variance / mean
    return reach


def _set_reach(products: Records[Product], stages: RecordTable[Stage], error: float) -> None:
    """Risk is dropped where it falls under the share `error` of the certain cost on that side of the need."""
    holding = stages["holding"].max(axis=1) + 1e-300
    shortage = stages["shortage"].max(axis=1) + 1e-300
    for side, cost in (("reach_up", holding), ("reach_down", shortage)):
        # The normal's expected shortage falls like exp(-(z + 0.6)² / 2).
        reach = np.sqrt(2 * (np.log((holding + shortage) / error) - np.log(cost))) - 0.6
        products[side] = np.minimum(reach, _FURTHEST_REACH)


def _kinks(products: Records[Product], stages: RecordTable[Stage], top_up: bool, every_kink: bool) -> Floats:
    """Each product's kinks in rising order, padded with 0. One between two whole packs makes levels of both."""
    is_certain = stages["variance_to"] == (stages["variance_from"] if top_up else 0)
    kinds = [
        np.where(every_kink | is_certain, stages["need"], 0),
        np.where(every_kink & (stages["write_off"] > 0), stages["need"] - stages["demand"], 0),
        np.maximum(stages["floor"], 0),
    ]
    kinks = np.hstack([kind for kind in kinds if kind.any()] or kinds[:1])
    whole = products["whole"][:, None]
    return np.sort(np.hstack([np.where(whole, np.floor(kinks), kinks), np.where(whole, np.ceil(kinks), 0)]))


@kernel
def _lay(
    products: Records[Product],
    stages: RecordTable[Stage],
    kinks: Floats,
    top_up: bool,
    fineness: float,
    most_steps: int,
    scratch: Floats,
    levels: Floats,
) -> int:
    """Write the levels, and return their number."""
    count = 0
    weeks = stages.shape[1]
    needs = scratch[0]
    spreads = scratch[1]
    steps = scratch[2]
    for i in range(len(products)):
        product = products[i]
        needed = 0.0
        top = 0.0
        for t in range(weeks):
            stage = stages[i, t]
            mean, variance = span_demand(product, stages[i, 0], stage, as_bool(True))
            needed = max(needed, max(stage.need, stage.floor))
            top = max(top, max(stage.floor, stage.need + reach_above(product, mean, variance)))
            start = max(t - product.cycle + 1, 0)
            if top_up:
                variance = span_demand(product, stages[i, start], stage, as_bool(True))[1]
            cycle_demand = 0.0
            for week in range(start, t + 1):
                cycle_demand += stages[i, week].demand
            spread = math.sqrt(variance)
            step = min(2 * math.sqrt(spread * (cycle_demand + 2 * spread)), _LONGEST_STEP_IN_SD * spread)
            needs[t] = stage.need
            spreads[t] = spread
            steps[t] = fineness * step if spread > 0 else np.inf
        top = np.ceil(top + product.smallest + 1)
        # A long tail far above the needs must not make the steps between them long.
        shortest = max((top if top < 4 * needed else max(needed, 1.0)) / most_steps, 1.0 * product.whole)
        is_limited = product.smallest > 1 or product.largest < np.inf
        longest_in_weeks = _LONGEST_LIMITED_STEP_IN_WEEKS if is_limited else _LONGEST_STEP_IN_WEEKS
        longest = fineness * longest_in_weeks * (needed + product.smallest) / weeks

        product.first_node = count
        level = 0.0
        kink = 0
        steps_taken = 0
        while level < top:
            levels[count] = level
            count += 1
            step = longest if level < needed + product.smallest else np.inf
            for t in range(weeks):
                distance = max(abs(level - needs[t]) - 2 * spreads[t], 0.0)
                step = min(step, steps[t] + _WIDENING * fineness * distance)
            step = max(step, shortest if steps_taken < most_steps else max(shortest, top / most_steps))
            if product.whole:
                step = np.floor(step)
            while kink < kinks.shape[1] and kinks[i, kink] <= level + 1e-7:
                kink += 1
            stop = min(kinks[i, kink], top) if kink < kinks.shape[1] else top
            if stop < level + _STRETCH * step:
                level = stop
            else:
                level += step
                steps_taken += 1
        levels[count] = top
        # Past the top all costs are straight, so one more level covers any pile of smallest runs.
        levels[count + 1] = 2 * top + weeks * (np.ceil(product.smallest) + 1)
        count += 2
        product.nodes = count - product.first_node
    return count
