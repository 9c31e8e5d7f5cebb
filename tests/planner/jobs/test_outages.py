"""A database that stalls or restarts costs no attempt and no result."""

import signal
import time

import psycopg
import pytest

from benchmarks.servers import running, wait_for
from benchmarks.visitor import Visitor
from tests.planner.jobs import inside
from tests.planner.jobs.conftest import Plant as Site
from tests.real import new_account

STALE_SECONDS = 3


@pytest.fixture(scope="module")
def site(new_postgres_database, tmp_path_factory):
    with running(Site(tmp_path_factory.mktemp("outages"), DATABASE_URL=new_postgres_database())) as site:
        site.environment["LOTWISE_STALE_SECONDS"] = str(STALE_SECONDS)
        site.keep_workers(2)
        yield site
        print(site.log)


def test_a_stall_does_not_make_a_healthy_worker_look_dead(site):
    run = site.call(inside.new_run, "hold")
    worker = site.worker_of(run)
    with psycopg.connect(site.environment["DATABASE_URL"]) as stall:
        stall.execute("LOCK TABLE runs_run, jobs_worker")
        time.sleep(STALE_SECONDS + 1)
        # The other worker is first to get through.
        worker.send_signal(signal.SIGSTOP)
    time.sleep(0.4)
    worker.send_signal(signal.SIGCONT)
    site.release(run)
    assert site.wait_until(run, "done")["attempts"] == 1


def test_a_result_waits_for_the_database_to_come_back(site, postgres_server):
    run = site.call(inside.new_run, "hold")
    site.worker_of(run)
    with postgres_server.down():
        site.release(run)
        wait_for(lambda: f"run={run} waiting for the database" in site.log, "the worker to notice")
        time.sleep(STALE_SECONDS)
    site.call(inside.reconnect)
    assert site.wait_until(run, "done")["attempts"] == 1
    assert site.log.count(f"run={run} computing") == 1


def test_pages_ask_for_patience_while_the_database_is_away(site, postgres_server):
    site.serve("--workers", "0")
    visitor = Visitor(site.url, new_account(site).session)
    with postgres_server.down():
        answer = visitor.get("/")
    site.call(inside.reconnect)
    assert (answer.status, answer.headers["Retry-After"]) == (503, "5")
    assert "The database is not answering" in answer.text
    assert visitor.get("/").status == 200
