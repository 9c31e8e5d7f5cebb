"""A variant of a plan starts from that plan."""

import pytest

from planner.catalog.models import Line
from planner.decisions.models import Sweep
from planner.home.example import load_example
from planner.jobs import queue
from planner.jobs.attempt import work_off
from planner.runs.models import Run
from planner.runs.submit import submit_scenario
from planner.scenarios.models import Scenario
from solvers.planning.solving import manual_plan
from tests.planner.decisions.made import planned, url
from tests.planner.staged import staged_scenario
from tests.plant import small_scenario

LINE = "Example bottling"


@pytest.fixture
def first(plant):
    """Its time limit is too short for a search from nothing to be any good."""
    scenario = load_example(plant)
    run = submit_scenario(scenario)
    work_off()
    Scenario.objects.update(time_limit=0.3)
    return Run.objects.get(pk=run.pk)


def test_a_what_if_that_loosens_costs_no_more_and_opens_beside_its_parent(as_owner, first):
    address = f"/plans/{first.pk}/what-if/capacity/"
    assert address in as_owner.get(f"/plans/{first.pk}/").text
    assert "Plan it and compare" in as_owner.post(address, {"line": LINE, "by": "much"}).text
    assert Scenario.objects.count() == 1
    waiting = as_owner.post(address, {"line": LINE, "by": "1"}).url
    work_off()
    second = Run.objects.filter(pk__gt=first.pk).earliest("pk")
    # Its parent is `first`, or a stand-in if the what-if has found a cheaper plan for the same inputs.
    assert as_owner.get(waiting).url == f"/plans/compare/?plan={second.parent_id}&plan={second.pk}"
    assert second.expected_cost <= second.parent.expected_cost <= first.expected_cost
    assert "Staying close to the plan before" in as_owner.get(f"/plans/{second.pk}/").text


def test_a_sweep_of_capacity_never_rises(as_owner, first):
    form = {"low": "-2", "high": "2", "steps": "5", "time_limit": "1", "line": LINE}
    as_owner.post(f"/scenarios/{first.scenario_id}/sweep/?setting=capacity", form)
    lowest = queue.claim_next()
    assert lowest.parent == first
    assert queue.claim_next() is None
    lowest.row.update(status="queued", claim=None)
    work_off()
    costs = [point.run.expected_cost for point in Sweep.objects.get().points.all()]
    assert len(costs) == 5
    assert costs == sorted(costs, reverse=True)


def test_the_portal_stops_early_and_offers_to_search_on(as_owner, first):
    assert not first.patient
    assert f"/runs/{first.pk}/search-on/" in as_owner.get(f"/plans/{first.pk}/").text
    as_owner.post(f"/runs/{first.pk}/search-on/")
    longer = Run.objects.latest("pk")
    assert (longer.parent, longer.patient) == (first, True)
    longer.row.update(time_limit=1)
    work_off()
    assert Run.objects.get(pk=longer.pk).expected_cost <= first.expected_cost


def asked(client, plan, kind, **form):
    """The two plans that a what-if's page turns into a comparison of, and that page."""
    waiting = client.post(f"/plans/{plan.pk}/what-if/{kind}/", form).url
    work_off()
    page = client.get(waiting, follow=True)
    return *(side.run for side in page.context["comparison"].sides), page


@pytest.fixture
def optimized(plant):
    return small_scenario(plant)


def test_a_change_that_tightens_shows_no_saving_from_a_plan_that_was_cut_short(as_owner, optimized):
    poor = planned(optimized)
    poor.set_plan(manual_plan(poor.load_problem(), [[10, 20, 30, 40]] * 2).model_copy(update={"method": "optimize"}))
    poor.save()
    before, after, page = asked(as_owner, poor, "line_down", line="Press", first_week="2026-W53")
    assert before.expected_cost <= after.expected_cost < poor.expected_cost
    assert "Plan A stands in" in page.text
    assert Run.objects.get(pk=poor.pk).expected_cost == poor.expected_cost
    assert "Not all of the difference" not in page.text
    assert "Not all of the difference" in as_owner.get(url("compare", plans=[poor, after])).text


def test_edits_since_the_plan_go_to_both_sides_and_the_form_says_so(as_owner, plan):
    address = f"/plans/{plan.pk}/what-if/demand/"
    assert "first planned again" not in as_owner.get(address).text
    Line.objects.update(overtime_cost=7)
    assert "first planned again" in as_owner.get(address).text
    before, after, page = asked(as_owner, plan, "demand", by="10")
    assert [run.load_problem().resources[0].overtime_cost for run in (plan, before, after)] == [3, 7, 7]
    assert not any("Overtime" in row.label for row in page.context["inputs"])


def test_a_what_if_on_a_step_of_a_sweep_keeps_the_swept_change(as_owner, scenario):
    form = {"low": "50", "high": "100", "steps": "2", "time_limit": "1"}
    as_owner.post(f"/scenarios/{scenario.pk}/sweep/?setting=demand", form)
    work_off()
    step = Sweep.objects.get().points.last().run
    before, after, _page = asked(as_owner, step, "extra_shift", line="Press", amount="5")
    assert before == step
    assert after.load_problem().products[0].mean == [20, 40, 60, 80]


@pytest.mark.parametrize(
    ("kind", "form", "refusal"),
    [
        ("line_down", {"line": "Press", "first_week": "2027-W03"}, "outside the plan, which runs from 2026-W52 to"),
        ("demand", {"by": "10", "last_week": "2026-W51"}, "outside the plan"),
        ("run_out", {"last_week": "2027-W09"}, "outside the plan"),
        ("demand", {"by": "0"}, "This changes nothing"),
    ],
)
def test_a_change_that_cannot_reach_the_plan_is_refused(as_owner, plan, kind, form, refusal):
    assert refusal in as_owner.post(f"/plans/{plan.pk}/what-if/{kind}/", form).text
    assert (Run.objects.count(), Scenario.objects.count()) == (1, 1)


def test_a_sweep_offers_every_line_crew_and_component(as_owner, plant):
    address = f"/scenarios/{staged_scenario(plant).pk}/sweep/"
    lines = as_owner.get(f"{address}?setting=capacity").context["form"].fields["line"].choices
    assert {name for name, _label in lines} == {"North", "South", "Crew"}
    form = {"low": "0", "high": "50", "steps": "2", "time_limit": "1", "skus": "M"}
    as_owner.post(f"{address}?setting=holding_cost", form)
    assert Sweep.objects.get().skus == ["M"]
