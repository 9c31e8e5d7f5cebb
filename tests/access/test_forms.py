"""Sends every form of every page twice. It must act once."""

from urllib.parse import urljoin

from django.apps import apps

from planner.activity.models import Entry
from planner.common.models import Owned
from tests.access.pages import Page
from tests.access.routes import addresses
from tests.access.visitor import THEIR_ID, Visitor

# What is typed into an empty field of this name, so that the form has something to save.
TYPED = {"name": "Typed", "sku": "Typed", "skus": "Typed", "by": "20", "capacity": "5", "currency": "EUR"}
# These are not the plant's data, but a file on its way, how such files are read, that one came, and the log itself.
UNLOGGED = {"Upload", "Layout", "Filing", "Entry", "Part", "Errand", "ImportJob", "ConnectorRun"}
# Logged as a production order or as a purchase order.
UNLOGGED |= {"SupplyOrder"}


def submissions(visitor, held):
    found = {}
    for address in addresses(held):
        if not address.startswith(("/admin/", "/api/")):
            for form in Page(visitor.visit("GET", address)).forms:
                fields = [(name, value or TYPED.get(name, "")) for name, value in form.fields]
                for action, button in form.buttons if form.method == "POST" else []:
                    found.setdefault((urljoin(address, action), *button), fields + button)
    return [(action, fields) for (action, *_button), fields in found.items() if "/sign-" not in action]


def test_no_form_acts_twice(theirs):
    visitor, acting, twice, unguarded = Visitor(theirs), set(), [], set()
    for action, fields in submissions(visitor, theirs):
        with visitor.undone():
            first = visitor.send("POST", action, fields)
            unguarded |= set() if first.wsgi_request.sending.submission else {action}
            is_logged = Entry.objects.exclude(pk=theirs.entry.pk).exists()
            if not visitor.wrote or not (is_logged or first.status_code == 302):
                continue
            acting.add(THEIR_ID.sub("N", action))
            visitor.wrote = False
            second = visitor.send("POST", action, fields)
            if visitor.wrote or second.status_code != 302 or second.url != first.get("Location", second.url):
                twice.append(action)
    assert twice == []
    # Those that had nothing to save this time are guarded all the same.
    assert unguarded == {"/language/"}
    assert acting >= {
        "/accounts/tokens/",
        "/example/",
        "/forecasts/N/products/",
        "/lines/new/",
        "/plant/",
        "/plant/delete/",
        "/products/new/",
        "/runs/start/N/",
        "/scenarios/N/changes/new/demand/",
        "/scenarios/N/copy/",
        "/sheets/uploads/N/",
    }


def test_every_kind_of_record_is_logged():
    assert {kind.__name__ for kind in apps.get_models() if issubclass(kind, Owned) and not kind.logged} == UNLOGGED
