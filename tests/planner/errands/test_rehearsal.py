"""On a real SQLite file, where another thread writes in the middle of the work."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection
from django.test import Client

from benchmarks.servers import Installation, running
from planner.accounts.models import User
from planner.activity.models import Entry
from planner.api.models import Token
from planner.catalog.models import Line
from planner.demand.models import ForecastRow
from planner.errands.rehearsal import write_briefly
from planner.plants.members import plant_of
from planner.plants.models import Plant


@pytest.fixture(scope="module")
def site(tmp_path_factory, migrated):
    with running(Installation(tmp_path_factory.mktemp("rehearsal"))) as installation:
        migrated(installation)
        yield installation


def elsewhere(write):
    def impatiently():
        connection.cursor().execute("PRAGMA busy_timeout = 0")
        write()

    with ThreadPoolExecutor(1) as thread:
        thread.submit(impatiently).result()


def add_in_another_plant(_plant):
    Line.objects.create(plant=Plant.objects.create(name="Other"), name="New", capacity=1)


def change_the_same_row(plant):
    Line.objects.filter(plant=plant, name="Kept").update(capacity=50)


def take_the_same_name(plant):
    Line.objects.create(plant=plant, name="New", capacity=3)


def log_a_change(plant):
    Entry.objects.create(plant=plant, person="colleague", source="page", counts=[])


def play(meanwhile, fails=False):
    """How often the work was done, and the lines that it left."""
    plant = Plant.objects.create(name="Works")
    Line.objects.bulk_create(Line(plant=plant, name=name, capacity=10) for name in ("Kept", "Gone"))
    lines = Line.objects.filter(plant=plant)
    calls = []

    def work():
        lines.filter(name="Kept").update(capacity=2 * lines.get(name="Kept").capacity)
        lines.filter(name="Gone").delete()
        lines.get_or_create(plant=plant, name="New", defaults={"capacity": 7})
        if not calls:
            elsewhere(partial(meanwhile, plant))
        calls.append(1)

    if fails:
        with pytest.raises(ZeroDivisionError):
            write_briefly(plant, work, lambda _result: 1 / 0)
    else:
        write_briefly(plant, work)
    return len(calls), dict(lines.values_list("name", "capacity"))


@pytest.mark.parametrize(
    ("meanwhile", "calls", "lines"),
    [
        (add_in_another_plant, 1, {"Kept": 20, "New": 7}),
        (change_the_same_row, 2, {"Kept": 100, "New": 7}),
        (take_the_same_name, 2, {"Kept": 20, "New": 3}),
        (log_a_change, 2, {"Kept": 20, "New": 7}),
    ],
)
def test_nobody_waits_and_it_ends_as_if_the_work_came_last(site, meanwhile, calls, lines):
    assert site.call(play, meanwhile) == (calls, lines)


def test_a_refusal_at_the_commit_takes_all_back(site):
    assert site.call(play, add_in_another_plant, fails=True) == (1, {"Kept": 10, "Gone": 10})


def import_by_api(products):
    user = User.objects.create_user("script")
    plant = plant_of(user)
    secret = Token(membership=user.memberships.get(), name="ERP").issue()
    client = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {secret}"})
    rows = "".join(f"{'Product ' * 10}{number},5,6\n" for number in range(products))
    answer = client.post("/api/v1/facts/files?kind=forecast", f"SKU,2027-W01,2027-W02\n{rows}", content_type="text/csv")
    entries = list(Entry.objects.filter(plant=plant).values_list("person", "source"))
    return answer.status_code, ForecastRow.objects.filter(forecast__plant=plant).count(), entries


def test_a_large_file_through_the_api_is_stored_and_logged_once(site):
    assert site.call(import_by_api, 2000) == (200, 2000, [("script", "api")])
