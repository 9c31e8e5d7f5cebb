"""Each product restated in the optimizer's terms.

Quantities count packs, and leave out what is locked: a locked run is a receipt with a compulsory set-up. A product's
*level* is its production so far. *Stage* `t` joins production week `t` to the week in which that reaches stock, so
nothing past this module knows of lead times.
"""

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.records import Record, Records, RecordTable
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.costs import cost_rates, economic_cycle
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import run_load
from solvers.model.rules import SLACK, run_limits
from solvers.model.stock import net_stock, stock_floor

# A stage's rule on its run.
FREE = 0
CLOSED = 1  # no run of the optimizer's choosing, and nothing that cancels forecast error
LOCKED = 2  # a set-up that adds nothing to the level, because its quantity is counted as a receipt
REQUIRED = 3  # a run of any allowed size

# A product's kind of demand.
NORMAL = 0
COUNTED = 1  # Poisson or negative binomial
AUTO = 2  # normal over some spans of weeks, and gamma over others
GAMMA = 3
UNIFORM = 4

# With fractions allowed, a pack is about this share of a week's demand.
_PACK_OF_FRACTIONS = 1e-4
# Fractions have no smallest run, so this many of their tiny packs stand in for it.
TOKEN = 0.01
# The model takes a variance under this for certain demand.
_LEAST_VARIANCE = 1e-24


class Product(Record):
    pack: float  # units in a pack
    whole: bool  # whether packs cannot be split
    use: float  # capacity for a pack
    setup_time: float
    smallest: float
    largest: float
    constant: float  # the cost of firm set-ups, and of the weeks that no production can reach
    lead_time: int
    cycle: int  # the usual number of weeks between runs
    kind: int  # of demand
    persistence: float
    # The rest is filled in with the tables.
    reach_up: float  # how many sd above and below its mean demand still matters
    reach_down: float
    first_node: int
    nodes: int
    first_row: int
    recent: int  # a run keeps its own rows for this many weeks,
    block: int  # then shares them with a block of this many start weeks
    slots: int  # rows for each stage
    forgets: bool  # whether shared rows assume certain demand


class Stage(Record):
    need: float  # the level at which planned net stock is 0
    floor: float  # the level at which it meets its floor
    demand: float
    holding: float
    shortage: float
    write_off: float
    setup: float
    rule: int
    lowest: float  # the levels that branching allows
    highest: float
    # Sums of the random part of demand: over the weeks before production, and up to the stock week's start and end.
    mean_from: float
    mean_before: float
    mean_to: float
    variance_from: float
    variance_before: float
    variance_to: float
    sd_from: float
    sd_before: float
    sd_to: float


def describe(data: Arrays) -> tuple[Records[Product], RecordTable[Stage]]:
    """A record for each product, and one for each product and week."""
    products = _products(data)
    pack = products["pack"][:, None]
    locked = locked_quantities(data)
    rates = cost_rates(data)
    stock_week = np.arange(data.weeks) + data.lead_time[:, None]
    arrives = stock_week < data.weeks
    has_lead_times = data.lead_time.any()

    def staged(weekly: Floats) -> Floats:
        return np.take_along_axis(weekly, np.minimum(stock_week, data.weeks - 1), axis=1) if has_lead_times else weekly

    stages = Stage.table(data.products, data.weeks)
    stages["need"] = -staged(net_stock(data, locked)) / pack
    stages["floor"] = stages["need"] + staged(stock_floor(data)) / pack
    stages["demand"] = staged(data.mean) / pack
    stages["holding"] = staged(rates.holding + rates.leftover) * arrives * pack
    stages["shortage"] = staged(rates.shortage) * arrives * pack
    stages["write_off"] = staged(rates.write_off) * arrives * pack
    stages["setup"] = rates.setup
    # A run that never arrives is of no use, unless its set-up charge is a reward.
    is_free = np.isnan(data.locked) & (arrives | (rates.setup < 0))
    stages["rule"] = np.where((locked > 0) & ~data.firm, LOCKED, np.where(is_free, FREE, CLOSED))
    stages["highest"] = np.inf
    sd = data.sd / pack
    for name, weekly in (("mean", (data.mean - data.orders) / pack), ("variance", sd**2), ("sd", sd)):
        total = _running_total(weekly)
        stages[f"{name}_from"] = total[:, :-1]
        stages[f"{name}_before"] = staged(total[:, :-1])
        stages[f"{name}_to"] = staged(total[:, 1:])
    products["constant"] = _unreachable_cost(data) + (rates.setup * (data.firm & (locked > 0))).sum(axis=1)
    return products, stages


