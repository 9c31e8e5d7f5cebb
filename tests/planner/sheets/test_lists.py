"""Made-up lists, one for each way in which a bill, a count or an order book can be mistaken."""

import json
import re
import shlex
from pathlib import Path

import pytest

from planner.cli import main

FOLDER = Path(__file__).with_name("lists")
CASES = json.loads((FOLDER / "cases.json").read_text())
REWORDED = Path(__file__).with_name("reworded.txt").read_text(encoding="utf-8").split("\n= ")[1:]
SUMMARY = re.compile(r"Read (\d+) products? and (\d+) weeks?, with a total of (\d+)")
# What nobody could tell from these files, and the figures once it is said.
ANSWERED = {
    "alternatives.csv": ("--keep B=ALT2", "TORCH>BODY=1 TORCH>CELL-LI=1"),
    "bill-units.csv": ("--unit SUGAR=kg", "SCONE>SUGAR=0.04 JAM>SUGAR=0.45 JAM>BERRY=0.5"),
    "position.csv": ("--parent DOOR", "DOOR>HINGE=2 HINGE>PIVOT=1 DOOR>PANEL=1"),
}
# For each list, how a record is named and which figure it has.
FIGURES = {
    "stock": ("{sku}", "quantity"),
    "components": ("{sku}>{component}", "quantity"),
    "orders": ("{order}", "quantity"),
    "production": ("{order}/{order_line}", "quantity"),
    "purchases": ("{order}/{order_line}", "quantity"),
    "routes": ("{sku}>{line}", "capacity_use"),
    "changeovers": ("{from_name}>{to_name}", "time"),
    "budget": ("{group}/{month}", "revenue"),
    "stockouts": ("{sku}", "days"),
    "products": ("{sku}", "lead_time"),
}


def figures_in(printed):
    kind, records = next((kind, records) for kind, records in json.loads(printed).items() if kind in FIGURES)
    name, field = FIGURES[kind]
    return " ".join(f"{name.format(**each).replace(' ', '')}={each[field] or 0:g}" for each in records)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_list_is_read_right(case, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    words = shlex.split(case["command"])
    if case["file"] == "row-over-names.xlsx":
        assert main(words) == 2 and "--column A=period" in capsys.readouterr().err
        words += ["--column", "A=period"]
    status = main(words)
    printed = capsys.readouterr()
    right = case["right"]
    if case["file"] in ANSWERED:
        answer, figures = ANSWERED[case["file"]]
        assert status == 2 and case["or_asks_about"] in printed.err
        assert main([*words, *answer.split()]) == 0
        assert figures_in(capsys.readouterr().out) == figures
        return
    assert status == 0, printed.err
    if wanted := case.get("figures"):
        records = json.loads(printed.out)[wanted["list"]]
        found = {">".join(each[name] for name in wanted["key"]): each[wanted["field"]] for each in records}
        assert found == pytest.approx(wanted["values"])
    elif "asks_or_warns" in right:
        assert right["asks_or_warns"] in printed.err
    else:
        found = dict(zip(("products", "weeks", "total"), map(int, SUMMARY.search(printed.err).groups()), strict=True))
        found["first_week"] = json.loads(printed.out).get("start")
        assert all(found[key] == figure for key, figure in right.items() if key != "or_asks")


@pytest.mark.parametrize("case", REWORDED, ids=lambda case: case.splitlines()[1][:60])
def test_the_same_in_other_words(case, capsys, tmp_path):
    heading, _newline, text = case.partition("\n")
    options, _mark, outcome = heading.partition("## ")
    file = tmp_path / "export.csv"
    file.write_text(text, encoding="utf-8")
    costs = "--setup-cost 5 --holding-cost 1 --shortage-cost 3" * ("--uncertainty" in options)
    status = main(["read", str(file), "--today", "2026-12-24", *shlex.split(f"{options} {costs}")])
    printed = capsys.readouterr()
    how, _colon, said = outcome.partition(": ")
    if said:
        assert said in printed.err
        assert how == "warns" or status == 2, printed.err
    else:
        assert status == 0, printed.err
        assert figures_in(printed.out) == outcome


def test_a_routing_is_one_route_that_also_uses_the_other_lines(capsys):
    assert main(["read", str(FOLDER / "steps.csv"), "--as", "routes"]) == 0
    (route,) = json.loads(capsys.readouterr().out)["routes"]
    assert (route["line"], route["capacity_use"], route["setup_time"]) == ("Weld", 9 / 60, 20 / 60)
    assert route["also_uses"] == {"Saw": 2 / 60, "Paint": 5 / 60}
