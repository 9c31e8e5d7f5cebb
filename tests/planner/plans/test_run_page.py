from datetime import timedelta

import pytest
from django.utils import timezone

from planner.jobs.attempt import work_off
from planner.runs.models import Run
from planner.runs.submit import submit
from planner.runs.trace import MOST_POINTS, extended
from solvers.methods.search import Progress
from tests.planner.plans.plans import charts, words
from tests.planner.runs.problems import small_problem


@pytest.fixture
def run(plant):
    return submit(plant, small_problem(), name="Base", method="lot_for_lot")


def test_a_running_search_shows_its_best_cost_gap_and_chart(run, as_owner):
    trace = [[0.1, None, 900], [0.5, 1200, 950], [1.0, 1020, 1000]]
    run.row.update(status="running", started_at=timezone.now(), heartbeat_at=timezone.now(), trace=trace)
    page = as_owner.get(f"/runs/{run.pk}/")
    assert "Best cost so far 1,020 EUR Above the best possible ≤ 2.00%" in words(page)
    assert charts(page)["Best cost during the search"]["Best plan so far"]["y"][:2] == [1200, 1020]


@pytest.mark.parametrize(
    ("state", "shown", "note"),
    [
        ({}, "10 / 10", "The time is up"),
        ({"is_compiling": True}, "10 / 10", "you get a quick first plan"),
        ({"is_compiling": True, "patient": True}, "0 / 10", "Its time starts after that"),
    ],
)
def test_the_clock_never_passes_its_limit_and_the_page_says_why_it_waits(run, as_owner, state, shown, note):
    began = timezone.now() - timedelta(seconds=217)
    run.row.update(status="running", started_at=began, searching_since=began, time_limit=10, **state)
    page = words(as_owner.get(f"/runs/{run.pk}/"))
    assert f"Time (s) {shown}" in page
    assert note in page


def test_the_run_and_its_plan_lead_to_each_other(run, as_owner):
    assert as_owner.get(f"/plans/{run.pk}/").url == f"/runs/{run.pk}/"
    work_off()
    assert as_owner.get(f"/runs/{run.pk}/").url == f"/plans/{run.pk}/"


def test_only_its_owner_sees_and_cancels_a_run(run, as_owner, as_outsider):
    cancel = f"/runs/{run.pk}/cancel/"
    assert as_outsider.get(f"/runs/{run.pk}/").status_code == as_outsider.post(cancel).status_code == 404
    assert Run.objects.get().status == "queued"
    assert "cancelled before it had found a plan" in words(as_owner.post(cancel, follow=True))


def test_a_long_trace_is_thinned_and_keeps_its_ends():
    trace = []
    for step in range(1000):
        trace = extended(trace, Progress(step, 5000 - step, None))
    assert len(trace) <= MOST_POINTS
    assert (trace[0], trace[-1]) == ([0, 5000, None], [999, 4001, None])
