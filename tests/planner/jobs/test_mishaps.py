"""No run is lost or finished twice, whatever happens to real workers and brokers."""

import signal
import sqlite3
from contextlib import closing

import pytest

from benchmarks.servers import stop, wait_for
from tests.planner.jobs import inside


def test_with_no_worker_the_page_says_so_and_a_double_click_makes_one_run(plant):
    plant.keep_workers(0)
    scenario = plant.call(inside.new_scenario)
    pages = plant.call(inside.click_together, f"/runs/start/{scenario}/", 3)
    [run] = plant.call(inside.runs_of, scenario)
    assert pages == [f"/runs/{run}/"] * 3
    wait_for(lambda: "no worker is running" in plant.call(inside.read, pages[0]), "the notice")
    plant.keep_workers(1)
    assert plant.wait_until(run, "done")["attempts"] == 1


@pytest.mark.parametrize("outage", ["broker_frozen", "broker_down"])
def test_a_run_submitted_without_a_broker_waits_and_then_runs(plant, outage):
    plant.keep_workers(1)
    scenario = plant.call(inside.new_scenario)
    with getattr(plant, outage)():
        wait_for(plant.are_idle, "the worker to rest")
        path, text, seconds = plant.call(inside.post, f"/runs/start/{scenario}/")
        assert "Waiting" in text
        assert seconds < 3
        wait_for(lambda: "the queue does not answer" in plant.call(inside.read, path), "the notice")
    [run] = plant.call(inside.runs_of, scenario)
    assert plant.wait_until(run, "done")["attempts"] == 1


def test_a_worker_that_ends_a_run_while_the_broker_is_down_takes_the_next(plant):
    plant.keep_workers(1)
    wait_for(plant.are_idle, "the worker to rest")
    held = plant.call(inside.new_run, "hold")
    plant.worker_of(held)
    with plant.broker_down():
        plant.release(held)
        plant.wait_until(held, "done")
        wait_for(plant.are_idle, "the worker to rest")
    plant.wait_until(plant.call(inside.new_run), "done")


def test_cancelling_while_queued_and_while_running(plant):
    plant.keep_workers(1)
    running = plant.call(inside.new_run, "hold")
    plant.worker_of(running)
    queued, later = plant.call(inside.new_run), plant.call(inside.new_run)
    plant.call(inside.cancel, queued)
    plant.call(inside.cancel, running)
    assert plant.wait_until(running, "cancelled")["plan"].expected_cost > 0
    plant.wait_until(later, "done")
    state = plant.call(inside.state, queued)
    assert (state["status"], state["attempts"], state["plan"]) == ("cancelled", 0, None)


def test_a_run_outlives_its_scenario(plant):
    plant.keep_workers(1)
    scenario = plant.call(inside.new_scenario)
    run = plant.call(inside.new_run, "hold", scenario=scenario)
    plant.worker_of(run)
    plant.call(inside.delete_scenario, scenario)
    plant.release(run)
    state = plant.wait_until(run, "done")
    assert state["scenario_id"] is None
    assert state["plan"].products[0].sku == "A"


def test_a_run_outlives_its_database_connections(plant):
    plant.keep_workers(1)
    run = plant.call(inside.new_run, "hold")
    plant.worker_of(run)
    plant.call(inside.drop_other_connections)
    plant.release(run)
    assert plant.wait_until(run, "done")["attempts"] == 1


def test_a_single_run_overtakes_another_users_sweep(plant):
    plant.keep_workers(1)
    first = plant.call(inside.new_run, "hold", user="sweeper")
    plant.worker_of(first)
    sweep = [plant.call(inside.new_run, user="sweeper") for _ in range(11)]
    single = plant.call(inside.new_run, user="other")
    plant.release(first)
    starts = [plant.wait_until(run, "done")["started_at"] for run in [single, *sweep]]
    assert starts == sorted(starts)


def test_repeated_messages_start_a_run_once_and_are_not_kept(plant):
    plant.keep_workers(2)
    run = plant.call(inside.new_run, "hold")
    plant.call(inside.send_messages, 5)
    plant.worker_of(run)
    plant.wait_until(plant.call(inside.new_run), "done")  # the idle worker has been reading meanwhile
    plant.release(run)
    assert plant.wait_until(run, "done")["attempts"] == 1
    wait_for(lambda: plant.finishes(run), "the log")
    assert plant.log.count(f"run={run} computing") == plant.finishes(run) == 1
    if not plant.redis:
        with closing(sqlite3.connect(plant.data / "broker.sqlite3", timeout=30)) as broker:
            wait_for(lambda: not broker.execute("SELECT id FROM kombu_message").fetchall(), "an empty broker")


def test_a_stale_worker_that_wakes_cannot_write(plant):
    plant.keep_workers(2)
    run = plant.call(inside.new_run, "hold")
    sleeper = plant.worker_of(run)
    [other] = [worker for worker in plant.living_workers() if worker is not sleeper]
    plant.freeze(sleeper)
    try:
        plant.call(inside.let_go_stale, run)
        wait_for(lambda: f"run={run} computing in {other.pid}" in plant.log, "the second attempt")
    finally:
        sleeper.send_signal(signal.SIGCONT)
    wait_for(lambda: f"[{sleeper.pid}] run={run} result dropped" in plant.log, "the stale worker to give up")
    assert plant.call(inside.state, run)["status"] == "running"
    plant.release(run)
    assert plant.wait_until(run, "done")["plan"].warnings == [str(other.pid)]
    assert wait_for(lambda: plant.finishes(run), "the log") == 1


def test_a_killed_workers_run_resumes_elsewhere(plant):
    plant.keep_workers(2)
    run = plant.call(inside.new_run, "hold")
    stop(plant.worker_of(run), signal.SIGKILL)
    plant.release(run)
    plant.call(inside.let_go_stale, run)
    state = plant.wait_until(run, "done")
    assert state["attempts"] == 2
    assert state["plan"].warnings == [str(plant.living_workers()[0].pid)]


def test_a_stopped_worker_hands_its_run_back_for_a_restart(plant):
    plant.keep_workers(1)
    run = plant.call(inside.new_run, "hold")
    stop(plant.worker_of(run))
    state = plant.call(inside.state, run)
    assert (state["status"], state["attempts"], state["plan"]) == ("queued", 0, None)
    plant.release(run)
    plant.keep_workers(1)
    plant.wait_until(run, "done")


def test_a_run_that_always_crashes_its_worker_fails_with_a_message(plant):
    plant.keep_workers(4)
    run = plant.call(inside.new_run, "crash")
    for left in (3, 2, 1):
        wait_for(lambda left=left: len(plant.living_workers()) == left, "a crash")
        plant.call(inside.let_go_stale, run)
    plant.wait_until(run, "failed")
    assert plant.log.count(f"run={run} computing") == 3
    assert "stopped unexpectedly in each of 3 attempts" in plant.call(inside.read, f"/runs/{run}/")


def test_a_run_that_hangs_fails_and_ends_its_worker(plant):
    plant.keep_workers(1)
    [worker] = plant.living_workers()
    run = plant.call(inside.new_run, "hang")
    assert "far past its time limit" in plant.wait_until(run, "failed")["failure"][0]
    assert worker.wait(30) == 1
