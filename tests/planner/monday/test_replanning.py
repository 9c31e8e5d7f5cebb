from datetime import timedelta

import pytest

from planner.common.weeks import this_monday
from planner.decisions.in_force.record import put_in_force
from planner.decisions.models import Sweep
from planner.demand.models import Forecast
from planner.facts.models import Policy, ProductionOrder
from planner.jobs.attempt import work_off
from planner.monday.models import WeeklyPlan
from planner.runs.models import Run
from planner.scenarios.changes import Actuals, read_change
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from tests.planner.decisions.made import planned, product, typed, url
from tests.planner.monday.routine import Routine
from tests.planner.plans.plans import words


def test_the_week_is_planned_from_the_count_and_the_plan_in_force_to_the_same_length(routine):
    routine.press("release")
    routine.sell(0, A=[25], B=[10])
    ProductionOrder.objects.update(status="done", made=30)
    routine.count("A", 5, 1)
    assert f"{iso_week(routine.day(1))} is not planned yet" in words(routine.client.get("/"))
    page = routine.monday(1, B=20)
    problem = routine.state.plan.load_problem()
    assert (problem.start, problem.weeks) == (routine.day(1), 9)
    assert [(each.initial_stock, each.previous[:3]) for each in problem.products] == [(5, [0, 0, 30]), (20, [0, 0, 30])]
    assert routine.made["A"][0] > 0
    assert routine.state.in_force == routine.first_plan
    assert "Stock 15 under plan" in page
    assert "Forecast Sold Total 20 35 A 10 25" in page
    assert "Planned Made Total 60 60" in page


def test_weeks_of_plans_leave_one_forecast_one_scenario_and_one_listed_plan(routine):
    for week, stock in enumerate([20, 10, 0], start=1):
        routine.monday(week, A=stock, B=stock)
        routine.press("plan")
        routine.press("release")
    assert [model.objects.count() for model in (Forecast, Scenario, WeeklyPlan, Run)] == [1, 1, 3, 4]
    listed = [run.name for run in routine.client.get("/plans/").context["page"]]
    assert listed == [f"Base · {iso_week(routine.day(3))}", "Plan"]
    assert len(routine.client.get("/plans/?q=Base").context["page"]) == 3
    assert len(routine.client.get(url("history")).context["page"]) == 4


def test_a_plan_is_outdated_by_news_but_not_by_its_own_release(routine):
    def is_outdated():
        return "There is news" in routine.client.get("/monday/outdated/").text

    routine.monday(1, A=0)
    routine.press("release")
    assert not is_outdated()
    routine.client.post("/facts/orders/new/", {"product": "A", "quantity": "99", "due": routine.day(2).isoformat()})
    assert is_outdated()


def test_frozen_weeks_hold_the_plan_in_force_with_its_empty_cells(routine):
    Policy.objects.create(plant=routine.plant, frozen_weeks=2)
    page = routine.monday(1, A=0, B=20)
    assert routine.made["A"][:2] == [0, 0]
    assert routine.made["A"][2] >= 30
    assert "which is firm or locked" in page


def test_a_frozen_run_on_a_line_that_is_down_gives_way(routine):
    Policy.objects.create(plant=routine.plant, frozen_weeks=3)
    routine.shut(3)
    assert f"Press is down in {routine.label(3)}" in routine.monday(1, A=20, B=20)
    assert routine.made["A"][:3] == [0, 0, 0]


def test_what_ifs_go_along_until_their_weeks_have_passed_and_stated_stock_hides_no_count(routine):
    doubled = read_change({"kind": "demand", "by": 1, "last_week": iso_week(routine.day(1))})
    stated = Actuals(week=iso_week(routine.day(1)), stock={"A": 999})
    Scenario.objects.update(changes=[doubled.model_dump(), stated.model_dump()])
    routine.monday(1, A=7)
    first = routine.state.plan.load_problem().products[0]
    assert (first.initial_stock, first.mean[:2]) == (7, [20, 10])
    routine.monday(2, A=7)
    # The count that moved the week could still be undone.
    assert [change["kind"] for change in Scenario.objects.get().changes] == ["demand"]
    routine.press("release")
    routine.monday(3, A=7)
    assert Scenario.objects.get().changes == []


