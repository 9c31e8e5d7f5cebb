"""What each stage costs at each level of a product's grid.

A stage costs what it would if demand were certain, plus a *risk* that depends on the week of the latest run. Risk
matters only in a window of levels around the stage's need, so a table keeps one short row for each stage and start.

Ordinary tables hold true costs. *Lower* tables hold less, so that the straight line between two neighbouring levels
never exceeds the true cost: each cell of the grid gets a tangent of the convex expected shortage, and each level takes
the lesser of the tangents on its two sides.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from solvers.methods.optimize.compiled import Records, inner, kernel, record
from solvers.methods.optimize.pricing.grid import lay_grids, reach_above
from solvers.methods.optimize.pricing.stages import describe
from solvers.model.arrays import Arrays, Floats, Ints

# The risk of `product` at `stage`, after a run at `start`, for the nodes `low` up to `high`, begins at `offset`.
ROW = record(offset=int, low=np.int32, high=np.int32, product=np.int32, stage=np.int16, start=np.int16)

_KNOTS_PER_SD = 512
_Z = np.arange(9 * _KNOTS_PER_SD + 1) / _KNOTS_PER_SD
# The standard normal's expected shortage and upper tail at each knot.
_NORMAL = np.column_stack([np.exp(-(_Z**2) / 2) / math.sqrt(2 * math.pi) - _Z * ndtr(-_Z), ndtr(-_Z)])
_NORMAL[-1] = 0


class Tables(NamedTuple):
    products: Records
    stages: Records
    levels: Floats
    rows: Records
    risk: NDArray[np.float32]

    def take(self, products: Ints | slice) -> Self:
        return self._replace(products=self.products[products], stages=self.stages[products])


def normal_tables(data: Arrays, error: float, lower: bool, memory: int) -> Tables:
    """Tables that miss about the share `error` of the cost, filled in as if all demand were normal.

    A run's risk is followed exactly for a few usual cycles, times `memory`. After that ordinary tables overstate it a
    little, and lower tables forget it.
    """
    products, stages = describe(data)
    levels = lay_grids(products, stages, data.top_up, error, every_kink=lower)
    recent = np.minimum(memory * ((3 if lower else 2) * products["cycle"] + 4), data.weeks)
    products["recent"] = recent if data.top_up else 0
    products["block"] = recent if data.top_up and not lower else data.weeks
    products["forgets"] = data.top_up and lower
    products["slots"] = products["recent"] + (data.weeks - 1 - products["recent"]) // products["block"] + 1
    ends = np.cumsum(products["slots"] * data.weeks)
    products["first_row"] = ends - products["slots"] * data.weeks
    rows = np.zeros(ends[-1], ROW)
    risk = np.zeros(_frame(products, stages, levels, rows), np.float32)
    tables = Tables(products, stages, levels, rows, risk)
    _fill_normal(tables, lower, _NORMAL)
    return tables


def join(parts: Sequence[Tables]) -> Tables:
    """One set of tables from several, which are used up."""
    nodes = rows = entries = 0
    for part in parts:
        part.products["first_node"] += nodes
        part.products["first_row"] += rows
        part.rows["offset"] += entries
        nodes, rows, entries = nodes + len(part.levels), rows + len(part.rows), entries + len(part.risk)
    return Tables(*(np.concatenate(arrays, dtype=arrays[0].dtype) for arrays in zip(*parts, strict=True)))


@inner
def certain_cost(stage: Records, level: float) -> float:
    stock = level - stage.need
    return (
        stage.holding * max(stock, 0.0)
        + stage.shortage * (max(-stock, 0.0) + max(stage.floor - level, 0.0))
        + stage.write_off * max(stock + stage.demand, 0.0)
    )


@inner
def add_certain_costs(stage: Records, levels: Floats, costs: Floats) -> None:
    """`certain_cost` at every level. Reading the stage first lets the compiler use vector instructions."""
    need, floor, demand = stage.need, stage.floor, stage.demand
    holding, shortage, write_off = stage.holding, stage.shortage, stage.write_off
    for j in range(len(levels)):
        stock = levels[j] - need
        lack = max(-stock, 0.0) + max(floor - levels[j], 0.0)
        costs[j] += holding * max(stock, 0.0) + shortage * lack + write_off * max(stock + demand, 0.0)


@inner
def row_of(product: Records, start: int, stage: int) -> int:
    slot = stage - start if stage - start < product.recent else product.recent + start // product.block
    return product.first_row + stage * product.slots + slot


@inner
def cycle_cost(tables: Tables, i: int, start: int, end: int, node: int) -> float:
    """The cost of the stages from `start` up to `end`, held at one node of the grid."""
    product, cost = tables.products[i], 0.0
    level = tables.levels[product.first_node + node]
    for stage in range(start, end):
        cost += certain_cost(tables.stages[i, stage], level)
        row = tables.rows[row_of(product, start, stage)]
        if row.low <= node < row.high:
            cost += tables.risk[row.offset + node - row.low]
    return cost


@inner
def node_below(levels: Floats, product: Records, level: float) -> int:
    """The cell of the grid that holds `level`, or the nearest one."""
    low, high = 0, product.nodes - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if levels[product.first_node + middle] <= level:
            low = middle
        else:
            high = middle
    return low


@kernel
def _frame(products: Records, stages: Records, levels: Floats, rows: Records) -> int:
    """Give each row its window, and return their total length."""
    size = 0
    for i in range(len(products)):
        product = products[i]
        for t in range(stages.shape[1] - product.lead_time):
            stage = stages[i, t]
            for slot in range(product.slots):
                shared = slot >= product.recent
                start = (slot - product.recent) * product.block if shared else t - slot
                if start < 0 or (shared and (product.forgets or start > t - product.recent)):
                    continue
                mean = stage.mean_to - stages[i, start].mean_from
                variance = stage.variance_to - stages[i, start].variance_from
                if variance <= 0:
                    continue
                below = product.reach_down * math.sqrt(variance) + (stage.demand if stage.write_off > 0 else 0.0)
                if product.skewed and 9 * variance > mean**2:
                    below = min(below, mean + (product.reach_down * math.sqrt(variance) if stage.write_off else 0.0))
                row = rows[product.first_row + t * product.slots + slot]
                row.product, row.stage, row.start, row.offset = i, t, start, size
                row.low = node_below(levels, product, stage.need - below)
                row.high = node_below(levels, product, stage.need + reach_above(product, mean, variance)) + 2
                size += row.high - row.low
    return size


@kernel
def _fill_normal(tables: Tables, lower: bool, normal: Floats) -> None:
    for row in tables.rows:
        if row.high == 0:
            continue
        product, stage = tables.products[row.product], tables.stages[row.product, row.stage]
        levels = tables.levels[product.first_node + row.low : product.first_node + row.high]
        risk = tables.risk[row.offset : row.offset + len(levels)]
        for after_demand in range(2):
            weight = stage.holding + stage.shortage if after_demand else stage.write_off
            need = stage.need if after_demand else stage.need - stage.demand
            variance = stage.variance_to if after_demand else stage.variance_before
            sd = math.sqrt(max(variance - tables.stages[row.product, row.start].variance_from, 0.0))
            if weight * sd == 0:
                continue
            per_sd = 1 / sd
            if not lower:
                for j in range(len(levels)):
                    z = (levels[j] - need) * per_sd
                    risk[j] += weight * sd * _tangent(normal, z, z)
                continue
            # Outside the window the estimate is certain demand, which has no risk.
            from_left = 0.0 if row.low else np.inf
            for j in range(len(levels) - 1):
                left, right = (levels[j] - need) * per_sd, (levels[j + 1] - need) * per_sd
                no_level_between = product.whole and levels[j + 1] - levels[j] == 1
                middle = (left + right) / 2
                risk[j] += weight * sd * min(from_left, _tangent(normal, left if no_level_between else middle, left))
                from_left = _tangent(normal, right if no_level_between else middle, right)
            risk[len(levels) - 1] += weight * sd * min(from_left, 0.0)


@inner
def _tangent(normal: Floats, near: float, z: float) -> float:
    """The standard normal's risk at `z`, by the tangent of its expected shortage at the knot closest to `near`."""
    knot = np.uint32(min(abs(near) * _KNOTS_PER_SD + 0.5, len(normal) - 1.0))
    # Risk is symmetric, so the lower half is a mirror image.
    z = z if near >= 0 else -z
    return normal[knot, 0] - normal[knot, 1] * (z - knot / _KNOTS_PER_SD) - max(-z, 0.0)
