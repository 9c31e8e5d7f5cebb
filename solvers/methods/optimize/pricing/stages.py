"""Each product restated in the optimizer's terms.

Quantities count packs, and leave out what is locked: a locked run is a receipt with a compulsory set-up. A product's
*level* is its production so far. *Stage* `t` joins production week `t` to the week in which that reaches stock, so
nothing past this module knows of lead times.
"""

import numpy as np

from solvers.methods.optimize.compiled import Records, record
from solvers.model.arrays import Arrays, Floats
from solvers.model.distributions import survival
from solvers.model.evaluation import evaluate_arrays
from solvers.model.rules import SLACK, run_limits
from solvers.model.stock import net_stock, stock_floor

FREE, CLOSED, FORCED = 0, 1, 2
# With fractions allowed there is no smallest run, so this many of their tiny packs stand in for it.
TOKEN = 0.01

PRODUCT = record(
    pack=float,  # units in a pack
    whole=bool,  # whether packs cannot be split
    use=float,  # capacity for a pack
    setup_time=float,
    smallest=float,
    largest=float,
    constant=float,  # the cost of the weeks that no production can reach
    lead_time=int,
    cycle=int,  # the usual number of weeks between runs
    skewed=bool,  # whether demand can have a long upper tail
    # The rest is filled in with the tables.
    reach_up=float,  # how many sd above and below its mean demand still matters
    reach_down=float,
    widest=float,  # the longest step of the grid
    first_node=int,
    nodes=int,
    first_row=int,
    recent=int,  # a run keeps its own rows for this many weeks,
    block=int,  # then shares them with a block of this many start weeks
    slots=int,  # rows for each stage
    forgets=bool,  # whether shared rows assume certain demand
)
STAGE = record(
    need=float,  # the level at which planned net stock is 0
    floor=float,  # the level at which it meets its floor
    demand=float,
    holding=float,
    shortage=float,
    write_off=float,
    setup=float,
    rule=int,  # FREE, CLOSED or FORCED
    mean_from=float,  # sums over the weeks before production,
    variance_from=float,
    mean_to=float,  # and up to the end of the stock week
    variance_to=float,
    variance_before=float,  # up to its start
    spread=float,  # the sd that a usual cycle ends with
    step=float,  # of the grid near `need`
)


def describe(data: Arrays) -> tuple[Records, Records]:
    """A PRODUCT for each product, and a STAGE for each product and week."""
    products = _products(data)
    pack, locked = products["pack"][:, None], locked_quantities(data)
    stock_week = np.arange(data.weeks) + data.lead_time[:, None]
    arrives = stock_week < data.weeks

    def staged(weekly: Floats) -> Floats:
        return np.take_along_axis(weekly, np.minimum(stock_week, data.weeks - 1), axis=1)

    alive = survival(data.run_out_week, data.weeks)
    holding = data.holding_cost[:, None] * alive[:, 1:]
    holding[:, -1] += data.leftover_cost * alive[:, -1]
    mean, variance = running_total(data.mean / pack), running_total((_spread(data) / pack) ** 2)

    stages = np.zeros(data.mean.shape, STAGE)
    stages["need"] = -staged(net_stock(data, locked)) / pack
    stages["floor"] = stages["need"] + staged(stock_floor(data)) / pack
    stages["demand"] = staged(data.mean) / pack
    stages["holding"] = staged(holding) * arrives * pack
    stages["shortage"] = staged(data.shortage_cost[:, None] * alive[:, 1:]) * arrives * pack
    stages["write_off"] = staged(data.write_off_cost[:, None] * -np.diff(alive)) * arrives * pack
    stages["setup"] = data.setup_cost[:, None] * alive[:, :-1]
    stages["rule"] = np.select([locked > 0, np.isnan(data.locked) & arrives], [FORCED, FREE], CLOSED)
    stages["mean_from"], stages["mean_to"] = mean[:, :-1], staged(mean[:, 1:])
    stages["variance_from"], stages["variance_to"] = variance[:, :-1], staged(variance[:, 1:])
    stages["variance_before"] = staged(variance[:, :-1])
    return products, stages


def locked_quantities(data: Arrays) -> Floats:
    return np.where(np.isnan(data.locked), 0.0, data.locked)


def to_units(data: Arrays, products: Records, packs: Floats) -> Floats:
    """Free packs as the plan's quantities."""
    units = packs * products["pack"][:, None]
    # Three packs of 0.1 should read 0.3.
    units = np.where(products["whole"][:, None] & (units < 1e4), units.round(11), units)
    return np.where(np.isnan(data.locked), units, data.locked)


def to_packs(data: Arrays, products: Records, quantities: Floats) -> Floats:
    packs = np.where(np.isnan(data.locked), quantities, 0.0) / products["pack"][:, None]
    return np.ascontiguousarray(np.where(products["whole"][:, None], packs.round(), packs))


def product_loads(products: Records, packs: Floats) -> Floats:
    return products["use"][:, None] * packs + products["setup_time"][:, None] * (packs > 0)


def usual_cycle(data: Arrays) -> Floats:
    """Weeks between runs by the economic order quantity, within the limits on a run."""
    rate = np.maximum(data.mean.mean(axis=1), 1e-12)
    economic = np.sqrt(2 * data.setup_cost / np.maximum(data.holding_cost * rate, 1e-30))
    smallest, largest = run_limits(data)
    return np.clip(np.maximum(np.minimum(economic, largest / rate), smallest / rate).round(), 1, data.weeks)


def running_total(weekly: Floats) -> Floats:
    """Column `t` is the sum of the weeks before `t`."""
    total = np.zeros((len(weekly), weekly.shape[1] + 1))
    np.cumsum(weekly, axis=1, out=total[:, 1:])
    return total


def _spread(data: Arrays) -> Floats:
    """An sd that is never too small: a negative binomial with less variance than its mean is Poisson."""
    counted = (data.distribution == "negative_binomial") & data.sd.any(axis=1)
    return np.where(counted[:, None], np.maximum(data.sd, np.sqrt(data.mean)), data.sd)


def _products(data: Arrays) -> Records:
    whole = data.multiple > SLACK
    scale = np.maximum((data.mean + data.sd).mean(axis=1), 1e-2)
    pack = np.where(whole, data.multiple, 2 ** np.floor(np.log2(scale / 1e4)))
    smallest, largest = (limit / pack for limit in run_limits(data))

    products = np.zeros(data.products, PRODUCT)
    products["pack"], products["whole"] = pack, whole
    products["use"], products["setup_time"] = data.capacity_use * pack, data.setup_time
    products["smallest"] = np.where(whole, smallest.round(), smallest)
    products["largest"] = np.where(whole, largest.round(), largest)
    products["lead_time"], products["cycle"] = data.lead_time, usual_cycle(data)
    narrow = (data.distribution == "auto") & (3 * data.sd <= data.mean).all(axis=1)
    products["skewed"] = ~narrow & (data.distribution != "normal") & (data.distribution != "uniform")
    if (late := data.lead_time > 0).any():
        idle = evaluate_arrays(data.take(late), np.zeros((late.sum(), data.weeks)))
        unreached = np.arange(data.weeks) < data.lead_time[late, None]
        products["constant"][late] = sum((cells * unreached).sum(axis=1) for cells in idle.cell_costs.values())
    return products
