"""A variant of a plan starts from that plan."""

import pytest

from planner.decisions.models import Sweep
from planner.home.example import load_example
from planner.jobs import queue
from planner.jobs.attempt import work_off
from planner.runs.models import Run
from planner.runs.submit import submit_scenario
from planner.scenarios.models import Scenario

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
    second = Run.objects.latest("pk")
    assert as_owner.get(waiting).url == f"/plans/compare/?plan={first.pk}&plan={second.pk}"
    assert second.expected_cost <= first.expected_cost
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
