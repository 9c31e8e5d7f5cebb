"""The dynamic program's step for a run: the cheapest way to arrive at each node, within the limits on a run."""

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.pricing.runs import TINY
from solvers.model.arrays import Floats, Ints


@inner
def quantity_range(levels: Floats, i: int, j: int, lower: bool) -> tuple[float, float]:
    """A run from node `i` to node `j` stands for the quantities strictly between these two.

    For a plan they lie half a cell to either side. For a bound they cover every run that can be rounded to these
    nodes, when all levels are rounded at the same fraction of their cells.
    """
    last = len(levels) - 1
    under_i = levels[i] - levels[i - 1] if i else 0.0
    under_j = levels[j] - levels[j - 1] if j else 0.0
    over_i = levels[min(i + 1, last)] - levels[i]
    over_j = levels[j + 1] - levels[j] if j < last else np.inf
    quantity = levels[j] - levels[i]
    if lower:
        return quantity - max(under_j, over_i), quantity + max(over_j, under_i)
    # A little over half, so that a limit in the very middle of a cell belongs to one of its ends.
    return quantity - max(under_j, over_i) / 2, quantity + max(min(over_j, over_i), 2 * TINY) * 0.51


@inner
def is_unlimited(levels: Floats, least: float, most: float) -> bool:
    """Whether the limits on a run are too wide to show on this grid."""
    return least <= 1 and levels[1] > least and most >= levels[len(levels) - 2]


@inner
def open_freely(levels: Floats, reached: Floats, opened: Floats, setup: float, price: float) -> None:
    """A run may come from any node below."""
    cheapest = np.inf
    for j in range(len(levels)):
        cheapest = min(cheapest, reached[j] - price * levels[j])
        opened[j] = cheapest + (price * levels[j] + setup)


@inner
def find_sources(levels: Floats, least: float, most: float, lower: bool, firsts: Ints, ends: Ints) -> None:
    """A run to node `j` may come from the nodes `firsts[j]` up to `ends[j]`. Neither falls as `j` rises."""
    first = 0
    end = 0
    for j in range(len(levels)):
        while end <= j and quantity_range(levels, end, j, lower)[1] > least:
            end += 1
        while first < end and quantity_range(levels, first, j, lower)[0] >= most:
            first += 1
        firsts[j] = first
        ends[j] = end


@inner
def open_within(
    levels: Floats,
    reached: Floats,
    opened: Floats,
    setup: float,
    price: float,
    firsts: Ints,
    ends: Ints,
    older: Floats,
) -> None:
    """The minimum over a sliding window, which is split in two.

    `older[i]` is the least from node `i` up to the split, and `newer` the least from there on. When the window has
    passed the split, all of it becomes the older part. Unsigned indexes spare the check for negative ones.
    """
    one = np.uint64(1)
    split = seen = np.uint64(0)
    newer = np.inf
    for j in range(len(levels)):
        first = np.uint64(firsts[j])
        end = np.uint64(ends[j])
        if first >= end:
            opened[j] = np.inf
            continue
        if first >= split:
            least = newer = np.inf
            i = split = seen = end
            while i > first:
                i -= one
                least = min(least, reached[i] - price * levels[i])
                older[i] = least
        while seen < end:
            newer = min(newer, reached[seen] - price * levels[seen])
            seen += one
        opened[j] = min(older[first], newer) + (price * levels[j] + setup)
