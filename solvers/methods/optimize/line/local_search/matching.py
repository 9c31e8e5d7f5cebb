"""Choose one of many good plans for each product, so that together they nearly fill the priced weeks.

What is left over must be balanced by changing quantities. When many products share a line, their load answers to its
prices almost linearly, so balancing costs about a quadratic form of the misfit. That form judges a choice in
nanoseconds, where the flow needs milliseconds.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.line.local_search.candidates import Candidates
from solvers.methods.optimize.line.local_search.moves import exponential
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.stages import Product, product_loads
from solvers.methods.optimize.records import Records
from solvers.model.arrays import Bools, Floats, Ints

Singles = NDArray[np.float32]

# Prices that differ by this share of a usual step count as equal.
_SAME_PRICE = 0.01
# The first temperature is this many times the usual extra cost of a product's next few plans.
_HEAT = 10
_RIVALS = 7
# The last temperature, as a share of the first.
_COOLING = 0.02
# A plan that is dearer than the best by this many temperatures is not drawn.
_OUT_OF_REACH = 6
# Every week is taken to answer a little, which keeps the form finite: by these shares of the mean week's answer, and of
# that of one product.
_LEAST_SHARE_OF_MEAN = 2e-3
_LEAST_SHARE_OF_PRODUCT = 1e-3


def match(
    products: Records[Product],
    candidates: Candidates,
    supply: Supply,
    price: Floats,
    step: float,
    warmth: float,
    sweeps: int,
    seed: int,
    halt: Ints,
) -> Floats:
    """A plan for each product, starting from the first candidates. With more `warmth`, the search strays further."""
    loads = product_loads(products, candidates.packs.swapaxes(0, 1)).swapaxes(0, 1)
    least, most = supply.best_loads(price, _SAME_PRICE * step)
    tight = least == most
    product_response = (loads[:, 0].mean() + 1e-9 * supply.limit.max() + 1e-12) / step
    metric = _metric(candidates.response, tight, product_response)
    # From here on, loads are changes from those of the first candidates, in the metric's terms.
    first_load = loads[:, 0].sum(axis=0)
    target = np.where(tight, most - first_load, 0.0) @ metric
    low = np.where(tight, target, (least - first_load) * np.diag(metric))
    high = np.where(tight, target, (most - first_load) * np.diag(metric))
    shapes = ((loads - loads[:, :1]).reshape(-1, len(price)) @ metric).reshape(loads.shape)
    excess = candidates.cost - candidates.cost.min(axis=1, keepdims=True)
    rivals = np.sort(excess, axis=1)[:, 1 : 1 + _RIVALS]
    rivals = rivals[rivals < np.inf]
    heat = _HEAT * warmth * float(np.median(rivals)) if len(rivals) else 0.0
    choice = choose(excess, shapes, low, high, heat, sweeps, seed, halt)
    return candidates.packs[np.arange(len(choice)), choice]


def choose(
    costs: Floats, shapes: Floats, low: Floats, high: Floats, heat: float, sweeps: int, seed: int, halt: Ints
) -> Ints:
    """A slot for each product, found by annealing from the first slots.

    It aims at the least sum of `costs` and of the squares by which the sum of `shapes` lies outside `low` to `high`.
    """
    current, best = np.zeros((2, len(costs)), dtype=int)
    total, low, high = np.array([shapes[:, 0].sum(axis=0), low, high], dtype=np.float32)
    _anneal_choice(
        costs, shapes.astype(np.float32, order="C"), total, low, high, current, best, heat, sweeps, seed, halt
    )
    return best


def _metric(response: Floats, tight: Bools, product_response: float) -> Floats:
    """A matrix M such that balancing the misfit r costs about |r M|^2."""
    moved = response + response.T
    total = moved.sum(axis=1)[:-1]
    total += _LEAST_SHARE_OF_MEAN * total.mean() + _LEAST_SHARE_OF_PRODUCT * product_response
    metric = np.diag((2 * total) ** -0.5)
    block = np.ix_(tight, tight)
    metric[block] = np.linalg.inv(np.linalg.cholesky(2 * (np.diag(total) - moved[:-1, :-1])[block])).T
    return metric


@kernel
def _anneal_choice(
    costs: Floats,
    shapes: Singles,
    total: Singles,
    low: Singles,
    high: Singles,
    current: Ints,
    best: Ints,
    heat: float,
    sweeps: int,
    seed: int,
    halt: Ints,
) -> None:
    np.random.seed(seed)
    count, slots = costs.shape
    gain = best_gain = 0.0
    for sweep in range(sweeps):
        if halt[0]:
            break
        temperature = heat * _COOLING ** (sweep / sweeps)
        reach = _OUT_OF_REACH * temperature
        for i in range(count):
            old = new = current[i]
            for t in range(len(total)):
                total[t] -= shapes[i, old, t]
            old_cost = new_cost = costs[i, old] + _misfit(total, shapes[i, old], low, high)
            # Each slot's cost with Gumbel noise: the least of them is a draw from the Boltzmann distribution.
            least = old_cost + temperature * _noise()
            for slot in range(slots):
                if slot == old or costs[i, slot] >= least + reach:
                    continue
                cost = costs[i, slot] + _misfit(total, shapes[i, slot], low, high)
                noisy = cost + temperature * _noise() if cost < least + reach else np.inf
                if noisy < least:
                    least = noisy
                    new = slot
                    new_cost = cost
            for t in range(len(total)):
                total[t] += shapes[i, new, t]
            current[i] = new
            gain += old_cost - new_cost
            if gain > best_gain:
                best_gain = gain
                for other in range(count):
                    best[other] = current[other]


@inner
def _noise() -> float:
    return np.log(1e-300 + exponential())


@inner
def _misfit(others: Singles, shape: Singles, low: Singles, high: Singles) -> float:
    misfit = np.float32(0)
    for t in range(len(others)):
        load = others[t] + shape[t]
        outside = load - min(max(load, low[t]), high[t])
        misfit += outside * outside
    return np.float64(misfit)