@inner
def span_demand(product: Product, first: Stage, last: Stage, to_its_end: bool) -> tuple[float, float]:
    """The mean and variance of random demand from the production week of `first` to the stock week of `last`.

    This is the kernels' form of `Demand.of`.
    """
    mean = (last.mean_to if to_its_end else last.mean_before) - first.mean_from
    variance = (last.variance_to if to_its_end else last.variance_before) - first.variance_from
    in_step = ((last.sd_to if to_its_end else last.sd_before) - first.sd_from) ** 2
    variance += product.persistence * (in_step - variance)
    if variance * product.pack**2 <= _LEAST_VARIANCE:
        return mean, 0.0
    if product.kind == COUNTED:
        # A negative binomial with less variance than its mean is Poisson.
        variance = max(variance, mean / product.pack)
    return mean, variance


@inner
def must_run(stage: Stage) -> bool:
    return stage.rule != FREE and stage.rule != CLOSED


@inner
def pack_load(product: Product, packs: float) -> float:
    """The kernels' form of `run_load`."""
    return product.use * packs + product.setup_time * (packs > 0)


def product_loads(products: Records[Product], packs: Floats) -> Floats:
    """The load of each run. The last two axes of `packs` are products and weeks."""
    return run_load(packs, products["use"][:, None], products["setup_time"][:, None])


def locked_quantities(data: Arrays) -> Floats:
    return np.where(np.isnan(data.locked), 0.0, data.locked)


def to_units(data: Arrays, products: Records[Product], packs: Floats) -> Floats:
    """Free packs as the plan's quantities."""
    units = packs * products["pack"][:, None]
    # Three packs of 0.1 should read 0.3.
    units = np.where(products["whole"][:, None] & (units < 1e4), units.round(11), units)
    return np.where(np.isnan(data.locked), units, data.locked)


def to_packs(data: Arrays, products: Records[Product], quantities: Floats) -> Floats:
    packs = np.where(np.isnan(data.locked), quantities, 0.0) / products["pack"][:, None]
    return np.ascontiguousarray(np.where(products["whole"][:, None], packs.round(), packs))


def usual_cycle(data: Arrays) -> Ints:
    """The economic cycle in whole weeks, within the limits on a run."""
    rate = np.maximum(data.mean.mean(axis=1), 1e-12)
    smallest, largest = run_limits(data)
    cycle = np.minimum(economic_cycle(data.setup_cost, data.holding_cost, rate), largest / rate)
    cycle = np.maximum(cycle, smallest / rate)
    return np.clip(cycle.round(), 1, data.weeks).astype(np.int64)


def _running_total(weekly: Floats) -> Floats:
    """Column `t` is the sum of the weeks before `t`."""
    total = np.zeros((len(weekly), weekly.shape[1] + 1))
    np.cumsum(weekly, axis=1, out=total[:, 1:])
    return total


def _products(data: Arrays) -> Records[Product]:
    whole = data.multiple > SLACK
    scale = np.maximum((data.mean + data.sd).mean(axis=1), 1e-2)
    # A power of 2 converts to units and back without rounding.
    pack = np.where(whole, data.multiple, 2 ** np.floor(np.log2(scale * _PACK_OF_FRACTIONS)))
    products = Product.zeros(data.products)
    products["pack"] = pack
    products["whole"] = whole
    products["use"] = data.capacity_use * pack
    products["setup_time"] = data.setup_time
    for name, limit in zip(("smallest", "largest"), run_limits(data), strict=True):
        products[name] = np.where(whole, (limit / pack).round(), limit / pack)
    products["lead_time"] = data.lead_time
    products["cycle"] = usual_cycle(data)
    products["kind"] = _kinds(data)
    products["persistence"] = data.persistence
    return products


def _kinds(data: Arrays) -> Ints:
    family = data.distribution
    narrow = (3 * data.sd <= data.mean - data.orders).all(axis=1)
    kinds = np.full(data.products, NORMAL)
    kinds[(family == "poisson") | (family == "negative_binomial")] = COUNTED
    kinds[(family == "auto") & ~narrow] = AUTO
    kinds[family == "gamma"] = GAMMA
    kinds[family == "uniform"] = UNIFORM
    return kinds


def _unreachable_cost(data: Arrays) -> Floats:
    """What each product's stock costs in the weeks inside its lead time."""
    costs = np.zeros(data.products)
    late = data.lead_time > 0
    if late.any():
        idle = evaluate_arrays(data.take(late), np.zeros((late.sum(), data.weeks)))
        unreached = np.arange(data.weeks) < data.lead_time[late, None]
        costs[late] = sum((cells * unreached).sum(axis=1) for cells in idle.cell_costs.values())
    return costs
