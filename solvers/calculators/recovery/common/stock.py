"""Stock over one cycle, traced from the movements into and out of a store."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from solvers.calculators.protocol import Chart, Series
from solvers.calculators.recovery.common.fields import CycleResult
from solvers.formats.text import gettext_noop as _

# More lots than this blur into a block.
MAX_DRAWN_LOTS = 100
READY = _("Ready to ship")
RETURNS = _("Returns in store")


class Move(NamedTuple):
    """`quantity` enters a store, or leaves if negative, evenly from `start` on. Times are shares of the cycle."""

    start: float
    duration: float
    quantity: float

    def reversed(self) -> "Move":
        return self._replace(quantity=-self.quantity)

    def done_by(self, time: float, *, inclusive: bool) -> float:
        if self.duration:
            return self.quantity * min(max((time - self.start) / self.duration, 0), 1)
        return self.quantity if time > self.start or (inclusive and time == self.start) else 0.0


def runs(count: int, lot: float, *, start: float = 0.0, every: float, duration: float = 0.0) -> list[Move]:
    return [Move(start + index * every, duration, lot) for index in range(count)]


def back_to_back(result: CycleResult, g: float = 0.0, p: float = 0.0) -> tuple[list[Move], list[Move]]:
    """The recovery lots and then the new lots, each starting as ready stock runs out."""
    recovery = result.recovery_lot / result.cycle_quantity
    new = result.new_lot / result.cycle_quantity
    switch = recovery * result.recovery_setups
    return (
        runs(result.recovery_setups, result.recovery_lot, every=recovery, duration=g * recovery),
        runs(result.new_setups, result.new_lot, start=switch, every=new, duration=p * new),
    )


def drawable(*counts: int) -> bool:
    return sum(counts) <= MAX_DRAWN_LOTS


def stock_chart(cycle_time: float, stores: Mapping[str, Iterable[Move]]) -> Chart:
    """One line for each store. A store holds no more than it must, so its lowest point is 0."""
    series = [_trace(label, list(_wrapped(moves)), cycle_time) for label, moves in stores.items()]
    return Chart(_("Stock over one cycle"), _("Time (periods)"), _("Stock (units)"), series)


def _wrapped(moves: Iterable[Move]) -> Iterator[Move]:
    """What runs past the end of the cycle happens at the start of the next."""
    for start, duration, quantity in moves:
        start = start - 1 if start > 1 else start
        if duration and start + duration > 1:
            share = (1 - start) / duration
            yield Move(start, 1 - start, quantity * share)
            yield Move(0, start + duration - 1, quantity * (1 - share))
        else:
            yield Move(start, duration, quantity)


def _trace(label: str, moves: list[Move], cycle_time: float) -> Series:
    corners = sorted({0.0, 1.0, *(move.start for move in moves), *(move.start + move.duration for move in moves)})
    points = [
        (time, sum(move.done_by(time, inclusive=inclusive) for move in moves))
        for time in corners
        for inclusive in (False, True)
    ]
    lowest = min(level for _time, level in points)
    return Series(label, [time * cycle_time for time, _level in points], [level - lowest for _time, level in points])
