"""Walks every route as a stranger, who must see nothing and change nothing that the owner has not shared."""

import json
import re
from contextlib import contextmanager
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urljoin

import pytest
from django.apps import apps
from django.db import connection, transaction
from django.db.models import Q
from django.test import Client

from planner.common.models import Owned
from tests.access.areas import declared
from tests.access.holdings import Holdings
from tests.access.pages import Page, everything_in
from tests.access.routes import addresses
from tests.planner.runs.problems import small_problem

SECRET = "Zanzibar"
# The owner's ids are 71000 and up. Each has its twin among the outsider's, from 91000, and new records come after both.
THEIR_ID, OWN_ID = re.compile(r"\b71[01]\d\d\b"), re.compile(r"\b91([01]\d\d)\b")
THEIR_IDS = range(71000, 71200)
PUBLIC = {
    "/accounts/sign-in/",
    "/accounts/sign-out/",
    "/accounts/password/forgotten/",
    "/accounts/password/new/<uidb64>/<token>/",
    "/accounts/join/<token>/",
    "/admin/login/",
    "/api/v1/",
    "/api/v1/docs",
    "/api/v1/openapi.json",
    "/favicon.ico",
    "/language/",
}
FOR_STAFF = ("/admin/", "/accounts/invitations/", "/sheets/catalog")


def stored_rows():
    """All rows that are the owner's or point at one that is. A stored simulation is only a cache."""
    found = {}
    for model in apps.get_models(include_auto_created=True):
        if model.__name__ not in ("Session", "Worker", "StoredSimulation"):
            keys = [field.attname for field in model._meta.fields if field.is_relation or field.primary_key]
            wanted = Q(*((f"{key}__in", THEIR_IDS) for key in keys), _connector=Q.OR)
            found[model.__name__] = list(model._base_manager.filter(wanted).order_by("pk").values())
    return found


class Visitor:
    """Each visit is undone afterwards, so that all of them meet the same data."""

    def __init__(self, held=None):
        self.client, self.wrote = Client(), False
        if held:
            self.client = Client(headers={"Authorization": f"Bearer {held.secret}"})
            self.client.force_login(held.user)
        self.cookies, self.before = self.client.cookies.output(header=""), stored_rows()

    @contextmanager
    def undone(self):
        def watch(execute, sql, *rest):
            self.wrote |= sql.startswith(("INSERT", "UPDATE", "DELETE")) and "api_token" not in sql[:18]
            return execute(sql, *rest)

        self.client.cookies, self.wrote = SimpleCookie(self.cookies), False
        with transaction.atomic(), connection.execute_wrapper(watch):
            yield
            transaction.set_rollback(True)

    def _send(self, method, address, data):
        if address.startswith("/api/"):
            return self.client.generic(method, address, json.dumps(data), "application/json")
        return self.client.generic(method, address, urlencode(data or []), "application/x-www-form-urlencoded")

    def visit(self, method, address, data=None):
        with self.undone():
            return self._send(method, address, data)

    def pry(self, method, address, data=None):
        """Visit, go on where that leads, and check that nothing of the owner's was shown, changed or copied."""
        with self.undone():
            responses = [self._send(method, address, data)]
            while self.wrote and responses[-1].status_code == 302 and len(responses) < 3:
                responses.append(self.client.get(responses[-1].url))
            for response in responses:
                assert SECRET.lower() not in everything_in(response).lower(), f"{method} {address} {data} leaks"
            assert not self.wrote or stored_rows() == self.before, f"{method} {address} {data} changes data"
        return responses[0]


@pytest.fixture
def theirs(django_user_model):
    held = Holdings(django_user_model.objects.create(pk=THEIR_IDS[-1], username="owner").pk, SECRET, THEIR_IDS[0])
    # Groups are the company's, and anyone may share with any of them.
    held.group.name = "Sales"
    held.group.save()
    return held


@pytest.fixture
def own(outsider):
    return Holdings(outsider.pk, "Mine", 91000)


