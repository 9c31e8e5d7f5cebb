"""Matching against every choice of plans."""

from itertools import product as combinations

import numpy as np
import pytest

from solvers.methods.optimize.line.local_search.candidates import Candidates
from solvers.methods.optimize.line.local_search.matching import match
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.stages import Product

COUNT = 5
SLOTS = 4
WEEKS = 3


@pytest.mark.parametrize("seed", range(8))
def test_matching_finds_the_choice_that_is_cheapest_once_balanced(seed):
    """Load moves between weeks and the outside like a current through resistors, and costs its energy."""
    rng = np.random.default_rng(seed)
    products = Product.zeros(COUNT)
    products["use"] = 1
    packs = rng.uniform(0, 10, (COUNT, SLOTS, WEEKS))
    costs = rng.uniform(0, 3, (COUNT, SLOTS))
    response = np.triu(rng.uniform(2, 6, (WEEKS + 1, WEEKS + 1)), 1)
    capacity = np.full(WEEKS, 25.0)
    conductance = response + response.T
    laplacian = (np.diag(conductance.sum(axis=1)) - conductance)[:-1, :-1]

    def balanced_cost(choice):
        misfit = packs[range(COUNT), choice].sum(axis=0) - capacity
        return costs[range(COUNT), choice].sum() + misfit @ np.linalg.solve(laplacian, misfit) / 2

    supply = Supply(capacity, capacity, 0.0)
    candidates = Candidates(packs, costs, response)
    found = match(products, candidates, supply, np.ones(WEEKS), 1.0, 1.0, 400, seed, np.zeros(1, int))
    choice = (packs == found[:, None]).all(axis=2).argmax(axis=1)
    least = min(map(balanced_cost, combinations(range(SLOTS), repeat=COUNT)))
    assert balanced_cost(choice) == pytest.approx(least, rel=0.005)
