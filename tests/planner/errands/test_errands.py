"""Large files go through a worker, and end as small ones do."""

import io
import re

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from planner.activity.models import Entry
from planner.demand.models import Forecast, ForecastRow
from planner.errands import handing
from planner.errands.models import Errand
from planner.imports import calls
from planner.jobs import queue
from planner.jobs.attempt import Attempt, work_off
from planner.plants.models import Membership, Role
from planner.uploads.models import Upload
from planner.uploads.views import downloads

FILE = b"SKU,2027-W01,2027-W02\nA,5,6\nB,7,8\n"


@pytest.fixture
def client(as_owner, monkeypatch):
    monkeypatch.setattr(calls, "LARGE_BYTES", 10)
    monkeypatch.setattr(downloads, "LARGE_CELLS", 1)
    as_owner.defaults["HTTP_ACCEPT"] = "text/html"
    return as_owner


def upload(client):
    return client.post(reverse("uploads:new", args=["forecast"]), {"file": SimpleUploadedFile("f.csv", FILE)}).url


def waited_for(client, response):
    assert "<progress" in client.get(response.url).text
    work_off()
    return client.get(response.url, follow=True)


def press_save(client):
    address = upload(client)
    page = waited_for(client, client.get(address))
    assert page.request["PATH_INFO"] == address
    fields = dict(re.findall(r'name="(shown|seen|csrfmiddlewaretoken)" value="(.*?)"', page.text))
    return client.post(address, fields | {"save": ""})


def test_a_large_import_is_saved_by_the_worker_under_its_authors_name(client, owner):
    saving = press_save(client)
    assert not Forecast.objects.exists()
    assert "was imported" in waited_for(client, saving).text
    assert sorted(ForecastRow.objects.values_list("mean", flat=True)) == [[5, 6], [7, 8]]
    assert Forecast.objects.get().author == owner
    assert Entry.objects.filter(source="upload").values_list("author", "through").get() == (owner.pk, "f.csv")


def test_a_small_file_and_a_script_are_answered_at_once(client, monkeypatch):
    address = upload(client)
    assert client.get(address, HTTP_ACCEPT="*/*").status_code == 200
    monkeypatch.setattr(calls, "LARGE_BYTES", 1000)
    assert client.get(address).status_code == 200
    assert not Errand.objects.exists()


def test_a_worker_that_dies_after_its_commit_does_not_save_again(client):
    saving = press_save(client)
    errand = queue.claim_next()
    errand.compute(Attempt(errand))
    errand.row.update(status="queued", claim=None)
    assert "was imported" in waited_for(client, saving).text
    assert Forecast.objects.count() == 1


def test_cancelling_in_the_middle_saves_nothing(client):
    saving = press_save(client)
    attempt = Attempt(queue.claim_next())
    client.post(f"{saving.url}cancel/")
    attempt.run()
    assert "nothing was saved" in client.get(saving.url).text
    assert not Forecast.objects.exists()
    assert Upload.objects.get().result == ""


def test_the_role_is_checked_when_the_worker_acts(client, owner):
    saving = press_save(client)
    Membership.objects.filter(user=owner).update(role=Role.VIEWER)
    assert "no longer allows" in waited_for(client, saving).text
    assert not Forecast.objects.exists()


def test_a_refusal_reaches_the_preview_that_follows_it(client):
    address = upload(client)
    waited_for(client, client.get(address))
    next_wait = waited_for(client, client.post(address, {"shown": "another", "save": ""}))
    work_off()
    assert "Check it, then save" in client.get(next_wait.request["PATH_INFO"], follow=True).text


def test_a_large_drop_is_stored_by_the_worker(client):
    def drop():
        count = SimpleUploadedFile("stock.csv", b"SKU,Stock,Date\nA,5,2027-01-04\n")
        return waited_for(client, client.post(reverse("uploads:drop"), {"file": count}))

    preview_wait = drop().request["PATH_INFO"]
    work_off()
    page = client.get(preview_wait, follow=True)
    shown = re.search(r'name="shown" value="(.*?)"', page.text)[1]
    waited_for(client, client.post(page.request["PATH_INFO"], {"shown": shown, "save": ""}))
    assert "holds nothing new" in drop().text


def test_a_large_workbook_is_only_for_whoever_asked(client, as_planner):
    waited_for(client, press_save(client))
    asked = client.get(reverse("uploads:download_one", args=["forecast", Forecast.objects.get().pk]))
    assert "The file is ready" in waited_for(client, asked).text
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"{asked.url}?file").content)).active
    assert [row[-2:] for row in sheet.iter_rows(min_row=2, values_only=True)] == [(5, 6), (7, 8)]
    assert as_planner.get(f"{asked.url}?file").status_code == 404


def test_one_person_cannot_fill_the_queue(client, monkeypatch):
    monkeypatch.setattr(handing, "MOST_A_PERSON", 1)
    client.get(upload(client))
    assert "Let some finish first" in client.get(upload(client), follow=True).text
    assert Errand.objects.count() == 1
