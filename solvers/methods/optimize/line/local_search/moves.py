"""Random changes to one product's set-up weeks. They leave rough levels, for `link` and `settle` to correct."""

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.pricing.runs import Run
from solvers.methods.optimize.pricing.stages import FREE
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.records import Records

NO_WEEK = -1
# The chances of the kinds of change, added up. What is left slides several runs by one week.
_ADD = 0.12
_DROP = _ADD + 0.1
_MOVE = _DROP + 0.4
_MERGE_TWO = _MOVE + 0.1
_SPLIT_IN_TWO = _MERGE_TWO + 0.1
# Two moves in three go to the next week.
_MEAN_EXTRA_DISTANCE = 0.9


@inner
def below(count: int) -> int:
    """A random whole number from 0 up to `count`."""
    return int(np.random.random() * count)


@inner
def exponential() -> float:
    """A random number with that distribution and a mean of 1."""
    return -np.log(1 - np.random.random())


@inner
def nearby() -> int:
    """A random number of weeks, forward or back."""
    return (2 * below(2) - 1) * (1 + int(_MEAN_EXTRA_DISTANCE * exponential()))


@inner
def mutate(tables: Tables, i: int, runs: Records[Run]) -> tuple[bool, int, int]:
    """Whether the change could be made, the week that a run left and the week that one entered."""
    week = below(len(runs) - 1)
    choice = np.random.random()
    if choice < _ADD:
        return _add(tables, i, runs, week), NO_WEEK, week
    while week >= 0 and not runs[week].on:
        week -= 1
    if week < 0:
        return False, NO_WEEK, NO_WEEK
    entered = week + nearby()
    if choice < _DROP:
        entered = NO_WEEK
        done = drop_run(tables, i, runs, week)
    elif choice < _MOVE:
        done = move_run(tables, i, runs, week, entered)
    elif choice < _MERGE_TWO:
        following = _neighbours(runs, week)[1]
        entered = week + 1 + below(following - week)
        done = drop_run(tables, i, runs, following) and move_run(tables, i, runs, week, entered)
    elif choice < _SPLIT_IN_TWO:
        done = move_run(tables, i, runs, week, week - 1 - below(2)) and _add(tables, i, runs, week + 1 + below(2))
    else:
        done = _slide(tables, i, runs, week, 2 + below(4), 2 * below(2) - 1)
    return done, week, entered


@inner
def drop_run(tables: Tables, i: int, runs: Records[Run], week: int) -> bool:
    if week >= len(runs) - 1 or not runs[week].on or tables.stages[i, week].rule != FREE:
        return False
    before = _neighbours(runs, week)[0]
    if before >= 0:
        runs[before].level = runs[week].level
    runs[week].on = False
    return True


@inner
def move_run(tables: Tables, i: int, runs: Records[Run], week: int, target: int) -> bool:
    return _is_vacant(runs, target) and drop_run(tables, i, runs, week) and _add(tables, i, runs, target)


@inner
def _is_vacant(runs: Records[Run], week: int) -> bool:
    return 0 <= week < len(runs) - 1 and not runs[week].on and runs[week].most >= runs[week].least


@inner
def _neighbours(runs: Records[Run], week: int) -> tuple[int, int]:
    """The runs before and after `week`."""
    before = week - 1
    while before >= 0 and not runs[before].on:
        before -= 1
    after = week + 1
    while not runs[after].on:
        after += 1
    return before, after


@inner
def _add(tables: Tables, i: int, runs: Records[Run], week: int) -> bool:
    """Split a cycle. The earlier run gives up the demand that the new one covers."""
    if not _is_vacant(runs, week):
        return False
    before, after = _neighbours(runs, week)
    need = tables.stages[i, after - 1].need
    runs[week].on = True
    runs[week].level = need
    if before >= 0:
        runs[week].level = runs[before].level
        runs[before].level -= max(need - tables.stages[i, week - 1].need, 0.0)
    return True


@inner
def _slide(tables: Tables, i: int, runs: Records[Run], week: int, length: int, offset: int) -> bool:
    """Move `length` runs by one week, the foremost first."""
    moved = 0
    while moved < length and 0 <= week < len(runs) - 1:
        before, after = _neighbours(runs, week)
        if not move_run(tables, i, runs, week, week + offset):
            break
        week = before if offset > 0 else after
        moved += 1
    return moved > 1
