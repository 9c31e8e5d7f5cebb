"""Choose one of many good plans for each product, so that together they nearly fill the priced weeks.

What is left over must be balanced by changing quantities. When many products share a line, their load answers to its
prices almost linearly, so balancing costs about a quadratic form of the misfit. That form judges a choice in
nanoseconds, where the flow needs milliseconds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.compiled import Records, as_int, inner, kernel
from solvers.methods.optimize.local_search.moves import below, mutate
from solvers.methods.optimize.pricing.runs import RUN, TRANSFER, limit_runs, link, product_cost, settle, take_plan
from solvers.methods.optimize.pricing.stages import product_loads
from solvers.methods.optimize.pricing.tables import Tables, cycle_cost, node_below
from solvers.methods.optimize.supply import Supply
from solvers.model.arrays import Floats, Ints

_PLANS, _SWEEPS = 32, 400


class Candidates(NamedTuple):
    """Plans by product and slot, with their costs at the prices; infinite in an empty slot."""

    packs: Floats
    cost: Floats
    runs: Records
    transfers: Records
    response: Floats  # how much load moves from one week to another for a unit of price
    halt: Ints


def match(
    tables: Tables, supply: Supply, price: Floats, seeds: Floats, step: float, warmth: float, seed: int, halt: Ints
) -> Floats:
    """`seeds` are plans to start from, by product and slot, the current one first.

    Load's answer to prices is measured over a change of `step`. With more `warmth`, the search strays further.
    """
    count, _, weeks = seeds.shape
    candidates = Candidates(
        np.zeros((count, _PLANS, weeks)),
        np.full((count, _PLANS), np.inf),
        np.zeros(weeks + 1, RUN),
        np.zeros(weeks + 1, TRANSFER),
        np.zeros((weeks + 1, weeks + 1)),
        halt,
    )
    _fill(
        tables,
        candidates,
        np.append(price, 0.0),
        supply.limit,
        np.ascontiguousarray(seeds, dtype=float),
        step,
        4 * weeks,
        seed,
    )
    loads = product_loads(tables.products, candidates.packs.swapaxes(0, 1)).swapaxes(0, 1)
    least, most = supply.best_loads(price, 0.01 * step)
    tight = least == most
    metric = _metric(candidates.response, tight, (loads[:, 0].mean() + 1e-9 * supply.limit.max() + 1e-12) / step)
    target = np.where(tight, most, 0.0) @ metric
    scale = np.diag(metric)
    low, high = np.where(tight, target, least * scale), np.where(tight, target, most * scale)
    shapes, choice = np.ascontiguousarray(loads @ metric), np.zeros((2, count), dtype=int)
    excess = candidates.cost - candidates.cost.min(axis=1, keepdims=True)
    rivals = np.sort(excess, axis=1)[:, 1:8]
    heat = 10 * warmth * np.median(rivals[rivals < np.inf]) if (rivals < np.inf).any() else 0.0
    _choose(excess, shapes, shapes[:, 0].sum(axis=0), low, high, choice, heat, _SWEEPS, halt)
    return candidates.packs[np.arange(count), choice[1]]


def _metric(response: Floats, tight: NDArray[np.bool_], least_response: float) -> Floats:
    """A matrix M such that balancing the misfit r costs about |r M|^2."""
    moved = response + response.T
    total = moved.sum(axis=1)[:-1]
    total += 0.002 * total.mean() + 1e-3 * least_response
    metric = np.diag((2 * total) ** -0.5)
    block = np.ix_(tight, tight)
    metric[block] = np.linalg.inv(np.linalg.cholesky(2 * (np.diag(total) - moved[:-1, :-1])[block])).T
    return metric


@kernel
def _fill(
    tables: Tables,
    candidates: Candidates,
    price: Floats,
    room: Floats,
    seeds: Floats,
    step: float,
    trials: int,
    seed: int,
) -> None:
    """Keep each product's first seed, and the cheapest of its other seeds and of random changes to the plans kept."""
    np.random.seed(seed)
    runs, slots = candidates.runs, candidates.cost.shape[1]
    for i in range(len(seeds)):
        product, filled = tables.products[i], 0
        limit_runs(tables, i, runs, room)
        for trial in range(1 if candidates.halt[0] else seeds.shape[1] + trials):
            if trial < seeds.shape[1]:
                take_plan(tables, i, runs, seeds[i, trial])
            else:
                take_plan(tables, i, runs, candidates.packs[i, below(filled) if np.random.random() < 0.3 else 0])
                if not mutate(tables, i, runs)[0]:
                    continue
            if _known(runs, candidates.packs[i], filled):
                continue
            link(tables, i, runs)
            settle(tables, i, runs, price, candidates.transfers)
            if trial == 0:
                _add_response(tables, i, runs, price, step, candidates.response)
            cost = product_cost(tables, i, runs)
            for t in range(len(room)):
                cost += price[t] * (product.use * runs[t].quantity + product.setup_time * (runs[t].quantity > 0))
            slot = min(filled, slots - 1)
            for other in range(1, slots if filled == slots else 0):
                if candidates.cost[i, other] > candidates.cost[i, slot]:
                    slot = other
            if cost < candidates.cost[i, slot]:
                candidates.cost[i, slot], filled = cost, min(filled + 1, slots)
                for t in range(len(room)):
                    candidates.packs[i, slot, t] = runs[t].quantity


