import time

import pytest
from django.core import serializers

from benchmarks.odoo.portal import morning_of
from benchmarks.odoo.story import MONDAY
from benchmarks.servers import free_port
from planner.activity.models import Change
from planner.catalog.models import Product
from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.odoo import client
from planner.environment import origin_of
from tests.planner.connectors.recorded import KEY

NEW = "/connectors/settings/?kind=odoo"


def failure_of_test(site, odoo):
    site.post(NEW, address=odoo.url, key=KEY)
    return " ".join(site.last_run().failure)


@pytest.mark.parametrize(
    ("scene", "words"), [("wrong key", "does not accept the key"), ("missing right", "not allowed to access")]
)
def test_odoos_own_refusals_are_told(site, odoo, scene, words):
    odoo.begin(scene)
    assert words in failure_of_test(site, odoo)


@pytest.mark.parametrize(
    ("status", "answer", "words"),
    [
        (502, b"<html>Bad gateway</html>", "(status 502) is a page"),
        (200, b"<html>Sign in</html>", "(status 200) is a page"),
        (307, b"", "is not followed"),
        (500, {"name": "KeyError", "message": f"no {KEY}"}, "reports an error (res.users): no …"),
    ],
)
def test_another_answer_is_told_and_leads_nowhere(site, odoo, status, answer, words):
    odoo.answer = lambda _path, _body: (status, answer)
    assert words in failure_of_test(site, odoo)
    assert len(odoo.calls) == 1


def test_a_hang_ends_at_the_time_limit(site, odoo, monkeypatch):
    monkeypatch.setattr(client, "CALL_SECONDS", 0.2)
    odoo.answer = lambda _path, _body: time.sleep(1) or (200, {})
    assert "no answer within" in failure_of_test(site, odoo)


def test_a_pull_that_fails_near_its_end_stores_nothing(story, site, odoo, as_owner):
    Product.objects.update(name="Edited")
    odoo.answer = lambda path, body: (502, b"") if path.startswith("purchase.order/") else odoo.recorded(path, body)
    with morning_of(MONDAY):
        site.act("fetch")
    assert "status 502" in site.last_run().failure[0]
    assert set(Product.objects.values_list("name", flat=True)) == {"Edited"}
    assert "stored nothing" in as_owner.get("/").text


def test_only_an_owner_sets_it_up_and_only_to_an_allowed_address(as_owner, as_planner, odoo):
    assert as_planner.post(NEW, {"address": odoo.url, "key": KEY}).status_code == 403
    other = f"http://127.0.0.1:{free_port()}"
    for address in (other, f"{odoo.url}@{other[7:]}", odoo.url.replace("http", "https")):
        page = as_owner.post(NEW, {"address": address, "key": KEY}).text
        assert "has not allowed this address" in page
        assert KEY not in page
    assert not Connector.objects.exists()


def test_an_address_that_is_no_longer_allowed_is_not_called(story, site, odoo, settings):
    settings.CONNECTOR_HOSTS = []
    odoo.calls.clear()
    site.act("fetch")
    assert site.last_run().failure == ["The administrator has not allowed this address."]
    assert odoo.calls == []


def test_the_key_is_stored_encrypted_shown_nowhere_and_goes_to_no_other_address(story, odoo, as_owner, settings):
    assert {key for _path, _body, key in odoo.calls} == {f"bearer {KEY}"}
    stored = serializers.serialize("json", [*Connector.objects.all(), *ConnectorRun.objects.all()])
    logged = str([change.cells for change in Change.objects.all()])
    pages = [as_owner.get(path).text for path in ("/connectors/", "/connectors/settings/", "/activity/")]
    assert KEY not in "".join([stored, logged, *pages])
    settings.CONNECTOR_HOSTS = [*settings.CONNECTOR_HOSTS, other := f"http://127.0.0.1:{free_port()}"]
    assert "Enter the key for this address" in as_owner.post("/connectors/settings/", {"address": other}).text


def test_under_another_secret_key_it_asks_for_the_key_again(story, site, settings):
    settings.SECRET_KEY = "another " * 10
    site.act("test")
    assert "Enter the key again" in site.last_run().failure[0]


@pytest.mark.parametrize(
    ("address", "origin"),
    [
        ("ERP.example.com", "https://erp.example.com"),
        ("https://erp.example.com:443/odoo/action-1?x", "https://erp.example.com"),
        ("http://erp.example.com:8069/", "http://erp.example.com:8069"),
        ("https://erp.example.com\\@other.example.com", ""),
        ("https://erp.example.com:port", ""),
        ("ftp://erp.example.com", ""),
    ],
)
def test_an_address_has_one_spelling(address, origin):
    assert origin_of(address) == origin
