import numpy as np
import pytest

from solvers import Problem, evaluate, solve
from solvers.model.arrays import to_arrays
from solvers.planning.firming import fitted, frozen
from solvers.planning.solving import check
from tests.solvers.problems import problem, product, random_problem

FREE = [None] * 4


def test_only_what_the_line_has_no_room_for_is_set_free_and_the_least_urgent_first():
    stocks = {"STOCKED": 50, "EMPTY": 0, "SMALL": 90}
    quantities = {"STOCKED": 60, "EMPTY": 60, "SMALL": 30}
    products = [product(sku=sku, initial_stock=stocks[sku], firm=[quantities[sku]] * 2 + FREE[1:]) for sku in stocks]
    kept = fitted(problem(*products, capacity=[100, 150, 100, 100, 100]))
    assert [each.firm[:2] for each in kept.products] == [[None, 60], [60, 60], [30, 30]]


def test_an_order_that_breaks_a_lot_rule_brings_the_same_stock_and_leaves_the_same_room():
    terms = {"firm": [47, None, 8, None, None], "lead_time": 1, "setup_time": 3}
    unruled = problem(product(**terms), capacity=100)
    ruled = fitted(problem(product(multiple=10, **terms), capacity=100))
    assert ruled.products[0].firm == [40, None, 0, None, None]
    wanted, got = evaluate(unruled, [[47, 0, 8, 0, 0]]), evaluate(ruled, [[40, 0, 0, 0, 0]])
    assert got.net_stock.tolist() == wanted.net_stock.tolist()
    assert (to_arrays(ruled).lines.capacity - got.load).tolist() == (100 - wanted.load).tolist()


def test_frozen_weeks_keep_the_previous_plan_with_its_empty_cells_and_give_way_to_orders():
    held = product(sku="HELD", previous=[0, 60, 30, 0, 0])
    ordered = product(sku="ORDERED", previous=[20, 0, 0, 0, 0], firm=[None, 70, None, None, None], initial_stock=99)
    case = frozen(problem(held, ordered, capacity=100), 2)
    assert [each.firm for each in case.products] == [[0, *FREE], [20, 70, None, None, None]]
    assert solve(case, "lot_for_lot").quantities[:, 0].tolist() == [0, 20]


@pytest.mark.parametrize("seed", range(30))
def test_any_firm_quantities_allow_a_plan_once_they_are_fitted(seed):
    rng = np.random.default_rng(seed)
    case = random_problem(seed, products=4, weeks=4, scale=10, lines=2, features=0.4).to_dict()
    for record in case["products"]:
        record.pop("locked", None)
        record["firm"] = [float(rng.integers(0, 40)) if rng.random() < 0.6 else None for _ in range(4)]
        record["previous"] = rng.integers(0, 30, 4).tolist()
    fitting = fitted(Problem.from_dict(case))
    check(Problem.from_dict(frozen(fitting, 2).to_dict()))
    assert fitted(fitting) == fitting


@pytest.mark.parametrize(("capacity", "powder", "stays"), [(20, 40, True), (19, 40, False), (20, 39, False)])
def test_a_firm_run_is_set_free_if_its_components_cannot_be_made_in_time(capacity, powder, stays):
    costs = {"setup_cost": 1, "holding_cost": 1}
    products = [
        product(firm=[None, 40, None, None, None], components={"BULK": 1}),
        {"sku": "BULK", "resource": "Mixer", "components": {"POWDER": 1}, **costs},
        {"sku": "POWDER", "lead_time": 3, "initial_stock": powder, **costs},
    ]
    case = fitted(problem(*products, resources=[{"name": "Mixer", "capacity": capacity}]))
    assert (case.products[0].firm[1] == 40) == stays
