"""Small made-up problems that were once planned badly or refused."""

from pathlib import Path

import numpy as np
import pytest

from solvers import Problem, Stop, evaluate, solve

SETTLED = Stop(time_limit=np.inf, patient=False)


def case(name, **keys):
    problem = Problem.from_json((Path(__file__).parent / "cases" / f"{name}.json").read_bytes())
    return problem.model_copy(update=keys)


def test_chairs_are_bought_until_their_legs_can_arrive():
    plan = solve(case("make-or-buy"), stop=SETTLED)
    assert (plan.expected_cost, plan.stopped_by) == (53, "gap")
    assert plan.route_quantities.tolist() == [[0, 10], [10, 0], [40, 0]]


def test_each_supplier_has_its_own_lead_time_and_pack():
    plan = solve(case("two-suppliers"), stop=SETTLED)
    assert (plan.expected_cost, plan.lower_bound) == (57, pytest.approx(57))
    assert all(route.supplier for route in plan.products[0].routes)


@pytest.mark.parametrize("steadiness", [0, 1])
def test_a_previous_plan_that_lacks_components_is_repaired_with_no_time(steadiness):
    problem = case("previous-lacks-components", steadiness=steadiness)
    plan = solve(problem, stop=Stop(time_limit=0))
    assert not evaluate(problem, plan).broken
    assert plan.expected_cost <= 13_000


def test_components_that_expire_are_made_again():
    plan = solve(case("perishable-components-small", capacity_reserve=0), stop=SETTLED)
    assert plan.expected_cost <= 7000
    assert plan.lower_bound is None


def test_a_fill_rate_target_is_met_and_not_overshot():
    plan = solve(case("target-overshot"), stop=SETTLED)
    assert round(plan.expected_cost) <= 2442
    assert not any("target" in warning for warning in plan.warnings)


@pytest.mark.slow
def test_more_capacity_is_no_dearer():
    less, more = (solve(case(name), stop=SETTLED).expected_cost for name in ("less-capacity", "more-capacity"))
    assert more <= less <= 17_000
