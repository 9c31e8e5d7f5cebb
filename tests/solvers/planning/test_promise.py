from dataclasses import astuple

import numpy as np
import pytest
from scipy.stats import norm

import solvers
from solvers.formats.problem import Problem
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.flow import as_components_allow
from solvers.model.on_time import on_time_chances
from solvers.model.rules import broken_rules
from solvers.planning.promise import SAFE_CHANCE, Request, promise
from solvers.planning.promise.request import with_order
from tests.solvers.plain_plant import play_plant, random_plant, with_own_routes_and_orders

WEEKS = 6
COSTS = {"setup_cost": 100, "holding_cost": 1, "shortage_cost": 20, "distribution": "normal"}


def product(sku, **keys):
    return {"sku": sku, "mean": [100] * WEEKS, "sd": [20] * WEEKS, **COSTS, **keys}


def problem(*products, capacity=None, execution="fixed"):
    lines = [{"name": "L", "capacity": capacity}] if capacity else []
    placed = [each | {"resource": "L"} if capacity else each for each in products]
    return Problem.from_dict({"execution": execution, "resources": lines, "products": placed})


def played_chance(data, own, week, paths=100_000):
    """Plays the first product week by week. `data` has the order, which ships last of its week's."""
    random = np.random.default_rng(5)
    stock = np.full(paths, data.initial_stock[0])
    surprise = np.zeros(paths)
    for now in range(week + 1):
        if own[now]:
            made = np.maximum(own[now] + surprise, 0) if data.top_up else own[now]
            surprise -= made - own[now]
            stock += made
        if now == week:
            # Orders ship ahead of what other customers still wait for.
            arrived = made if own[now] else 0
            return float(np.mean(np.maximum(stock - arrived, 0) + arrived >= data.orders[0, now] - 1e-9))
        error = random.normal(0, data.sd[0, now], paths)
        stock -= data.mean[0, now] + error
        surprise += error
    raise AssertionError


def test_the_chance_is_that_of_the_stock_left_by_the_weeks_before():
    data = to_arrays(problem(product("A", initial_stock=450)))
    found = promise(data, np.zeros((1, WEEKS)), Request(0, 3, 120))
    assert found.chance == pytest.approx(norm.cdf(450 - 119, 300, 20 * np.sqrt(3)), abs=0.01)


@pytest.mark.parametrize("execution", ["fixed", "top_up"])
@pytest.mark.parametrize("seed", range(4))
def test_chances_agree_with_a_simulation_before_and_after_replanning(execution, seed):
    random = np.random.default_rng(seed)
    data = to_arrays(problem(product("A", initial_stock=30, orders=[0, 40, 0, 60, 0, 0]), execution=execution))
    plan = np.array([[210.0, 0, 220, 0, 200, 0]])
    request = Request(0, int(random.choice([1, 3, 5])), float(random.integers(90, 160)), back=seed % 2, ahead=seed % 3)
    found = promise(data, plan, request)
    ordered = with_order(data, request)
    assert found.chance == pytest.approx(played_chance(ordered, plan[0], request.week), abs=0.015)
    replanned = played_chance(ordered, found.replan.quantities[0], request.week)
    assert found.replan.chance == pytest.approx(replanned, abs=0.015)
    assert found.replan.week == request.week and found.replan.chance >= SAFE_CHANCE


def test_a_date_is_not_safe_if_it_takes_the_stock_of_an_earlier_promise():
    certain = {"mean": [0] * WEEKS, "sd": [0] * WEEKS}
    data = to_arrays(problem(product("A", initial_stock=100, orders=[0, 0, 100, 0, 0, 0], **certain)))
    found = promise(data, np.array([[0.0, 0, 0, 0, 80, 0]]), Request(0, 0, 50))
    assert (found.chance, found.endangered, found.safe_week) == (1, [(0, 2, 1, 0)], 4)


def test_on_a_full_line_the_run_that_costs_least_to_move_is_pushed_aside():
    certain = {"mean": [0, 0, 50, 0, 0, 0], "sd": [0] * WEEKS}
    rush = product("A", mean=[0] * WEEKS, sd=[0] * WEEKS, holding_cost=9)
    data = to_arrays(problem(rush, product("B", **certain, holding_cost=3), product("C", **certain), capacity=100))
    plan = np.zeros((3, WEEKS))
    plan[1:, 2] = 50
    replan = promise(data, plan, Request(0, 2, 50)).replan
    assert list(map(astuple, replan.changes)) == [(0, 2, 0, 50, 0), (2, 1, 0, 50, 2), (2, 2, 50, 0, 2)]
    # A's set-up, and C's 50 units held for a week.
    assert replan.cost == pytest.approx(100 + 50)


def test_firm_runs_and_the_lead_time_put_the_date_off():
    nothing = {"mean": [0] * WEEKS, "sd": [0] * WEEKS}
    firm = product("B", **nothing, firm=[100, 100, None, None, None, None])
    data = to_arrays(problem(product("A", **nothing, lead_time=1), firm, capacity=100))
    plan = np.nan_to_num(data.locked)
    found = promise(data, plan, Request(0, 1, 150))
    assert (found.chance, found.safe_week, found.replan.week) == (0, None, 4)
    assert promise(data, plan, Request(0, 1, 1000)).replan is None


