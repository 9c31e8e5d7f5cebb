"""Every route of the URLconf, filled in with a user's records."""

import re
from urllib.parse import urlencode

from django.contrib.admindocs.views import simplify_regex
from django.urls import URLResolver, get_resolver

from planner.scenarios.change_forms import KINDS
from planner.uploads.models import Kind
from tests.access.areas import declared


def routes(resolver=None, prefix="/"):
    """Such as /plans/<pk>/edit/."""
    for entry in (resolver or get_resolver()).url_patterns:
        route = prefix + re.sub(r"<\w+:", "<", simplify_regex(str(entry.pattern))[1:])
        yield from routes(entry, route) if isinstance(entry, URLResolver) else [route]


def _fillings(held):
    """What stands for a part of a route. A route with a new kind of parameter needs an entry here or in `areas`."""
    runs = [held.plan, held.waiting]
    return {
        **{part: choices for fillings in declared("fillings") for part, choices in fillings(held).items()},
        "/products/<pk>/<model>": [f"/products/{held.products[0].pk}/implied_penalty"],
        "/<kind>/<pk>/download": [
            f"/{kind}/{getattr(held, kind).pk}/download" for kind in ("forecast", "history", "catalog")
        ],
        "/sheets/<kind>": [f"/sheets/{kind}" for kind in Kind.values],
        "/changes/new/<kind>": [f"/changes/new/{kind}" for kind in KINDS],
        "/compare/download/<kind>": ["/compare/download/xlsx", "/compare/download/csv"],
        "/download/<kind>": [f"/download/{kind}" for kind in ("xlsx", "csv", "purchases", "problem", "plan")],
        "/calculators/<model>": ["/calculators/newsvendor"],
        "/calculators/<name>": ["/calculators/newsvendor"],
        "/products/<row>": ["/products/0"],
        "/<uidb64>/<token>": ["/MQ/guess"],
        "/join/<token>": [f"/join/{held.invitation.token_hash[::-1]}"],
        **{
            f"/{word}/<{parameter}>": [f"/{word}/{record.pk}" for record in records]
            for word, parameters, records in [
                ("products", "pk", held.products[:1]),
                ("products", "row_id", [held.row]),
                ("lines", "pk", [held.line]),
                ("catalogs", "pk", [held.catalog]),
                ("forecasts", "pk id", [held.forecast]),
                ("history", "pk", [held.history]),
                ("jobs", "pk", [held.job]),
                ("scenarios", "pk id", [held.scenario]),
                ("start", "pk", [held.scenario]),
                ("runs", "pk id", runs),
                ("plans", "pk", [held.plan]),
                ("shared", "pk", [held.share]),
                ("sweeps", "pk", [held.sweep]),
                ("saved", "pk", held.calculations[:1]),
                ("uploads", "pk", [held.upload]),
                ("tokens", "pk", [held.token]),
                ("invitations", "pk", [held.invitation]),
            ]
            for parameter in parameters.split()
        },
    }


def _queries(held):
    """For the routes that name their records in the query."""
    return {
        "/plans/compare/": {"plan": [held.plan.pk, held.other_plan.pk]},
        "/calculators/saved/compare/": {"calculation": [calculation.pk for calculation in held.calculations]},
    }


def addresses(held):
    """Each address, with its route."""
    found, fillings, queries = {}, _fillings(held), _queries(held)
    for route in routes():
        filled = [re.sub("<.*?>", str(held.catalog.pk), route) if route.startswith("/admin/") else route]
        for part, choices in fillings.items():
            filled = [each.replace(part, choice) for each in filled for choice in (choices if part in each else [part])]
        assert not any("<" in each for each in filled), f"Say in _fillings how to fill in {route}"
        query = next((f"?{urlencode(query, True)}" for start, query in queries.items() if route.startswith(start)), "")
        found |= {each + query: route for each in filled}
    return found
