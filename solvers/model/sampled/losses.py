"""Expected stock, lost sales and waste of the products that lose units."""

from dataclasses import dataclass, field, fields
from functools import lru_cache
from hashlib import blake2b

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.distributions import Demand
from solvers.model.sampled.following import Schedule, follow, in_batches

# Less than this is a rounding error, not a shortage.
_DUST = 1e-7
# The steps of planning judge the same few plans again and again, so the latest answers are kept unless they are large.
_KEPT_ANSWERS = 6
_LARGEST_KEPT = 20_000
# Those steps vary these arrays, which have no say in how stock moves.
_NO_SAY = ("sku", "shortage_cost", "setup_charge", "locked", "firm", "previous")


@dataclass(frozen=True)
class Losses:
    """Expected figures, products by weeks. `run_chance` is the chance that a planned run is made."""

    before_demand: Floats
    on_hand: Floats
    backlog: Floats
    newly_short: Floats
    lost: Floats
    waste: Floats
    shortage_chance: Floats
    run_chance: Floats


@dataclass(frozen=True)
class _Question:
    """Two questions are equal if their digests are."""

    digest: bytes
    data: Arrays = field(compare=False)
    schedule: Schedule = field(compare=False)


def expected_losses(data: Arrays, schedule: Schedule) -> Losses:
    """By closed form where every cycle starts from a known level, and otherwise as averages over the lattice.

    Top-ups are exact, as they are for other products, unless stock can expire: units that have aged cannot be taken
    back. The answer may be shared, and must not be changed.
    """
    if data.mean.size > _LARGEST_KEPT:
        return _work_out(data, schedule)
    digest = blake2b()
    for name, value in (*vars(data).items(), *vars(schedule).items()):
        if isinstance(value, np.ndarray) and name not in _NO_SAY:
            digest.update(repr(value.shape).encode() + value.tobytes())
    return _kept_answer(_Question(digest.digest(), data, schedule))


@lru_cache(maxsize=_KEPT_ANSWERS)
def _kept_answer(question: _Question) -> Losses:
    return _work_out(question.data, question.schedule)


def _work_out(data: Arrays, schedule: Schedule) -> Losses:
    losses = Losses(*np.zeros((len(fields(Losses)), *data.mean.shape)))
    inflow = data.receipts + schedule.arriving
    restarts = (schedule.top_up > 0) & (schedule.lead_time == 0)
    restarts[:, 0] = True
    known = ~data.expires & ~schedule.used.any(axis=1) & (restarts | (inflow == 0)).all(axis=1)
    if known.any():
        _from_known_levels(losses, data.take(known), np.flatnonzero(known), restarts[known], inflow[known])
    for rows in in_batches(np.flatnonzero(~known), data.weeks):
        _from_paths(losses, data.take(rows), rows, schedule.take(rows))
    return losses


def _from_known_levels(losses: Losses, data: Arrays, rows: Ints, restarts: Bools, inflow: Floats) -> None:
    """With level S and demand D since the cycle began, (S - D)+ is on hand and (D - S)+ has been lost."""
    first = np.maximum.accumulate(restarts * np.arange(data.weeks), axis=1)
    products = np.arange(data.products)
    on_hand = data.initial_stock
    level = np.zeros(data.products)
    lost_so_far = np.zeros(data.products)
    for week in range(data.weeks):
        before_demand = on_hand + inflow[:, week]
        level = np.where(restarts[:, week], before_demand, level)
        demand = Demand.of(data, products, first[:, week], week)
        lost_before = lost_so_far * ~restarts[:, week]
        lost_so_far = np.maximum(demand.shortage(level), lost_before)
        on_hand = np.maximum(level - demand.mean + lost_so_far, 0)
        losses.before_demand[rows, week] = before_demand
        losses.on_hand[rows, week] = on_hand
        losses.lost[rows, week] = lost_so_far - lost_before
        # An empty shelf loses nothing in a week in which nobody comes.
        in_demand = (data.mean[:, week] > 0) | (data.sd[:, week] > 0)
        losses.shortage_chance[rows, week] = (1 - demand.cdf(level)) * in_demand
    losses.newly_short[rows] = losses.lost[rows]
    losses.run_chance[rows] = 1


def _from_paths(losses: Losses, data: Arrays, rows: Ints, schedule: Schedule) -> None:
    for step in follow(data, schedule, exact=~data.expires):
        cells = (rows, step.week)
        before_demand = step.opening + step.arriving - schedule.used[:, step.week, None]
        backlog = np.maximum(-step.net, 0)
        losses.before_demand[cells] = np.maximum(before_demand, 0).mean(axis=1)
        losses.backlog[cells] = backlog.mean(axis=1)
        losses.on_hand[cells] = np.maximum(step.net, 0).mean(axis=1)
        losses.lost[cells] = step.lost.mean(axis=1)
        losses.waste[cells] = step.waste.mean(axis=1)
        old_backlog = losses.before_demand[cells] - before_demand.mean(axis=1)
        losses.newly_short[cells] = losses.lost[cells] + np.maximum(losses.backlog[cells] - old_backlog, 0)
        losses.shortage_chance[cells] = (backlog + step.lost > _DUST).mean(axis=1)
        may_be_skipped = data.expires & ~schedule.has_fixed_run[:, step.week]
        losses.run_chance[cells] = np.where(may_be_skipped, (step.top_up > 0).mean(axis=1), 1)
