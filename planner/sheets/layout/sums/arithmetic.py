"""Finds rows that are the sum or the mean of other rows, by their figures alone."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from planner.sheets.results import Figures

# Digits that must agree; see `digits`. Fewer happen in made-up round figures.
LIKELY = 3.0
CERTAIN = 6.0
# Total, mean, least and most may follow each other below a table.
_MOST_CLOSING_ROWS = 4
# A tree counts each figure once for each of its levels.
_MOST_LEVELS = 4
# Each member beyond two makes a sum about five times less likely to be chance.
_DIGITS_A_MEMBER = 0.7
# Columns that are multiples of each other count as so many at most: products often share one seasonal pattern.
_IN_PROPORTION = 3


class Summary(NamedTuple):
    row: int
    members: list[int]
    is_sum: bool = True


def same(computed: Figures, shown: Figures, rounding: float = 0.011) -> bool:
    return bool((np.abs(computed - shown) <= rounding + 1e-3 * np.abs(shown)).all())


def is_mean(figures: Figures, shown: Figures) -> bool:
    """Of the rows, as a sheet may have rounded it."""
    return len(figures) > 1 and same(figures.mean(axis=0), shown, 0.051 if (shown % 1).any() else 0.51)


def digits(members: Figures, is_sum: bool = True) -> float:
    """How many digits had to agree for a row to sum up these rows: the more, the less likely it is to be chance.

    Round figures agree easily, and a column that repeats another adds nothing.

    >>> digits(np.array([[10.0, 10.0], [90.0, 90.0]])), digits(np.array([[11.0, 3.0], [89.0, 7.0]]))
    (1.0, 3.0)
    """
    cents = np.unique(np.round(np.minimum(np.abs(members), 1e12) * 100).astype(np.int64), axis=1)
    possible = cents.sum(axis=0, dtype=float) if is_sum else np.unique(np.ptp(cents, axis=0))
    steps = possible / max(np.gcd.reduce(cents, axis=None), 1)
    count = float(np.log10(np.maximum(steps, 1)).sum())
    sizes = np.abs(members[:, members.any(axis=0)])
    shares = sizes / sizes.sum(axis=0)
    if shares.size and np.allclose(shares, shares[:, :1], atol=1e-3):
        parts = max(Fraction(share).limit_denominator(1000).denominator for share in shares[:50, 0].tolist())
        count = min(count, math.log10(parts) * (_IN_PROPORTION if is_sum else 1))
    return count + _DIGITS_A_MEMBER * max(len(members) - 2, 0) * is_sum


def are_siblings(name: str, others: Sequence[str]) -> bool:
    """Whether a name is one of a series with the others, as P3 is with P1 and C with A."""

    def stem(text: str) -> str:
        return re.sub(r"\d+|\b[^\W\d]$", "#", text)

    return "#" in stem(name) and stem(name) in map(stem, others)


def outer_rows(rows: list[int], figures: Figures) -> list[Summary]:
    """The last or first rows, where each is a statistic of all the rest."""
    for ordered in (rows, rows[::-1]):
        for count in range(min(_MOST_CLOSING_ROWS, len(rows) - 2), 0, -1):
            body = ordered[:-count]
            outer = ordered[-count:]
            members = figures[body]
            total = members.sum(axis=0)
            sums = [row for row in outer if same(total, figures[row])]
            means = [row for row in outer if is_mean(members, figures[row])]
            # The largest figures may all be one product's, so they prove nothing by themselves.
            extremes = (members.min(axis=0), members.max(axis=0), total.cumsum()) if sums or means else ()
            others = [row for row in outer if any(same(extreme, figures[row]) for extreme in extremes)]
            if {*sums, *means, *others} == set(outer):
                return [Summary(row, body, bool(sums)) for row in outer]
    return []


def groups(
    rows: list[int], figures: Figures, least: int, may_sum: Callable[[int], bool] = lambda row: True
) -> list[Summary]:
    """Rows that add up at least `least` rows just before them in `rows`. A group then counts as one row."""
    totals = figures.sum(axis=1).tolist()
    found = []
    open_rows: list[int] = []
    before = [0.0]
    for row, following in zip_longest(rows, rows[1:]):
        start = _nearest(before, before[-1] - totals[row])
        near = abs(before[-1] - before[start] - totals[row]) <= 1e-3 * abs(totals[row]) + 0.011 * figures.shape[1]
        if near and len(open_rows) - start >= least and may_sum(row):
            members = open_rows[start:]
            # Two like products are no group of one, where the next row adds them up.
            twins = len(members) == 1 and following is not None and same(2 * figures[row], figures[following])
            if same(figures[members].sum(axis=0), figures[row]) and not (twins and may_sum(following)):
                found.append(Summary(row, members))
                del open_rows[start:], before[start + 1 :]
        open_rows.append(row)
        before.append(before[-1] + totals[row])
    return found


def whole_tree(rows: list[int], figures: Figures) -> list[Summary]:
    """Groups to which every other row belongs, with their sums above or below, and perhaps a total at the far end."""
    for ordered in (rows[::-1], rows):
        total = figures[ordered[1:]].sum(axis=0)
        first = figures[ordered[0]]
        has_total = any(same(total / levels, first) for levels in range(2, _MOST_LEVELS + 1))
        for body in [ordered[1:]] * has_total + [ordered]:
            # A group of one looks like two products with the same demand, so it is the second choice.
            for least in (2, 1):
                found = groups(body, figures, least)
                if covers(found, body) and any(len(summary.members) > 1 for summary in found):
                    tops = sorted({each.row for each in found} - {row for each in found for row in each.members})
                    return found + [Summary(ordered[0], tops)] * (body is not ordered)
    return []


def covers(found: list[Summary], rows: list[int]) -> bool:
    return {row for summary in found for row in (summary.row, *summary.members)} >= set(rows)


def _nearest(ascending: list[float], value: float) -> int:
    above = min(bisect_left(ascending, value), len(ascending) - 1)
    below = max(above - 1, 0)
    return below if abs(ascending[below] - value) < abs(ascending[above] - value) else above
