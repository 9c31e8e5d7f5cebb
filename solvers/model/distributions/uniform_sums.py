"""Sums of independent uniform variables, centered on zero.

The textbook formula adds 2^n terms of alternating sign and loses every digit after a few dozen weeks. One or two
terms have a stable closed form. For more, the density on [-R, R] is a cosine series whose k-th coefficient is the
characteristic function, the product of sin(a w) / (a w) over the half-widths a, at w = pi k / R.
"""

from collections.abc import Iterator

import numpy as np

from solvers.model.arrays import Floats, Ints

_BLOCK = 16
_MOST_TERMS = 512
# A series ends once its terms move a probability by less than this.
_NEGLIGIBLE = 1e-8
# A sum of uniforms has lighter tails than a normal, so less than 1e-13 lies beyond this many sd.
_REACH = 7.5


class UniformSums:
    """Sum `i` adds the half-widths `half_width[row[i], first[i] : last[i] + 1]`, of which one at least is above 0."""

    def __init__(self, half_width: Floats, row: Ints, first: Ints, last: Ints) -> None:
        self._half_width = half_width
        self._row = row
        self._first = first
        self._length = last - first + 1
        count, total, squares, widest = np.zeros((4, len(row)))
        for at, width in self._widths(np.arange(len(row))):
            count[at] += width > 0
            total[at] += width
            squares[at] += width**2
            widest[at] = np.maximum(widest[at], width)
        self.support = total
        self._radius = np.minimum(total, _REACH * np.sqrt(squares / 3))
        self._widest = widest
        self._variance = squares / 3
        self._closed = count <= 2
        self._blocks = list(self._coefficients())

    def tail(self, sums: Ints, level: Floats) -> Floats:
        """P(S > level)."""
        above = self._integral(sums, np.abs(level), 1)
        return np.where(level < 0, 1 - above, above)

    def excess(self, sums: Ints, level: Floats) -> Floats:
        """E[max(S - level, 0)]."""
        return self._integral(sums, np.abs(level), 2) + np.maximum(-level, 0)

    def _widths(self, sums: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Week by week, the positions in `sums` that reach that far, and their half-widths."""
        length = self._length[sums]
        for offset in range(length.max(initial=0)):
            at = np.flatnonzero(length > offset)
            yield at, self._half_width[self._row[sums[at]], self._first[sums[at]] + offset]

    def _coefficients(self) -> Iterator[tuple[Ints, Floats]]:
        """Blocks of coefficients, each for the sums whose series has not yet ended."""
        sums = np.flatnonzero(~self._closed)
        for start in range(1, _MOST_TERMS, _BLOCK):
            if not len(sums):
                return
            terms = np.arange(start, start + _BLOCK)
            block = np.ones((len(sums), _BLOCK))
            step = np.pi / self._radius[sums]
            for at, width in self._widths(sums):
                angle = np.maximum(width * step[at], 1e-30)[:, None] * terms
                block[at] *= np.sin(angle) / angle
            yield sums, block
            sums = sums[np.abs(block[:, -6:]).max(axis=1) > _NEGLIGIBLE * np.pi * terms[-1]]

    def _integral(self, sums: Ints, level: Floats, order: int) -> Floats:
        """The density integrated `order` times from the right, at levels of 0 or more."""
        result = np.zeros(len(sums))
        inside = level < self._radius[sums]
        closed = self._closed[sums]
        for part, formula in ((inside & closed, self._trapezoid), (inside & ~closed, self._series)):
            result[part] = formula(sums[part], level[part], order)
        return np.maximum(result, 0)

    def _trapezoid(self, sums: Ints, level: Floats, order: int) -> Floats:
        wide = self._widest[sums]
        narrow = self.support[sums] - wide
        gap = wide + narrow - level
        on_slope = gap < 2 * narrow
        slope = gap**2 / (8 * wide * np.where(on_slope, narrow, 1))
        if order == 1:
            return np.where(on_slope, slope, (wide - level) / (2 * wide))
        return np.where(on_slope, slope * gap / 3, ((wide - level) ** 2 + narrow**2 / 3) / (4 * wide))

    def _series(self, sums: Ints, level: Floats, order: int) -> Floats:
        radius = self._radius[sums]
        angle = np.pi * level / radius
        total = np.zeros(len(sums))
        at = np.arange(len(sums))
        for number, (owners, block) in enumerate(self._blocks):
            slot = np.minimum(np.searchsorted(owners, sums[at]), len(owners) - 1)
            alive = owners[slot] == sums[at]
            at = at[alive]
            slot = slot[alive]
            terms = np.arange(1, _BLOCK + 1) + number * _BLOCK
            waves = (np.sin if order == 1 else np.cos)(angle[at, None] * terms)
            total[at] += (waves * block[slot]) @ (np.pi * terms) ** -order
        if order == 1:
            return (radius - level) / (2 * radius) - total
        # The constant of integration follows from the variance, which spares a slowly converging sum.
        constant = self._variance[sums] / (4 * radius) - radius / 12
        return (radius - level) ** 2 / (4 * radius) + constant - radius * total
