import pytest

import solvers
from planner.decisions.in_force.record import put_in_force
from planner.runs.models import Run
from planner.scenarios.models import Scenario
from tests.planner.runs.problems import small_problem
from tests.plant import small_scenario

PROBLEM = small_problem().to_dict()
KEY = {"Idempotency-Key": "order 17"}


def finish(run_id):
    run = Run.objects.get(pk=run_id)
    plan = solvers.solve(run.load_problem(), "lot_for_lot")
    run.store(plan)
    run.row.update(status="done")
    return plan


def test_a_scenario_is_run_polled_fetched_and_adopted(api, plant):
    scenario = small_scenario(plant)
    run = api("POST", f"scenarios/{scenario.pk}/runs", expect=202)
    address = api.response["Location"]
    assert (run["status"], run["scenario"], run["has_plan"]) == ("queued", scenario.pk, False)
    assert "no worker" in api("GET", address)["waiting"]
    assert api.faults("GET", f"{address}/plan", expect=404) == {None: "This run has no plan yet."}
    plan = finish(run["id"])
    assert api("GET", address)["expected_cost"] == plan.expected_cost
    fetched = api("GET", f"{address}/plan")
    assert solvers.Plan.from_dict(fetched) == plan
    assert (fetched["run"], fetched["start"]) == (run["id"], "2026-12-21")
    api("GET", "valid-plan", expect=404)
    put_in_force(Run.objects.get())
    assert api("GET", "valid-plan") == fetched


def test_a_problem_file_is_kept_as_sent_and_can_be_cancelled(api):
    run = api("POST", "runs?method=unit_cost&time_limit=3&name=Trial", PROBLEM, expect=202)
    other = api("POST", "runs", PROBLEM, expect=202)
    assert (run["method"], run["time_limit"], run["name"]) == ("unit_cost", 3, "Trial")
    assert api("GET", f"runs/{run['id']}/problem") == PROBLEM
    assert api("POST", f"runs/{run['id']}/cancel")["status"] == "cancelled"
    assert [item["id"] for item in api("GET", "runs?status=queued")["items"]] == [other["id"]]
    assert "without a plan" in api.faults("GET", f"runs/{run['id']}/plan", expect=404)[None]


def test_a_bad_problem_is_refused_with_its_product_and_week(api):
    bad = {"products": [PROBLEM["products"][0] | {"mean": [1, -1, 1, 1]}]}
    assert api.faults("POST", "runs", bad) == {"products.0.mean.1": "product A, mean, week 2: must be at least 0"}


def test_a_problem_without_a_plan_or_with_a_flood_of_faults_is_refused_at_once(api):
    good = PROBLEM["products"][0]
    locked = good | {"locked": [5, None, None, None], "max_quantity": 2}
    assert all(field.startswith("products.0.locked") for field in api.faults("POST", "runs", {"products": [locked]}))
    products = [good | {"sku": str(row), "setup_cost": 1 if row < 250 else "1"} for row in range(5000)]
    assert list(api.faults("POST", "runs", {"products": products})) == [
        f"products.{row}.setup_cost" for row in range(250, 350)
    ]


def test_an_incomplete_scenario_says_what_it_lacks(api, plant):
    scenario = small_scenario(plant, values={"setup_cost": 1, "shortage_cost": 1})
    assert "(A, B)" in api.faults("POST", f"scenarios/{scenario.pk}/runs")["holding_cost"]


def test_a_key_gives_the_same_run_even_after_the_scenario_has_changed(api, plant):
    address = f"scenarios/{small_scenario(plant).pk}/runs"
    first = api("POST", address, expect=202, **KEY)["id"]
    finish(first)
    Scenario.objects.update(weeks=2)
    assert api("POST", address, expect=202, **KEY)["id"] == first
    assert Run.objects.count() == 1


@pytest.mark.parametrize(
    ("path", "body"),
    [("runs", small_problem(7).to_dict()), ("runs?method=genetic", PROBLEM), ("scenarios/{}/runs", None)],
)
def test_a_key_is_refused_with_another_request(api, plant, path, body):
    first = api("POST", "runs", PROBLEM, expect=202, **KEY)
    assert api("POST", "runs", PROBLEM, expect=202, **KEY) == first
    assert list(api.faults("POST", path.format(small_scenario(plant).pk), body, expect=409, **KEY)) == list(KEY)


def test_a_full_queue_refuses_a_new_run_but_not_a_repeat(api, settings):
    settings.MAX_QUEUED_RUNS = 1
    api("POST", "runs", PROBLEM, expect=202, **KEY)
    assert "at most 1" in api.faults("POST", "runs", PROBLEM, expect=429)[None]
    assert int(api.response["Retry-After"]) > 0
    api("POST", "runs", PROBLEM, expect=202, **KEY)


def test_an_unfinished_plan_is_marked_and_can_be_searched_on(api):
    made = api("POST", "runs", PROBLEM, expect=202)
    address = f"runs/{made['id']}"
    api("POST", f"{address}/search-on", expect=404)
    run = Run.objects.get()
    run.store(finish(run.pk).model_copy(update={"unfinished": "still_gaining"}))
    assert made["unfinished"] is None
    assert api("GET", address)["unfinished"] == api("GET", f"{address}/plan")["unfinished"] == "still_gaining"
    longer = api("POST", f"{address}/search-on", expect=202)
    assert api("POST", f"{address}/search-on", expect=202)["id"] == longer["id"]
    assert Run.objects.get(pk=longer["id"]).parent == run


def test_a_scenario_keeps_its_automatic_time_through_a_round_trip(api, plant):
    scenario = small_scenario(plant)
    Scenario.objects.update(time_limit=None)
    address = f"scenarios/{scenario.pk}"
    read = api("GET", address)
    assert (read["time_limit"], read["automatic_time"]) == (10, True)
    read = api("PUT", address, read)
    assert Scenario.objects.get().time_limit is None
    api("PUT", address, read | {"automatic_time": False, "time_limit": 7})
    assert Scenario.objects.get().time_limit == 7
