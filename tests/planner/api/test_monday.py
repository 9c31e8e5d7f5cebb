import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.running_plant import Erp, Made, store_plant
from planner.common.weeks import this_monday
from planner.decisions.in_force.record import put_in_force
from planner.jobs.attempt import work_off
from planner.runs.models import Run
from planner.scenarios.build import build
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from solvers import solve
from tests.planner.api.calling import over_http, token_of
from tests.planner.monday.routine import Routine
from tests.real import absent


def first_plan(plant, erp):
    scenario = Scenario.objects.get(pk=store_plant(plant, erp, weeks=8, time_limit=1))
    problem = build(scenario).problem
    run = Run(plant_id=plant, scenario=scenario, name="First", status="done")
    run.set_problem(problem)
    run.set_plan(solve(problem, "unit_cost"))
    run.save()
    put_in_force(run)


def test_the_manuals_script_does_a_whole_monday(portal, account, tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        absent("curl and jq are not installed")
    erp = Erp(12, this_monday())
    portal.call(first_plan, account.plant_id, erp)
    token = portal.call(token_of, account.pk)
    from_the_erp = over_http(portal, token, "POST", "releases", {"weeks": 1})[1]["orders"]
    files = erp.next_monday([Made(order["order"], order["sku"], order["quantity"]) for order in from_the_erp])
    erp.stock[0] = 0
    for name, content in (files | erp.present()).items():
        (tmp_path / name).write_bytes(content)
    (script,) = re.findall(
        r"^```bash\n(.*?)^```$", (Path(__file__).parents[3] / "docs/api.md").read_text(), re.M | re.S
    )
    shell = {"PATH": os.environ["PATH"], "LOTWISE": portal.url, "TOKEN": token}
    done = subprocess.run(["bash", "-c", script], cwd=tmp_path, env=shell, capture_output=True, text=True, timeout=240)
    assert (done.returncode, done.stderr) == (0, "")
    assert re.search(r"P0000 \w+: Stock \d+ under plan", done.stdout)
    plan = over_http(portal, token, "GET", "valid-plan")[1]
    runs = {
        (each["sku"], iso_week(erp.monday), each["quantity"][0]) for each in plan["products"] if each["quantity"][0]
    }
    released = json.loads((tmp_path / "released.json").read_text())
    assert runs
    assert {(order["sku"], order["week"], order["quantity"]) for order in released} == runs


@pytest.fixture
def routine(plant, as_owner):
    return Routine(plant, as_owner)


def test_a_program_is_refused_a_release_until_it_has_chosen(api, routine):
    first = api("POST", "releases", {"weeks": 4})
    assert api("POST", "releases", {"weeks": 4})["orders"] == []
    routine.shut(3)
    routine.count("A", 20, 1)
    assert api("POST", "monday/plan", expect=202)["status"] == "queued"
    work_off()
    plan = api("GET", "monday")["plan"]
    assert "plan in force" in api.faults("POST", "releases", {"plan": plan}, expect=409)["plan"]
    api("POST", f"runs/{plan}/put-in-force")
    assert "LW-000003, LW-000004" in api.faults("POST", "releases", {}, expect=409)[None]
    conflicts = api("GET", "monday/changes")["conflicts"]
    numbers = [conflict["order"] for conflict in conflicts]
    assert "LW-000001" in api.faults("POST", "monday/choices", {"follow": ["LW-000001"]}, expect=409)[None]
    assert "both lists" in api.faults("POST", "monday/choices", {"follow": numbers, "keep": numbers})["keep"]
    api("POST", "monday/choices", {"follow": numbers})
    second = api("POST", "releases", {})
    told = [(order["order"], order["week"], order["quantity"]) for order in second["orders"]]
    assert told == [(each["order"], each["new_week"], each["new_quantity"]) for each in conflicts]
    assert [each["id"] for each in api("GET", f"releases?cursor={first['id']}")["items"]] == [second["id"]]
    assert api("GET", f"releases/{second['id']}") == second


def test_without_a_plan_in_force_there_is_no_monday(api):
    assert "No plan is in force" in api.faults("GET", "monday", expect=404)[None]
    assert "No plan is in force" in api.faults("POST", "monday/plan", expect=409)[None]
