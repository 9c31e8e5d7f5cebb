"""A comparison sees every key of the problem, and gives each figure the name that it has on a plan's own page."""

import json

import pytest

from planner.decisions.compare import figures
from planner.decisions.compare.comparison import Comparison
from planner.decisions.compare.differing import differing_inputs
from planner.decisions.compare.orders import changed_orders
from planner.plans.reading import read
from planner.plans.summary.headline import headline_of
from planner.runs.models import Run
from solvers import Problem
from tests.planner.decisions.made import product, typed, url
from tests.planner.plans.plans import words
from tests.planner.plans.sequenced import sequenced_plan

WEEKLY = [4.0, 4.0]
RUN_SIZES = {"setup_cost": 4, "min_quantity": 1, "max_quantity": 90, "multiple": 1, "lead_time": 1}
KEPT = {"locked": [None, 0], "firm": [0, None], "previous": [3, 3]}
RICH = {
    "capacity_reserve": 0.1,
    "steadiness": 0.5,
    "resources": [
        {"name": "Crew", "capacity": [50, 60], "overtime_limit": 4, "overtime_cost": 2},
        {"name": "Press", "capacity": 90, "changeovers": [{"from": "A", "to": "Tins", "time": 2, "cost": 3}]},
    ],
    "families": [{"name": "Tins", "setup_cost": 2, "setup_time": 1}],
    "products": [
        {
            **{"sku": "A", "mean": WEEKLY, "sd": [1, 1], "receipts": [1, 1], "orders": [1, 1], "persistence": 0.2},
            **{"holding_cost": 1, "shortage_cost": 9, "unit_cost": 2, "min_stock": 1, "shelf_life": 4, **RUN_SIZES},
            "components": {"B": 2},
            "routes": [
                {"resource": "Press", "capacity_use": 2, "setup_time": 1, "also_uses": {"Crew": 1}, **RUN_SIZES},
                {"supplier": "Acme", "extra_unit_cost": 1, "components": {"B": 1}, **KEPT},
            ],
        },
        {"sku": "B", "family": "Tins", "resource": "Press", "setup_cost": 1, "holding_cost": 1, **KEPT},
    ],
}


def figure_paths(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from figure_paths(inner, (*path, key))
    elif isinstance(value, int | float):
        yield path


def inputs_between(plan, *documents):
    """The plan's own figures do not matter here, so it stands in for that of each problem."""
    comparison = Comparison([plan] * len(documents))
    for side, document in zip(comparison.sides, documents, strict=True):
        run = Run()
        run.set_problem(Problem.from_dict(document))
        object.__setattr__(side, "run", run)
    return differing_inputs(comparison)


@pytest.fixture
def any_plan(plant):
    return typed(plant, product("A", WEEKLY, WEEKLY), product("B", WEEKLY, WEEKLY))


def test_any_one_figure_that_differs_is_found_and_nothing_else(any_plan):
    assert inputs_between(any_plan, RICH, RICH) == []
    paths = list(figure_paths(RICH))
    assert len(paths) > 50
    for *owners, key in paths:
        other = json.loads(json.dumps(RICH))
        owner = other
        for step in owners:
            owner = owner[step]
        owner[key] += 1 if isinstance(owner[key], int) else 0.25
        found = inputs_between(any_plan, RICH, other)
        assert len(found) == 1, (owners, key, [each.label for each in found])


def test_a_component_a_route_and_a_changeover_are_named(any_plan):
    other = json.loads(json.dumps(RICH))
    other["products"][0]["components"]["B"] = 3
    other["products"][1] |= {"resource": None, "routes": [{"resource": "Press"}, {"supplier": "Bolt", "lead_time": 3}]}
    other["resources"][1] |= {"carry_over": True, "changeovers": [{"from": "A", "to": "Tins", "time": 5, "cost": 3}]}
    found = {(each.label, *each.items): each.values[:, 0].tolist() for each in inputs_between(any_plan, RICH, other)}
    assert found == {
        ("Keeps its set-up", "Press"): ["No", "Yes"],
        ("Changeover time (line capacity)", "Press: A → Tins"): [2, 5],
        ("Components (units)", "A: B"): [2, 3],
        ("Route", "B: Bolt"): ["No", "Yes; Lead time (weeks) 3"],
    }


def test_lost_sales_are_not_late_and_purchases_need_no_set_up(plant):
    bought = {"routes": [{"supplier": "Acme"}]}
    runs = [
        typed(
            plant,
            product("Lost", [10, 10], [10, last], unmet="lost"),
            product("Late", [10, 10], [7, 13]),
            product("Bought", [5, 5], [5, 5], **bought),
        )
        for last in (6, 0)
    ]
    found = {figure.label: figure.values for figure in figures.service(Comparison(runs))}
    assert found["Shipped late (units)"] == pytest.approx([3, 3])
    assert found["Lost sales (units)"] == pytest.approx([4, 10])
    assert (found["Production (units)"], found["Purchases (units)"]) == ([36, 30], [10, 10])
    assert found["Set-ups"] == [headline_of(read(run)).setups for run in runs] == [4, 3]


def test_another_unit_cost_is_counted_with_production(plant):
    runs = [typed(plant, product("A", [10], [10], unit_cost=cost)) for cost in (3, 2)]
    found = {figure.label: figure.values for figure in figures.costs(Comparison(runs))}
    assert (found["Expected cost"], found["Expected cost with production cost"]) == ([100, 100], [130, 120])


def test_a_changed_order_is_named_and_a_dropped_run_is_none(plant, as_owner):
    first = sequenced_plan(plant, [["A", "B", "C"], ["C", "B", "A"]])
    second = sequenced_plan(plant, [["A", "C"], ["C", "A", "B"]])
    (changed,) = changed_orders(Comparison([first, second]))
    assert (changed.line, changed.week.index, changed.is_changed) == ("Filler", 1, [False, True])
    assert "C → B → A C → A → B" in words(as_owner.get(url("compare", plans=[first, second])))
