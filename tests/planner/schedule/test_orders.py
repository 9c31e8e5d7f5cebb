"""A planner's own order, and what a line is running as a week opens."""

from datetime import timedelta

import pytest

from planner.catalog.models import Changeover, KeptOrder, Line
from planner.decisions.in_force.record import put_in_force
from planner.scenarios.build import build
from planner.schedule.schedule import schedule_of
from tests.planner.plans.plans import HOSTILE, product, stored, words
from tests.plant import START, small_scenario

WEEK = timedelta(weeks=1)
CHANGEOVERS = [{"from": "B", "to": "A", "time": 45, "cost": 70}]


@pytest.fixture
def scenario(plant):
    scenario = small_scenario(plant)
    Line.objects.update(carry_over=True)
    Changeover.objects.create(plant=plant, line=Line.objects.get(), from_name="B", to_name="A", time=45, cost=70)
    return scenario


@pytest.fixture
def run(plant, scenario):
    """A and then B in the first week, and A alone in the third."""
    line = {"carry_over": True, "set_up_for": "A", "changeovers": CHANGEOVERS, "capacity": [100, 0, 100, 100]}
    amend = {
        "resources": [{"name": "Press", "load": [0] * 4, "price": [0] * 4, "sequence": [["A", "B"], [], ["A"], []]}]
    }
    run = stored(plant, [product("A"), product("B")], [[30, 0, 50, 0], [30, 0, 0, 0]], line=line, amend=amend)
    put_in_force(run)
    return run


def opens_with(scenario, weeks_on):
    scenario.start = START + WEEK * weeks_on
    return build(scenario).problem.resources[0].set_up_for


def test_trying_an_order_shows_its_time_and_cost_and_stores_nothing(as_viewer, run):
    page = as_viewer.get(f"/schedule/{run.pk}/?line=0&week=0&order=1,0")
    assert [each.sku for each in page.context["scheduled"].runs] == ["B", "A"]
    assert (page.context["effect"].time, page.context["effect"].cost) == (0, 0)
    assert "no longer fits the line in W52" in words(page)
    assert "Keep this order" not in page.text
    assert not KeptOrder.objects.exists()


def test_a_kept_order_reaches_the_schedule_and_later_plans_until_it_is_let_go(as_owner, scenario, run):
    keep = f"/schedule/{run.pk}/keep/"
    as_owner.post(keep, {"line": 0, "week": 0, "order": "1,0"})
    assert [each.sku for each in schedule_of(run).week(0)["Press"].runs] == ["B", "A"]
    assert build(scenario).problem.resources[0].locked_sequence == [["B", "A"], None, None, None]
    assert opens_with(scenario, 1) == "A"

    as_owner.post(keep, {"line": 0, "week": 0})
    assert opens_with(scenario, 1) == "B"


@pytest.mark.parametrize(
    "wrong", [{"order": "0"}, {"order": "0,0"}, {"order": "x"}, {"line": 1}, {"week": 4}, {"week": ""}]
)
def test_an_order_that_is_not_of_this_plan_is_refused(as_owner, run, wrong):
    sent = {"line": 0, "week": 0, "order": "1,0"} | wrong
    assert "do not belong" in as_owner.post(f"/schedule/{run.pk}/keep/", sent, follow=True).text
    assert "so you see its own" in as_owner.get("/schedule/", sent).text
    assert not KeptOrder.objects.exists()


def test_a_week_opens_with_the_last_run_unless_a_planner_corrects_it(as_owner, scenario, run):
    assert [opens_with(scenario, weeks_on) for weeks_on in range(4)] == ["A", "B", "B", "A"]
    as_owner.post("/schedule/set-ups/", {"week": "2026-W53", f"line_{Line.objects.get().pk}": ""})
    assert [opens_with(scenario, weeks_on) for weeks_on in range(1, 4)] == [None, None, "A"]


def test_names_stay_text(as_owner, plant):
    stored(plant, [product(sku) for sku in HOSTILE], [[5] * 4] * len(HOSTILE))
    page = as_owner.get("/schedule/")
    assert all(sku in words(page) for sku in HOSTILE)
    assert "<img src=x" not in page.text
