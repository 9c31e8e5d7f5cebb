"""Calls to the API, in the test's own process or on a real portal."""

import json
from urllib.error import HTTPError
from urllib.request import Request

from django.test import Client

from benchmarks.servers import direct
from planner.accounts.models import User
from planner.api.models import Token
from planner.plants.members import plant_of


def token_of(user_id, **terms):
    user = User.objects.get(pk=user_id)
    return Token(membership=user.memberships.get(plant=plant_of(user)), name="ERP", **terms).issue()


class Api:
    def __init__(self, user):
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token_of(user.pk)}"})

    def __call__(self, method, path, body=None, *, expect=200, **headers):
        """The answer's JSON. Text and bytes are sent as they are."""
        content = body if isinstance(body, str | bytes) else "" if body is None else json.dumps(body)
        address = path if path.startswith("/") else f"/api/v1/{path}"
        self.response = self.client.generic(method, address, content, "application/json", headers=headers)
        assert self.response.status_code == expect, self.response.content
        return self.response.json() if self.response.content else None

    def faults(self, *call, expect=422, **headers):
        return {error["field"]: error["message"] for error in self(*call, expect=expect, **headers)["errors"]}


def over_http(portal, token, method, path, body=None, **headers):
    """The status and the JSON."""
    headers["Authorization"] = f"Bearer {token}"
    request = Request(f"{portal.url}/api/v1/{path}", body and json.dumps(body).encode(), headers, method=method)
    try:
        with direct.open(request, timeout=120) as response:
            return response.status, json.load(response)
    except HTTPError as error:
        return error.code, json.load(error)
