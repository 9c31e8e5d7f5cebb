"""What is asked of whoever has the workers, and how groups and time are shared among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from solvers.methods.group_plans import in_lanes
from solvers.model.arrays import Arrays, Ints
from solvers.model.groups import independent_groups

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
# A task's progress, in its own terms.
Figures = Sequence[float | None]

# Smaller parts lose less to a dead worker and let others have their turn sooner. Larger ones share time better.
_PARTS_A_WORKER = 4
# If one part has more of the products than this, the other workers cannot help enough.
_LARGEST_SHARE = 0.8


@dataclass(frozen=True)
class Turn:
    """A worker's go at a task."""

    seconds: float
    cancelled: Callable[[], bool]
    report: Callable[[Figures], None]


class Task(Protocol[T_co]):
    """It and its result are pickled, and it may be done more than once."""

    @property
    def weight(self) -> int: ...

    def do(self, turn: Turn) -> T_co: ...


class WorkerPool(Protocol):
    @property
    def size(self) -> int:
        """The workers that are free to take part, this one included."""
        ...

    def share_out(
        self, tasks: Callable[[], Sequence[Task[T]]], until: float, hear: Callable[[list[Figures]], None]
    ) -> list[T]:
        """The result of each task. They share the time up to `until` on the monotonic clock.

        `tasks` is not called if those of an earlier attempt are still there. `hear` gets each one's latest figures,
        which are empty until it reports.
        """
        ...


def part_count(workers: int, most: int) -> int:
    """The same number of parts for each worker, and at most `most` in all."""
    if workers < 2 or most < 2:
        return 1
    return workers * min(most // workers, _PARTS_A_WORKER) if most >= workers else most


def split_products(data: Arrays, count: int) -> list[Ints]:
    """Whole groups in at most `count` parts of about one size, the largest first. One part if no split pays."""
    everything = [np.arange(data.products)]
    if count < 2:
        return everything
    groups = sorted(independent_groups(data), key=len, reverse=True)
    lanes = in_lanes([len(group) for group in groups], count)
    parts = [np.sort(np.concatenate([groups[index] for index in lane])) for lane in lanes if lane]
    parts.sort(key=len, reverse=True)
    return parts if len(parts[0]) <= _LARGEST_SHARE * data.products else everything


def share_of_first(weights: Sequence[int], workers: int) -> float:
    """The share of the time left that the first of these tasks may take, so that the others still get theirs."""
    return weights[0] / sum(weights[index] for index in in_lanes(weights, workers)[0])
