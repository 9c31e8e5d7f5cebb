from datetime import date

import numpy as np
import pytest

from planner.catalog.models import Calendar
from planner.plans.reading import read
from planner.schedule.effects import effect_of
from planner.schedule.schedule import schedule_of
from solvers.model.evaluation import evaluate_arrays
from tests.planner.plans.plans import product, stored

LINES = [{"name": "Press", "capacity": 100}, {"name": "Oven", "capacity": 100}]


def week_of(run, line="Press", week=0):
    return schedule_of(run).week(week)[line]


def first_week(*quantities):
    return [[quantity, 0, 0, 0] for quantity in quantities]


@pytest.fixture(autouse=True)
def _five_days(plant):
    Calendar.objects.create(plant=plant, weekdays=[0, 1, 2, 3, 4], holidays={"2026-12-29": ""})


def test_runs_fill_the_working_days_with_their_hours_and_what_to_start(plant):
    products = [
        product("A", setup_time=600, capacity_use=60, lead_time=1),
        product("B", capacity_use=60, initial_stock=25),
    ]
    labels = {"units": {"Press": "minutes"}, "yields": {"A": {"Press": 0.9}}}
    run = stored(plant, products, [[30, 40, 0, 0], [21, 10, 0, 0]], line={"capacity": 6000}, labels=labels)
    first, second = week_of(run).runs
    assert (first.sku, first.setup_hours, first.hours, first.to_start) == ("A", 10, 30, 34)
    assert (first.start, first.end, first.due) == (date(2026, 12, 21), date(2026, 12, 22), date(2026, 12, 29))
    assert (second.position, second.start, second.end) == (2, date(2026, 12, 23), date(2026, 12, 24))
    assert [(each.start.day, each.end.day) for each in week_of(run, week=1).runs] == [(28, 30), (31, 31)]


def test_a_plan_from_a_thursday_count_starts_on_thursday(plant):
    labels = {"opening": {"A": {"quantity": 0, "source": "count", "date": "2026-12-24"}}}
    run = stored(plant, [product("A")], first_week(30), line={"capacity": [40, 100, 100, 100]}, labels=labels)
    (only,) = week_of(run).runs
    assert (only.start, only.end) == (date(2026, 12, 24), date(2026, 12, 25))


def test_the_most_urgent_run_comes_first_and_takes_its_family_along(plant):
    stock = {"A": 40, "B": 5, "C": -5, "D": 15}
    products = [
        product(sku, initial_stock=units, family="red" if sku in "AC" else None) for sku, units in stock.items()
    ]
    run = stored(plant, products, first_week(9, 9, 9, 9), families=[{"name": "red", "setup_time": 4}])
    assert [(each.sku, each.setup_time) for each in week_of(run).runs] == [("C", 4), ("A", 0), ("B", 0), ("D", 0)]
    split = effect_of(schedule_of(run, {"Press": {0: list("CBAD")}}), line=0, week=0)
    assert split.time == 4


@pytest.mark.parametrize(
    ("line", "stock", "parent_use", "offset", "flags"),
    [("Press", 0, 1, 60, []), ("Oven", 0, 1, 60, []), ("Oven", 60, 1, 0, []), ("Oven", 0, 2, 0, ["M"])],
)
def test_a_run_waits_for_a_component_of_the_same_week_or_is_flagged(plant, line, stock, parent_use, offset, flags):
    parent = product("A", components={"M": 2}, capacity_use=parent_use, initial_stock=-50)
    part = product("M", resource=line, mean=[0] * 4, initial_stock=stock)
    run = stored(plant, [parent, part], first_week(30, 60), resources=LINES)
    made = week_of(run).runs[-1]
    assert (made.sku, made.offset, made.waits_for) == ("A", pytest.approx(offset), flags)
    assert made.components == [("M", "", 60)]


def test_a_set_up_for_next_week_follows_next_weeks_new_order(plant):
    products = [product(sku, setup_time=10) for sku in "ABC"]
    line = {"carry_over": True, "capacity": [100, 50, 0, 0]}
    run = stored(plant, products, [[50, 0, 0, 0], [0, 20, 0, 0], [0, 20, 0, 0]], line=line)
    planned = [each.sku for each in week_of(run, week=1).runs]
    assert [(each.sku, each.quantity) for each in week_of(run).runs] == [("A", 50), (planned[0], 0)]
    swapped = schedule_of(run, {"Press": {1: planned[::-1]}})
    assert [each.sku for each in swapped.week(0)["Press"].runs] == ["A", planned[1]]
    assert [each.setup_time for each in swapped.week(1)["Press"].runs] == [0, 10]


def random_run(plant, rng):
    skus = list("ABCDE")
    products = [
        product(
            sku,
            resource=LINES[rng.integers(2)]["name"],
            setup_time=int(rng.integers(4)),
            family="red" if rng.random() < 0.5 else None,
            components={part: 1 for part in skus[row + 1 :] if rng.random() < 0.3},
            initial_stock=int(rng.integers(30)),
            mean=[2] * 4,
        )
        for row, sku in enumerate(skus)
    ]
    changeovers = [
        {"from": one, "to": other, "time": int(rng.integers(9)), "cost": int(rng.integers(90))}
        for one in skus
        for other in skus
        if one != other
    ]
    terms = {"changeovers": changeovers, "capacity": 70, "overtime_limit": 30, "overtime_cost": 3}
    lines = [line | terms | {"carry_over": bool(rng.integers(2))} for line in LINES]
    quantities = rng.integers(5, 25, (5, 4)) * (rng.random((5, 4)) < 0.7)
    families = [{"name": "red", "setup_cost": 30, "setup_time": 2}]
    return stored(plant, products, quantities, resources=lines, families=families)


@pytest.mark.parametrize("seed", range(12))
def test_any_order_has_the_load_and_cost_that_the_model_gives_it(plant, seed):
    rng = np.random.default_rng(seed)
    run = random_run(plant, rng)
    reading = read(run)
    line, week = int(reading.data.routes.line[0]), int(rng.integers(4))
    schedule = schedule_of(run, {LINES[line]["name"]: {week: rng.permutation(list("ABCDE")).tolist()}})
    judged = evaluate_arrays(reading.data, schedule.runs)
    effect = effect_of(schedule, line, week)
    assert not [rule for rule in judged.broken if rule.rule == "sequence"]
    assert effect.cost == pytest.approx(judged.expected_cost - reading.evaluation.expected_cost, abs=1e-6)
    assert effect.time == pytest.approx(judged.load.sum() - reading.evaluation.load.sum(), abs=1e-6)
    for column in range(4):
        for name, scheduled in schedule.week(column).items():
            assert scheduled.load == pytest.approx(judged.load[reading.data.lines.names.index(name), column])
            clock = 0
            for each in scheduled.runs:
                assert each.offset >= clock - 1e-6
                clock = each.offset + each.setup_time + each.run_time
                assert {each.start, each.end} <= set(scheduled.days)
            assert clock <= scheduled.span + 1e-3
