import pytest

from solvers import Problem, solve
from solvers.planning.explaining.screening import screen

PRODUCT = {"sku": "A", "mean": [10] * 4, "sd": [2] * 4, "setup_cost": 50, "holding_cost": 0.2, "shortage_cost": 3}


def problem_with(capacity=40, others=(), **terms):
    products = [PRODUCT | {"resource": "Press"} | terms, *others]
    return Problem.from_dict({"resources": [{"name": "Press", "capacity": capacity}], "products": products})


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"min_quantity": 6000}, "A: its smallest run of 6,000 is 150 times"),
        ({"multiple": 6000}, "A: its smallest run of 6,000 is 150 times"),
        ({"max_quantity": 1}, "A: a largest run of 1 "),
        ({"capacity_use": 60}, "Press is asked for 15 times its capacity"),
        ({"setup_time": 90}, "A: its set-up takes longer than a whole week of Press"),
        ({"unit_cost": 0.1}, "A: holding a unit for a week"),
        ({"sd": [400] * 4}, "A: its standard deviation"),
    ],
)
def test_figures_that_cannot_be_meant_are_named(terms, words):
    (warning,) = screen(problem_with(**terms))
    assert warning.startswith(words)


@pytest.mark.parametrize("terms", [{}, {"min_quantity": 500}, {"capacity": 5}, {"min_quantity": 6000, "mean": [0] * 4}])
def test_a_hard_problem_is_not_an_odd_one(terms):
    assert screen(problem_with(**terms)) == []


def test_a_component_is_needed_as_often_as_its_parents_take_it():
    part = PRODUCT | {"sku": "B", "min_quantity": 6000}
    assert screen(problem_with(others=[part], components={"B": 100})) == []


def test_the_plan_carries_the_warning():
    problem = problem_with(capacity=1e6, min_quantity=6000)
    assert solve(problem, "lot_for_lot").warnings[0] == screen(problem)[0]
