"""The master problem of column generation: the cheapest mixture of known plans that fits the line.

Each product is a group of the linear program, and so is each week's overtime, with one column for none and one for
all of it. Capacity can also be bought, sold and moved between weeks at the edges of a box around the best prices so
far, which keeps the next prices inside that box (the boxstep method).
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.line.column_generation.simplex import (
    TRADE,
    Program,
    Trade,
    dot,
    objective,
    optimize,
    start_from_keys,
)
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.stages import Product, pack_load
from solvers.methods.optimize.records import Record, Records
from solvers.model.arrays import Floats, Ints

# A mixture has one plan for each product and up to one more for each week. Slots hold this many times as many.
_SLOTS_FOR_EACH_WEEK = 5
_LEAST_SLOTS = 10
# The box's half width at a size of 1, in usual changes of price: for a week's price, and for its rise from the last.
_PRICE_WIDTH = 10.0
_RISE_WIDTH = 0.3
# It is also wider by this share of the price or rise itself.
_RELATIVE_WIDTH = 0.1
# A side that holds back better prices moves out by this factor. The box shrinks by the other after worse prices.
_GROWTH = 1.5
_SHRINKAGE = 0.5
# Capacity traded at the edge of the box may be worth more than the box admits. This share of its worth is in doubt.
_DOUBT = 0.1
# Rounding errors pile up in the basis, so it is built anew after this many steps.
_STEPS_OF_A_BASIS = 3000


class Side(Record):
    """The box limits the price of `week` less that of `earlier`, which is the week after the last for none."""

    week: int
    earlier: int
    width: float  # at a size of 1
    size: float
    pressed: bool  # whether the latest mixture traded at this side


class State(Record):
    value: float  # the highest Lagrangian value so far
    sunk_cost: float  # of the overtime that locked runs take
    steps: int  # of the basis; -1 before the first mixture
    mixture_cost: float


class Master(NamedTuple):
    """`best_price` has the highest value so far, and `trial_price` is the next to try."""

    program: Program
    products: Records[Product]
    packs: NDArray[np.float32]  # by product, slot and week
    weights: Floats  # by group and slot
    sides: Records[Side]
    state: Records[State]
    best_price: Floats
    trial_price: Floats

    @classmethod
    def empty(cls, products: Records[Product], supply: Supply, step: float) -> Self:
        """`step` is a usual change of price."""
        weeks = len(supply.limit)
        slots = _LEAST_SLOTS + min(_SLOTS_FOR_EACH_WEEK * weeks // len(products), weeks)
        sides = _sides(supply, step)
        overtime = supply.limit - supply.free
        overtime_weeks = np.flatnonzero(overtime > 0)
        groups = len(products) + len(overtime_weeks)
        program = Program.empty(groups, slots, supply.free, _trades(sides, supply.limit.max() / len(products) or 1.0))
        overtime_groups = np.arange(len(products), groups)
        program.cost[overtime_groups, 0] = 0
        program.cost[overtime_groups, 1] = supply.overtime_cost * overtime[overtime_weeks]
        program.load[overtime_groups, 1, overtime_weeks] = -overtime[overtime_weeks]
        state = State.zeros(1)
        state["sunk_cost"] = supply.cost(0.0)
        packs = np.zeros((len(products), slots, weeks), np.float32)
        return cls(program, products, packs, np.zeros((groups, slots)), sides, state, np.zeros(weeks), np.zeros(weeks))

    def begin(self, price: Floats, box_size: float) -> None:
        """Forget every plan, and start from `price`."""
        self.program.cost[: len(self.products)] = np.inf
        self.weights[:] = 0
        self.sides["size"] = box_size
        self.sides["pressed"] = False
        self.state["value"] = -np.inf
        self.state["steps"] = -1
        self.best_price[:] = self.trial_price[:] = price


def _sides(supply: Supply, step: float) -> Records[Side]:
    """A side for every week's price, and then for its rise since the last week with capacity."""
    weeks = len(supply.limit)
    working = np.flatnonzero(supply.limit > 0)
    sides = Side.zeros(weeks + len(working[1:]))
    sides["week"] = np.append(np.arange(weeks), working[1:])
    sides["earlier"] = np.append(np.full(weeks, weeks), working[:-1])
    sides["width"] = step * np.append(_PRICE_WIDTH * (supply.limit > 0), np.full(len(working[1:]), _RISE_WIDTH))
    return sides


def _trades(sides: Records[Side], unit: float) -> Records[Trade]:
    """Two for each side: to its week, and from it."""
    trades = Trade.zeros(2 * len(sides))
    trades["added"] = np.column_stack([sides["week"], sides["earlier"]]).ravel()
    trades["taken"] = np.column_stack([sides["earlier"], sides["week"]]).ravel()
    trades["unit"] = unit
    return trades


