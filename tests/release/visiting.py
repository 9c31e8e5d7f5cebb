"""What the users of release 0.1.0 see, asked inside an installation's own process. All of their data is made up."""

import gzip
import html
import json
from pathlib import Path

from django.apps import apps
from django.test import Client

CASES = Path(__file__).parents[1] / "cases/release-0.1.0"
USERS = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
HOST = "127.0.0.1"
# Django makes these again for the models that exist, and the rest is not a user's work.
REMADE = {"auth.Permission", "contenttypes.ContentType", "sessions.Session", "accounts.Knock"}


def differences(old, new, place):
    """An object may gain keys. Nothing else may change."""
    if isinstance(old, dict) and isinstance(new, dict):
        lost = [f"{place}.{key} is gone" for key in old if key not in new]
        return lost + [line for key in old if key in new for line in differences(old[key], new[key], f"{place}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [line for index, was in enumerate(old) for line in differences(was, new[index], f"{place}.{index}")]
    same = old == new and isinstance(old, bool) == isinstance(new, bool)
    return [] if same else [f"{place} is {new!r:.200}, was {old!r:.200}"]


def _ask(client, user, route):
    headers = {"Authorization": f"Bearer {user['token']}"} if route.startswith("/api/") else {}
    response = client.get(route, headers=headers, follow=True)
    return response.status_code, response.getvalue().decode(errors="replace").replace(f"http://{HOST}", "")


def changed_answers():
    found = []
    for name, user in USERS.items():
        client = Client(HTTP_HOST=HOST)
        assert client.post("/accounts/sign-in/", {"username": name, "password": user["password"]}).status_code == 302
        for route, old in user["api"].items():
            status, text = _ask(client, user, route)
            found += differences(old, json.loads(text) if status == 200 else status, f"{name} {route}")
        for route, phrases in user["pages"].items():
            status, text = _ask(client, user, route)
            shown = html.unescape(text) if status == 200 else ""
            found += [f"{name} {route} ({status}) lacks {phrase}" for phrase in phrases if phrase not in shown]
        open_routes = [route for route in user["refused"] if _ask(client, user, route)[0] not in (403, 404)]
        found += [f"{name} {route} is not refused" for route in open_routes]
    return found


def released_row_counts():
    counts = {}
    with gzip.open(CASES / "backup.gz", "rt", encoding="utf-8") as lines:
        for line in map(json.loads, lines):
            if isinstance(line, list):
                counts[next(reversed(counts))] += 1
            elif "table" in line:
                counts[line["table"]] = 0
    return {label: count for label, count in counts.items() if label not in REMADE}


def tables_that_lost_rows():
    counts = released_row_counts()
    tables = {table._meta.label: table for table in apps.get_models(include_auto_created=True)}
    tables["uploads.Mapping"] = tables["imports.Layout"]
    return [label for label, count in counts.items() if tables[label]._base_manager.count() < count]
