"""The queue's rules, without processes."""

from datetime import timedelta

import pytest
from django.utils import timezone

from planner.jobs import queue
from planner.jobs.attempt import Attempt, work_off
from planner.runs.models import Run
from planner.runs.submit import submit
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from tests.planner.runs.problems import small_problem


def new_run(plant):
    return submit(plant, small_problem(), name="Run", method="lot_for_lot")


def test_users_take_turns_and_each_keeps_their_own_order(plant, other_plant):
    first, second, third = (new_run(plant) for _ in range(3))
    late, later = new_run(other_plant), new_run(other_plant)
    assert [queue.claim_next() for _ in range(6)] == [first, late, second, later, third, None]


def test_only_the_latest_claim_writes_the_result(plant):
    run = new_run(plant)
    stale = queue.claim_next()
    run.row.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    queue.requeue_abandoned()
    current = queue.claim_next()
    Attempt(stale).run()
    assert run.row.values_list("status", "expected_cost").get() == ("running", None)
    Attempt(current).run()
    assert run.row.get().has_plan


def test_a_living_workers_run_is_left_alone(plant):
    run = new_run(plant)
    queue.claim_next()
    queue.requeue_abandoned()
    assert run.row.get().status == "running"


def test_cancelling_needs_no_worker_and_leaves_a_finished_run_alone(plant):
    done = new_run(plant)
    work_off()
    abandoned = new_run(plant)
    queue.claim_next()
    abandoned.row.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    queue.cancel(done)
    queue.cancel(abandoned)
    assert (done.status, abandoned.status) == ("done", "cancelled")


def test_a_run_deleted_in_mid_run_is_not_brought_back(plant):
    new_run(plant)
    attempt = Attempt(queue.claim_next())
    Run.objects.all().delete()
    attempt.beat()
    assert attempt.should_stop()
    attempt.run()
    assert not Run.objects.exists()


@pytest.mark.parametrize(
    ("error", "shown"),
    [
        (InputError(Fault(Message("week {week} is full", week=3))), "Week 3 is full"),
        (MemoryError(), "ran out of memory"),
        (KeyError("internal detail"), "Something went wrong"),
    ],
)
def test_a_failure_is_told_in_plain_words_and_logged_with_the_runs_id(plant, monkeypatch, caplog, error, shown):
    def fail(run, attempt):
        raise error

    monkeypatch.setattr(Run, "compute", fail)
    run = new_run(plant)
    work_off()
    [sentence] = run.row.get().failure
    assert shown in sentence
    assert "internal detail" not in sentence
    assert caplog.records[-1].job == f"run={run.pk} "


def test_a_fault_is_kept_even_if_json_has_no_place_for_its_values(plant, monkeypatch):
    def refuse(*_arguments):
        raise InputError(Message("{name} needs {amount:g} units", name="A\0", amount=float("inf")))

    run = new_run(plant)
    monkeypatch.setattr(Run, "compute", refuse)
    work_off()
    assert run.row.get().failure == ["A\\x00 needs inf units"]


def test_deleting_a_run_just_as_it_ends_logs_no_error(plant, django_capture_on_commit_callbacks, caplog):
    run = new_run(plant)
    with django_capture_on_commit_callbacks(execute=True) as after_the_commit:
        work_off()
        run.delete()
    assert after_the_commit
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []
