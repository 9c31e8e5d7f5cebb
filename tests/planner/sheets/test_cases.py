"""Made-up files, one for each way in which a sheet's meaning can be mistaken. `cases.json` says what is right."""

import json
import re
import shlex
from pathlib import Path

import pytest

from planner.cli import main

FOLDER = Path(__file__).with_name("cases")
CASES = json.loads((FOLDER / "cases.json").read_text())
# The day on which the files were made.
TODAY = "2026-12-24"
ANSWERS = {
    "delivered.csv": "'Qty to Deliver=quantity'",
    "selling-unit.csv": "G=quantity",
    "bounds.csv": "yhat=quantity",
}
SUMMARY = re.compile(r"and (\d+) (?:week|month)s?, with a total of ([\d,]+)")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_on_the_command_line(case, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    words = shlex.split(case["command"]) + ["--today", TODAY] * (not case["file"].endswith(".json"))
    status, right = main(words), dict(case["right"])
    printed = capsys.readouterr()
    if "asks_or_warns" in right:
        assert right["asks_or_warns"] in printed.err
        return
    asked = right.pop("or_asks", None)
    if case["file"] in ANSWERS:
        assert status == 2 and asked in printed.err
        status = main([*words, "--column", *shlex.split(ANSWERS[case["file"]])])
        printed = capsys.readouterr()
    assert status == 0, printed.err
    problem = json.loads(printed.out)
    products = problem["products"]
    periods, total = SUMMARY.search(printed.err).groups()
    if "first_week_by" in right:
        assert problem["start"] <= right.pop("first_week_by")
    if "no_line_with_capacity" in right:
        assert right.pop("no_line_with_capacity") not in [line["capacity"] for line in problem.get("resources", [])]
    found = {
        "products": len(products),
        "total": int(total.replace(",", "")),
        "weeks": int(periods),
        "first_week": problem.get("start"),
        "initial_stock_total": sum(product.get("initial_stock", 0) for product in products),
        "capacity_use": {product["sku"]: product.get("capacity_use") for product in products},
    }
    assert {key: found[key] for key in right} == right