@pytest.mark.parametrize("seed", range(6))
def test_a_replan_obeys_every_rule_and_costs_what_it_says(seed):
    random = np.random.default_rng(seed)
    rules = [{}, {"multiple": 25}, {"min_quantity": 150}, {"max_quantity": 260}, {"setup_time": 30}]
    products = [product(f"P{n}", initial_stock=130, **rules[(n + seed) % 5]) for n in range(5)]
    posed = problem(*products, capacity=620, execution="top_up")
    data, plan = to_arrays(posed), solvers.solve(posed, "lot_for_lot").quantities
    request = Request(0, int(random.integers(1, WEEKS)), float(random.integers(200, 450)))
    replan = promise(data, plan, request).replan
    ordered = with_order(data, request.in_week(replan.week))
    assert not broken_rules(ordered, replan.quantities)
    rises = evaluate_arrays(ordered, replan.quantities).product_costs - evaluate_arrays(data, plan).product_costs
    assert replan.cost == pytest.approx(rises[0] + np.maximum(rises[1:], 0).sum())
    assert replan.chance >= SAFE_CHANCE


NOTHING = {"mean": [0] * WEEKS, "sd": [0] * WEEKS}


def assembly(parts, part_lead_time=20, **keys):
    part = {"sku": "PART", "setup_cost": 5, "holding_cost": 0.1, "initial_stock": parts, "lead_time": part_lead_time}
    return to_arrays(problem(product("A", **NOTHING, components={"PART": 2}) | keys, part, execution="top_up"))


def makes_thirty(data):
    plan = np.zeros((len(data.routes), WEEKS))
    plan[0, 0] = 30
    return plan


@pytest.mark.parametrize(("parts", "most"), [(60, 30), (59, 29), (0, 0), (180, 90)])
def test_no_more_is_promised_than_the_components_allow(parts, most):
    data = assembly(parts)
    beyond = promise(data, makes_thirty(data), Request(0, 3, most + 1))
    assert (beyond.chance, beyond.safe_week, beyond.replan) == (0, None, None)
    if most:
        assert promise(data, makes_thirty(data), Request(0, 3, most)).replan.week == 3


def test_components_are_ordered_in_time_or_put_the_date_off():
    data = assembly(60, part_lead_time=3)
    replan = promise(data, makes_thirty(data), Request(0, 1, 90)).replan
    assert replan.week == 3
    assert list(map(astuple, replan.changes)) == [(0, 3, 0, 60, 0), (1, 0, 0, 120, 1)]


def test_what_the_components_do_not_allow_is_bought():
    data = assembly(100, routes=[{}, {"supplier": "S", "components": {}, "lead_time": 2, "extra_unit_cost": 30}])
    replan = promise(data, makes_thirty(data), Request(0, 1, 90)).replan
    assert replan.week == 2
    assert replan.quantities.sum(axis=1).tolist() == [50, 40, 0]


def test_a_top_up_cannot_grow_beyond_its_components():
    def chance(parts):
        demand = {"mean": [100, 140, 0, 0, 0, 0], "sd": [30, 0, 0, 0, 0, 0], "orders": [0, 140, 0, 0, 0, 0]}
        data = assembly(parts, initial_stock=200, **demand)
        return on_time_chances(data, np.array([[0.0, 50, 0, 0, 0, 0], [0] * WEEKS]), [0], [1], [140])[0]

    assert chance(1000) == pytest.approx(1, abs=0.005)
    assert chance(100) == pytest.approx(norm.cdf(111, 100, 30), abs=0.01)


def test_a_new_order_does_not_pass_one_that_is_late():
    late = product("A", **NOTHING, initial_stock=100, orders=[0, 0, 500, 0, 0, 0], lead_time=4)
    found = promise(to_arrays(problem(late)), np.array([[450.0, 0, 0, 0, 0, 0]]), Request(0, 0, 50))
    assert (found.endangered, found.safe_week, found.replan.week) == ([(0, 2, 0, 0)], 4, 4)


def test_replanning_serves_a_late_order_first():
    late = product("A", **NOTHING, initial_stock=100, orders=[0, 0, 0, 0, 500, 0])
    replan = promise(to_arrays(problem(late)), np.zeros((1, WEEKS)), Request(0, 0, 50)).replan
    assert replan.week == 0
    assert replan.quantities.sum() >= 450 and not replan.quantities[0, 1:4].any()


@pytest.mark.parametrize("multiple", [0, 1, 50])
def test_an_order_that_its_own_run_covers_is_not_at_risk_from_rounding(multiple):
    item = product("A", initial_stock=200, orders=[0, 3000, 0, 0, 0, 0], multiple=multiple)
    data = to_arrays(problem(item, execution="top_up"))
    assert on_time_chances(data, np.array([[0.0, 2900, 0, 0, 0, 0]]), [0], [1], [3000])[0] > 0.99


@pytest.mark.parametrize("seed", range(16))
def test_a_replan_of_a_whole_plant_obeys_its_rules_and_ships_the_order(seed):
    random = np.random.default_rng(seed)
    posed = with_own_routes_and_orders(random_plant(seed, losses=0.2, capacity=60), seed)
    data = to_arrays(posed)
    table = 10 * (random.random((len(data.routes), WEEKS)) < 0.5) * 1.0
    runs = evaluate_arrays(data, as_components_allow(data, table)).runs
    request = Request(int(random.integers(3)), int(random.integers(2, WEEKS)), float(random.integers(20, 50)))
    replan = promise(data, runs, request).replan
    ordered = with_order(data, request.in_week(replan.week))
    _, load, lacking = play_plant(posed, replan.quantities, replan.runs.sequences(data))
    assert not lacking and (load <= np.maximum(data.lines.limit, evaluate_arrays(data, runs).load) + 1e-6).all()
    assert not [rule for rule in broken_rules(ordered, replan.runs) if rule.rule == "sequence"]
    assert on_time_chances(ordered, replan.quantities, [request.row], [replan.week], [request.quantity]) == [1]
