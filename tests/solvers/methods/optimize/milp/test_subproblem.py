import numpy as np
import pytest

from benchmarks.plants.make_mixed import make_mixed
from solvers import Problem
from solvers.methods.optimize.first_plan.plans import first_plans
from solvers.methods.optimize.milp.program import LinearProgram
from solvers.methods.optimize.milp.subproblem import Form, Part, Subproblem
from solvers.methods.optimize.structure import network_of
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from tests.solvers.brute_force import wagner_whitin

DEMAND = [20, 50, 10, 50, 50, 10]
AT_ONCE = np.array([sum(DEMAND), 0, 0, 0, 0, 0])
PRODUCT = {"mean": DEMAND, "sd": [0] * 6, "holding_cost": 1, "shortage_cost": 900, "multiple": 0}


def solved_plan(problem, plan, opened):
    network = network_of(to_arrays(Problem.from_dict(problem)))
    plan = np.array(plan, dtype=float)
    part = Part(network.free & (opened | (plan > 0)), network.free & opened)
    subproblem = Subproblem(network, evaluate_arrays(network.data, plan), part, Form.WHOLE)
    evaluation = evaluate_arrays(network.data, subproblem.plan_from(subproblem.program.solve({}, lambda: False).values))
    assert not evaluation.broken
    return evaluation


def test_a_family_of_two_is_planned_like_one_product_with_twice_the_demand():
    products = [PRODUCT | {"sku": sku, "setup_cost": 0, "family": "F"} for sku in "AB"]
    problem = {"families": [{"name": "F", "setup_cost": 200}], "products": products}
    found = solved_plan(problem, [AT_ONCE, AT_ONCE], opened=True)
    assert found.expected_cost == pytest.approx(wagner_whitin(2 * np.array(DEMAND), 200, 1))


def test_a_component_that_is_dear_to_hold_adds_its_set_up_to_its_parents():
    parent = PRODUCT | {"sku": "A", "setup_cost": 30, "components": {"B": 2}}
    component = {"sku": "B", "setup_cost": 70, "holding_cost": 50, "multiple": 0}
    found = solved_plan({"products": [parent, component]}, [AT_ONCE, 2 * AT_ONCE], opened=True)
    assert found.expected_cost == pytest.approx(wagner_whitin(DEMAND, 100, 1))


def test_fixed_set_ups_fill_the_line_and_buy_the_rest():
    routes = [{"resource": "L", "capacity_use": 2, "setup_time": 10}, {"extra_unit_cost": 3}]
    product = PRODUCT | {"sku": "A", "mean": [40], "sd": [0], "setup_cost": 5, "routes": routes}
    found = solved_plan({"resources": [{"name": "L", "capacity": 60}], "products": [product]}, [[1], [1]], opened=False)
    assert found.route_quantities.ravel() == pytest.approx([25, 15])


@pytest.mark.parametrize("seed", range(16))
def test_the_program_costs_a_plan_what_the_model_does(seed):
    problem = make_mixed(seed)
    for product in problem["products"]:
        # Losses are exact for certain demand only, and the program may throw stock away before it expires.
        if "sd" in product and ("unmet" in product or "shelf_life" in product):
            product["sd"] = [0] * len(product["sd"])
        product["write_off_cost"] = 1000
    network = network_of(to_arrays(Problem.from_dict(problem)))
    plan = evaluate_arrays(network.data, next(first_plans(network, None)))
    subproblem = Subproblem(network, plan, Part(network.free, network.free), Form.SWITCHED)
    linear = LinearProgram(subproblem.program, np.inf)
    for columns, values in (
        (subproblem.quantities, plan.route_quantities[network.free]),
        (subproblem.setups, subproblem.setups.start),
    ):
        linear.limit_all(columns.first + np.arange(len(values)), values, values)
    assert linear.solve() + subproblem.fixed_cost() == pytest.approx(plan.expected_cost, rel=5e-3)
