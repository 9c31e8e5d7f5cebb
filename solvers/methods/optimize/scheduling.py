"""How the solvers of independent groups share one clock and the threads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solvers.formats.plan import StoppedBy
from solvers.methods.optimize.groups import BestSoFar, GroupSolver, Share
from solvers.methods.optimize.thread_pool import HaltedError, ThreadPool

# A group with over this share of the unfinished work takes its steps alone, and hands its own jobs to the threads.
_SHARE_OF_A_LARGE_GROUP = 0.3
# Smaller groups take a step side by side, this many at a time. It does not depend on the cores, so neither do results.
_FIRST_STEPS_AT_ONCE = 32
_STEPS_AT_ONCE = 6
# A group is finished once its own gap is under this share of the gap asked for.
_SHARE_OF_GAP = 0.5


@dataclass
class _Task:
    """`steps_taken` counts from the step that gave the group its first bound."""

    incumbent: BestSoFar
    steps: Iterator[bool]
    size: int
    steps_taken: int = 0
    is_finished: bool = False

    @property
    def promise(self) -> float:
        """Groups without a bound come first, and then those with a wide gap and few steps behind them."""
        return (self.incumbent.cost - self.incumbent.bound) / self.steps_taken if self.steps_taken else float("inf")

    def step(self) -> None:
        try:
            self.steps_taken += next(self.steps)
        except (StopIteration, HaltedError):
            self.is_finished = True

    def whole_step(self) -> None:
        """A group's first steps have a deadline, so other groups must not come between them."""
        self.step()
        while not self.steps_taken and not self.is_finished:
            self.step()


def improve(solvers: Sequence[GroupSolver], pool: ThreadPool) -> StoppedBy:
    """Every group gets a plan and a bound. After that, steps go to where the gap is widest."""
    every_task = unfinished = _tasks(solvers, pool)
    while True:
        cost = sum(task.incumbent.cost for task in every_task)
        bound = sum(task.incumbent.bound for task in every_task)
        pool.report(cost, bound or None)
        pool.look()
        reason = pool.halted_by or pool.search.reason_to_stop(cost, bound)
        if reason or not unfinished:
            return "time_limit" if pool.hurried and reason != "cancelled" else reason or "done"
        chosen = _next_tasks(unfinished)
        if len(chosen) == 1:
            chosen[0].step()
        else:
            pool.attempt(_Task.whole_step, chosen)
        for task in chosen:
            best = task.incumbent
            if task.steps_taken and best.cost - best.bound <= _SHARE_OF_GAP * pool.search.stop.gap * best.bound:
                task.is_finished = True
        unfinished = [task for task in unfinished if not task.is_finished]


def _tasks(solvers: Sequence[GroupSolver], pool: ThreadPool) -> list[_Task]:
    """The largest groups come first."""
    solvers = sorted(solvers, key=lambda solver: -len(solver.incumbent.quantities))
    sizes = [len(solver.incumbent.quantities) for solver in solvers]
    total = left = sum(sizes)
    tasks = []
    for solver, size in zip(solvers, sizes, strict=True):
        tasks.append(_Task(solver.incumbent, solver.steps(pool, Share(size / total, size / left)), size))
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
