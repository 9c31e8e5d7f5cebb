"""What holds for every route."""

import re
from pathlib import Path

import pytest

from solvers.calculators import MODELS, calculator_named


@pytest.mark.parametrize(
    ("call", "status", "field", "words"),
    [
        (("PATCH", "products", '{"items": [}'), 400, None, "line 1, column 12"),
        (("PATCH", "products", '{"items": [], "items": []}'), 400, None, "appears twice"),
        (("PATCH", "products", b'{"items": "\xff"}'), 400, None, "UTF-8"),
        (("PATCH", "products", "[" * 17 + "]" * 17), 400, None, "16 levels"),
        (("PATCH", "products", "[" * 100_000), 400, None, "nested"),
        (("PATCH", "products", "[" * 16 + "]" * 16), 422, "body", "must be an object"),
        (("PATCH", "products", "null"), 422, "body", ""),
        (("PATCH", "products"), 422, "body", "is required"),
        (("POST", "calculators/newsvendor", "[]"), 422, "body", ""),
        (("DELETE", "products"), 422, "sku", "is required"),
        (("GET", "products?sku="), 422, "sku", "empty"),
        (("GET", "products?sku=%00"), 422, "sku", "null character"),
        (("GET", "products?skus=A"), 422, "skus", "not a known parameter"),
        (("GET", "products?sku=A&sku=B"), 422, "sku", "more than once"),
        (("GET", "runs?limit=5001"), 422, "limit", "at most 5000"),
        (("GET", f"runs/{10**30}/plan"), 404, None, "no such record"),
        (("GET", "calculators/oracle"), 404, None, "no such record"),
        (("GET", "nothing"), 404, None, "nothing at this address"),
        (("PUT", "valid-plan"), 405, None, "only GET"),
    ],
)
def test_every_refusal_has_one_shape(api, call, status, field, words):
    (error,) = api(*call, expect=status)["errors"]
    assert error.keys() == {"field", "message"}
    assert error["field"] == field
    assert words in error["message"]


def test_a_body_over_the_limit_is_refused(api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE, settings.MAX_REQUEST_MB = 2**20, 1
    assert "1 MB" in api.faults("PATCH", "products", " " * (2**20 + 1), expect=413)[None]


def test_every_calculator_is_listed_and_answers_its_example(api):
    first = api("GET", "calculators?limit=10")
    names = [item["name"] for item in first["items"] + api("GET", first["next"].replace("limit=10&", ""))["items"]]
    assert names == list(MODELS)
    for name in names:
        details = api("GET", f"calculators/{name}")
        answer = api("POST", f"calculators/{name}", details["example"])
        assert answer == calculator_named(name).run(details["example"])
        assert answer.keys() <= details["outputs"]["properties"].keys()
        assert list(api.faults("POST", f"calculators/{name}", details["example"] | {"colour": 1})) == ["colour"]


def test_the_manual_lists_exactly_the_published_routes(client):
    paths = client.get("/api/v1/openapi.json").json()["paths"]
    published = {(path.removeprefix("/api/v1/"), method.upper()) for path in paths for method in paths[path]}
    table = re.findall(r"^\| (`.*?) \| ([A-Z, ]+) \|", (Path(__file__).parents[3] / "docs/api.md").read_text(), re.M)
    listed = {(p.strip("`"), m) for routes, methods in table for p in routes.split(", ") for m in methods.split(", ")}
    assert listed == published
