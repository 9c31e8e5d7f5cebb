"""A large call of the API is stored by a worker, and answered as a small one is."""

import threading
import uuid

import pytest
from django.utils import timezone

from planner.activity.models import Entry
from planner.catalog.models import Product
from planner.imports import calls
from planner.imports.calls import ImportJob
from planner.jobs import queue
from planner.jobs.attempt import work_off
from planner.jobs.models import Worker
from tests.planner.api.calling import Api

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def api(owner, monkeypatch):
    monkeypatch.setattr(calls, "LARGE_BYTES", 10)
    Worker.objects.create(id=uuid.uuid4(), state=Worker.State.READY, seen_at=timezone.now())
    return Api(owner)


@pytest.mark.slow
def test_a_worker_stores_it_under_the_tokens_name(api, owner, monkeypatch):
    threads = []

    def enqueue_and_work(job, enqueue=queue.enqueue):
        enqueue(job)
        work_off()
        threads.append(threading.current_thread())

    monkeypatch.setattr(queue, "enqueue", enqueue_and_work)
    assert api("PATCH", "products", {"items": [{"sku": "A", "unit_cost": 2}]})["created"] == 1
    assert list(api.faults("PATCH", "products", {"items": [{"sku": "B", "line": "None"}]})) == ["items.0.line"]
    assert len(threads) == 2 and not ImportJob.objects.exists()
    assert list(Product.objects.values_list("sku", "author")) == [("A", owner.pk)]
    assert list(Entry.objects.filter(source="api").values_list("author", "through")) == [(owner.pk, "ERP")]


@pytest.mark.slow
def test_it_is_stored_once_if_no_worker_is_free(api, monkeypatch):
    monkeypatch.setattr(calls, "_SECONDS_TO_START", 0)
    assert api("PATCH", "products", {"items": [{"sku": "A"}]})["created"] == 1
    assert not ImportJob.objects.exists()
    assert Entry.objects.filter(source="api").count() == 1
