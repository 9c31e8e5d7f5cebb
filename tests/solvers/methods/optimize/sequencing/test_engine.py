"""What holds for every plan of a sequenced line, whatever else the problem has and however the search ends."""

import numpy as np
import pytest

from benchmarks.sequencing.make_shaded import make_shaded
from solvers import InputError, Problem, Stop, evaluate, solve
from tests.solvers.linked_problems import with_locks, with_losses_and_targets
from tests.solvers.methods.optimize.sequencing.sequenced_problems import paints, sequenced_problem
from tests.solvers.plain_plant import play_plant, random_plant, with_own_routes_and_orders

QUICK = Stop(time_limit=np.inf, patient=False)
AT_ONCE = Stop(time_limit=0)


def as_previous(problem, plan, **keys):
    lines = zip(problem["resources"], plan.resources, strict=True)
    products = zip(problem["products"], plan.products, strict=True)
    return Problem.from_dict(
        problem
        | {"resources": [line | {"previous_sequence": planned.sequence} for line, planned in lines]}
        | {"products": [product | {"previous": planned.quantity} for product, planned in products]}
        | keys
    )


@pytest.mark.parametrize("seed", range(10))
def test_every_feature_together_gets_a_plan_that_obeys_the_rules(seed):
    free = with_losses_and_targets(sequenced_problem(seed), seed)
    rough = solve(Problem.from_dict(free), stop=AT_ONCE)
    assert not evaluate(Problem.from_dict(free), rough).broken
    locked = with_locks(free | {"capacity_reserve": 0}, rough, seed)
    assert not evaluate(locked, solve(locked, stop=Stop(time_limit=0.3))).broken


@pytest.mark.parametrize("seed", range(6))
def test_plain_loops_agree_with_the_plan(seed):
    problem = with_own_routes_and_orders(random_plant(seed, capacity=30), seed)
    plan = solve(problem, stop=QUICK)
    too_small = []
    sequences = {line.name: line.sequence for line in plan.resources if line.sequence}
    cost, load, lacking = play_plant(problem, plan.route_quantities, sequences, too_small)
    assert plan.expected_cost == pytest.approx(cost)
    assert (load[:2] <= 30 + 1e-6).all()
    assert not lacking + too_small


def test_with_no_time_the_plan_is_usable_and_a_search_improves_it():
    problem = Problem.from_dict(make_shaded(lines=1, products=7, weeks=6))
    rough, searched = solve(problem, stop=AT_ONCE), solve(problem, stop=QUICK)
    assert not evaluate(problem, rough).broken
    assert rough.fill_rate > 0.9
    assert searched.expected_cost < rough.expected_cost < 2 * searched.expected_cost


def test_with_no_time_a_start_is_kept_with_its_order():
    problem = make_shaded(lines=1, products=7, weeks=6)
    good = solve(Problem.from_dict(problem), stop=QUICK)
    assert solve(as_previous(problem, good, steadiness=0), stop=AT_ONCE).expected_cost <= good.expected_cost + 1e-6


def test_a_steady_plan_keeps_its_order_where_that_costs_nothing():
    problem = make_shaded(lines=1, products=8, weeks=6)
    first = solve(Problem.from_dict(problem), stop=QUICK)
    problem["products"][0]["initial_stock"] += 3
    second = solve(as_previous(problem, first), stop=QUICK, seed=7)
    assert second.resources[0].sequence[:4] == first.resources[0].sequence[:4]


def test_a_kept_order_is_obeyed_though_it_is_dear():
    problem = paints(locked_sequence=[None, ["BLACK", "CREAM"], None])
    for product, units in zip(problem["products"][1:], (5, 12), strict=True):
        product["locked"] = [None, units, None]
    plan = solve(Problem.from_dict(problem), stop=QUICK)
    week = plan.resources[0].sequence[1]
    assert week.index("BLACK") < week.index("CREAM")
    assert plan.costs.setup > 90


def test_a_small_locked_run_gets_the_earlier_run_that_it_goes_on_from():
    problem = paints()
    problem["products"][2] |= {"min_quantity": 10, "locked": [None, None, 3], "mean": [0, 0, 3]}
    plan = solve(Problem.from_dict(problem), stop=AT_ONCE)
    assert not evaluate(Problem.from_dict(problem), plan).broken
    assert plan.resources[0].sequence[2][0] == "BLACK"


def test_a_locked_total_is_split_over_the_lines_that_have_room():
    problem = paints(capacity=[0, 9, 40])
    problem["resources"].append({"name": "Vat", "capacity": 12, "carry_over": True})
    white = problem["products"][0]
    routes = [{"resource": white.pop("resource"), "setup_time": white.pop("setup_time")}, {"resource": "Vat"}]
    white |= {"routes": routes, "locked": [12, 21, None]}
    plan = solve(Problem.from_dict(problem), stop=AT_ONCE)
    assert [route.quantity[:2] for route in plan.products[0].routes] == [[0, 9], [12, 12]]


def test_locked_runs_that_fit_in_no_allowed_order_are_refused():
    problem = paints(locked_sequence=[["BLACK", "CREAM"], None, None])
    for product, units in zip(problem["products"], (0, 15, 15), strict=True):
        product["locked"] = [units, None, None]
    with pytest.raises(InputError, match="Mixer, week 1"):
        solve(Problem.from_dict(problem), stop=AT_ONCE)


def test_a_search_reports_falling_costs_and_can_be_cancelled():
    problem = Problem.from_dict(make_shaded(lines=1, products=20, weeks=12))
    costs = []

    def note(progress):
        if progress.cost is not None:
            costs.append(round(progress.cost, 3))

    plan = solve(problem, stop=Stop(time_limit=np.inf, cancelled=lambda: len(set(costs)) > 1), progress=note)
    assert plan.stopped_by == "cancelled"
    assert costs == sorted(costs, reverse=True)
    assert plan.expected_cost <= costs[-1] + 1e-3
    assert not evaluate(problem, plan).broken
