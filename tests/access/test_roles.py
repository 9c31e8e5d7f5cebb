"""Walks every route as each kind of member. What each may write is listed here and in `areas`, apart from the views."""

from urllib.parse import urljoin

import pytest

from planner.plants.models import Role
from tests.access.areas import declared
from tests.access.pages import Page
from tests.access.routes import addresses
from tests.access.visitor import FOR_STAFF, Visitor, calls, member_of

# These store nothing of a plant, or check for themselves whether what is sent would.
EVERYONES = {
    "/accounts/",
    "/accounts/password/",
    "/accounts/sign-on/link/",
    "/accounts/tokens/",
    "/accounts/tokens/<pk>/revoke/",
    "/api/v1/calculators/<name>",
    "/calculators/<model>/",
    "/calculators/products/<pk>/<model>/",
    "/calculators/saved/<pk>/",
}.union(*declared("EVERYONES"))
FORECASTERS = {
    "/forecasts/new/",
    "/forecasts/<pk>/",
    "/forecasts/<pk>/settings/",
    "/forecasts/<pk>/measure/",
    "/forecasts/<pk>/products/",
    "/forecasts/<pk>/products/<row_id>/reset/",
    "/forecasts/<pk>/products/<row_id>/remove/",
    "/history/<pk>/",
    "/history/jobs/<pk>/cancel/",
    "/sheets/forecast/upload/",
    "/sheets/uploads/<pk>/",
    "/sheets/uploads/<pk>/cancel/",
    "POST /api/v1/forecasts",
    "PUT /api/v1/forecasts/<id>",
}.union(*declared("FORECASTERS"))
OWNERS = set().union(*declared("OWNERS"))
NO_PLANTS = (*FOR_STAFF, "/accounts/sign-in", "/accounts/sign-out", "/accounts/sign-on/back", "/accounts/join")
NO_PLANTS += ("/accounts/password/new", "/accounts/password/forgotten", "/language/", "/favicon.ico")
WEAKER = [Role.VIEWER, Role.FORECASTER, Role.PLANNER]


def role_to_write(route, method, address):
    for names, role in ((EVERYONES, Role.VIEWER), (FORECASTERS, Role.FORECASTER), (OWNERS, Role.OWNER)):
        if names & {route, address, f"{method} {route}"}:
            return role
    return Role.PLANNER


def writes(held):
    for route, method, address, body in calls(held):
        is_public = route in ("/accounts/sign-on/", "/api/v1/", "/api/v1/docs", "/api/v1/openapi.json")
        if method != "GET" and not is_public and not address.startswith(NO_PLANTS):
            yield role_to_write(route, method, address), (method, address, body)


def test_each_write_is_open_to_its_role_and_to_no_weaker_one(theirs):
    visitors, wrong = {role: Visitor(member_of(theirs, role)) for role in Role}, []
    for needed, call in writes(theirs):
        status = visitors[needed].visit(*call).status_code
        if status == 403:
            wrong.append(f"{needed.label} may not {call[:2]}")
        for role in WEAKER[: needed - 1] if status != 405 else []:
            if visitors[role].visit(*call).status_code not in (403, 404) or visitors[role].wrote:
                wrong.append(f"{role.label} may {call[:2]}")
    assert wrong == []


def test_an_owners_read_only_token_reads_as_a_viewers_does_and_writes_nothing(theirs):
    reader, viewer = Visitor(member_of(theirs, Role.OWNER, read_only=True)), Visitor(member_of(theirs, Role.VIEWER))
    for _route, method, address, body in calls(theirs):
        if address.startswith("/api/v1/"):
            status = reader.visit(method, address, body).status_code
            assert not reader.wrote, address
            assert status == viewer.visit(method, address, body).status_code, address
            assert status != 403 or method != "GET", address


@pytest.mark.parametrize("role", WEAKER, ids=lambda role: role.name)
def test_no_page_offers_what_the_role_cannot_use(theirs, role):
    visitor, offers, statuses = Visitor(member_of(theirs, role)), {}, {}
    for address in addresses(theirs):
        if not address.startswith((*NO_PLANTS, "/api/")):
            response = visitor.visit("GET", address)
            statuses["GET", address, ()] = response.status_code
            page = Page(response)
            offers |= {("GET", urljoin(address, link).partition("?")[0], ()): address for link in page.links}
            for form in (form for form in page.forms if form.method == "POST"):
                offers |= {("POST", urljoin(address, to), tuple(button)): address for to, button in form.buttons}
    for offer in offers.keys() - statuses.keys():
        if offer[1].startswith("/") and not offer[1].startswith(NO_PLANTS):
            statuses[offer] = visitor.visit(*offer).status_code
    refused = [f"{page} offers {offer}" for offer, page in offers.items() if statuses.get(offer) == 403]
    assert not refused, "\n".join(refused)
    # A weaker member still reads everything.
    for page in ("/", "/products/", theirs.plan.get_absolute_url(), theirs.forecast.get_absolute_url(), "/activity/"):
        assert statuses["GET", page, ()] == 200
