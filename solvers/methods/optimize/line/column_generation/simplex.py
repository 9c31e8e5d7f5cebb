"""The master problem's linear program, by the simplex method with generalized upper bounds (Dantzig and Van Slyke).

    minimize    the cost of the columns and of the trades
    such that   each group's columns have weights that add up to 1,
    and         in each week, their load plus that of the trades is the capacity.

One basic column of each group is its *key*, and takes whatever weight the others leave. The others count by their
difference from the key. The basis then has a row for each week only, however many groups there are, and a step takes
about a microsecond. A general solver needs a thousand times that just to start, which a search tree cannot afford.
"""

from typing import NamedTuple, Self

import numpy as np

from solvers.methods.optimize.compiled import as_int, inner
from solvers.methods.optimize.records import Record, Records
from solvers.model.arrays import Floats, Ints

# In place of a group.
TRADE = -1
# A step may pivot on no smaller figure.
_LEAST_PIVOT = 1e-8
# Added to each basic weight in the ratio test, so that the largest pivot wins a tie.
_TIE = 1e-11
# The search for a column to enter looks at this many groups past the first that has one.
_GROUPS_COMPARED = 10


class Trade(Record):
    """One `unit` of capacity is added to a week and taken from another. The week after the last stands for neither."""

    added: int
    taken: int
    cost: float
    unit: float


class Basic(Record):
    """A basic variable that is no key: a group's column, or a trade."""

    group: int
    slot: int
    weight: float


class Program(NamedTuple):
    cost: Floats  # by group and slot; infinite in an empty slot
    load: Floats  # by group, slot and week
    capacity: Floats
    trades: Records[Trade]  # the first ones add capacity to each week in turn, and take it
    key: Ints
    basics: Records[Basic]
    inverse: Floats  # of the basis
    price: Floats  # by week, and a last 0
    column: Floats  # the entering one,
    direction: Floats  # and the same in terms of the basis

    @classmethod
    def empty(cls, groups: int, slots: int, capacity: Floats, trades: Records[Trade]) -> Self:
        weeks = len(capacity)
        return cls(
            cost=np.full((groups, slots), np.inf),
            load=np.zeros((groups, slots, weeks)),
            capacity=capacity,
            trades=trades,
            key=np.zeros(groups, int),
            basics=Basic.zeros(weeks),
            inverse=np.zeros((weeks, weeks)),
            price=np.zeros(weeks + 1),
            column=np.zeros(weeks + 1),
            direction=np.zeros(weeks),
        )


@inner
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for t in range(len(first)):
        total += first[t] * second[t]
    return total


@inner
def start_from_keys(program: Program) -> None:
    """Give each key its group's whole weight, and trade what each week then lacks or has to spare."""
    weeks = len(program.capacity)
    for t in range(weeks):
        spare = program.capacity[t]
        for group in range(len(program.key)):
            spare -= program.load[group, program.key[group], t]
        basic = program.basics[t]
        basic.group = TRADE
        basic.slot = 2 * t + (spare >= 0)
        unit = program.trades[basic.slot].unit
        basic.weight = abs(spare) / unit
        for other in range(weeks):
            program.inverse[t, other] = 0.0
        program.inverse[t, t] = 1 / unit if spare >= 0 else -1 / unit


@inner
def optimize(program: Program, tolerance: float, most_steps: int, halt: Ints) -> int:
    """Step on from the current basis until no column saves more than `tolerance`. Return the number of steps."""
    _set_prices(program)
    cursor = 0
    for step in range(most_steps):
        group, slot, reduced_cost, cursor = _entering(program, tolerance, as_int(cursor))
        if reduced_cost == 0 or halt[0] or not _enter(program, group, slot, reduced_cost):
            return step
    return most_steps


@inner
def objective(program: Program) -> float:
    total = 0.0
    for group in range(len(program.key)):
        total += program.cost[group, program.key[group]]
    for basic in program.basics:
        total += basic.weight * _cost_over_key(program, basic)
    return total


@inner
def _cost_over_key(program: Program, basic: Basic) -> float:
    if basic.group == TRADE:
        return program.trades[basic.slot].cost
    return program.cost[basic.group, basic.slot] - program.cost[basic.group, program.key[basic.group]]


@inner
def _set_prices(program: Program) -> None:
    """The prices at which no basic variable gains or loses."""
    for t in range(len(program.capacity)):
        program.price[t] = 0.0
    for row in range(len(program.basics)):
        _subtract(program.price, _cost_over_key(program, program.basics[row]), program.inverse[row])


@inner
def _subtract(target: Floats, factor: float, source: Floats) -> None:
    for t in range(len(source)):
        target[t] -= factor * source[t]


