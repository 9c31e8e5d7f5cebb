"""The multiple-choice knapsack: take one option from each row, within a capacity, at the least total cost."""

from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import Floats, Ints

# Sums of loads that are equal on paper differ by rounding.
_SLACK = 1e-12


@dataclass(frozen=True)
class Choice:
    """The column taken in each row. `proven` is false if the search had to drop candidates."""

    options: Ints
    proven: bool


def choose(load: Floats, cost: Floats, capacity: float, max_states: int) -> Choice | None:
    """The cheapest choice that fits, or None if even the lightest does not. An infinite cost rules an option out.

    This is an expanding-core dynamic program, after Pisinger (1995). It starts from the best choice at the price of
    capacity, and frees one row at a time, closest call first. A state is a whole choice. It is dropped when another
    is both lighter and cheaper, or when the rows not yet freed cannot make it better than the best one known.
    """
    rows = np.arange(len(load))
    capacity *= 1 + _SLACK
    best = np.where(np.isfinite(cost), load, np.inf).argmin(axis=1)
    if load[rows, best].sum() > capacity:
        return None
    start = _priced_choice(load, cost, capacity)
    if load[rows, start].sum() <= capacity:
        best = start
    extra_load = load - load[rows, start, None]
    extra_cost = cost - cost[rows, start, None]
    order, gain, loss = _closest_calls(extra_load, extra_cost)

    least = float(extra_cost[rows, best].sum())
    noise = _SLACK * float(np.abs(cost[rows, start]).sum())
    room = np.array([capacity - load[rows, start].sum()])
    spent = np.zeros(1)
    trail: list[tuple[Ints, Ints]] = []
    proven = True
    for step, row in enumerate(order):
        options = np.flatnonzero(np.isfinite(cost[row]))
        room = (room[:, None] - extra_load[row, options]).ravel()
        spent = (spent[:, None] + extra_cost[row, options]).ravel()
        fitting = np.where(room >= 0, spent, np.inf)
        if fitting.min() < least - noise:
            least = float(fitting.min())
            best = start.copy()
            state, option = divmod(int(fitting.argmin()), len(options))
            best[row] = options[option]
            for earlier, (parents, taken) in zip(order[:step][::-1], trail[::-1], strict=True):
                best[earlier] = taken[state]
                state = int(parents[state])
        with np.errstate(over="ignore"):  # a bound beyond every number is still a bound
            bound = spent - room * np.where(room >= 0, gain[step + 1], loss[step + 1])
        kept = _undominated(np.flatnonzero(bound < least - noise), room, spent)
        if len(kept) > max_states:
            kept = kept[np.argpartition(bound[kept], max_states)[:max_states]]
            proven = False
        if not len(kept):
            break
        trail.append((kept // len(options), options[kept % len(options)]))
        room = room[kept]
        spent = spent[kept]
    return Choice(best, proven)


def _priced_choice(load: Floats, cost: Floats, capacity: float) -> Ints:
    """Each row's cheapest option when capacity has the lowest price at which they fit together."""
    rows = np.arange(len(load))
    low = -100.0
    high = 100.0
    for _ in range(32):
        middle = (low + high) / 2
        if load[rows, (cost + np.exp(middle) * load).argmin(axis=1)].sum() <= capacity:
            high = middle
        else:
            low = middle
    return (cost + np.exp(high) * load).argmin(axis=1)


def _closest_calls(extra_load: Floats, extra_cost: Floats) -> tuple[Ints, Floats, Floats]:
    """The order in which to free rows, and what the rows from each step on can do with a unit of capacity.

    That is the most that one unit more can gain, and the least that one unit less must lose.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        rate = -extra_cost / extra_load
    gain = np.where(extra_load > 0, rate, 0).max(axis=1, initial=0)
    loss = np.where(extra_load < 0, rate, np.inf).min(axis=1)
    rank = np.minimum(np.argsort(np.argsort(-gain)), np.argsort(np.argsort(loss)))
    order = np.argsort(rank, kind="stable")
    return (
        order,
        np.maximum.accumulate(np.append(gain[order], 0)[::-1])[::-1],
        np.minimum.accumulate(np.append(loss[order], np.inf)[::-1])[::-1],
    )


def _undominated(states: Ints, room: Floats, spent: Floats) -> Ints:
    states = states[np.lexsort((spent[states], -room[states]))]
    cheapest_roomier = np.minimum.accumulate(np.append(np.inf, spent[states]))[:-1]
    return states[spent[states] < cheapest_roomier]
