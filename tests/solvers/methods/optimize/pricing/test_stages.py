"""The kernels' own forms of the model's formulas."""

from itertools import combinations_with_replacement

import numpy as np
import pytest

from solvers.methods.optimize.pricing.stages import describe, pack_load, span_demand
from solvers.model.distributions import Demand, Shape
from solvers.model.load import run_load
from tests.solvers.methods.optimize.enumeration import running_plant


@pytest.mark.parametrize("seed", range(3))
def test_demand_and_load_are_the_models(seed):
    data = running_plant(seed, most=8, products=8, weeks=4)
    products, stages = (records.view(np.recarray) for records in describe(data))
    for row, product in enumerate(products):
        load = run_load([0, 3 * product.pack], data.capacity_use[row], data.setup_time[row])
        assert [pack_load(product, packs) for packs in (0, 3)] == pytest.approx(load)
        for first, last in combinations_with_replacement(range(data.weeks - product.lead_time), 2):
            mean, variance = span_demand(product, stages[row, first], stages[row, last], True)
            demand = Demand.of(data, row, first, last + product.lead_time)
            rest = demand.mean - demand.certain
            assert mean * product.pack == pytest.approx(rest)
            assert variance * product.pack**2 == pytest.approx(rest if demand.shapes == Shape.POISSON else demand.sd**2)
