"""Someone who tries addresses, and what must stay as it is while they do."""

import json
import re
from contextlib import contextmanager
from http.cookies import SimpleCookie
from types import SimpleNamespace
from urllib.parse import urlencode

from django.apps import apps
from django.db import connection, transaction
from django.db.models import Q
from django.test import Client

from planner.accounts.models import User
from planner.api.models import Token
from planner.plants.models import Membership
from tests.access.areas import declared
from tests.access.pages import everything_in
from tests.access.routes import addresses

SECRET = "Zanzibar"
# The owner's ids are 71000 and up. Each has its twin among the outsider's, from 91000, and new records come after both.
THEIR_ID, OWN_ID = re.compile(r"\b71[01]\d\d\b"), re.compile(r"\b91([01]\d\d)\b")
THEIR_IDS = range(71000, 71200)
# Writes that change no data: a token's last use, a review that is kept once worked out, sent forms and sessions.
_BOOKKEEPING = re.compile(
    r'UPDATE "api_token"|UPDATE "monday_weeklyplan" SET "review"'
    r'|\w+ (INTO |FROM )?"(activity_submission|django_session)"'
)
FOR_STAFF = ("/admin/", "/accounts/invitations/", "/sheets/catalog")


def stored_rows():
    """All rows that are the owner's or point at one that is. A stored simulation is only a cache."""
    found = {}
    for model in apps.get_models(include_auto_created=True):
        if model.__name__ not in ("Session", "Worker", "StoredSimulation"):
            keys = [field.attname for field in model._meta.fields if field.is_relation or field.primary_key]
            wanted = Q(
                *(Q((f"{key}__gte", THEIR_IDS[0]), (f"{key}__lte", THEIR_IDS[-1])) for key in keys), _connector=Q.OR
            )
            found[model.__name__] = list(model._base_manager.filter(wanted).order_by("pk").values())
    return found


class Visitor:
    """Each visit is undone afterwards, so that all of them meet the same data."""

    def __init__(self, person=None):
        """`person` has a `user`, and the `secret` of their token."""
        self.client, self.wrote = Client(), False
        if person:
            self.client = Client(headers={"Authorization": f"Bearer {person.secret}"})
            self.client.force_login(person.user)
        self.cookies, self.before = self.client.cookies.output(header=""), stored_rows()

    @contextmanager
    def undone(self):
        def watch(execute, sql, *rest):
            result = execute(sql, *rest)
            changed = sql.startswith("INSERT") or (sql.startswith(("UPDATE", "DELETE")) and rest[-1]["cursor"].rowcount)
            self.wrote |= bool(changed) and not _BOOKKEEPING.match(sql)
            return result

        self.client.cookies, self.wrote = SimpleCookie(self.cookies), False
        with transaction.atomic(), connection.execute_wrapper(watch):
            yield
            transaction.set_rollback(True)

    def send(self, method, address, data):
        if address.startswith("/api/"):
            return self.client.generic(method, address, json.dumps(data), "application/json")
        return self.client.generic(method, address, urlencode(data or []), "application/x-www-form-urlencoded")

    def visit(self, method, address, data=None):
        with self.undone():
            return self.send(method, address, data)

    def pry(self, method, address, data=None):
        """Visit, go on where that leads, and check that nothing of the owner's was shown, changed or copied."""
        with self.undone():
            responses = [self.send(method, address, data)]
            while self.wrote and responses[-1].status_code == 302 and len(responses) < 3:
                responses.append(self.client.get(responses[-1].url))
            for response in responses:
                assert SECRET.lower() not in everything_in(response).lower(), f"{method} {address} {data} leaks"
            assert not self.wrote or stored_rows() == self.before, f"{method} {address} {data} changes data"
        return responses[0]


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


def member_of(held, role, **token_terms):
    """A new member of that plant, with a token."""
    user = User.objects.create(username=f"member-{User.objects.count()}")
    membership = Membership.objects.create(plant=held.plant, user=user, role=role)
    return SimpleNamespace(user=user, secret=Token(membership=membership, name="ERP", **token_terms).issue())
