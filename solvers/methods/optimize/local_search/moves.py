"""Random changes to one product's set-up weeks. They leave rough levels, for `link` and `settle` to correct."""

import numpy as np

from solvers.methods.optimize.compiled import Records, inner
from solvers.methods.optimize.pricing.stages import FREE
from solvers.methods.optimize.pricing.tables import Tables


@inner
def below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def mutate(tables: Tables, i: int, runs: Records) -> tuple[bool, int, int]:
    """Whether the change could be made, the week that a run left and the week that one entered; -1 for none."""
    week, choice = below(len(runs) - 1), np.random.random()
    if choice < 0.12:
        return _add(tables, i, runs, week), -1, week
    while week >= 0 and not runs[week].on:
        week -= 1
    if week < 0:
        return False, -1, -1
    entered = week + nearby()
    if choice < 0.22:
        done, entered = drop_run(tables, i, runs, week), -1
    elif choice < 0.62:
        done = move_run(tables, i, runs, week, entered)
    elif choice < 0.72:
        following = _covering(runs, week)[1]
        entered = week + 1 + below(following - week)
        done = drop_run(tables, i, runs, following) and move_run(tables, i, runs, week, entered)
    elif choice < 0.82:
        done = move_run(tables, i, runs, week, week - 1 - below(2)) and _add(tables, i, runs, week + 1 + below(2))
    else:
        done = _slide(tables, i, runs, week, 2 + below(4), 2 * below(2) - 1)
    return done, week, entered


@inner
def nearby() -> int:
    return (2 * below(2) - 1) * (1 + int(-0.9 * np.log(1 - np.random.random())))


@inner
def _covering(runs: Records, week: int) -> tuple[int, int]:
    """The runs before and after `week`."""
    before, after = week - 1, week + 1
    while before >= 0 and not runs[before].on:
        before -= 1
    while not runs[after].on:
        after += 1
    return before, after


@inner
def _add(tables: Tables, i: int, runs: Records, week: int) -> bool:
    """Split a cycle. The earlier run gives up the demand that the new one covers."""
    if not 0 <= week < len(runs) - 1 or runs[week].on or runs[week].most < runs[week].least:
        return False
    before, after = _covering(runs, week)
    runs[week].on, runs[week].level = True, tables.stages[i, after - 1].need
    if before >= 0:
        runs[week].level = runs[before].level
        runs[before].level -= max(tables.stages[i, after - 1].need - tables.stages[i, week - 1].need, 0.0)
    return True


@inner
def drop_run(tables: Tables, i: int, runs: Records, week: int) -> bool:
    if week >= len(runs) - 1 or not runs[week].on or tables.stages[i, week].rule != FREE:
        return False
    before = _covering(runs, week)[0]
    if before >= 0:
        runs[before].level = runs[week].level
    runs[week].on = False
    return True


@inner
def move_run(tables: Tables, i: int, runs: Records, week: int, target: int) -> bool:
    if not 0 <= target < len(runs) - 1 or runs[target].on or runs[target].most < runs[target].least:
        return False
    return drop_run(tables, i, runs, week) and _add(tables, i, runs, target)


@inner
def _slide(tables: Tables, i: int, runs: Records, week: int, length: int, offset: int) -> bool:
    """Move `length` runs by one week, the foremost first."""
    moved = 0
    while moved < length and 0 <= week < len(runs) - 1:
        behind = _covering(runs, week)[0 if offset > 0 else 1]
        if not move_run(tables, i, runs, week, week + offset):
            break
        week, moved = behind, moved + 1
    return moved > 1
