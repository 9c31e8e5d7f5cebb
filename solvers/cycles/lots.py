"""Rounding to the runs that products allow."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.rules import run_limits

_DUST = 1e-8


def noise(quantity: Floats) -> Floats:
    """A difference too small to be more than the rounding of sums of this size."""
    return _DUST + 1e-12 * np.abs(quantity)


@dataclass(frozen=True)
class Lots:
    """One entry per product. A run is 0, or from `smallest` to `largest` in steps of `multiple` (0 for any)."""

    smallest: Floats
    largest: Floats
    multiple: Floats

    @classmethod
    def of(cls, data: Arrays) -> Self:
        return cls(*run_limits(data), data.multiple)

    @classmethod
    def free(cls, products: int) -> Self:
        return cls(np.zeros(products), np.full(products, np.inf), np.zeros(products))

    def take(self, rows: Any) -> Self:
        return type(self)(self.smallest[rows], self.largest[rows], self.multiple[rows])

    def cover(self, need: Floats) -> Floats:
        """The least run that meets the need, were there no `largest`. Products lie along the last axis."""
        need = np.maximum(need, 0)
        packed, pack = self._packs()
        run = np.where(packed, np.ceil((need - noise(need)) / pack) * pack, need)
        return np.where(need > noise(need), np.maximum(run, self.smallest), 0.0)

    def within(self, room: Floats) -> Floats:
        """The largest run that fits the room."""
        packed, pack = self._packs()
        run = np.minimum(np.where(packed, np.floor(room / pack + 1e-10) * pack, room), self.largest)
        return np.where((run >= self.smallest) & (run > _DUST), run, 0.0)

    def _packs(self) -> tuple[Any, Floats]:
        packed = self.multiple > 0
        return packed, np.where(packed, self.multiple, 1.0)
