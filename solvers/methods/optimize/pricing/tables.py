"""What each stage costs at each level of a product's grid.

A stage costs what it would if demand were certain, plus a *risk* that depends on the week of the latest run. Risk
matters only in a window of levels around the stage's need, so a table keeps one short row for each stage and start.

Ordinary tables hold true costs. *Lower* tables hold less, so that the straight line between two neighbouring levels
never exceeds the true cost: each cell of the grid gets a tangent of the convex expected shortage, and each level takes
the lesser of the tangents on its two sides.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.compiled import as_bool, inner, kernel
from solvers.methods.optimize.pricing.grid import is_skewed, lay_grids, reach_above
from solvers.methods.optimize.pricing.stages import LOCKED, Product, Stage, describe, span_demand
from solvers.methods.optimize.records import Int16, Int32, Record, Records, RecordTable
from solvers.model.arrays import Arrays, Bools, Floats, Ints

# A run's risk is followed exactly for this many usual cycles and spare weeks. Lower tables need more, because they
# then forget it, which makes longer cycles look cheap.
_CYCLES_FOLLOWED = 2
_CYCLES_FOLLOWED_IN_LOWER_TABLES = 3
_SPARE_WEEKS = 4


class Row(Record):
    """The risk of `product` at `stage`, after a run at `start`, for the nodes `low` up to `high`."""

    offset: int  # where it begins in `Tables.risk`
    low: Int32
    high: Int32
    product: Int32
    stage: Int16
    start: Int16


class Tables(NamedTuple):
    products: Records[Product]
    stages: RecordTable[Stage]
    levels: Floats
    rows: Records[Row]
    risk: NDArray[np.float32]

    def take(self, products: Ints | slice) -> Self:
        return self._replace(products=self.products[products], stages=self.stages[products])


def blank_tables(data: Arrays, error: float, lower: bool, memory: int, setups: Bools | None) -> Tables:
    """Tables with their grids and windows, and a risk of 0. See `tabulate`, which fills them."""
    products, stages = describe(data)
    levels = lay_grids(products, stages, data.top_up, error, every_kink=lower)
    cycles = _CYCLES_FOLLOWED_IN_LOWER_TABLES if lower else _CYCLES_FOLLOWED
    recent = np.minimum(memory * (cycles * products["cycle"] + _SPARE_WEEKS), data.weeks)
    products["recent"] = recent if data.top_up else 0
    products["block"] = recent if data.top_up and not lower else data.weeks
    products["forgets"] = data.top_up and lower
    products["slots"] = products["recent"] + (data.weeks - 1 - products["recent"]) // products["block"] + 1
    row_counts = products["slots"] * data.weeks
    products["first_row"] = np.cumsum(row_counts) - row_counts
    rows = Row.zeros(row_counts.sum())
    entries = _frame(products, stages, levels, rows, np.zeros((0, 0), bool) if setups is None else setups)
    return Tables(products, stages, levels, rows, np.zeros(entries, np.float32))


@inner
def certain_cost(stage: Stage, level: float) -> float:
    return _certain_cost(level, stage.need, stage.floor, stage.demand, stage.holding, stage.shortage, stage.write_off)


@inner
def add_certain_costs(stage: Stage, levels: Floats, costs: Floats) -> None:
    """`certain_cost` at every level. Reading the stage first lets the compiler use vector instructions."""
    figures = (stage.need, stage.floor, stage.demand, stage.holding, stage.shortage, stage.write_off)
    for j in range(len(levels)):
        costs[j] += _certain_cost(levels[j], *figures)


@inner
def _certain_cost(
    level: float, need: float, floor: float, demand: float, holding: float, shortage: float, write_off: float
) -> float:
    stock = level - need
    lack = max(-stock, 0.0) + max(floor - level, 0.0)
    return holding * max(stock, 0.0) + shortage * lack + write_off * max(stock + demand, 0.0)


@inner
def row_of(product: Product, start: int, stage: int) -> int:
    slot = stage - start if stage - start < product.recent else product.recent + start // product.block
    return product.first_row + stage * product.slots + slot


@inner
def cycle_cost(tables: Tables, i: int, start: int, end: int, node: int) -> float:
    """The cost of the stages from `start` up to `end`, held at one node of the grid."""
    product = tables.products[i]
    level = tables.levels[product.first_node + node]
    cost = 0.0
    for stage in range(start, end):
        cost += certain_cost(tables.stages[i, stage], level)
        row = tables.rows[row_of(product, start, stage)]
        if row.low <= node < row.high:
            cost += tables.risk[row.offset + node - row.low]
    return cost


@inner
def node_below(levels: Floats, product: Product, level: float) -> int:
    """The cell of the grid that holds `level`, or the nearest one."""
    low = 0
    cells = product.nodes - 1
    while cells > 1:
        half = cells >> 1
        low += half * (levels[np.uint64(product.first_node + low + half)] <= level)
        cells -= half
    return low


@inner
def _walk_to(grid: Floats, node: int, level: float) -> int:
    """`node_below` on one product's grid, for a level near `node`."""
    while node > 0 and grid[node] > level:
        node -= 1
    while node < len(grid) - 2 and grid[node + 1] <= level:
        node += 1
    return node


@kernel
def _frame(
    products: Records[Product], stages: RecordTable[Stage], levels: Floats, rows: Records[Row], setups: Bools
) -> int:
    """Give each row its window, and return their total length."""
    size = 0
    for i in range(len(products)):
        product = products[i]
        grid = levels[product.first_node : product.first_node + product.nodes]
        latest_run = 0
        for t in range(stages.shape[1] - product.lead_time):
            stage = stages[i, t]
            if len(setups) and (setups[i, t] or stage.rule == LOCKED):
                latest_run = t
            low = high = node_below(levels, product, stage.need)
            for slot in range(product.slots):
                place = product.first_row + t * product.slots + slot
                shared = slot >= product.recent
                start = (slot - product.recent) * product.block if shared else t - slot
                if start < 0 or (shared and (product.forgets or start > t - product.recent)):
                    continue
                if len(setups) and place != row_of(product, latest_run, t):
                    continue
                mean, variance = span_demand(product, stages[i, start], stage, as_bool(True))
                if variance <= 0:
                    continue
                low = _walk_to(grid, low, stage.need - _reach_below(product, stage, mean, variance))
                high = _walk_to(grid, high, stage.need + reach_above(product, mean, variance))
                row = rows[place]
                row.product = i
                row.stage = t
                row.start = start
                row.offset = size
                row.low = low
                row.high = high + 2
                size += row.high - row.low
    return size


@inner
def _reach_below(product: Product, stage: Stage, mean: float, variance: float) -> float:
    """How far under a stage's need its risk matters. A write-off has a second risk, one week's demand lower."""
    reach = product.reach_down * math.sqrt(variance)
    if stage.write_off > 0:
        return reach + stage.demand
    is_cut_at_zero = is_skewed(product) and 9 * variance > mean**2
    return min(reach, mean) if is_cut_at_zero else reach
