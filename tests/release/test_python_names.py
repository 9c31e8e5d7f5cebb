"""A program written against release 0.1.0 keeps working. This file is such a program: add to it, but change nothing."""

import json

import numpy as np
import pytest

from solvers import (
    Evaluation,
    InputError,
    Plan,
    Problem,
    Product,
    Progress,
    Resource,
    Simulation,
    Stop,
    calculators,
    evaluate,
    simulate,
    solve,
)
from tests.release.visiting import USERS, differences

BOX = {"sku": "BOX-1", "mean": [25, 17, 23, 16, 10], "sd": [2, 3, 3, 3, 2], "resource": "Press"}
BOX |= {"setup_cost": 150, "holding_cost": 2, "shortage_cost": 50}
PRESS = {"name": "Press", "capacity": [120, 120, 120, 0, 120]}
PROBLEM = Problem(resources=[Resource(**PRESS)], products=[Product(**BOX)])
ANSWERS = {route: answer for user in USERS.values() for route, answer in user["api"].items()}
STORED_RUNS = [route.removesuffix("/problem") for route in ANSWERS if route.endswith("/problem")]
API_ONLY = {"run", "name", "start", "currency"}


def test_a_problem_is_read_and_written():
    file = {"version": 1, "execution": "top_up", "resources": [PRESS], "products": [BOX]}
    assert Problem.from_dict(file) == Problem.from_json(json.dumps(file)) == PROBLEM
    assert PROBLEM.to_dict() == file


def test_solve_takes_its_arguments_by_position_and_by_name():
    steps = []
    stop = Stop(time_limit=30, gap=0.0001, cancelled=lambda: False)
    plan = solve(PROBLEM, "optimize", stop, steps.append, 0)
    named = solve(problem=PROBLEM, method="optimize", stop=stop, progress=None, seed=0)
    assert plan.quantities.tolist() == named.quantities.tolist() == [[47, 0, 50, 0, 0]]
    assert plan.expected_cost == pytest.approx(480.69, abs=0.005)
    assert 0 <= plan.gap <= 0.001
    assert steps[-1] == Progress(seconds=steps[-1].seconds, cost=plan.expected_cost, lower_bound=plan.lower_bound)
    assert Plan.from_dict(plan.to_dict()) == Plan.from_json(json.dumps(plan.to_dict())) == plan
    assert (Stop().time_limit, Stop().gap, Stop().cancelled) == (30, 0.0001, None)


def test_an_evaluation_has_its_figures():
    judged = evaluate(problem=PROBLEM, quantities=[[44, 0, 48, 0, 0]])
    assert isinstance(judged, Evaluation)
    assert judged.expected_cost == pytest.approx(527.85, abs=0.005)
    assert judged.costs.setup == 300
    assert judged.fill_rate == pytest.approx(0.9773, abs=5e-5)
    assert judged.broken == []
    assert judged.net_stock.tolist() == [[19, 2, 27, 11, 1]]
    assert judged.backlog.shape == (1, 5)
    assert judged.load.tolist() == [[44, 0, 48, 0, 0]]


def test_a_simulation_has_its_figures():
    simulated = simulate(problem=PROBLEM, plan=[[47, 0, 50, 0, 0]], paths=1000, seed=0)
    assert isinstance(simulated, Simulation)
    assert simulated.mean_cost == pytest.approx(480.69, abs=4 * simulated.standard_error)
    assert simulated.cost_range[0] < simulated.mean_cost < simulated.cost_range[1]
    assert 0.99 < simulated.fill_rate <= 1
    assert simulated.shortage_chance.shape == simulated.path.demand.shape == (1, 5)
    assert simulated.total_costs[0] == pytest.approx(simulated.path.total_cost)


def test_bad_input_names_its_place():
    with pytest.raises(ValueError, match="must be at least 0") as raised:
        Problem.from_dict({"resources": [PRESS], "products": [BOX | {"mean": [25, -1, 23, 16, 10]}]})
    assert isinstance(raised.value, InputError)
    fault = raised.value.faults[0]
    assert fault.message == "must be at least 0"
    assert fault.path == ("products", 0, "mean", 1)
    assert fault.place == "product BOX-1, mean, week 2"


def test_a_calculator_runs_its_example():
    schrady = calculators.calculator_named(name="schrady")
    assert schrady.run(schrady.example) != schrady.run(schrady.example | {"return_fraction": 0.5})


@pytest.mark.parametrize("run", STORED_RUNS)
def test_a_released_plan_file_still_costs_what_it_says(run):
    problem = Problem.from_dict(ANSWERS[f"{run}/problem"])
    stored = ANSWERS[f"{run}/plan"]
    plan = Plan.from_dict(stored)
    assert problem.to_dict() == ANSWERS[f"{run}/problem"]
    assert differences({key: stored[key] for key in stored.keys() - API_ONLY}, plan.to_dict(), "plan") == []
    assert np.isclose(evaluate(problem, plan.quantities).expected_cost, stored["expected_cost"], rtol=1e-3)
