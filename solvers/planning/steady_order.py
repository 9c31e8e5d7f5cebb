"""A plan that keeps the order of its runs: `previous_sequence` is changed only where that saves enough."""

import numpy as np

from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.ordering import in_given_order
from solvers.model.rules import overloaded
from solvers.model.run_sizes import SLACK
from solvers.model.runs import Runs
from solvers.model.setups import SequencedLine, sequenced_lines

# What another order must save in a week at steadiness 1, as a share of the line's mean set-up cost.
_THRESHOLD = 0.05


def steady_order(data: Arrays, runs: Runs) -> Runs:
    """The same quantities, back in the previous plan's order in each week in which that costs little and is allowed."""
    if not data.steadiness:
        return runs
    unit_load = data.routes.unit_load(runs.quantities, len(data.lines.names))
    for line in sequenced_lines(data):
        if (line.previous < 0).all():
            continue
        slots, weeks = runs.entries(line.routes)
        slots = _restored(data, line, runs.quantities[line.routes], unit_load[line.line], slots, weeks)
        orders = {week: line.routes[slots[weeks == week]].tolist() for week in range(data.weeks)}
        runs = runs.reordered(data, line.line, orders)
    return runs


def _restored(data: Arrays, line: SequencedLine, made: Floats, unit_load: Floats, slots: Ints, weeks: Ints) -> Ints:
    """The slots of a line's entries, with the previous order restored week by week."""

    def judged(order: Ints) -> tuple[float, int]:
        """The cost of an order, and how many rules it breaks."""
        before = line.slots_before(order, weeks)
        load = unit_load + np.bincount(weeks, line.time[before, order], minlength=data.weeks)
        overtime = np.maximum(load - data.lines.capacity[line.line], 0).sum()
        quantity = made[order, weeks]
        after_bare = np.append(False, quantity == 0)[:-1]
        too_small = (quantity > 0) & (quantity < data.routes.min_quantity[line.routes[order]] - SLACK)
        too_small &= (before != order) | after_bare
        faults = (
            overloaded(load, data.lines.limit[line.line]).sum()
            + too_small.sum()
            + (after_bare & (before != order)).sum()
        )
        return line.cost[before, order].sum() + data.lines.overtime_cost[line.line] * overtime, int(faults)

    allowance = data.steadiness * _THRESHOLD * line.cost.mean()
    cost, faults = judged(slots)
    for week in np.unique(weeks).tolist():
        entries = np.flatnonzero((weeks == week) & (made[slots, weeks] > 0))
        order = in_given_order(slots[None, entries], line.previous[:, week])
        trial = slots.copy()
        trial[entries] = in_given_order(order, line.locked[:, week])[0]
        trial_cost, trial_faults = judged(trial)
        if trial_faults <= faults and trial_cost <= cost + allowance + SLACK:
            slots, cost, faults = trial, trial_cost, trial_faults
    return slots
