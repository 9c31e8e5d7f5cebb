"""Searches for the least value of a function of one number."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

# Costs that differ by less than this share are equal: rounding must not decide between them.
TIE = 1e-9
_GOLDEN = (math.sqrt(5) - 1) / 2
_STEPS = 52

Option = TypeVar("Option")


def first_cheapest(options: Iterable[Option], cost: Callable[[Option], float]) -> Option:
    """The earliest option among those that tie for the least cost."""
    priced = [(cost(option), option) for option in options]
    least = min(price for price, _option in priced)
    if not math.isfinite(least):
        raise OverflowError("no option has a finite cost")
    return next(option for price, option in priced if price <= least + TIE * abs(least))


def golden_section(cost: Callable[[float], float], low: float, high: float) -> float:
    """Where a function with one dip is least, to about 1e-11 of the range. The ends are never evaluated."""
    left = high - _GOLDEN * (high - low)
    right = low + _GOLDEN * (high - low)
    at_left = cost(left)
    at_right = cost(right)
    for _step in range(_STEPS):
        if at_left <= at_right:
            high = right
            right = left
            at_right = at_left
            left = high - _GOLDEN * (high - low)
            at_left = cost(left)
        else:
            low = left
            left = right
            at_left = at_right
            right = low + _GOLDEN * (high - low)
            at_right = cost(right)
    return left if at_left <= at_right else right


def scan_and_refine(cost: Callable[[float], float], grid: Sequence[float]) -> float:
    """The best point of a rising grid, improved between its neighbors. For functions with several dips."""
    best = min(range(len(grid)), key=lambda index: cost(grid[index]))
    refined = golden_section(cost, grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    return min(grid[best], refined, key=cost)


def evenly(low: float, high: float, steps: int) -> list[float]:
    """`steps` + 1 points that include both ends exactly."""
    return [low + (high - low) * step / steps for step in range(steps)] + [high]