@inner
def _known(runs: Records, packs: Floats, filled: int) -> bool:
    for slot in range(filled):
        t = 0
        while t < packs.shape[1] and (runs[t].on and runs[t].most > 0) == (packs[slot, t] > 0):
            t += 1
        if t == packs.shape[1]:
            return True
    return False


@inner
def _add_response(tables: Tables, i: int, runs: Records, price: Floats, step: float, response: Floats) -> None:
    """How far each cycle's level would move if its price rose or fell by `step`."""
    product = tables.products[i]
    levels = tables.levels[product.first_node : product.first_node + product.nodes]
    for t in range(len(runs) - 1):
        run = runs[t]
        if not run.on:
            continue
        end = as_int(run.next)
        after, reach = runs[end], 0.0
        for sign in (-1, 1):
            node = node_below(tables.levels, product, run.level) + (sign < 0)
            cost = cycle_cost(tables, i, t, end, node)
            while 0 <= node + sign < len(levels) - 1:
                further = cycle_cost(tables, i, t, end, node + sign)
                slope = (further - cost) / (levels[node + sign] - levels[node])
                if sign * (slope + product.use * (price[t] - price[end])) >= product.use * step:
                    break
                node, cost = node + sign, further
            giver, taker = (after, run) if sign > 0 else (run, after)
            room = min(giver.quantity - giver.least, taker.most - taker.quantity)
            reach += max(min(sign * (levels[node] - run.level), room), 0.0)
        response[t, end] += product.use * reach / (2 * step)


@kernel
def _choose(
    excess: Floats,
    shapes: Floats,
    total: Floats,
    low: Floats,
    high: Floats,
    choice: Ints,
    heat: float,
    sweeps: int,
    halt: Ints,
) -> None:
    """Anneal `choice[0]`, and leave the best in `choice[1]`."""
    count, slots = excess.shape
    misfit = _misfit(total, shapes[0, 0], shapes[0, 0], low, high)
    gain = best = 0.0
    for sweep in range(sweeps):
        if halt[0]:
            break
        temperature = heat * 0.02 ** (sweep / sweeps)
        for i in range(count):
            # Each slot's cost with noise: the least of them is a draw from the Boltzmann distribution.
            old = new = choice[0, i]
            least, new_misfit = excess[i, old] + misfit + temperature * _noise(), misfit
            for slot in range(slots):
                if slot != old and excess[i, slot] < least + 8 * temperature:
                    trial = _misfit(total, shapes[i, old], shapes[i, slot], low, high)
                    if excess[i, slot] + trial < least + 8 * temperature:
                        value = excess[i, slot] + trial + temperature * _noise()
                        if value < least:
                            least, new, new_misfit = value, slot, trial
            if new == old:
                continue
            for t in range(len(total)):
                total[t] += shapes[i, new, t] - shapes[i, old, t]
            gain += excess[i, old] + misfit - excess[i, new] - new_misfit
            choice[0, i], misfit = new, new_misfit
            if gain > best:
                best = gain
                for other in range(count):
                    choice[1, other] = choice[0, other]


@inner
def _noise() -> float:
    return np.log(1e-300 - np.log(1 - np.random.random()))


@inner
def _misfit(total: Floats, old: Floats, new: Floats, low: Floats, high: Floats) -> float:
    misfit = 0.0
    for t in range(len(total)):
        load = total[t] - old[t] + new[t]
        misfit += max(max(load - high[t], low[t] - load), 0.0) ** 2
    return misfit
