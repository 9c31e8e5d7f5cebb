import os
import signal
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client

from planner.accounts.models import User
from planner.api.models import Token
from planner.catalog.models import Product
from planner.plants.members import plant_of
from planner.runs.models import Run
from planner.uploads.models import Upload
from tests.plant import as_shown, small_scenario


@pytest.fixture
def scenario(plant):
    return small_scenario(plant)


def test_a_repeat_acts_once_but_other_data_or_a_fresh_page_acts_again(as_owner, scenario):
    address = f"/scenarios/{scenario.pk}/changes/new/demand/"
    form = as_shown(as_owner.get(address))
    for by in ("20", "20", "30", "20"):
        landed = as_owner.post(address, form | {"by": by}, follow=True)
        assert landed.request["PATH_INFO"] == scenario.get_absolute_url()
    assert "acted only once" in landed.text
    as_owner.post(address, as_shown(as_owner.get(address)) | {"by": "20"})
    scenario.refresh_from_db()
    assert [change["by"] for change in scenario.changes] == [0.2, 0.3, 0.2]


def test_a_form_that_was_refused_can_be_sent_again(as_owner, scenario, settings):
    form = as_shown(as_owner.get(scenario.get_absolute_url()))
    settings.MAX_QUEUED_RUNS = 0
    as_owner.post(f"/runs/start/{scenario.pk}/", form)
    settings.MAX_QUEUED_RUNS = 1
    as_owner.post(f"/runs/start/{scenario.pk}/", form)
    assert Run.objects.count() == 1


def test_files_are_told_apart_by_their_content(as_owner):
    address = "/sheets/products/upload/"
    form = as_shown(as_owner.get(address))
    for content in (b"SKU\nA", b"SKU\nA", b"SKU\nB"):
        as_owner.post(address, form | {"file": SimpleUploadedFile("same.csv", content)})
    assert [bytes(upload.content) for upload in Upload.objects.order_by("pk")] == [b"SKU\nA", b"SKU\nB"]


def test_an_open_page_may_make_a_choice_undo_it_and_make_it_again(as_owner, scenario):
    headers = {"HX-Request": "true", "X-CSRFToken": as_shown(as_owner.get("/"))["csrfmiddlewaretoken"][0]}
    for name in ("One", "Two", "One"):
        assert as_owner.post("/plant/settings/", {"name": name, "currency": "EUR"}, headers=headers).status_code == 302
    again = as_owner.post("/plant/settings/", {"name": "One", "currency": "EUR"}, headers=headers)
    assert again["HX-Redirect"] == "/plant/"


def _all_at_once():
    """Four clicks on one button, and four people who each edit another cell of one product."""
    user = User.objects.create(username="planner")
    scenario = small_scenario(plant_of(user))
    product = Product.objects.first()
    tabs = [Client(SERVER_NAME="localhost") for _ in range(4)]
    for tab in tabs:
        tab.force_login(user)

    def send(address, forms):
        def one(tab, form):
            status = tab.post(address, form).status_code
            connection.close()
            return status

        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(one, tabs, forms))

    address = f"/scenarios/{scenario.pk}/changes/new/demand/"
    statuses = send(address, [as_shown(tabs[0].get(address)) | {"by": "20"}] * 4)
    table, names = as_shown(tabs[0].get("/products/")), ["setup_cost", "holding_cost", "shortage_cost", "unit_cost"]
    statuses += send("/products/", [table | {f"{product.pk}-{name}": "7"} for name in names])
    scenario.refresh_from_db()
    product.refresh_from_db()
    return statuses, len(scenario.changes), [product.values[name] for name in names]


def test_at_the_very_same_moment_on_postgresql(install, postgres_url):
    assert install(DATABASE_URL=postgres_url).call(_all_at_once) == ([302] * 8, 1, [7] * 4)


def _killed_and_sent_again():
    """Of a form whose process is killed before it stores, and of one killed right after: the changes in the end."""
    user = User.objects.create(username="planner")
    scenario = small_scenario(plant_of(user))
    tab = Client(SERVER_NAME="localhost")
    tab.force_login(user)
    address = f"/scenarios/{scenario.pk}/changes/new/demand/"
    counts = []
    for moment in ("planner.activity.recording.KeepLog.process_view", "planner.activity.once._settle"):
        form = as_shown(tab.get(address)) | {"by": "20"}
        connection.close()
        if (child := os.fork()) == 0:
            with patch(moment, lambda *_arguments: os.kill(os.getpid(), signal.SIGKILL)):
                doomed = Client(SERVER_NAME="localhost")
                doomed.cookies = tab.cookies
                doomed.post(address, form)
            os._exit(0)
        assert os.WIFSIGNALED(os.waitpid(child, 0)[1])
        assert "still at work" not in tab.post(address, form, follow=True).text
        scenario.refresh_from_db()
        counts.append(len(scenario.changes))
    return counts


@pytest.mark.slow
def test_a_form_whose_process_was_killed_acts_exactly_once_when_sent_again(install, migrated, postgres_url):
    assert migrated(install()).call(_killed_and_sent_again) == [1, 2]
    assert install(DATABASE_URL=postgres_url).call(_killed_and_sent_again) == [1, 2]


def _used_beside_a_long_call():
    token = Token(membership=plant_of(User.objects.create(username="planner")).memberships.get(), name="ERP")
    secret = token.issue()

    def another_call():
        with connection.cursor() as cursor:
            cursor.execute("SET lock_timeout = '1s'")
        Token.use(secret)
        return Token.objects.get().used_at is not None

    with transaction.atomic(), ThreadPoolExecutor(1) as pool:
        Token.use(secret)
        return pool.submit(another_call).result()


@pytest.mark.slow
def test_a_call_does_not_wait_for_another_with_the_same_token(install, postgres_url):
    assert install(DATABASE_URL=postgres_url).call(_used_beside_a_long_call)
