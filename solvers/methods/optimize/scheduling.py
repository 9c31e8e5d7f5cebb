"""How the engines of independent groups share one clock and the threads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solvers.formats.plan import StoppedBy
from solvers.methods.optimize.engine import Engine, Share
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.thread_pool import HaltedError, ThreadPool

# A group with over this share of the unfinished work takes its steps alone, and hands its own jobs to the threads.
_SHARE_OF_A_LARGE_GROUP = 0.3
# Smaller groups take a step side by side, this many at a time. It does not depend on the cores, so neither do results.
_FIRST_STEPS_AT_ONCE = 32
_STEPS_AT_ONCE = 6
# A group is finished once its own gap is under this share of the gap asked for.
_SHARE_OF_GAP = 0.5
# A search was still gaining if the second half of its time saved this share of the cost, and as much may be left.
_NOTABLE_GAIN = 0.01


@dataclass(frozen=True)
class Ending:
    """How a search ended. `cut_off` has the engines that were stopped before they had a good plan."""

    stopped_by: StoppedBy
    still_gaining: bool
    cut_off: list[Engine]


@dataclass
class _Task:
    """`steps_taken` counts from the step that gave the group its first bound."""

    engine: Engine
    steps: Iterator[bool]
    size: int
    pool: ThreadPool
    steps_taken: int = 0
    is_finished: bool = False
    has_good_plan: bool = False

    @property
    def incumbent(self) -> Incumbent:
        return self.engine.incumbent

    @property
    def promise(self) -> float:
        """Groups without a bound come first, and then those with a wide gap and few steps behind them."""
        return (self.incumbent.cost - self.incumbent.bound) / self.steps_taken if self.steps_taken else float("inf")

    def step(self) -> None:
        try:
            self.steps_taken += next(self.steps)
        except (StopIteration, HaltedError):
            self.is_finished = True
        if not self.pool.halted_by and (self.steps_taken or self.is_finished):
            self.has_good_plan = True

    def whole_step(self) -> None:
        """A group's first steps have a deadline, so other groups must not come between them."""
        self.step()
        while not self.steps_taken and not self.is_finished:
            self.step()


def improve(engines: Sequence[Engine], pool: ThreadPool) -> Ending:
    """Every group gets a plan and a bound. After that, steps go to where the gap is widest."""
    if not engines:
        return Ending("done", still_gaining=False, cut_off=[])
    every_task = unfinished = _tasks(engines, pool)
    history = []
    while True:
        cost = sum(task.incumbent.cost for task in every_task)
        bound = sum(task.incumbent.bound for task in every_task)
        history.append((pool.search.seconds, cost))
        pool.report(cost, bound if bound and all(engine.incumbent.proves for engine in engines) else None)
        pool.look()
        reason = pool.halted_by or pool.search.reason_to_stop(cost, bound)
        if reason or not unfinished:
            stopped_by = "time_limit" if pool.hurried and reason != "cancelled" else reason or "done"
            cut_off = [task.engine for task in every_task if not task.has_good_plan and reason != "gap"]
            was_gaining = reason not in (None, "gap") and (bool(cut_off) or _was_gaining(history))
            return Ending(stopped_by, was_gaining and cost - bound > _NOTABLE_GAIN * abs(cost), cut_off)
        chosen = _next_tasks(unfinished)
        if len(chosen) == 1:
            chosen[0].step()
        else:
            pool.attempt(_Task.whole_step, chosen)
        for task in chosen:
            if task.steps_taken and task.incumbent.is_within(_SHARE_OF_GAP * pool.search.stop.gap):
                task.is_finished = True
        unfinished = [task for task in unfinished if not task.is_finished]


def _was_gaining(history: list[tuple[float, float]]) -> bool:
    """Whether the second half of a search gained much. `history` has the clock and the cost after each step."""
    middle = (history[0][0] + history[-1][0]) / 2
    halfway = min(cost for seconds, cost in history if seconds <= middle)
    return halfway - history[-1][1] > _NOTABLE_GAIN * abs(halfway)


def _tasks(engines: Sequence[Engine], pool: ThreadPool) -> list[_Task]:
    """The largest groups come first."""
    engines = sorted(engines, key=lambda engine: -len(engine.incumbent.quantities))
    sizes = [len(engine.incumbent.quantities) for engine in engines]
    total = left = sum(sizes)
    tasks = []
    for engine, size in zip(engines, sizes, strict=True):
        tasks.append(_Task(engine, engine.steps(pool, Share(size / total, size / left)), size, pool))
        left -= size
    return tasks


def _next_tasks(unfinished: list[_Task]) -> list[_Task]:
    ranked = sorted(unfinished, key=lambda task: -task.promise)
    starting = [task for task in ranked if not task.steps_taken]
    rivals = starting or ranked
    large = _SHARE_OF_A_LARGE_GROUP * sum(task.size for task in rivals)
    if rivals[0].size > large:
        return rivals[:1]
    small = [task for task in rivals if task.size <= large]
    return small[: _FIRST_STEPS_AT_ONCE if starting else min(_STEPS_AT_ONCE, len(small) // 2 + 1)]
