"""When a method stops, how it reports progress, and what it hands back."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Self

from solvers.formats.errors import Fault, InputError
from solvers.formats.plan import StoppedBy, relative_gap
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats
from solvers.model.runs import Runs


@dataclass(frozen=True, kw_only=True)
class Stop:
    """When a search ends: after `time_limit` seconds, once the proven gap is at most `gap`, or when `cancelled()` is
    true. A search that is not `patient` also ends, as `done`, as soon as more of it no longer pays.

    Raises `InputError` for a limit or a gap under 0.
    """

    time_limit: float = 30.0
    gap: float = 1e-4
    cancelled: Callable[[], bool] | None = None
    patient: bool = True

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
    """A method's answer. `prices` has a row for each line. A search that was stopped may have been `still_gaining`."""

    runs: Runs
    stopped_by: StoppedBy
    lower_bound: float | None = None
    prices: Floats | None = None
    still_gaining: bool = False

    @property
    def quantities(self) -> Floats:
        """Routes by weeks."""
        return self.runs.quantities


@dataclass
class Search:
    """One method's run: its clock, its seed and who listens. Unless it `has_kernels`, it calls no compiled code."""

    stop: Stop = field(default_factory=Stop)
    progress: Callable[[Progress], None] | None = None
    seed: int = 0
    started: float = field(default_factory=time.monotonic)
    has_kernels: bool = True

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
