"""A line's order of runs, from one Monday to the next."""

import numpy as np
import pytest

from solvers import Problem
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays, planned_runs
from solvers.model.ordering import with_quantities
from solvers.model.rules import broken_rules, check_locked
from solvers.planning.explaining.changes import OrderChange, order_changes
from solvers.planning.explaining.tracing import ShortageCause, trace_shortage
from solvers.planning.firming import fitted
from solvers.planning.rolling import open_receipts, roll_forward, with_previous
from solvers.planning.steady_order import steady_order
from tests.solvers.model.test_setups import PAINTED, item, paints, plan_of, random_runs
from tests.solvers.plain_plant import random_plant, with_own_routes_and_orders

LIGHT_FIRST = [["WHITE", "CREAM"], ["CREAM", "BLACK"], ["BLACK"]]
DARK_FIRST = [["WHITE", "CREAM"], ["BLACK", "CREAM"], ["BLACK"]]


def test_the_next_week_opens_with_what_the_line_ran_last():
    plan = plan_of(PAINTED, LIGHT_FIRST)
    assert [roll_forward(paints(), plan, {}, weeks).resources[0].set_up_for for weeks in (1, 2)] == ["CREAM", "BLACK"]


def test_a_plan_hands_its_order_on_as_the_previous_one():
    followed = with_previous(paints(), plan_of(PAINTED, DARK_FIRST), passed=1)
    assert followed.resources[0].previous_sequence == [["BLACK", "CREAM"], ["BLACK"], None]
    assert Problem.from_dict(followed.to_dict()) == followed


@pytest.mark.parametrize(("changeover", "steadiness", "kept"), [(0.1, 1, True), (90, 1, False), (0.1, 0, False)])
def test_a_steady_plan_keeps_its_order_unless_another_saves_enough(changeover, steadiness, kept):
    changeovers = [{"from": "CREAM", "to": "WHITE", "cost": changeover}]
    before = [["CREAM", "WHITE"], None, None]
    problem = paints(carry_over=False, set_up_for=None, changeovers=changeovers, previous_sequence=before)
    data = to_arrays(problem.model_copy(update={"steadiness": steadiness}))
    cheapest = planned_runs(data, plan_of(PAINTED, LIGHT_FIRST))
    assert (steady_order(data, cheapest).sequences(data)["Mixer"][0] == before[0]) == kept


def test_a_changed_order_is_named_and_an_added_run_is_none():
    data = to_arrays(paints())
    old = planned_runs(data, plan_of(PAINTED, LIGHT_FIRST))
    new = planned_runs(data, plan_of([[30, 0, 5], *PAINTED[1:]], [*DARK_FIRST[:2], ["WHITE", "BLACK"]]))
    assert order_changes(data, old, data, new, 0) == [OrderChange("Mixer", 1, LIGHT_FIRST[1], DARK_FIRST[1])]


@pytest.mark.parametrize("seed", range(15))
def test_other_quantities_keep_the_order_of_the_runs_that_stay(seed):
    data = to_arrays(with_own_routes_and_orders(random_plant(seed), seed))
    old, other = (random_runs(data, np.random.default_rng([seed, number])) for number in (0, 1))
    new = with_quantities(data, old, other.quantities)
    assert not [rule for rule in broken_rules(data, new) if rule.rule == "sequence"]
    assert not order_changes(data, old, data, new, 0, data.weeks)


def test_a_small_firm_run_stays_firm_where_it_goes_on():
    def firm_cream(set_up_for):
        problem = paints(set_up_for=set_up_for).to_dict()
        problem["products"][1]["firm"] = [2, None, None]
        problem = fitted(Problem.from_dict(problem))
        check_locked(to_arrays(problem))
        return problem.products[1].firm[0]

    assert (firm_cream("CREAM"), firm_cream("WHITE")) == (2, 0)


def test_each_route_has_its_own_lead_time_and_components_in_receipts_and_causes():
    routes = [{"components": {"PART": 1}}, {"supplier": "Far", "lead_time": 2}]
    part = {"sku": "PART", "setup_cost": 0, "holding_cost": 0, "lead_time": 5}
    data = to_arrays(Problem.from_dict({"products": [item("A", [9, 9, 9], routes=routes), part]}))
    made = np.array([[0.0, 0, 0], [27, 0, 0], [0, 0, 0]])
    assert open_receipts(data, made)[0].tolist() == [0, 27, 0]
    assert trace_shortage(data, made, 0, 1) == [
        ShortageCause("lead_time", (0,), -1),
        ShortageCause("lead_time", (0, 1), -4),
    ]
    assert evaluate_arrays(data, made).backlog[0].tolist() == [9, 18, 0]