@kernel
def add_plans(master: Master, owners: Ints, packs: Floats, costs: Floats) -> None:
    """Add plans of the products `owners`. Each takes an empty slot, or that of the dearest plan not in use."""
    program = master.program
    load = program.column
    for k in range(len(owners)):
        i = owners[k]
        for t in range(packs.shape[1]):
            load[t] = pack_load(master.products[i], packs[k, t])
        priced = costs[k] + dot(master.trial_price, load)
        chosen = -1
        dearest = -np.inf
        for slot in range(program.cost.shape[1]):
            cost = program.cost[i, slot]
            if cost < np.inf:
                cost += dot(master.trial_price, program.load[i, slot])
                if cost <= priced + 1e-12 * abs(priced) and _is_same(master.packs[i, slot], packs[k]):
                    chosen = -1
                    break
            if cost > dearest and master.weights[i, slot] == 0:
                chosen = slot
                dearest = cost
        if chosen >= 0:
            program.cost[i, chosen] = costs[k]
            for t in range(packs.shape[1]):
                program.load[i, chosen, t] = load[t]
                master.packs[i, chosen, t] = packs[k, t]


@inner
def _is_same(known: NDArray[np.float32], packs: Floats) -> bool:
    t = 0
    while t < len(packs) and known[t] == np.float32(packs[t]):
        t += 1
    return t == len(packs)


@kernel
def judge_trial(master: Master, priced_costs: Floats) -> None:
    """Given each product's least priced cost at the trial prices, move the box there if their value is the best."""
    program = master.program
    state = master.state[0]
    price = master.trial_price
    value = state.sunk_cost - dot(price, program.capacity)
    for cost in priced_costs:
        value += cost
    for group in range(len(priced_costs), len(program.key)):
        value += min(program.cost[group, 1] + dot(price, program.load[group, 1]), 0.0)
    improved = value > state.value
    if improved:
        state.value = value
        for t in range(len(price)):
            master.best_price[t] = price[t]
    for side in master.sides:
        if improved and side.pressed:
            side.size *= _GROWTH
        elif not improved and state.steps >= 0:
            side.size *= _SHRINKAGE


@kernel
def mix(master: Master, tolerance: float, halt: Ints) -> float:
    """Find the cheapest mixture, to within `tolerance`, and take its prices as the next trial.

    Return about how much better prices could still add to the value.
    """
    program = master.program
    state = master.state[0]
    groups = len(program.key)
    weeks = len(master.best_price)
    _place_box(master)
    if state.steps < 0:
        _choose_keys(master)
    if not 0 <= state.steps <= _STEPS_OF_A_BASIS:
        start_from_keys(program)
        state.steps = 0
    # Far more steps than any program has taken; only a circle of degenerate steps gets there.
    most_steps = 100 * (groups + weeks) + 1000
    state.steps += optimize(program, tolerance / (groups + weeks), most_steps, halt)
    state.mixture_cost = state.sunk_cost + objective(program)
    _read_weights(master)
    for t in range(weeks):
        highest = program.trades[2 * t].cost / program.trades[2 * t].unit
        master.trial_price[t] = max(min(program.price[t], highest), 0.0)

    doubt = 0.0
    for side in master.sides:
        side.pressed = False
    for basic in program.basics:
        if basic.group != TRADE or basic.weight < 1e-7:
            continue
        is_spare_capacity = basic.slot < 2 * weeks and program.trades[basic.slot].cost == 0
        if not is_spare_capacity:
            side_number = basic.slot // 2
            master.sides[side_number].pressed = True
            doubt += basic.weight * max(program.trades[2 * side_number].cost, program.trades[2 * side_number + 1].cost)
    return state.mixture_cost - state.value + _DOUBT * doubt


@inner
def _place_box(master: Master) -> None:
    weeks = len(master.best_price)
    for number in range(len(master.sides)):
        side = master.sides[number]
        middle = master.best_price[side.week] - (master.best_price[side.earlier] if side.earlier < weeks else 0.0)
        width = side.size * (side.width + _RELATIVE_WIDTH * abs(middle))
        lowest = middle - width if side.earlier < weeks else max(middle - width, 0.0)
        buying = master.program.trades[2 * number]
        selling = master.program.trades[2 * number + 1]
        buying.cost = buying.unit * (middle + width)
        selling.cost = -selling.unit * lowest


@inner
def _choose_keys(master: Master) -> None:
    """Each group's cheapest column at the best prices."""
    program = master.program
    for group in range(len(program.key)):
        least = np.inf
        for slot in range(program.cost.shape[1]):
            cost = program.cost[group, slot] + dot(master.best_price, program.load[group, slot])
            if cost < least:
                least = cost
                program.key[group] = slot


@inner
def _read_weights(master: Master) -> None:
    """A basic column's weight is never quite 0, which keeps its slot from being taken."""
    program = master.program
    for group in range(len(program.key)):
        for slot in range(program.cost.shape[1]):
            master.weights[group, slot] = 1.0 * (slot == program.key[group])
    for basic in program.basics:
        if basic.group != TRADE:
            key = program.key[basic.group]
            master.weights[basic.group, basic.slot] = max(basic.weight, 1e-300)
            master.weights[basic.group, key] = max(master.weights[basic.group, key] - basic.weight, 1e-300)
