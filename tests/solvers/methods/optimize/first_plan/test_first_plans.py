"""Plans that take no time."""

import numpy as np
import pytest

from benchmarks.plants.make_mixed import make_mixed
from solvers import Problem
from solvers.methods.optimize.first_plan.plans import first_plans, repaired
from solvers.methods.optimize.structure import network_of
from solvers.model.arrays import to_arrays
from solvers.model.rules import broken_rules

TERMS = {"setup_cost": 0, "holding_cost": 1}


def network(*products, **lines):
    resources = [{"name": name, "capacity": capacity} for name, capacity in lines.items()]
    return network_of(to_arrays(Problem.from_dict({"resources": resources, "products": list(products)})))


def good(mean, **keys):
    return TERMS | {"sku": "A", "mean": mean, "sd": [0] * len(mean), "shortage_cost": 50} | keys


def test_a_peak_is_spread_over_the_routes_and_then_made_earlier():
    routes = [{"resource": "fast"}, {"resource": "slow", "extra_unit_cost": 1}]
    plan = next(first_plans(network(good([0, 4, 22], routes=routes), fast=10, slow=5), None))
    assert plan.tolist() == [[0, 10, 10], [0, 1, 5]]


def test_a_component_is_ordered_its_lead_time_ahead_and_its_parent_waits_for_it():
    part = TERMS | {"sku": "B", "lead_time": 1, "multiple": 4}
    plan = next(first_plans(network(good([3, 0, 5], components={"B": 2}), part), None))
    assert plan.tolist() == [[0, 3, 5], [8, 8, 0]]


def test_a_repair_makes_a_component_again_when_its_lot_has_expired():
    part = TERMS | {"sku": "B", "shelf_life": 2}
    plant = network(good([5, 5, 5], components={"B": 1}), part)
    assert repaired(plant, np.array([[5.0, 5, 5], [15, 0, 0]])).route_quantities.tolist() == [[5, 5, 5], [15, 0, 5]]


@pytest.mark.parametrize("seed", range(15))
def test_first_plans_and_the_repair_of_any_table_obey_every_rule(seed):
    plant = network_of(to_arrays(Problem.from_dict(make_mixed(seed))))
    rng = np.random.default_rng(seed)
    sizes = plant.rate[plant.data.routes.product, None] * rng.uniform(0, 3, plant.free.shape)
    table = sizes * (rng.random(sizes.shape) < 0.5)
    _as_it_is, *plans = first_plans(plant, table)
    assert [broken_rules(plant.data, plan) for plan in plans] == [[]] * len(plans)
    assert repaired(plant, table) is not None
