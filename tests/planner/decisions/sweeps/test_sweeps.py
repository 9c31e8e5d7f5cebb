import pytest

from planner.catalog.models import Changeover, Line
from planner.decisions.in_force.record import put_in_force
from planner.decisions.models import Sweep
from planner.decisions.sweeps.sweeping import SETTINGS
from planner.jobs.attempt import Attempt, work_off
from planner.jobs.queue import claim_next
from planner.plans.summary.headline import is_outdated
from planner.runs.models import Run
from planner.runs.submit import submit_scenario
from tests.planner.decisions.made import url
from tests.plant import as_shown, small_scenario


def start(client, scenario, setting="demand", **typed):
    address = f"{url('sweep_new', scenario)}?setting={setting}"
    return client.post(address, as_shown(client.get(address)) | typed)


def test_each_value_is_planned_and_charted(as_owner, scenario, plan):
    address = start(as_owner, scenario, low="-50", high="50", steps="3", skus="B").url
    waiting = as_owner.get(address)
    assert as_owner.get(address, {"shown": waiting.context["state"]}).status_code == 204
    work_off()
    page = as_owner.get(address, {"shown": waiting.context["state"]})
    runs = [point.run for point in page.context["points"]]
    assert [[each.mean[0] for each in run.load_problem().products] for run in runs] == [[10, 5], [10, 10], [10, 15]]
    assert runs[1].expected_cost == plan.expected_cost
    cost, service = (chart.traces[0] for chart in page.context["charts"])
    assert cost["x"] == [-50, 0, 50]
    assert cost["y"] == pytest.approx([run.expected_cost for run in runs])
    assert service["y"] == pytest.approx([run.fill_rate for run in runs])
    assert not any(map(is_outdated, runs))
    assert "hx-trigger" not in page.text
    assert as_owner.get("/").context["runs"] == [plan]
    assert "−50% … +50%" in as_owner.get(url("sweeps")).text


@pytest.mark.parametrize("setting", SETTINGS)
def test_every_setting_works_with_its_proposed_range(plant, as_owner, setting):
    scenario = small_scenario(plant, values={"setup_cost": 9, "holding_cost": 1, "shortage_cost": 5, "setup_time": 2})
    Changeover.objects.create(plant=plant, line=Line.objects.get(), from_name="A", to_name="B", time=4)
    assert start(as_owner, scenario, setting).status_code == 302
    assert len({run.load_problem().model_dump_json() for run in Sweep.objects.get().runs}) == 5


@pytest.mark.parametrize(
    ("setting", "typed", "fault"),
    [
        ("demand", {"low": "20", "high": "-20"}, "Enter more than 20."),
        ("demand", {"low": "-150"}, "Enter at least -100."),
        ("demand", {"steps": "16"}, "Enter at most 15."),
        ("demand", {"low": "0", "high": "0.01"}, "too narrow"),
        ("demand", {"skus": "Z"}, "Not in this scenario: Z."),
        ("demand", {"time_limit": "600"}, "Enter at most 30."),
        ("fill_rate", {"high": "100"}, "less than 100"),
        ("capacity", {"line": "Other"}, "Select a valid choice"),
        ("setup_time", {}, "every plan would be the same"),
    ],
)
def test_a_bad_range_queues_nothing(as_owner, scenario, setting, typed, fault):
    assert fault in start(as_owner, scenario, setting, **typed).text
    assert not Run.objects.exists()


def test_a_sweep_that_does_not_fit_the_queue_queues_nothing(as_owner, scenario, settings):
    settings.MAX_QUEUED_RUNS = 4
    assert "at most 4 searches" in start(as_owner, scenario).text
    assert not Run.objects.exists()
    assert not Sweep.objects.exists()


def test_another_users_run_goes_ahead_of_the_rest_of_a_sweep(as_owner, other_plant, scenario):
    start(as_owner, scenario)
    first = claim_next()
    single = submit_scenario(small_scenario(other_plant))
    Attempt(first).run()
    assert claim_next() == single


def test_cancelling_and_deleting_spare_what_is_in_use(as_owner, scenario):
    start(as_owner, scenario)
    sweep, first = Sweep.objects.get(), claim_next()
    Attempt(first).run()
    as_owner.post(url("sweep_cancel", sweep))
    assert sorted(run.status for run in sweep.runs) == ["cancelled"] * 4 + ["done"]
    assert as_owner.get(url("sweep", sweep)).context["charts"][0].traces[0]["y"][1:] == [None] * 4
    put_in_force(first)
    as_owner.post(url("sweep_delete", sweep))
    assert list(Run.objects.all()) == [first]
    assert not Sweep.objects.exists()


def test_an_outsider_finds_nothing(as_owner, as_outsider, scenario):
    start(as_owner, scenario)
    sweep = Sweep.objects.get()
    assert as_outsider.get(url("sweep", sweep)).status_code == 404
    for address in (url("sweep_new", scenario), url("sweep_cancel", sweep), url("sweep_delete", sweep)):
        assert as_outsider.post(address).status_code == 404
    assert as_outsider.get(url("sweeps")).context["rows"] == []
