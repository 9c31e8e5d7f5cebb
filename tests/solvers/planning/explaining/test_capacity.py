"""Sentences that blame capacity, checked by planning again with the named week opened."""

import numpy as np

from solvers import Problem, evaluate, solve
from solvers.model.arrays import to_arrays
from solvers.planning.explaining.capacity import short_for_capacity
from solvers.planning.explaining.explanation import explain_runs
from tests.solvers.problems import problem, product, random_problem

SEEDS = range(16)


def best(case):
    return solve(case, "exhaustive")


def saving_with_room(case, plan, week):
    file = case.to_dict()
    file["resources"][0]["capacity"][week] += 30
    return plan.expected_cost - best(Problem.from_dict(file)).expected_cost


def small(seed):
    return random_problem(seed, weeks=4, families=["normal"], features=0.15)


def test_a_shortage_is_blamed_only_on_weeks_that_would_have_helped():
    named = 0
    for case in map(small, SEEDS):
        plan = best(case)
        for week in np.flatnonzero(short_for_capacity(to_arrays(case), evaluate(case, plan)).any(axis=0)):
            named += 1
            assert saving_with_room(case, plan, week) > 1e-9
    assert named > 10


def with_a_tight_end(seed):
    rng = np.random.default_rng(seed)
    items = [
        product(sku=sku, mean=rng.integers(1, 6, 4).tolist(), sd=[0.5] * 4, setup_cost=int(rng.integers(0, 15)))
        for sku in "AB"
    ]
    return problem(*items, capacity=[16, 12, *rng.integers(0, 7, 2).tolist()])


def test_a_run_is_called_early_only_for_weeks_that_would_have_helped():
    named = 0
    for case in map(with_a_tight_end, SEEDS):
        plan = best(case)
        runs = [run for row in range(2) for run in explain_runs(to_arrays(case), plan.quantities, row)]
        for week in {week for run in runs for week in run.full_weeks}:
            named += 1
            assert saving_with_room(case, plan, week) > 1e-9
    assert named > 10


def test_a_shortage_that_is_cheaper_than_a_set_up_is_not_blamed_on_the_line():
    case = problem(product(setup_cost=5000, shortage_cost=1), capacity=0)
    assert not any("capacity" in warning for warning in solve(case).warnings)


def test_the_week_named_is_that_of_the_run_and_not_of_its_arrival():
    case = problem(product(lead_time=1, initial_stock=35), capacity=[0, 99, 99, 99, 99])
    assert solve(case).warnings[0].startswith("Press has too little capacity for week 1: 7.04 units")