def calls(held):
    """Each address with each method. An API call has a sound body, so that only access can refuse it."""
    bodies = {
        "lines": {"items": [{"name": "Oven", "capacity": 1}]},
        "products": {"items": [{"sku": "A"}]},
        "forecasts": {"name": "F", "start": "2027-01-04", "products": [{"sku": "A", "mean": [1]}]},
        "scenarios": {"name": "S", "forecast": held.forecast.pk},
    }
    for more in declared("bodies"):
        bodies |= more(held)
    for address, route in addresses(held).items():
        if address.startswith("/api/v1/"):
            for method in ("GET", "POST", "PUT", "PATCH", "DELETE"):
                yield route, method, address, bodies.get(address.split("/")[3])
        else:
            yield from ((route, method, address, None) for method in ("GET", "POST"))


def swapped(text):
    return OWN_ID.sub(r"71\1", text)


def test_the_owner_has_every_kind_of_record_and_finds_each_at_its_addresses(theirs):
    """Or else the walks below could pass by finding nothing at all."""
    kinds = [model for model in apps.get_models() if issubclass(model, Owned)]
    assert [kind for kind in kinds if not kind.objects.exists()] == []
    owner, found = Visitor(theirs), {}
    for route, *call in calls(theirs):
        if THEIR_ID.search(call[1]) and not call[1].startswith(FOR_STAFF) and not found.get(route):
            found[route] = owner.visit(*call).status_code not in (403, 404, 405)
    assert [route for route in found if not found[route]] == []
    with pytest.raises(AssertionError, match="leaks"):
        owner.pry("GET", f"/plans/{theirs.plan.pk}/download/xlsx/")
    with pytest.raises(AssertionError, match="changes data"):
        owner.pry("DELETE", f"/api/v1/scenarios/{theirs.scenario.pk}")


def test_an_anonymous_visitor_is_only_asked_to_sign_in(theirs):
    visitor = Visitor()
    for route, *call in calls(theirs):
        response = visitor.pry(*call)
        asked = response.status_code == 302 and re.match("/accounts/sign-in/|/admin/login/", response.url)
        refused = response.status_code in (401, 405) and route.startswith("/api/")
        assert asked or refused or route in PUBLIC, call


def test_another_user_finds_nothing_at_the_owners_addresses(theirs, own):
    visitor = Visitor(own)
    for _route, method, address, body in calls(theirs):
        response = visitor.pry(method, address, body)
        if address.startswith("/admin/"):
            assert address in ("/admin/login/", "/admin/password_change/") or response.status_code == 302, address
        elif THEIR_ID.search(address):
            assert response.status_code in ((403, 405) if address.startswith(FOR_STAFF) else (404, 405)), address
            # Nor can the answer tell that there is such a record.
            assert visitor.pry(method, THEIR_ID.sub(r"5\g<0>", address), body).status_code == response.status_code


def each_swap(texts):
    """The texts with one of the outsider's ids swapped for the owner's, for each id, and then with all swapped."""
    ids = sorted({found[0] for text in texts for found in OWN_ID.finditer(text)})
    yield from ([text.replace(one, swapped(one)) for text in texts] for one in ids)
    if len(ids) > 1:
        yield list(map(swapped, texts))


def submissions(address, form):
    """The form with each of its buttons, and with other figures than it shows, so that there is something to save."""
    fields = [
        (name, "7" if OWN_ID.search(name) and "version" not in name and re.fullmatch(r"\d{1,3}", value) else value)
        for name, value in form.fields
        if name not in ("csrfmiddlewaretoken", "next")
    ]
    for button in [[button] for button in form.buttons] or [[]]:
        yield form.method, urljoin(address, form.action), fields + button


