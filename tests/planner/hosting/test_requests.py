"""Headers, limits, error pages and health."""

import re
import uuid
from pathlib import Path

import pytest
from django.db import OperationalError, connection
from django.templatetags.static import static
from django.test import Client
from django.utils import timezone

from planner.jobs import broker
from planner.jobs.models import Worker


@pytest.mark.parametrize("path", ["/", "/accounts/sign-in/", "/nothing/", "/admin/login/"])
def test_every_answer_allows_scripts_from_our_own_files_only(as_owner, path):
    response = as_owner.get(path)
    policy = dict(rule.split(" ", 1) for rule in response["Content-Security-Policy"].split("; "))
    assert policy["script-src"] == policy["default-src"] == "'self'"
    assert policy["frame-ancestors"] == "'none'"
    assert "private" in response["Cache-Control"]


def test_no_template_needs_what_the_policy_forbids(settings):
    inline = r"<script(?![^>]*\b(src=|type=.application/json))|\son[a-z]+=[\"']|\shx-on|javascript:"
    templates = list(Path(settings.ASSETS_DIR).glob("templates/**/*.html"))
    assert templates
    assert [path for path in templates if re.search(inline, path.read_text())] == []


def test_a_large_request_is_refused_by_its_announced_length(as_owner):
    too_long = {"CONTENT_LENGTH": str(50 * 2**20 + 1)}
    page, api = as_owner.post("/accounts/", **too_long), as_owner.post("/api/v1/runs", **too_long)
    assert page.status_code == api.status_code == 413
    assert "50 MB" in page.text
    assert "50 MB" in api.json()["errors"][0]["message"]


def test_a_body_in_chunks_is_refused_and_not_taken_as_empty(as_owner):
    assert as_owner.post("/accounts/", headers={"Transfer-Encoding": "chunked"}).status_code == 411


def test_too_many_fields_are_refused_with_the_limit(as_owner):
    response = as_owner.post("/accounts/", "a=1&" * 20_001, content_type="application/x-www-form-urlencoded")
    assert response.status_code == 400
    assert "20000 fields" in response.text


def test_an_unknown_host_and_an_unstorable_address_are_refused(as_owner):
    assert as_owner.get("/", headers={"Host": "elsewhere.example"}).status_code == 400
    assert as_owner.get("/accounts/join/%00/").status_code == 400


def test_a_form_without_its_token_says_what_to_do(db):
    response = Client(enforce_csrf_checks=True).post("/accounts/sign-in/")
    assert response.status_code == 403
    assert "reload the page" in response.text


def test_a_session_that_ends_under_an_open_page_reloads_it(client):
    assert client.get("/products/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_static_files_are_compressed_and_kept_under_their_version(client):
    response = client.get(static("common/layout.css"), headers={"Accept-Encoding": "gzip"})
    assert response["Content-Encoding"] == "gzip"
    assert "immutable" in response["Cache-Control"]
    assert "immutable" not in client.get("/static/common/layout.css")["Cache-Control"]


@pytest.mark.parametrize(("workers", "answers", "status"), [(1, True, 200), (0, True, 503), (1, False, 503)])
def test_health_needs_a_worker_and_the_broker(client, db, monkeypatch, workers, answers, status):
    monkeypatch.setattr(broker, "answers", lambda: answers)
    for _ in range(workers):
        Worker.objects.create(id=uuid.uuid4(), seen_at=timezone.now())
    response = client.get("/healthz")
    assert response.status_code == status
    assert (response.json()["workers"], response.json()["broker"]) == (workers, "ok" if answers else "down")
    assert client.get("/healthz?only=database", headers={"Host": "192.0.2.1"}).status_code == 200


def test_without_a_database_health_and_pages_still_answer(as_owner):
    def refuse(*_):
        raise OperationalError("internal detail")

    as_owner.raise_request_exception = False
    with connection.execute_wrapper(refuse):
        health, page = as_owner.get("/healthz?only=database"), as_owner.get("/")
    assert (health.status_code, health.json()["database"]) == (503, "down")
    assert page.status_code == 500
    assert "Something went wrong" in page.text
    assert "internal detail" not in page.text
