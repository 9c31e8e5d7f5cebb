"""Changeovers, carry-over and routes' own terms, against a model in plain loops and against brute force."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest

from solvers import InputError, Plan, Problem, evaluate, simulate
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.groups import take_group
from solvers.model.rules import check_locked
from solvers.model.runs import Runs
from solvers.model.setups import sequenced_lines
from solvers.model.stock import topping_up
from solvers.simulation.paths import simulate_arrays
from tests.solvers.plain_plant import play_plant, random_plant, with_own_routes_and_orders


def item(sku, mean, **keys):
    record = {"sku": sku, "mean": mean, "sd": [0] * len(mean), "setup_cost": 20, "holding_cost": 1, "shortage_cost": 50}
    return record | ({} if "routes" in keys else {"resource": "Mixer"}) | keys


def paints(**line):
    mixer = {"name": "Mixer", "capacity": 40, "carry_over": True, "set_up_for": "WHITE"}
    mixer["changeovers"] = [{"from": "dark", "to": "light", "time": 8, "cost": 90}]
    products = [
        item("WHITE", [10, 10, 10], family="light", setup_time=2),
        item("CREAM", [5, 0, 5], family="light", setup_time=2, min_quantity=5),
        item("BLACK", [0, 12, 12], family="dark", setup_time=2),
    ]
    families = [{"name": "light", "setup_cost": 5}, {"name": "dark", "setup_cost": 5}]
    return Problem.from_dict({"resources": [mixer | line], "families": families, "products": products})


PAINTED = [[30, 0, 0], [5, 5, 0], [0, 12, 12]]


def plan_of(quantities, sequence):
    products = [
        {"sku": sku, "quantity": row, "fill_rate": 1}
        for sku, row in zip(("WHITE", "CREAM", "BLACK"), quantities, strict=True)
    ]
    line = {"name": "Mixer", "load": [0] * 3, "price": [0] * 3, "sequence": sequence}
    head = {"method": "manual", "stopped_by": "done", "seconds": 0, "expected_cost": 0, "lower_bound": None}
    costs = {"setup": 0, "holding": 0, "shortage": 0}
    return Plan.from_dict(head | {"costs": costs, "products": products, "resources": [line]})


def random_runs(data, rng):
    """Random quantities in a random order, with a set-up for the next week here and there."""
    shape = (len(data.routes), data.weeks)
    quantities = rng.integers(1, 8, shape) * (rng.random(shape) < 0.45) * data.routes.multiple[:, None]
    orders = {}
    for line in sequenced_lines(data):
        weeks = [rng.permutation(line.routes[column > 0]).tolist() for column in quantities[line.routes].T]
        for order, following in pairwise(weeks):
            if line.carry_over and following and following[0] not in order and rng.random() < 0.5:
                order.append(following[0])
        orders[line.line] = weeks
    return Runs.from_orders(data, quantities, orders)


@pytest.mark.parametrize("seed", range(40))
def test_cost_load_and_broken_rules_are_those_of_the_plain_model(seed):
    problem = with_own_routes_and_orders(random_plant(seed), seed)
    data = to_arrays(problem)
    runs = random_runs(data, np.random.default_rng(seed))
    too_small = []
    cost, load, lacking = play_plant(problem, runs.quantities, runs.sequences(data), too_small)
    found = evaluate_arrays(data, runs)
    broken = [(rule.rule, data.sku[rule.product], rule.week) for rule in found.broken]
    assert found.load == pytest.approx(load)
    assert sorted(cell for rule, *cell in broken if rule == "min_quantity") == sorted(map(list, too_small))
    assert any(rule == "components" for rule, *_ in broken) == bool(lacking)
    if not lacking:
        assert found.expected_cost == pytest.approx(cost)
        assert simulate_arrays(data, runs, paths=2).mean_cost == pytest.approx(cost)


def test_the_order_of_a_plan_decides_its_cost():
    light_first = plan_of(PAINTED, [["WHITE", "CREAM"], ["CREAM", "BLACK"], ["BLACK"]])
    dark_first = plan_of(PAINTED, [["WHITE", "CREAM"], ["BLACK", "CREAM"], ["BLACK"]])
    assert evaluate(paints(), light_first).expected_cost == 80
    assert evaluate(paints(), dark_first).expected_cost == 220
    assert simulate(paints(), dark_first, paths=2).mean_cost == 220
    assert evaluate(paints(), PAINTED).sequences == {"Mixer": light_first.resources[0].sequence}


@pytest.mark.parametrize(
    ("sequence", "week", "words"),
    [
        ([["WHITE"], ["CREAM", "BLACK"], ["BLACK"]], 0, "leaves out the run of CREAM"),
        ([["WHITE", "BLACK", "CREAM"], ["CREAM", "BLACK"], ["BLACK"]], 0, "lists BLACK, which is not made"),
        ([["WHITE", "CREAM", "BLACK"], ["CREAM", "BLACK"], ["BLACK"]], 1, "set up for BLACK, which it does not make"),
    ],
)
def test_a_sequence_that_does_not_fit_its_quantities_is_a_broken_rule(sequence, week, words):
    (broken,) = [rule for rule in evaluate(paints(), plan_of(PAINTED, sequence)).broken if rule.rule == "sequence"]
    assert broken.week == week and words in broken.message


@pytest.mark.parametrize("sequence", [[["WHITE", "WHITE"], [], []], [["PINK"], [], []], [[]]])
def test_a_sequence_that_the_line_cannot_run_is_refused(sequence):
    with pytest.raises(InputError, match="the sequence of Mixer"):
        evaluate(paints(), plan_of(PAINTED, sequence))


def test_a_kept_order_binds_a_plan_and_a_bare_table():
    kept = paints(locked_sequence=[None, ["BLACK", "WHITE", "CREAM"], None])
    against = evaluate(kept, plan_of(PAINTED, [["WHITE", "CREAM"], ["CREAM", "BLACK"], ["BLACK"]]))
    assert [(rule.rule, rule.week) for rule in against.broken] == [("locked_sequence", 1)]
    assert evaluate(kept, PAINTED).sequences["Mixer"][1] == ["BLACK", "CREAM"]


def test_a_bare_table_sets_up_on_friday_where_monday_has_no_room():
    found = evaluate(paints(), [[30, 0, 0], [0, 0, 0], [0, 0, 40]])
    assert found.sequences["Mixer"] == [["WHITE"], ["BLACK"], ["BLACK"]]
    assert found.load.tolist() == [[30, 2, 40]] and not found.broken


def random_line(rng, products, weeks):
    skus = [f"P{number}" for number in range(products)]
    changeovers = [{"from": a, "to": b, "cost": int(rng.integers(0, 50))} for a, b in permutations(skus, 2)]
    line = {"name": "Mixer", "capacity": 1000, "carry_over": bool(rng.random() < 0.7), "changeovers": changeovers}
    return Problem.from_dict({"resources": [line], "products": [item(sku, [1] * weeks) for sku in skus]})


@pytest.mark.parametrize("seed", range(12))
def test_a_small_bare_table_gets_the_cheapest_order(seed):
    rng = np.random.default_rng(seed)
    problem = random_line(rng, products=4, weeks=3)
    table = 1.0 * (rng.random((4, 3)) < 0.6)
    weeks = [permutations([f"P{row}" for row in np.flatnonzero(column)]) for column in table.T]
    cheapest = min(play_plant(problem, table, {"Mixer": sequence})[0] for sequence in product(*weeks))
    assert evaluate(problem, table).expected_cost == pytest.approx(cheapest)


def test_a_large_bare_table_runs_from_light_to_dark():
    shades = np.random.default_rng(0).permutation(20).tolist()
    changeovers = [{"from": f"S{a}", "to": f"S{b}", "cost": 100} for a in shades for b in shades if b < a]
    line = {"name": "Mixer", "capacity": 1000, "changeovers": changeovers}
    problem = Problem.from_dict({"resources": [line], "products": [item(f"S{shade}", [1]) for shade in shades]})
    assert evaluate(problem, np.ones((20, 1))).sequences["Mixer"] == [[f"S{shade}" for shade in range(20)]]


def test_a_skipped_run_leaves_the_line_set_up_for_what_ran_before():
    mixer = {"name": "Mixer", "capacity": 40, "carry_over": True, "set_up_for": "A"}
    mixer["changeovers"] = [{"from": "A", "to": "C", "cost": 1000}]
    products = [item("A", [5, 0]), item("B", [5, 0], components={"PART": 1}), item("C", [0, 5])]
    problem = Problem.from_dict(
        {"resources": [mixer], "products": [*products, {"sku": "PART", "setup_cost": 0, "holding_cost": 0}]}
    )
    without_parts = [[5, 0], [5, 0], [0, 5], [0, 0]]
    assert evaluate(problem, without_parts).costs.setup == 40
    assert simulate(problem, without_parts, paths=2).costs.setup == 1020


def test_a_group_keeps_its_changeovers():
    problem = paints().to_dict()
    problem["resources"].insert(0, {"name": "Other", "capacity": 9})
    problem["products"].insert(0, item("LOOSE", [0, 0, 0], resource="Other"))
    group = take_group(to_arrays(Problem.from_dict(problem)), np.array([1, 2, 3]))
    assert evaluate_arrays(group.data, PAINTED).expected_cost == 80


def test_firm_runs_are_refused_only_if_no_order_could_hold_them():
    def firm(white, cream):
        problem = paints().to_dict()
        problem["products"][0]["firm"] = white
        problem["products"][1]["firm"] = cream
        return to_arrays(Problem.from_dict(problem))

    check_locked(firm([40, None, None], [None, None, 2]))
    with pytest.raises(InputError, match="over the limit"):
        check_locked(firm([34, None, None], [5, None, None]))
    with pytest.raises(InputError, match="under the smallest run"):
        check_locked(firm([None] * 3, [2, None, None]))


def two_suppliers(**keys):
    routes = [{"supplier": "Far", "lead_time": 3}, {"supplier": "Near", "lead_time": 0, "extra_unit_cost": 1}]
    record = item("A", [100] * 10, routes=routes, multiple=0, initial_stock=330, shortage_cost=9) | {"sd": [12] * 10}
    return Problem.from_dict({"products": [record | keys]})


FROM_BOTH = [[200, 0, 150, 0, 0, 150, 0, 0, 0, 0], [0, 0, 0, 0, 80, 0, 0, 0, 0, 110]]


def test_a_run_that_another_overtakes_is_not_resized():
    resized = topping_up(to_arrays(two_suppliers()), np.array(FROM_BOTH, dtype=float))
    assert np.argwhere(resized).tolist() == [[0, 0], [0, 5], [1, 4], [1, 9]]


@pytest.mark.parametrize("keys", [{}, {"unmet": "lost"}, {"shelf_life": 3}])
def test_expected_and_simulated_cost_agree_where_lead_times_differ(keys):
    problem = two_suppliers(**keys)
    simulated = simulate(problem, FROM_BOTH, paths=20_000)
    assert evaluate(problem, FROM_BOTH).expected_cost == pytest.approx(simulated.mean_cost, rel=0.01)
