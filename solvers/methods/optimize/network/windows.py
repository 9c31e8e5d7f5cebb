"""Fix-and-optimize: which parts of a plan HiGHS is asked to solve, while the rest stays as it is."""

import numpy as np

from solvers.methods.optimize.network.structure import Network
from solvers.methods.optimize.network.subproblem import Part
from solvers.model.arrays import Bools, Floats, Ints

# The product-weeks of a linear program that HiGHS solves in a few tenths of a second.
_CELLS_AT_ONCE = 4000
# Quantities may change up to this many weeks outside a window.
_MARGIN = 3


def blocks(network: Network, rng: np.random.Generator) -> list[Bools]:
    """The products, in blocks that are small enough for HiGHS. A block has all the components of its products."""
    data = network.data
    tops = rng.permutation(np.flatnonzero(network.depth == 0))
    count = min(-(-data.mean.size // _CELLS_AT_ONCE), len(tops))
    chosen = []
    for some in np.array_split(tops, count):
        block = np.isin(np.arange(data.products), some)
        for _ in range(network.depth.max()):
            block |= network.bill.T @ block > 0
        chosen.append(block)
    return chosen


def quantities_of(network: Network, plan: Floats, block: Bools) -> Part:
    """The quantities of a block's runs, and of all others that it could make without a further set-up."""
    routes = network.data.routes
    place = network.families.place
    is_set_up = network.needs_no_setup.copy()
    is_set_up[place >= 0] &= network.families.runs(plan)[place[place >= 0]] > 0
    resized = network.free & block[routes.product, None] & ((plan > 0) | is_set_up)
    return Part(resized, np.zeros(plan.shape, dtype=bool))


def window_of(network: Network, plan: Floats, block: Bools, first_week: int, setups: int) -> tuple[Part, int]:
    """About so many of a block's set-ups from `first_week` on, with the quantities near them, and the weeks spanned."""
    can_open, weekly = _setups(network, block)
    span = max(int(np.searchsorted(np.cumsum(weekly[first_week:]), setups, side="right")), 1)
    week = np.arange(network.data.weeks)
    opened = can_open & (week >= first_week) & (week < first_week + span)
    nearby = (week >= first_week - _MARGIN - network.data.lead_time.max()) & (week < first_week + span + _MARGIN)
    return Part((quantities_of(network, plan, block).resized & nearby) | opened, opened), span


def suits_windows(network: Network, block: Bools, setups: int) -> bool:
    """Whether the block has set-ups to choose, and so few that a window of so many spans two weeks or more."""
    return bool(0 < _setups(network, block)[1].max() <= setups / 2)


def _setups(network: Network, block: Bools) -> tuple[Bools, Ints]:
    """The block's runs that HiGHS may open or close, and the number of set-ups that this gives in each week."""
    can_open = network.free & (block & ~network.tops_up)[network.data.routes.product, None]
    own = can_open & ~network.needs_no_setup
    return can_open, own.sum(axis=0) + (network.families.runs(can_open.astype(float)) > 0).sum(axis=0)
