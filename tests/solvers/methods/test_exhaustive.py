import numpy as np
import pytest

from solvers import InputError, Problem, Stop, solve
from solvers.methods.exhaustive import together
from tests.solvers.brute_force import brute_force, plan_cost, wagner_whitin
from tests.solvers.problems import five_weeks, problem, product, random_problem


def test_the_five_week_example():
    plan = solve(five_weeks(), "exhaustive")
    assert plan.quantities.tolist() == [[47, 0, 50, 0, 0]]
    assert (round(plan.expected_cost, 2), plan.gap, plan.stopped_by) == (480.69, 0, "done")


@pytest.mark.parametrize("seed", range(20))
def test_no_enumerated_plan_is_better(seed, monkeypatch):
    # With so narrow a first pass, the exact pass has to find the optimum itself.
    monkeypatch.setattr(together, "_BEAM", 1)
    case = random_problem(seed, features=0.3)
    plan = solve(case, "exhaustive")
    assert plan.expected_cost == pytest.approx(plan_cost(case, plan.quantities))
    assert plan.expected_cost <= brute_force(case, most=6)[0] + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_certain_demand_gives_the_wagner_whitin_cost(seed):
    demand = np.random.default_rng(seed).integers(0, 40, 16).tolist()
    plan = solve(problem(product(mean=demand, sd=[0] * 16, shortage_cost=1e5)), "exhaustive")
    assert plan.expected_cost == pytest.approx(wagner_whitin(demand, 150, 2))


@pytest.mark.parametrize("seed", range(8))
def test_more_capacity_never_raises_the_optimum(seed):
    case = random_problem(seed, weeks=4, scale=4)
    wider = case.to_dict()
    wider["resources"][0]["capacity"][seed % 3] += 3
    assert solve(Problem.from_dict(wider), "exhaustive").expected_cost <= solve(case, "exhaustive").expected_cost + 1e-9


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (problem(*(product(sku=sku) for sku in "ABCDE"), capacity=100), "4 on one line"),
        (problem(product(mean=[1e9] * 5)), "too many weeks and units"),
        (problem(product(multiple=0)), "BOX-1 allows fractions"),
    ],
)
def test_it_says_why_it_cannot_take_a_problem(case, reason):
    with pytest.raises(InputError, match=reason):
        solve(case, "exhaustive")


def test_a_search_that_outgrows_its_limit_is_refused(monkeypatch):
    monkeypatch.setattr(together, "_MAX_TRIED", 10)
    with pytest.raises(InputError, match="too many ways"):
        solve(problem(product(), product(sku="B"), capacity=60), "exhaustive")


def test_a_cancelled_search_claims_no_proof():
    plan = solve(five_weeks(), "exhaustive", Stop(cancelled=lambda: True))
    assert (plan.stopped_by, plan.lower_bound) == ("cancelled", None)
