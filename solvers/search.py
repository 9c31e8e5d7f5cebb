"""When a method stops, how it reports progress, and what it hands back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Self

from solvers.arrays import Floats
from solvers.errors import Fault, InputError
from solvers.plan import StoppedBy, relative_gap
from solvers.text import Message
from solvers.text import gettext_noop as _

LARGEST_SEED = 2**64 - 1


@dataclass(frozen=True, kw_only=True)
class Stop:
    """Stop after `time_limit` seconds, once the proven gap is at most `gap`, or when `cancelled()` is true."""

    time_limit: float = 30.0
    gap: float = 1e-4
    cancelled: Callable[[], bool] | None = None

    def __post_init__(self) -> None:
        for name in ("time_limit", "gap"):
            value = getattr(self, name)
            if not isinstance(value, Real) or not float(value) >= 0:
                raise InputError(Fault(_("must be a number of 0 or more"), (name,)))


@dataclass(frozen=True)
class Progress:
    """The best plan's cost and the best bound so far; None until there is one."""

    seconds: float
    cost: float | None
    lower_bound: float | None


@dataclass(frozen=True)
class Outcome:
    """A method's answer. `quantities` is products by weeks and `prices` is lines by weeks."""

    quantities: Floats
    stopped_by: StoppedBy
    lower_bound: float | None = None
    prices: Floats | None = None


@dataclass
class Search:
    """One method's run: its clock, its seed and who listens."""

    stop: Stop = field(default_factory=Stop)
    progress: Callable[[Progress], None] | None = None
    seed: int = 0
    started: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(self.stop.time_limit - self.seconds, 0.0)

    def until(self, seconds: float) -> Self:
        """A part of this search, on the same clock, that ends when the clock shows `seconds`."""
        return replace(self, stop=replace(self.stop, time_limit=max(min(seconds, self.stop.time_limit), 0.0)))

    def report(self, cost: float | None, lower_bound: float | None = None) -> None:
        if self.progress:
            self.progress(Progress(self.seconds, cost, lower_bound))

    def reason_to_stop(self, cost: float | None = None, lower_bound: float | None = None) -> StoppedBy | None:
        gap = None if cost is None or lower_bound is None else relative_gap(cost, lower_bound)
        if gap is not None and gap <= self.stop.gap:
            return "gap"
        if self.stop.cancelled and self.stop.cancelled():
            return "cancelled"
        return None if self.remaining else "time_limit"


def check_whole(name: str, value: int, least: int, most: int) -> None:
    """Refuse a seed or a count that a caller has given outside its range."""
    if not isinstance(value, Integral) or not least <= value <= most:
        message = Message(_("must be a whole number from {least} to {most}"), least=least, most=most)
        raise InputError(Fault(message, (name,)))
