"""The master problem and column generation against the whole linear program on HiGHS."""

import numpy as np
import pytest
from scipy.optimize import linprog

from solvers import Stop
from solvers.methods.optimize.line.column_generation.master import Master, add_plans, mix
from solvers.methods.optimize.line.column_generation.prices import ColumnGeneration
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.dynamic_program import PricedPlans
from solvers.methods.optimize.pricing.stages import Product
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Search


def random_market(seed, count, plans, weeks):
    """Plans by product and slot. The first makes nothing and is dear. Small whole numbers make many ties."""
    rng = np.random.default_rng(seed)
    products = Product.zeros(count)
    products["use"] = rng.integers(1, 3, count)
    products["setup_time"] = rng.integers(0, 2, count)
    packs = rng.integers(0, 5, (count, plans, weeks)) * (rng.random((count, plans, weeks)) < 0.5) * 1.0
    costs = 60 - packs.sum(axis=2) * 30 / weeks + rng.integers(0, 20, (count, plans))
    packs[:, 0] = 0
    costs[:, 0] = 150
    loads = products["use"][:, None, None] * packs + products["setup_time"][:, None, None] * (packs > 0)
    regular = rng.integers(1, 2 * count + 1, weeks) * 1.0
    return products, packs, costs, loads, Supply(regular, regular + rng.integers(0, 3, weeks) * (seed % 2), 1.5)


def least_mixture(costs, loads, supply):
    count, plans, weeks = loads.shape
    return linprog(
        np.append(costs, np.full(weeks, supply.overtime_cost)),
        A_ub=np.hstack([loads.reshape(-1, weeks).T, -np.eye(weeks)]),
        b_ub=supply.regular,
        A_eq=np.hstack([np.repeat(np.eye(count), plans, axis=1), np.zeros((count, weeks))]),
        b_eq=np.ones(count),
        bounds=[(0, None)] * costs.size + [(0, most) for most in supply.limit - supply.regular],
    ).fun


@pytest.mark.parametrize(("count", "weeks"), [(1, 3), (3, 12), (40, 6), (60, 30)])
@pytest.mark.parametrize("seed", range(4))
def test_the_mixture_and_its_prices_are_optimal_as_plans_are_added(seed, count, weeks):
    products, packs, costs, loads, supply = random_market(seed, count, 9, weeks)
    master = Master.empty(products, supply, step=1.0)
    master.begin(np.zeros(weeks), box_size=1e4)
    for known in (3, 6, 9):
        for slot in range(known - 3, known):
            add_plans(master, np.arange(count), packs[:, slot].copy(), costs[:, slot].copy())
        mix(master, 1e-7, np.zeros(1, int))
        least = least_mixture(costs[:, :known], loads[:, :known], supply)
        weights = master.weights[:count]
        load = np.einsum("is,ist->t", weights, master.program.load[:count])
        cost = (weights * np.nan_to_num(master.program.cost[:count], posinf=0)).sum() + supply.cost(load)
        price = master.trial_price
        value = (costs + loads @ price)[:, :known].min(axis=1).sum() - supply.value(price)
        assert (load <= supply.limit + 1e-7).all()
        assert weights.sum(axis=1) == pytest.approx(1)
        assert [cost, value, master.state["mixture_cost"][0]] == pytest.approx([least] * 3)


@pytest.mark.parametrize("seed", range(4))
def test_column_generation_reaches_the_value_of_all_plans(seed):
    products, packs, costs, loads, supply = random_market(seed, count=8, plans=200, weeks=6)

    def pricing(price):
        chosen = np.arange(8), (costs + loads @ price).argmin(axis=1)
        return PricedPlans.unknown(8, 6)._replace(packs=packs[chosen], cost=costs[chosen])

    with ThreadPool(Search(Stop(time_limit=600))) as pool:
        generation = ColumnGeneration(pricing, products, supply, 1.0, pool)
        list(generation.rounds([np.zeros(6)], good_enough=1e-7))
    assert generation.value == pytest.approx(least_mixture(costs, loads, supply), rel=1e-5)
