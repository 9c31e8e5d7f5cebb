"""`lotwise serve` on the embedded default, from its first start."""

import json
import os
import re
import signal
import socket
import sqlite3
from contextlib import closing

import pytest

from benchmarks.servers import wait_for
from benchmarks.visitor import Visitor
from planner.cli import main
from tests.planner.jobs import inside
from tests.real import PASSWORD


def has_ended(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def is_closed(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(url.rsplit(":", 1)[1]))) != 0


def ready_worker(portal, number):
    found = wait_for(lambda: re.findall(r"\[(\d+)\] worker ready", portal.log)[number - 1 :], "a worker", 300)
    return int(found[0])


def test_from_the_first_start_through_a_crash_to_a_restart(install):
    portal = install(LOTWISE_STALE_SECONDS="3", LOTWISE_WEB_PROCESSES="1")
    server = portal.serve()
    link = re.search(rf"one-time link: {portal.url}(\S+)", portal.log)[1]
    visitor = Visitor(portal.url)
    assert "Create the administrator" in visitor.get(link).text
    assert visitor.post(link, username="planner", password1=PASSWORD, password2=PASSWORD).status == 302
    assert visitor.get(link).status == 404

    # The supervisor replaces a killed worker, and its run is taken up once the heartbeat is missed.
    first = ready_worker(portal, 1)
    assert os.getpriority(os.PRIO_PROCESS, first) >= 10
    run = portal.call(inside.new_long_run)
    wait_for(lambda: f"[{first}] run={run} started, attempt 1" in portal.log, "the run")
    os.kill(first, signal.SIGKILL)
    second = ready_worker(portal, 2)
    wait_for(lambda: f"[{second}] run={run} started, attempt 2" in portal.log, "the second attempt")

    server.send_signal(signal.SIGINT)
    assert server.wait(30) == 0
    assert has_ended(second)
    assert is_closed(portal.url)
    assert portal.call(inside.state, run)["status"] == "queued"
    assert "Traceback" not in portal.log

    server = portal.serve("--workers", "0")
    assert portal.log.count("one-time link") == 1
    assert Visitor(portal.url, visitor.cookies["sessionid"].value).get("/admin/").status == 200
    server.kill()
    wait_for(lambda: is_closed(portal.url), "the web server to follow its parent")


def test_a_watched_portal_in_a_folder_that_everyone_can_read(install):
    token = "a made-up token for the metrics"
    portal = install(LOTWISE_METRICS_TOKEN=token, LOTWISE_LOG_JSON="true")
    portal.data.mkdir(mode=0o755)
    (portal.data / "lotwise.sqlite3").touch(0o644)
    portal.serve()
    run = portal.call(inside.new_run)
    wait_for(lambda: portal.call(inside.state, run)["status"] == "done", "the plan", 300)
    modes = {file.name: file.stat().st_mode & 0o777 for file in portal.data.iterdir() if file.is_file()}
    assert {"lotwise.sqlite3", "lotwise.sqlite3-wal", "broker.sqlite3"} <= set(modes)
    assert set(modes.values()) == {0o600}

    visitor = Visitor(portal.url)
    for _ in range(20):
        visitor.get("/accounts/sign-in/")
    assert visitor.get("/metrics").status == visitor.get("/metrics", {"Authorization": "Bearer é"}).status == 401
    report = visitor.get("/metrics", {"Authorization": f"Bearer {token}"}).text.splitlines()
    assert 'lotwise_page_seconds_count{status="2xx",view="accounts:sign_in"} 20.0' in report
    assert 'lotwise_job_run_seconds_count{kind="run"} 1.0' in report
    assert 'lotwise_queue_length{kind="run"} 0.0' in report
    assert "lotwise_workers 1.0" in report
    portal.call(inside.delete_runs)
    later = visitor.get("/metrics", {"Authorization": f"Bearer {token}"}).text
    assert 'lotwise_job_wait_seconds_bucket{kind="run",le="+Inf"} 1.0' in later
    assert 'lotwise_job_wait_seconds_sum{kind="run"}' in later

    printed = ("Lotwise is at", "Create the administrator")
    lines = [json.loads(line) for line in portal.log.splitlines() if not line.startswith(printed)]
    assert next(line["message"] for line in lines if line["job"] == f"run={run}") == "started, attempt 1"


def test_without_a_token_there_are_no_metrics(client, db):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404


def test_a_database_of_a_newer_version_is_refused(install, migrated):
    portal = migrated(install())
    with closing(sqlite3.connect(portal.data / "lotwise.sqlite3")) as database, database:
        database.execute("INSERT INTO django_migrations (app, name, applied) VALUES ('runs', '0999_x', '2030-01-01')")
    for command in (["serve", "--port", "0"], ["worker"]):
        result = portal.lotwise(*command)
        assert result.returncode == 2
        assert "from a newer Lotwise (it has runs.0999_x); upgrade first" in result.stderr


def test_a_busy_port_is_named_before_anything_is_made(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["serve", "--port", str(port), "--data-dir", str(tmp_path / "data")]) == 2
    assert f"port {port} is already in use" in capsys.readouterr().err
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("option", [("--port", "70000"), ("--workers", "-1")])
def test_a_bad_option_is_named(option, capsys):
    assert main(["serve", *option]) == 2
    assert f"{option[0]} must be" in capsys.readouterr().err


def test_a_database_that_cannot_be_used_gives_a_plain_message(install):
    portal = install()
    portal.data.mkdir()
    (portal.data / "lotwise.sqlite3").write_text("Not a database, but long enough to be mistaken for one. " * 9)
    result = portal.lotwise("serve", "--port", "0")
    assert result.returncode == 2
    assert re.fullmatch(r"lotwise: cannot use the database \S+: file is not a database\n", result.stderr)