def test_a_plan_from_a_sweep_keeps_its_value_in_one_copy_of_its_scenario(routine):
    routine.client.post(
        url("sweep_new", routine.scenario), {"low": "50", "high": "100", "steps": "2", "time_limit": "1"}
    )
    work_off()
    put_in_force(Sweep.objects.get().points.last().run)
    for week in (1, 2):
        routine.monday(week, A=0)
        routine.press("plan")
        routine.press("release")
    assert routine.state.in_force.load_problem().products[0].mean[0] == 20
    assert [len(scenario.changes) for scenario in Scenario.objects.all()] == [1, 0]


def test_a_stored_scenario_of_the_first_release_stays_as_it_is(routine):
    Forecast.objects.update(working=False, kept=True)
    put_in_force(planned(Scenario.objects.get()))
    routine.monday(1, A=0)
    routine.press("release")
    routine.monday(2, A=0)
    assert Scenario.objects.count() == Forecast.objects.count() == 2
    assert planned(Scenario.objects.get(pk=routine.scenario.pk)).load_problem().start == routine.day(0)


def test_production_under_way_is_received_once(plant, as_owner):
    routine = Routine(plant, as_owner, lead_time=2, initial_stock=20.0)
    routine.press("release")
    receipts = []
    for week, stock in ((1, 10), (2, 0), (3, 20)):
        routine.monday(week, A=stock, B=stock)
        routine.press("release")
        receipts.append((routine.state.plan.load_problem().products[0].receipts or [0, 0])[:2])
    assert receipts == [[0, 30], [30, 0], [0, 0]]


@pytest.mark.parametrize("is_dated", [True, False])
def test_a_plan_without_a_scenario_rolls_its_own_problem(routine, is_dated):
    terms = {"lead_time": 2, "initial_stock": 30, "receipts": [0, 0, 1, 2]}
    start = this_monday() if is_dated else None
    put_in_force(typed(routine.plant, product("A", [10, 11, 12, 13], [5, 6, 0, 0], **terms), start=start))
    assert "has no scenario" in routine.monday(2, A=4)
    (rolled,) = routine.state.plan.load_problem().products
    assert (rolled.mean, rolled.initial_stock, rolled.receipts) == ([12, 13], 4, [6, 8])


def test_what_cannot_be_planned_says_why_and_changes_nothing(routine, settings):
    Forecast.objects.update(uncertainty=None)
    assert "Products whose forecast has no uncertainty: 2" in routine.monday(1, A=0)
    assert (Forecast.objects.get().start, Run.objects.count()) == (routine.day(0), 1)
    put_in_force(typed(routine.plant, product("A", [1], [1]), start=this_monday() - timedelta(weeks=3)))
    assert "The plan in force has ended" in routine.press("plan")
    settings.MAX_QUEUED_RUNS = 0
    assert "at most 0" in routine.press("plan")


def test_a_second_press_starts_nothing_and_a_waiting_week_can_be_stopped(routine):
    for _press in range(2):
        routine.client.post("/monday/plan/")
    assert WeeklyPlan.objects.count() == 1
    assert "no worker is running" in routine.client.get("/monday/progress/").text
    assert "The week is being planned" in words(routine.client.post("/monday/release/", follow=True))
    routine.client.post("/monday/stop/")
    assert routine.client.get("/monday/progress/")["HX-Refresh"] == "true"


def test_the_old_address_of_the_next_week_leads_on(routine):
    other = planned(routine.scenario)
    assert routine.client.get(f"/plans/{other.pk}/next-week/").url == url("put_in_force", other)
    assert "Plan the week" in routine.client.get(f"/plans/{routine.first_plan.pk}/next-week/", follow=True).text
