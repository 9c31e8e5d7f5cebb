import numpy as np
import pytest

from solvers import InputError, Problem, Stop, evaluate, solve
from solvers.methods.optimize import plan, warm_up
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.planning.solving import solve_from
from tests.solvers.linked_problems import linked_problem, with_locks, with_losses_and_targets

QUICK = Stop(time_limit=np.inf, patient=False)


@pytest.mark.parametrize("seed", range(12))
def test_plans_obey_every_rule_with_and_without_locks_at_any_time_limit(seed):
    problem = linked_problem(seed, products=2 + seed % 5, weeks=1 + seed % 7, scale=[2, 6, 300][seed % 3])
    free = solve(Problem.from_dict(problem), stop=QUICK)
    assert not evaluate(Problem.from_dict(problem), free).broken
    locked = with_locks(problem, free, seed)
    assert not evaluate(locked, solve(locked, stop=Stop(time_limit=0))).broken


def _kit(**changes):
    kit = {"sku": "KIT", "mean": [0, 0, 5], "sd": [0, 0, 0], "setup_cost": 1, "holding_cost": 1, "shortage_cost": 9}
    part = {"sku": "PART", "setup_cost": 4, "holding_cost": 1, "lead_time": 1, "multiple": 4}
    return Problem.from_dict({"products": [kit | {"components": {"PART": 2}} | changes, part]})


def test_a_locked_run_gets_its_components_in_whole_packs():
    found = solve(_kit(locked=[None, 5, None]), stop=Stop(time_limit=0))
    assert found.quantities[1].tolist() == [12, 0, 0]


def test_a_locked_run_whose_components_cannot_arrive_is_refused():
    with pytest.raises(InputError, match=r"PART, week 1: its parents use 10 more than is on hand"):
        solve(_kit(locked=[5, None, None]), stop=QUICK)


def test_a_start_that_obeys_the_rules_is_never_made_worse():
    data = to_arrays(Problem.from_dict(linked_problem(3, products=6, weeks=8)))
    warm_up(data)
    good = plan(data, Search(QUICK)).runs
    costs = [
        evaluate_arrays(data, plan(data, Search(Stop(time_limit=0)), start).quantities).expected_cost
        for start in (good, None)
    ]
    assert costs[0] <= evaluate_arrays(data, good).expected_cost < costs[1]


def test_a_search_that_ends_by_itself_is_repeatable():
    problem = Problem.from_dict(linked_problem(5, products=5, weeks=6))
    first, second = (solve(problem, stop=QUICK) for _ in range(2))
    assert first.stopped_by in ("done", "gap")
    assert first.products == second.products


def test_a_cancelled_search_hands_back_its_best_plan():
    problem = Problem.from_dict(linked_problem(1, products=12, weeks=12))
    seen = []
    stop = Stop(time_limit=np.inf, gap=0, cancelled=lambda: len({step.cost for step in seen}) > 1)
    found = solve(problem, stop=stop, progress=seen.append)
    assert found.stopped_by == "cancelled"
    assert found.expected_cost < seen[0].cost
    assert not evaluate(problem, found).broken


@pytest.mark.parametrize("seed", range(3))
def test_plans_obey_every_rule_with_losses_targets_and_a_previous_plan(seed):
    problem = Problem.from_dict(with_losses_and_targets(linked_problem(seed, products=4, weeks=5), seed))
    first = solve(problem, stop=QUICK)
    second = solve_from(problem, first, stop=QUICK)
    assert not evaluate(problem, first).broken
    assert not evaluate(problem, second).broken


def test_a_previous_plan_whose_components_are_gone_is_changed_and_not_refused():
    def kit(opening):
        record = _kit(mean=[5, 5, 5]).to_dict()
        record["products"][1]["initial_stock"] = opening
        return Problem.from_dict(record)

    before = solve(kit(10), stop=QUICK)
    after = solve_from(kit(4), before, stop=QUICK)
    assert (before.quantities[0, 0], after.quantities[0, 0]) == (5, 2)
    assert not evaluate(kit(4), after).broken
