"""Walks every route from outside a plant, where nothing may be seen or changed that the plant has not shared."""

import re
from urllib.parse import urlencode, urljoin

import pytest
from django.apps import apps

from planner.common.models import Owned
from planner.plants.members import plant_of
from planner.plants.models import Membership, Role
from tests.access.pages import Page
from tests.access.routes import addresses
from tests.access.visitor import FOR_STAFF, OWN_ID, SECRET, THEIR_ID, Visitor, calls, member_of
from tests.planner.runs.problems import small_problem

PUBLIC = {
    "/accounts/sign-in/",
    "/accounts/sign-on/",
    "/accounts/sign-on/back/",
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


def test_a_member_of_another_plant_finds_nothing_at_the_owners_addresses(theirs, own):
    visitor = Visitor(own)
    for _route, method, address, body in calls(theirs):
        response = visitor.pry(method, address, body)
        if address.startswith("/admin/"):
            assert address in ("/admin/login/", "/admin/password_change/") or response.status_code == 302, address
        elif THEIR_ID.search(address):
            assert response.status_code in ((403, 405) if address.startswith(FOR_STAFF) else (404, 405)), address
            # Nor can the answer tell that there is such a record.
            assert visitor.pry(method, THEIR_ID.sub(r"5\g<0>", address), body).status_code == response.status_code


def test_a_removed_member_is_a_stranger_whose_token_and_open_forms_are_dead(theirs):
    former = member_of(theirs, Role.OWNER)
    Membership.objects.filter(user=former.user).delete()
    assert plant_of(former.user) != theirs.plant
    visitor = Visitor(former)
    for route, method, address, body in calls(theirs):
        if route in PUBLIC or address.startswith(FOR_STAFF):
            continue
        if address.startswith("/api/"):
            assert visitor.pry(method, address, body).status_code in (401, 405), address
        elif method == "POST":
            assert visitor.pry(method, address, [("in_plant", theirs.plant.pk)]).status_code == 403, address
        else:
            assert visitor.pry(method, address).status_code in (404, 405) or not THEIR_ID.search(address), address


def each_swap(texts):
    """The texts with one of the outsider's ids swapped for the owner's, for each id, and then with all swapped."""
    ids = sorted({found[0] for text in texts for found in OWN_ID.finditer(text)})
    yield from ([text.replace(one, swapped(one)) for text in texts] for one in ids)
    if len(ids) > 1:
        yield list(map(swapped, texts))


def submissions(address, form):
    """The form with each of its buttons, and with other figures than it shows, so that there is something to save."""
    fields = [
        (
            name,
            "7"
            if OWN_ID.search(name) and not re.search("version|shown", name) and re.fullmatch(r"\d{1,3}", value)
            else value,
        )
        for name, value in form.fields
        if name not in ("csrfmiddlewaretoken", "next", "in_plant")
    ]
    for action, button in form.buttons or [(form.action, [])]:
        yield form.method, urljoin(address, action), fields + button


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
        "GET /plans/<pk>/lines/",
        "GET /plans/<pk>/purchases/",
        "GET /plans/compare/",
        "GET /plans/compare/simulation/",
        "GET /plans/compare/download/<kind>/",
        "GET /api/v1/runs/<id>/plan",
    }
    share.delete()
    assert readable() == set()
