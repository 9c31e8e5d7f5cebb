"""Sends every form of every page twice. It must act once, and what it does to the plant must be in the log."""

import re
from urllib.parse import urljoin

from planner.activity.models import Entry
from tests.access.pages import Page
from tests.access.routes import addresses
from tests.access.visitor import THEIR_ID, Visitor

# What is typed into an empty field of this name, so that the form has something to save.
TYPED = {"name": "Typed", "sku": "Typed", "skus": "Typed", "by": "20", "capacity": "5", "currency": "EUR"}
# These change nothing that a plant's members share.
UNLOGGED = re.compile("/accounts/$|/plant/(switch|delete)/|/sheets/|/alerts/")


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
    visitor, acting, twice, unlogged = Visitor(theirs), set(), [], []
    unguarded = set()
    for action, fields in submissions(visitor, theirs):
        with visitor.undone():
            first = visitor.send("POST", action, fields)
            unguarded |= set() if first.wsgi_request.sending.submission else {action}
            is_logged = Entry.objects.exclude(pk=theirs.entry.pk).exists()
            if not visitor.wrote or not (is_logged or first.status_code == 302):
                continue
            acting.add(THEIR_ID.sub("N", action))
            unlogged += [] if is_logged or UNLOGGED.search(action) else [action]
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
    assert not unlogged, "\n".join(unlogged)
