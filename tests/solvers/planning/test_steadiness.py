from functools import cache

import numpy as np
import pytest

from benchmarks.make_problem import make_problem
from solvers import Problem, Stop, evaluate, solve
from solvers.model.arrays import to_arrays
from solvers.planning.rolling import roll_forward, with_previous
from solvers.planning.solving import solve_from
from solvers.planning.steadiness import previous_quantities
from tests.solvers.problems import five_weeks, problem, product, random_problem

# Without a clock that can run out, a busy machine finds the same plans.
SETTLED = Stop(time_limit=600, patient=False)


def plant(seed, change=None, **keys):
    file = make_problem(products=12, weeks=26, load=0.75, seed=seed) | keys
    if change:
        change(file)
    return Problem.from_dict(file)


@cache
def first_plan(seed, **keys):
    return solve(plant(seed, **keys), stop=SETTLED)


@pytest.mark.parametrize("keys", [{}, {"capacity_reserve": "auto"}])
def test_with_no_news_the_plan_comes_back_unchanged(keys):
    first = first_plan(1, **keys)
    again = solve(with_previous(plant(1, **keys), first), stop=Stop(time_limit=600), seed=5)
    assert again.quantities.tolist() == first.quantities.tolist()
    assert again.stopped_by == "done"
    assert again.lower_bound <= again.expected_cost == pytest.approx(first.expected_cost)


def test_a_week_that_went_as_planned_changes_nothing():
    first = first_plan(1)
    rolled = roll_forward(plant(1), first, {})
    assert solve_from(rolled, first, 1, stop=SETTLED).quantities.tolist() == first.quantities[:, 1:].tolist()


@pytest.mark.parametrize("seed", [1, 2])
def test_a_late_shutdown_leaves_the_first_weeks_alone(seed):
    def shut(file):
        file["resources"][0]["capacity"][24] = 0

    first = first_plan(seed)
    again = solve(with_previous(plant(seed, shut), first), stop=SETTLED)
    assert first.quantities[:, 24].any() and not again.quantities[:, 24].any()
    assert again.quantities[:, :4].tolist() == first.quantities[:, :4].tolist()


def test_news_about_the_smallest_product_is_acted_on():
    first = first_plan(1)
    row = int(np.argmin(evaluate(plant(1), first).product_costs))

    def rush(file):
        file["products"][row]["mean"][2] *= 6

    case = plant(1, rush)
    steady = evaluate(case, solve(with_previous(case, first), stop=SETTLED))
    assert steady.backlog[row, 2] < 0.1 * evaluate(case, first).backlog[row, 2]


def test_steadiness_is_not_money_and_the_plan_says_what_it_cost():
    old = [69, 0, 0, 28, 0]
    best = solve(problem(), "exhaustive").expected_cost
    plans = [solve(problem(product(previous=old), steadiness=level)) for level in (0, 100)]
    assert [plan.products[0].quantity for plan in plans] == [[47, 0, 50, 0, 0], old]
    assert plans[0].steadiness_cost is None
    assert plans[1].expected_cost == pytest.approx(evaluate(problem(), [old]).expected_cost)
    assert plans[1].steadiness_cost == pytest.approx(plans[1].expected_cost - best)
    assert plans[1].lower_bound == pytest.approx(best, rel=1e-3)


def test_a_previous_plan_that_no_longer_fits_is_repaired():
    case = five_weeks().to_dict()
    case["products"][0]["previous"] = [47, 0, 0, 50, None]
    assert solve(Problem.from_dict(case)).products[0].quantity == [47, 0, 50, 0, 0]


@pytest.mark.parametrize(("steadiness", "seconds"), [(0, 0), (0, 0.3), (1, 0.3)])
def test_more_capacity_never_costs_more_than_the_parent(steadiness, seconds):
    def enlarge(file):
        line = file["resources"][0]
        line["capacity"] = [hours * 1.01 for hours in line["capacity"]]

    parent = first_plan(1, capacity_reserve="auto")
    case = plant(1, enlarge, capacity_reserve="auto", steadiness=steadiness)
    child = solve_from(case, parent, stop=Stop(time_limit=seconds))
    assert child.capacity_reserve == parent.capacity_reserve
    assert child.expected_cost <= parent.expected_cost


@pytest.mark.parametrize("seed", range(12))
def test_any_previous_plan_gives_a_lawful_plan_and_a_true_bound(seed):
    rng = np.random.default_rng(seed)
    plain = random_problem(seed, weeks=5, families=["normal", "auto"])
    file = plain.to_dict() | {"steadiness": float(rng.choice([0, 1, 20]))}
    for record in file["products"]:
        record["previous"] = [None if rng.random() < 0.2 else int(rng.choice([0, 2, 5])) for _ in range(5)]
    plan = solve(Problem.from_dict(file), stop=SETTLED)
    judged = evaluate(plain, plan.quantities)
    assert judged.broken == []
    assert plan.expected_cost == pytest.approx(judged.expected_cost)
    assert plan.lower_bound <= solve(plain, "exhaustive").expected_cost + 1e-6


def test_what_no_route_claims_of_a_total_is_on_the_first_free_one():
    routes = [{"previous": [5, None, None, 5, None]}, {}, {"previous": [None, 3, None, None, None]}]
    data = to_arrays(problem(product(sku="A"), product(routes=routes, previous=[9, 9, 9, None, None])))
    expected = [[None] * 5, [5, 6, 9, 5, None], [4, 0, 0, None, None], [0, 3, 0, None, None]]
    np.testing.assert_array_equal(previous_quantities(data), np.array(expected, dtype=float))
