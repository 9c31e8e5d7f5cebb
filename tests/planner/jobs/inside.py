"""What tests do inside an installation, through `Installation.call`."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from django.db import connection
from django.test import Client
from django.utils import timezone

from benchmarks.workers import many_lines
from planner.accounts.models import User
from planner.celery import app
from planner.home.example import load_example
from planner.jobs import broker
from planner.jobs.models import Part, Worker
from planner.plants.members import plant_of
from planner.runs.models import Run
from planner.runs.submit import submit
from planner.scenarios.build import build
from planner.scenarios.models import Scenario
from tests.planner.runs.problems import small_problem


def _user(name="planner"):
    return User.objects.get_or_create(username=name)[0]


def _client():
    client = Client(SERVER_NAME="localhost")
    client.force_login(_user())
    return client


def new_run(name="quick", *, user="planner", scenario=None, method="lot_for_lot"):
    scenario = scenario and Scenario.objects.get(pk=scenario)
    return submit(plant_of(_user(user)), small_problem(), name=name, method=method, scenario=scenario).pk


def new_long_run():
    """A real search that goes on until it is stopped."""
    plant = plant_of(_user())
    return submit(plant, build(load_example(plant)).problem, name="Long", method="genetic", time_limit=600).pk


def new_run_in_parts():
    return submit(plant_of(_user()), many_lines(4, 3, 5), name="Parts", time_limit=600).pk


def count_parts():
    return Part.objects.count()


def let_parts_go_stale():
    Part.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))


def ready_workers(count):
    """Whether that many are ready, once those that a test has killed are forgotten."""
    Worker.objects.filter(seen_at__lt=timezone.now() - timedelta(seconds=2)).delete()
    return Worker.objects.filter(state=Worker.State.READY).count() == count


def new_scenario(method="lot_for_lot"):
    scenario = load_example(plant_of(_user()))
    scenario.method, scenario.time_limit = method, 1
    scenario.save()
    return scenario.pk


def delete_scenario(pk):
    Scenario.objects.get(pk=pk).delete()


def state(pk):
    run = Run.objects.get(pk=pk)
    facts = {name: getattr(run, name) for name in ("status", "attempts", "failure", "started_at", "scenario_id")}
    return facts | {"plan": run.load_plan() if run.has_plan else None}


def let_go_stale(pk):
    Run.objects.filter(pk=pk).update(heartbeat_at=timezone.now() - timedelta(hours=1))


def drop_other_connections():
    """As a restart of PostgreSQL does. SQLite has none to lose."""
    if connection.vendor == "sqlite":
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
            " WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )


def runs_of(scenario):
    return list(Run.objects.filter(scenario=scenario).values_list("pk", flat=True))


def post(path):
    """Where the POST leads, what that page says, and how long the two took."""
    client, started = _client(), time.monotonic()
    response = client.post(path, follow=True)
    assert response.status_code == 200
    return response.request["PATH_INFO"], response.text, time.monotonic() - started


def cancel(pk):
    assert _client().post(f"/runs/{pk}/cancel/").status_code == 302


def read(path):
    return _client().get(path).text


def click_together(path, count):
    with ThreadPoolExecutor(count) as pool:
        return [
            response.url for response in pool.map(lambda client: client.post(path), [_client() for _ in range(count)])
        ]


def send_messages(count):
    for _ in range(count):
        app.send_task(broker.TASK)


def delete_runs():
    Run.objects.all().delete()


def reconnect():
    connection.close()
