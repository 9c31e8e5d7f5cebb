"""Many good plans of each product at given prices, for matching to choose from."""

from typing import NamedTuple

import numpy as np

from solvers.methods.optimize.compiled import as_int, inner, kernel
from solvers.methods.optimize.line.local_search.moves import below, mutate
from solvers.methods.optimize.pricing.runs import Run, Transfer, limit_runs, link, product_cost, settle, take_plan
from solvers.methods.optimize.pricing.stages import pack_load
from solvers.methods.optimize.pricing.tables import Tables, cycle_cost, node_below
from solvers.methods.optimize.records import Records
from solvers.model.arrays import Floats, Ints

_SLOTS = 32
# How often a change is made to any plan kept, and not to the first.
_STRAYING = 0.3


class Candidates(NamedTuple):
    """Plans by product and slot, with their costs at the prices; infinite in an empty slot."""

    packs: Floats
    cost: Floats
    response: Floats  # how much load the first plans move from one week to another, for a unit of price


def find_candidates(
    tables: Tables, price: Floats, room: Floats, seeds: Floats, step: float, trials: int, seed: int, halt: Ints
) -> Candidates:
    """Keep each product's first seed, and the cheapest of its other seeds and of `trials` random changes.

    `seeds` are plans by product and slot. Load's answer to prices is measured over a change of `step`.
    """
    count, _, weeks = seeds.shape
    found = Candidates(np.zeros((count, _SLOTS, weeks)), np.full((count, _SLOTS), np.inf), np.zeros((weeks + 1,) * 2))
    runs = Run.zeros(weeks + 1)
    transfers = Transfer.zeros(weeks + 1)
    seeds = np.ascontiguousarray(seeds, dtype=float)
    _fill(tables, found, runs, transfers, np.append(price, 0.0), room, seeds, step, trials, seed, halt)
    return found


@kernel
def _fill(
    tables: Tables,
    found: Candidates,
    runs: Records[Run],
    transfers: Records[Transfer],
    price: Floats,
    room: Floats,
    seeds: Floats,
    step: float,
    trials: int,
    seed: int,
    halt: Ints,
) -> None:
    np.random.seed(seed)
    for i in range(len(seeds)):
        filled = 0
        limit_runs(tables, i, runs, room)
        for trial in range(1 if halt[0] else seeds.shape[1] + trials):
            if trial < seeds.shape[1]:
                take_plan(tables, i, runs, seeds[i, trial])
            else:
                take_plan(tables, i, runs, found.packs[i, below(filled) if np.random.random() < _STRAYING else 0])
                if not mutate(tables, i, runs)[0]:
                    continue
            if _is_known(runs, found.packs[i], filled):
                continue
            link(tables, i, runs)
            settle(tables, i, runs, price, transfers)
            if trial == 0:
                _add_response(tables, i, runs, price, step, found.response)
            cost = product_cost(tables, i, runs)
            for t in range(len(room)):
                cost += price[t] * pack_load(tables.products[i], runs[t].quantity)
            slot = filled if filled < _SLOTS else _dearest_after_first(found.cost[i])
            if cost < found.cost[i, slot]:
                filled = min(filled + 1, _SLOTS)
                found.cost[i, slot] = cost
                for t in range(len(room)):
                    found.packs[i, slot, t] = runs[t].quantity


@inner
def _dearest_after_first(costs: Floats) -> int:
    dearest = 1
    for slot in range(2, len(costs)):
        if costs[slot] > costs[dearest]:
            dearest = slot
    return dearest


@inner
def _is_known(runs: Records[Run], packs: Floats, filled: int) -> bool:
    """Whether one of the first slots has the same set-ups."""
    for slot in range(filled):
        t = 0
        while t < packs.shape[1] and (runs[t].on and runs[t].most > 0) == (packs[slot, t] > 0):
            t += 1
        if t == packs.shape[1]:
            return True
    return False


@inner
def _add_response(tables: Tables, i: int, runs: Records[Run], price: Floats, step: float, response: Floats) -> None:
    """How far each cycle's level would move if its price rose or fell by `step`."""
    product = tables.products[i]
    levels = tables.levels[product.first_node : product.first_node + product.nodes]
    for t in range(len(runs) - 1):
        run = runs[t]
        if not run.on:
            continue
        end = as_int(run.next)
        reach = 0.0
        for sign in (-1, 1):
            node = node_below(tables.levels, product, run.level) + (sign < 0)
            cost = cycle_cost(tables, i, t, end, node)
            while 0 <= node + sign < len(levels) - 1:
                further = cycle_cost(tables, i, t, end, node + sign)
                slope = (further - cost) / (levels[node + sign] - levels[node])
                if sign * (slope + product.use * (price[t] - price[end])) >= product.use * step:
                    break
                node += sign
                cost = further
            giver = runs[end] if sign > 0 else run
            taker = run if sign > 0 else runs[end]
            room = min(giver.quantity - giver.least, taker.most - taker.quantity)
            reach += max(min(sign * (levels[node] - run.level), room), 0.0)
        response[t, end] += product.use * reach / (2 * step)
