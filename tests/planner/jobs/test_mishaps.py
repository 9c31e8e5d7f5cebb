"""No run is lost or finished twice, whatever happens to real workers and brokers."""

import signal
import sqlite3
from contextlib import closing

import pytest

from benchmarks.servers import stop, wait_for
from tests.planner.jobs import inside


def test_with_no_worker_the_page_says_so_and_a_double_click_makes_one_run(site):
    site.keep_workers(0)
    scenario = site.call(inside.new_scenario)
    pages = site.call(inside.click_together, f"/runs/start/{scenario}/", 3)
    [run] = site.call(inside.runs_of, scenario)
    assert pages == [f"/runs/{run}/"] * 3
    wait_for(lambda: "no worker is running" in site.call(inside.read, pages[0]), "the notice")
    site.keep_workers(1)
    assert site.wait_until(run, "done")["attempts"] == 1


@pytest.mark.parametrize("outage", ["broker_frozen", "broker_down"])
def test_a_run_submitted_without_a_broker_waits_and_then_runs(site, outage):
    site.keep_workers(1)
    scenario = site.call(inside.new_scenario)
    with getattr(site, outage)():
        wait_for(site.are_idle, "the worker to rest")
        path, text, seconds = site.call(inside.post, f"/runs/start/{scenario}/")
        assert "Waiting" in text
        assert seconds < 3
        wait_for(lambda: "the queue does not answer" in site.call(inside.read, path), "the notice")
    [run] = site.call(inside.runs_of, scenario)
    assert site.wait_until(run, "done")["attempts"] == 1


def test_a_worker_that_ends_a_run_while_the_broker_is_down_takes_the_next(site):
    site.keep_workers(1)
    wait_for(site.are_idle, "the worker to rest")
    held = site.call(inside.new_run, "hold")
    site.worker_of(held)
    with site.broker_down():
        site.release(held)
        site.wait_until(held, "done")
        wait_for(site.are_idle, "the worker to rest")
    site.wait_until(site.call(inside.new_run), "done")


def test_cancelling_while_queued_and_while_running(site):
    site.keep_workers(1)
    running = site.call(inside.new_run, "hold")
    site.worker_of(running)
    queued, later = site.call(inside.new_run), site.call(inside.new_run)
    site.call(inside.cancel, queued)
    site.call(inside.cancel, running)
    assert site.wait_until(running, "cancelled")["plan"].expected_cost > 0
    site.wait_until(later, "done")
    state = site.call(inside.state, queued)
    assert (state["status"], state["attempts"], state["plan"]) == ("cancelled", 0, None)


def test_a_run_outlives_its_scenario(site):
    site.keep_workers(1)
    scenario = site.call(inside.new_scenario)
    run = site.call(inside.new_run, "hold", scenario=scenario)
    site.worker_of(run)
    site.call(inside.delete_scenario, scenario)
    site.release(run)
    state = site.wait_until(run, "done")
    assert state["scenario_id"] is None
    assert state["plan"].products[0].sku == "A"


def test_a_run_outlives_its_database_connections(site):
    site.keep_workers(1)
    run = site.call(inside.new_run, "hold")
    site.worker_of(run)
    site.call(inside.drop_other_connections)
    site.release(run)
    assert site.wait_until(run, "done")["attempts"] == 1


def test_a_single_run_overtakes_another_users_sweep(site):
    site.keep_workers(1)
    first = site.call(inside.new_run, "hold", user="sweeper")
    site.worker_of(first)
    sweep = [site.call(inside.new_run, user="sweeper") for _ in range(11)]
    single = site.call(inside.new_run, user="other")
    site.release(first)
    starts = [site.wait_until(run, "done")["started_at"] for run in [single, *sweep]]
    assert starts == sorted(starts)


def test_repeated_messages_start_a_run_once_and_are_not_kept(site):
    site.keep_workers(2)
    run = site.call(inside.new_run, "hold")
    site.call(inside.send_messages, 5)
    site.worker_of(run)
    site.wait_until(site.call(inside.new_run), "done")  # the idle worker has been reading meanwhile
    site.release(run)
    assert site.wait_until(run, "done")["attempts"] == 1
    wait_for(lambda: site.finishes(run), "the log")
    assert site.log.count(f"run={run} computing") == site.finishes(run) == 1
    if not site.redis:
        with closing(sqlite3.connect(site.data / "broker.sqlite3", timeout=30)) as broker:
            wait_for(lambda: not broker.execute("SELECT id FROM kombu_message").fetchall(), "an empty broker")


def test_a_stale_worker_that_wakes_cannot_write(site):
    site.keep_workers(2)
    run = site.call(inside.new_run, "hold")
    sleeper = site.worker_of(run)
    [other] = [worker for worker in site.living_workers() if worker is not sleeper]
    site.freeze(sleeper)
    try:
        site.call(inside.let_go_stale, run)
        wait_for(lambda: f"run={run} computing in {other.pid}" in site.log, "the second attempt")
    finally:
        sleeper.send_signal(signal.SIGCONT)
    wait_for(lambda: f"[{sleeper.pid}] run={run} result dropped" in site.log, "the stale worker to give up")
    assert site.call(inside.state, run)["status"] == "running"
    site.release(run)
    assert site.wait_until(run, "done")["plan"].warnings == [str(other.pid)]
    assert wait_for(lambda: site.finishes(run), "the log") == 1


def test_a_killed_workers_run_resumes_elsewhere(site):
    site.keep_workers(2)
    run = site.call(inside.new_run, "hold")
    stop(site.worker_of(run), signal.SIGKILL)
    site.release(run)
    site.call(inside.let_go_stale, run)
    state = site.wait_until(run, "done")
    assert state["attempts"] == 2
    assert state["plan"].warnings == [str(site.living_workers()[0].pid)]


def test_a_stopped_worker_hands_its_run_back_for_a_restart(site):
    site.keep_workers(1)
    run = site.call(inside.new_run, "hold")
    stop(site.worker_of(run))
    state = site.call(inside.state, run)
    assert (state["status"], state["attempts"], state["plan"]) == ("queued", 0, None)
    site.release(run)
    site.keep_workers(1)
    site.wait_until(run, "done")


def test_a_run_that_always_crashes_its_worker_fails_with_a_message(site):
    site.keep_workers(4)
    run = site.call(inside.new_run, "crash")
    for left in (3, 2, 1):
        wait_for(lambda left=left: len(site.living_workers()) == left, "a crash")
        site.call(inside.let_go_stale, run)
    site.wait_until(run, "failed")
    assert site.log.count(f"run={run} computing") == 3
    assert "stopped unexpectedly in each of 3 attempts" in site.call(inside.read, f"/runs/{run}/")


def test_a_run_that_hangs_fails_and_ends_its_worker(site):
    site.keep_workers(1)
    [worker] = site.living_workers()
    run = site.call(inside.new_run, "hang")
    assert "far past its time limit" in site.wait_until(run, "failed")["failure"][0]
    assert worker.wait(30) == 1
