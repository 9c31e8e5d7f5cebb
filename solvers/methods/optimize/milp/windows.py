"""Which parts of a plan HiGHS is asked to solve, while the rest stays as it is."""

import numpy as np

from solvers.methods.optimize.milp.stock import COLUMNS_OF_A_MIXTURE
from solvers.methods.optimize.milp.subproblem import Part
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Bools, Floats, Ints

# Quantities may change up to this many weeks outside a window.
_MARGIN = 3
# The rows and columns for a week's stock.
_SIZE_OF_A_CELL = 3


def program_sizes(network: Network) -> Floats:
    """About how many rows and columns each product adds to a program in which all of its runs are open."""
    data = network.data
    cell = _SIZE_OF_A_CELL + (COLUMNS_OF_A_MIXTURE + 2) * network.is_uncertain + 3 * data.expires
    runs = network.free * (2.0 - network.needs_no_setup)
    return cell * data.weeks + data.routes.totals(runs).sum(axis=1)


def with_components(network: Network, block: Bools) -> Bools:
    """The products of a block, and all that they are made of."""
    for _ in range(network.depth.max()):
        block = block | (network.bill.T @ block > 0)
    return block


def blocks(network: Network, size: float, random: np.random.Generator) -> list[Bools]:
    """All products, in blocks whose programs have about this size. A block has the components of its products."""
    tops = random.permutation(np.flatnonzero(network.depth == 0))
    count = min(int(np.ceil(program_sizes(network).sum() / size)), len(tops))
    products = np.arange(network.data.products)
    return [with_components(network, np.isin(products, some)) for some in np.array_split(tops, count)]


def neighbors(network: Network, size: float, random: np.random.Generator) -> Bools:
    """A block of about this size around a random product: first its components, and then those who share its lines."""
    sizes = program_sizes(network)
    if sizes.sum() <= size:
        return np.ones(len(sizes), dtype=bool)
    product = network.data.routes.product
    first = np.arange(len(sizes)) == random.integers(len(sizes))
    family = with_components(network, first)
    lines = network.data.routes.line[first[product]]
    shares_a_line = network.data.routes.on_any(np.isin(network.data.routes.line, lines))
    order = np.lexsort((random.random(len(sizes)), ~shares_a_line, ~family, ~first))
    count = max(int(np.searchsorted(np.cumsum(sizes[order]), size)), 1)
    return np.isin(np.arange(len(sizes)), order[:count])


def all_runs(network: Network, block: Bools) -> Part:
    """Every free run of a block, with its set-up."""
    free = network.free & block[network.data.routes.product, None]
    return Part(free, free)


def quantities_of(network: Network, plan: Floats, block: Bools) -> Part:
    """The quantities of a block's runs, and of all others that it could make without a further set-up."""
    place = network.families.place
    is_set_up = network.needs_no_setup.copy()
    is_set_up[place >= 0] &= network.families.runs(plan)[place[place >= 0]] > 0
    resized = all_runs(network, block).resized & ((plan > 0) | is_set_up)
    return Part(resized, np.zeros(plan.shape, dtype=bool))


def weekly_setups(network: Network, opened: Bools) -> Ints:
    """The number of set-ups that HiGHS chooses in each week if these runs are open."""
    own = opened & ~network.needs_no_setup
    return own.sum(axis=0) + (network.families.runs(opened.astype(float)) > 0).sum(axis=0)


def window(network: Network, plan: Floats, block: Bools, setups: int, random: np.random.Generator) -> Part:
    """About so many set-ups of a block in adjacent weeks, and the quantities near them.

    They are those of all its products, of one line, or of one product with its components.
    """
    data = network.data
    routes = data.routes
    free = all_runs(network, block).opened
    route = random.choice(np.flatnonzero(free.any(axis=1)))
    kinds = [
        np.ones(len(routes), dtype=bool),
        routes.line == routes.line[route],
        with_components(network, np.arange(data.products) == routes.product[route])[routes.product],
    ]
    # A window of a single week can move no run.
    choices = [free & kind[:, None] for kind in kinds]
    narrow = [opened for opened in choices if 2 * weekly_setups(network, opened).max() <= setups] or choices[-1:]
    opened = narrow[0] if random.random() < 0.5 else narrow[random.integers(len(narrow))]
    span = max(setups // max(weekly_setups(network, opened).max(), 1), 1)
    first = int(np.clip(random.integers(-span // 2, data.weeks - span // 2), 0, max(data.weeks - span, 0)))
    week = np.arange(data.weeks)
    opened = opened & (week >= first) & (week < first + span)
    nearby = (week >= first - _MARGIN - routes.lead_time.max()) & (week < first + span + _MARGIN)
    return Part((quantities_of(network, plan, block).resized & nearby) | opened, opened)