@inner
def _entering(program: Program, tolerance: float, cursor: int) -> tuple[int, int, float, int]:
    """A group, a slot and its reduced cost, which is 0 if none pays; and the group at which to look next."""
    price = program.price
    best_group = TRADE
    best_slot = -1
    best = -tolerance
    for slot in range(len(program.trades)):
        trade = program.trades[slot]
        reduced_cost = trade.cost + trade.unit * (price[trade.taken] - price[trade.added])
        if reduced_cost < best:
            best = reduced_cost
            best_slot = slot
    groups, slots = program.cost.shape
    compared = 0
    for _ in range(groups):
        group = cursor
        cursor = cursor + 1 if cursor + 1 < groups else 0
        key = program.key[group]
        key_cost = program.cost[group, key] + dot(program.load[group, key], price)
        for slot in range(slots):
            if slot != key and program.cost[group, slot] < np.inf:
                reduced_cost = program.cost[group, slot] + dot(program.load[group, slot], price) - key_cost
                if reduced_cost < best:
                    best = reduced_cost
                    best_group = group
                    best_slot = slot
        compared += best_slot >= 0
        if compared > _GROUPS_COMPARED:
            break
    return best_group, best_slot, best if best_slot >= 0 else 0.0, cursor


@inner
def _enter(program: Program, group: int, slot: int, reduced_cost: float) -> bool:
    """Raise a variable until a basic one falls to 0, and exchange the two. False if rounding has left none to fall."""
    _set_direction(program, group, slot)
    row, spent_key, amount = _ratio_test(program, group)
    if amount == np.inf:
        return False
    basics = program.basics
    for other in range(len(basics)):
        basics[other].weight = max(basics[other].weight - amount * program.direction[other], 0.0)
    if spent_key >= 0 and row < 0:
        program.key[group] = slot
        return True
    if spent_key >= 0:
        _make_key(program, row)
        _set_direction(program, group, slot)

    pivot = program.inverse[row]
    scale = 1 / program.direction[row]
    for t in range(len(pivot)):
        pivot[t] *= scale
    for other in range(len(basics)):
        if other != row and program.direction[other] != 0:
            _subtract(program.inverse[other], program.direction[other], pivot)
    _subtract(program.price, reduced_cost, pivot)
    basics[row].group = group
    basics[row].slot = slot
    basics[row].weight = amount
    return True


@inner
def _set_direction(program: Program, group: int, slot: int) -> None:
    weeks = len(program.capacity)
    column = program.column
    for t in range(weeks):
        column[t] = 0.0 if group == TRADE else program.load[group, slot, t] - program.load[group, program.key[group], t]
    if group == TRADE:
        trade = program.trades[slot]
        column[trade.added] = -trade.unit
        column[trade.taken] = trade.unit
    for row in range(weeks):
        program.direction[row] = dot(program.inverse[row], column)


@inner
def _ratio_test(program: Program, entering_group: int) -> tuple[int, int, float]:
    """What falls to 0 first, and how far the entering variable has then risen.

    It is a row and -1; or a group's key, with one of that group's rows if it has any, and otherwise -1.
    """
    basics = program.basics
    leaving_row = -1
    spent_key = entering_group
    amount = least_ratio = 1.0 if entering_group != TRADE else np.inf
    for row in range(len(basics)):
        if basics[row].group == entering_group:
            amount = least_ratio = np.inf
    for row in range(len(basics)):
        group = basics[row].group
        rate = program.direction[row]
        if rate > _LEAST_PIVOT and basics[row].weight + _TIE < least_ratio * rate:
            least_ratio = (basics[row].weight + _TIE) / rate
            amount = basics[row].weight / rate
            leaving_row = row
            spent_key = -1
        # A key can only fall if its group's other columns rise.
        if group == TRADE or (rate >= 0 and group != entering_group):
            continue
        key_weight = 1.0
        key_rate = 1.0 * (group == entering_group)
        for other in range(len(basics)):
            if basics[other].group == group:
                key_weight -= basics[other].weight
                key_rate -= program.direction[other]
        key_weight = max(key_weight, 0.0)
        if key_rate > _LEAST_PIVOT and key_weight + _TIE < least_ratio * key_rate:
            least_ratio = (key_weight + _TIE) / key_rate
            amount = key_weight / key_rate
            leaving_row = row
            spent_key = group
    return leaving_row, spent_key, amount


@inner
def _make_key(program: Program, row: int) -> None:
    """Let the column in `row` and its group's key change places."""
    basics = program.basics
    group = basics[row].group
    inverse = program.inverse[row]
    for t in range(len(inverse)):
        inverse[t] = -inverse[t]
    for other in range(len(basics)):
        if other != row and basics[other].group == group:
            _subtract(inverse, 1.0, program.inverse[other])
    old_key = program.key[group]
    program.key[group] = basics[row].slot
    basics[row].slot = old_key