def test_the_owners_ids_do_nothing_in_another_users_own_forms_and_links(theirs, own):
    visitor, links, forms = Visitor(own), set(addresses(own)), []
    named = {"plan": theirs.plan, "forecast": theirs.forecast, "into": theirs.forecast, "scenario": theirs.scenario}
    query = urlencode({name: record.pk for name, record in named.items()})
    for address in [address for address in addresses(own) if not address.startswith(("/admin/", "/api/"))]:
        response = visitor.pry("GET", address)
        page = Page(response)
        links |= {urljoin(address, link) for link in page.links}
        forms += [each for form in page.forms for each in submissions(address, form) if each not in forms]
        if response.status_code == 200:
            visitor.pry("GET", f"{address}{'&' if '?' in address else '?'}{query}&q={SECRET[:4]}")

    for link in links:
        if len(OWN_ID.findall(link)) > 1 or OWN_ID.search(link.partition("?")[2]):
            for (address,) in each_swap([link]):
                visitor.pry("GET", address)
                visitor.pry("POST", address, [("group", own.group.pk)])

    saving = set()
    for method, action, fields in forms:
        swaps = list(each_swap([text for field in fields for text in field]))
        for texts in swaps:
            sent = list(zip(texts[::2], texts[1::2], strict=True))
            if method == "GET":
                visitor.pry("GET", f"{action.partition('?')[0]}?{urlencode(sent)}")
            elif "/share/" not in action:
                visitor.pry("POST", action, sent)
        if swaps and method == "POST" and visitor.visit("POST", action, fields) and visitor.wrote:
            saving.add(OWN_ID.sub("N", action))
    # With the outsider's own ids these very forms do save, so it was the ids that were refused.
    assert saving >= {
        "/products/",
        "/products/N/",
        "/products/catalogs/",
        "/forecasts/N/",
        "/forecasts/N/measure/",
        "/scenarios/N/settings/",
        "/sheets/uploads/N/",
    }


def test_the_owners_names_and_keys_mean_nothing_with_another_token(theirs, own):
    theirs.waiting.row.update(key="once")
    visitor, sku, line = Visitor(own), theirs.products[0].sku, theirs.line.name
    for kind, query in (("products", {"sku": sku}), ("lines", {"name": line})):
        assert visitor.pry("GET", f"/api/v1/{kind}?{urlencode(query)}").json()["count"] == 0
        assert visitor.pry("DELETE", f"/api/v1/{kind}?{urlencode(query)}").status_code == 404
        entry = query | ({"capacity": 1} if kind == "lines" else {})
        assert visitor.pry("PATCH", f"/api/v1/{kind}", {"items": [entry]}).json()["created"] == 1
    assert visitor.visit("PATCH", "/api/v1/products", {"items": [{"sku": "A", "line": line}]}).status_code == 422
    forecast = {"name": "F", "start": "2027-01-04", "products": [{"sku": sku, "mean": [1]}]}
    assert visitor.pry("POST", "/api/v1/forecasts", forecast).status_code == 201
    scenario = {"name": "S", "forecast": theirs.forecast.pk}
    assert visitor.pry("PUT", f"/api/v1/scenarios/{own.scenario.pk}", scenario).status_code == 422
    assert visitor.pry("GET", f"/api/v1/runs?scenario={theirs.scenario.pk}").json()["count"] == 0
    visitor.client.defaults["HTTP_IDEMPOTENCY_KEY"] = "once"
    assert visitor.pry("POST", "/api/v1/runs", small_problem().to_dict()).status_code == 202


def test_shared_plans_can_only_be_read_and_bring_nothing_else_with_them(theirs, own):
    theirs.plan, theirs.other_plan = shared = [theirs.finished("Open", small_problem(size), {}) for size in (10, 20)]
    share = theirs.share_with(own.group, shared)
    theirs.share, theirs.waiting = share, theirs.plan

    def readable():
        visitor, found = Visitor(own), set()
        for route, method, address, body in calls(theirs):
            if re.match("/plans/|/runs/|/api/v1/runs|/api/v1/valid|/$", address):
                status = visitor.pry(method, address, body).status_code
                if THEIR_ID.search(address) and status not in (404, 405):
                    found.add(f"{method} {route}")
        return found

    assert readable() == {
        "GET /plans/<pk>/",
        "GET /plans/<pk>/table/",
        "GET /plans/<pk>/sample/",
        "GET /plans/<pk>/products/<row>/",
        "GET /plans/<pk>/products/<row>/sample/",
        "GET /plans/<pk>/download/<kind>/",
        "GET /plans/compare/",
        "GET /plans/compare/simulation/",
        "GET /plans/compare/download/<kind>/",
        "GET /api/v1/runs/<id>/plan",
    }
    share.delete()
    assert readable() == set()
