import pytest

from solvers import InputError, Stop, solve
from tests.solvers.brute_force import plan_cost
from tests.solvers.problems import five_weeks, problem, product, random_problem


@pytest.mark.parametrize("seed", range(3))
def test_the_five_week_example_within_one_percent(seed):
    seen = []
    plan = solve(five_weeks(), "genetic", progress=seen.append, seed=seed)
    assert 480.68 < plan.expected_cost < 480.69 * 1.01
    assert (plan.stopped_by, plan.lower_bound) == ("done", None)
    costs = [round(step.cost, 6) for step in seen]
    assert costs == sorted(costs, reverse=True) and len(costs) > 1


def after_generations(count):
    calls = iter(range(count))
    return Stop(cancelled=lambda: next(calls, None) is None)


@pytest.mark.parametrize("seed", range(10))
def test_its_own_costs_are_the_model_s_and_no_rule_is_broken(seed):
    case, seen = random_problem(seed, products=3, weeks=4, scale=6, lines=2, features=0.5), []
    plan = solve(case, "genetic", after_generations(2), seen.append)
    assert seen[-2].cost == pytest.approx(plan_cost(case, plan.quantities))
    assert plan.stopped_by == "cancelled"


def test_a_seed_repeats_a_run():
    case = random_problem(0, products=3, weeks=8, scale=50, families=["normal"])
    first, again, other = (solve(case, "genetic", after_generations(2), seed=seed).products for seed in (1, 1, 2))
    assert first == again != other


def test_a_large_problem_is_refused():
    case = problem(*(product(sku=str(row), mean=[1] * 201, sd=[1] * 201) for row in range(100)))
    with pytest.raises(InputError, match="this problem has 20100"):
        solve(case, "genetic")
