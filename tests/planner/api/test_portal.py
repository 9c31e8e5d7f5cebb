"""The API of a real portal: from a shell, from many threads at once, and from its reference page."""

import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.planner.api.calling import over_http, token_of
from tests.planner.runs.problems import small_problem
from tests.real import absent, new_account


def test_the_manuals_commands_print_what_it_shows(portal, account, tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        absent("curl and jq are not installed")
    manual = (Path(__file__).parents[3] / "docs/api.md").read_text()
    lines = "".join(re.findall(r"^```console\n(.*?)^```$", manual, re.M | re.S)).splitlines()
    script = "\n".join(line.removeprefix("$ ") for line in lines if line.startswith(("$ ", " ")))
    shown = "".join(line for line in lines if not line.startswith(("$ ", " ")))
    shell = {"PATH": os.environ["PATH"], "LOTWISE": portal.url, "TOKEN": portal.call(token_of, account.pk)}
    command = ["bash", "-e", "-o", "pipefail", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, env=shell, capture_output=True, text=True, timeout=240)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.replace("\n", "") == shown


@pytest.fixture(params=["sqlite", "postgresql"])
def any_portal(request, install):
    if request.param == "sqlite":
        return request.getfixturevalue("portal")
    installation = install(DATABASE_URL=request.getfixturevalue("postgres_url"))
    installation.serve()
    return installation


def test_calls_that_arrive_together_take_effect_once(any_portal):
    token = any_portal.call(token_of, new_account(any_portal).pk)

    def together(method, path, bodies, **headers):
        with ThreadPoolExecutor(len(bodies)) as pool:
            return list(pool.map(lambda body: over_http(any_portal, token, method, path, body, **headers), bodies))

    problems = [small_problem(demand).to_dict() for demand in (10, 20)] * 4
    answers = together("POST", "runs?method=lot_for_lot", problems, **{"Idempotency-Key": "once"})
    assert [status for status, _body in answers] in ([202, 409] * 4, [409, 202] * 4)
    assert len({body["id"] for status, body in answers if status == 202}) == 1
    assert over_http(any_portal, token, "GET", "runs")[1]["count"] == 1

    values = dict.fromkeys(["setup_cost", "holding_cost", "unit_cost", "min_stock", "setup_time", "leftover_cost"], 2)
    answers = together("PATCH", "products", [{"items": [{"sku": "A", name: 2}]} for name in values])
    assert sum(body["created"] for _status, body in answers) == 1
    assert over_http(any_portal, token, "GET", "products")[1]["items"][0].items() >= values.items()


def test_a_new_token_works_on_the_reference_page_which_loads_nothing_from_elsewhere(signed_in, portal):
    page, addresses = signed_in, []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto("/accounts/tokens/")
    page.get_by_label("Name").fill("ERP")
    page.get_by_role("button", name="Create token").click()
    token = page.locator(".one-time-link").inner_text()
    page.get_by_role("link", name="API reference").click()
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(token)
    page.locator(".modal-ux button.authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.get_by_text("Save Lines").click()
    page.get_by_role("button", name="Try it out").click()
    with page.expect_response("**/api/v1/lines") as answer:
        page.get_by_role("button", name="Execute").click()
    assert answer.value.json()["created"] == 1
    assert all(address.startswith((portal.url, "data:")) for address in addresses)
