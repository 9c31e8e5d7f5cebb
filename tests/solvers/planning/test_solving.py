import json
import subprocess
import sys

import numpy as np
import pytest

import solvers
from solvers import InputError, Plan, Stop, evaluate, simulate, solve
from solvers.methods import METHODS
from solvers.planning.solving import check, manual_plan
from tests.solvers.brute_force import plan_cost
from tests.solvers.problems import five_weeks, problem, product


def test_the_plan_file_of_the_five_week_example():
    seen = []
    plan = solve(five_weeks(), progress=seen.append)
    stored = json.loads(json.dumps(plan.to_dict(), allow_nan=False))
    assert stored["products"][0]["quantity"] == stored["resources"][0]["load"] == [47, 0, 50, 0, 0]
    assert sum(stored["costs"].values()) == pytest.approx(stored["expected_cost"]) == pytest.approx(480.69, abs=0.005)
    assert plan.lower_bound <= plan.expected_cost == seen[-1].cost
    assert plan.simulated_cost == pytest.approx(plan.expected_cost, rel=0.02)
    assert plan.warnings == []
    assert Plan.from_dict(stored) == plan


DEGENERATE = {
    "no demand": problem(product(mean=[0] * 5, sd=[0] * 5)),
    "no costs": problem(product(setup_cost=0, holding_cost=0, shortage_cost=0), capacity=30),
    "free stock": problem(product(holding_cost=0, mean=[9, 9], sd=[2, 2])),
    "one week": problem(product(mean=[25], sd=[2], setup_cost=1), capacity=20, capacity_reserve="auto"),
    "no capacity": problem(capacity=0, capacity_reserve="auto"),
    "never arrives": problem(product(lead_time=9)),
    "no run allowed": problem(product(multiple=10, min_quantity=11, max_quantity=19)),
    "all locked": problem(product(locked=[40, 0, 0, 40, 0]), capacity=40, capacity_reserve="auto"),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", DEGENERATE)
def test_a_degenerate_problem_gets_a_valid_plan(name, method):
    plan = solve(DEGENERATE[name], method, Stop(time_limit=0.05))
    assert plan.expected_cost == pytest.approx(plan_cost(DEGENERATE[name], plan.quantities), abs=1e-6)
    assert 0 <= plan.fill_rate <= 1


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        (DEGENERATE["no capacity"], "Press has too little capacity for weeks 1-5: up to 91 units wait as backlog."),
        (problem(capacity=[20, 99, 99, 99, 99]), "Press has too little capacity for week 1: 5 units wait as backlog."),
        (DEGENERATE["never arrives"], "BOX-1: its lead time is so long that no run arrives in time."),
        (
            DEGENERATE["no run allowed"],
            "BOX-1 cannot be made: no quantity fits its smallest run, largest run and multiple.",
        ),
    ],
)
def test_warnings_name_the_cause(case, warning):
    plan = solve(case, "exhaustive")
    assert warning in plan.warnings
    assert [notice.template.format(**notice.values) for notice in plan.notices] == plan.warnings


def test_backlog_chosen_for_its_cost_is_not_blamed_on_capacity():
    plan = solve(problem(product(shortage_cost=1), capacity=500), "exhaustive")
    assert evaluate(five_weeks(), plan.quantities).net_stock.min() < 0
    assert not any("capacity" in warning for warning in plan.warnings)


def test_a_warning_when_simulated_and_expected_cost_part():
    plan = manual_plan(problem(product(mean=[1000] + [20] * 5, sd=[300] + [6] * 5)), [[1110, 1, 0, 0, 0, 0]])
    assert plan.simulated_cost > 1.03 * plan.expected_cost
    assert "above expected cost" in plan.warnings[-1]


@pytest.mark.parametrize(
    ("case", "fault"),
    [
        (problem(product(locked=[None, 7, None, None, None], multiple=5)), "BOX-1, week 2: 7 is not a multiple of 5"),
        (problem(product(locked=[0, 0, 50, 0, 0], setup_time=1), capacity=50), "Press, week 3: a load of 51 is over"),
    ],
)
def test_locked_cells_that_break_a_rule_are_refused(case, fault):
    for action in (check, solve):
        with pytest.raises(InputError, match=f"locked: {fault}"):
            action(case)


def test_unusable_settings_are_refused():
    with pytest.raises(InputError, match="method: must be one of optimize"):
        solve(five_weeks(), "magic")
    with pytest.raises(InputError, match="seed"):
        solve(five_weeks(), seed=-1)
    with pytest.raises(InputError, match="time_limit"):
        Stop(time_limit=float("nan"))


def test_a_manual_plan_lists_broken_rules_up_to_a_limit():
    case = problem(product(mean=[5] * 30, sd=[0] * 30))
    plan = manual_plan(case, np.full((1, 30), 5.5))
    assert (plan.method, plan.lower_bound) == ("manual", None)
    assert plan.warnings[0] == "BOX-1, week 1: 5.5 is not a multiple of 1."
    assert plan.warnings[20] == "Broken rules not listed here: 10."


def test_a_plan_of_another_problem_is_refused():
    with pytest.raises(InputError, match="does not have the products and weeks"):
        simulate(problem(product(sku="B")), manual_plan(five_weeks(), [[0] * 5]))


def test_the_public_names_load_without_the_optimizer():
    assert all(callable(getattr(solvers, name)) for name in solvers.__all__)
    script = "import sys, solvers.planning.explaining.explanation; from solvers import *"
    script += "; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
