"""Simulated annealing on the set-up weeks. Each trial gets its best quantities from the flow."""

import numpy as np

from solvers.arrays import Floats
from solvers.methods.optimize.compiled import Records, inner, kernel
from solvers.methods.optimize.flow import Schedule, balance, keep, lift, place, undo
from solvers.methods.optimize.model import FORCED, FREE
from solvers.methods.optimize.runs import limit_runs
from solvers.methods.optimize.tables import Tables


@kernel
def anneal(tables: Tables, plan: Schedule, limit: Floats, packs: Floats, heat: Floats, trials: int, seed: int) -> float:
    """Cool from `heat[0]` to `heat[1]`, starting at `packs`. Leave the best plan there, and return its cost."""
    np.random.seed(seed)
    cost = best = load_plan(tables, plan, limit, packs)
    _copy(plan, packs)
    for trial in range(trials):
        if plan.halt[0]:
            break
        if not _propose(tables, plan):
            undo(plan)
            continue
        temperature = heat[0] * (heat[1] / heat[0]) ** (trial / trials)
        trial_cost = balance(tables, plan, cost - temperature * np.log(1 - np.random.random()))
        if trial_cost == np.inf:
            undo(plan)
            continue
        keep(tables, plan)
        cost = trial_cost
        if cost < best * (1 - 1e-10):
            best = cost
            _copy(plan, packs)
    return best


@inner
def load_plan(tables: Tables, plan: Schedule, limit: Floats, packs: Floats) -> float:
    """Take the set-ups of `packs`, and give them their best quantities."""
    for week in plan.weeks:
        week.load = 0.0
    for i in range(len(packs)):
        limit_runs(tables, i, plan.runs[i], limit)
        level = 0.0
        for t in range(len(limit)):
            run, level = plan.runs[i, t], level + packs[i, t]
            run.level = level
            run.on = tables.stages[i, t].rule == FORCED or (packs[i, t] > 0 and run.most >= run.least)
        place(tables, plan, i)
        plan.changed[i] = True
    cost = balance(tables, plan, np.inf)
    keep(tables, plan)
    return cost


@inner
def _copy(plan: Schedule, packs: Floats) -> None:
    for i in range(packs.shape[0]):
        for t in range(packs.shape[1]):
            packs[i, t] = plan.runs[i, t].quantity


@inner
def below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def _propose(tables: Tables, plan: Schedule) -> bool:
    """Change one product's set-ups. Often let a second one move the other way, to make room."""
    count, weeks = plan.runs.shape[0], plan.runs.shape[1] - 1
    i, week = below(count), below(weeks)
    runs, choice = plan.runs[i], np.random.random()
    lift(tables, plan, i)
    if choice < 0.12:
        left, entered = -1, week
        done = _add(tables, i, runs, week)
    else:
        while week >= 0 and not runs[week].on:
            week -= 1
        if week < 0:
            return False
        left, entered = week, week + _offset()
        if choice < 0.22:
            done, entered = _drop(tables, i, runs, week), -1
        elif choice < 0.62:
            done = _move(tables, i, runs, week, entered)
        elif choice < 0.72:
            following = runs[week].next
            entered = week + 1 + below(following - week)
            done = _drop(tables, i, runs, following) and _move(tables, i, runs, week, entered)
        elif choice < 0.82:
            done = _move(tables, i, runs, week, week - 1 - below(2)) and _add(tables, i, runs, week + 1 + below(2))
        else:
            done = _slide(tables, i, runs, week, 2 + below(4), 2 * below(2) - 1)
    if not done:
        return False
    place(tables, plan, i)

    if count > 1 and np.random.random() < 0.5:
        for _ in range(8):
            other = below(count)
            runs = plan.runs[other]
            if other == i:
                continue
            if 0 <= entered < weeks and runs[entered].on:
                lift(tables, plan, other)
                target = left if left >= 0 and np.random.random() < 0.7 else entered + _offset()
                done = _move(tables, other, runs, entered, target) or _drop(tables, other, runs, entered)
                place(tables, plan, other)
                return done
    return True


@inner
def _offset() -> int:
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
def _drop(tables: Tables, i: int, runs: Records, week: int) -> bool:
    if week >= len(runs) - 1 or not runs[week].on or tables.stages[i, week].rule != FREE:
        return False
    before = _covering(runs, week)[0]
    if before >= 0:
        runs[before].level = runs[week].level
    runs[week].on = False
    return True


@inner
def _move(tables: Tables, i: int, runs: Records, week: int, target: int) -> bool:
    if not 0 <= target < len(runs) - 1 or runs[target].on or runs[target].most < runs[target].least:
        return False
    return _drop(tables, i, runs, week) and _add(tables, i, runs, target)


@inner
def _slide(tables: Tables, i: int, runs: Records, week: int, length: int, offset: int) -> bool:
    """Move `length` runs by one week, the foremost first."""
    moved = 0
    while moved < length and 0 <= week < len(runs) - 1:
        behind = _covering(runs, week)[0 if offset > 0 else 1]
        if not _move(tables, i, runs, week, week + offset):
            break
        week, moved = behind, moved + 1
    return moved > 1
