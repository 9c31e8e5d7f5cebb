import json
import re
from datetime import date, timedelta

import pytest

from planner.cli import main

COSTS = ["--setup-cost", "90", "--holding-cost", "1", "--shortage-cost", "20"]
WEEKS = [date(2025, 1, 6) + timedelta(weeks=week) for week in range(24)]


@pytest.fixture
def file(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines))
        return str(tmp_path / name)

    return write


def across(*figures, weeks=WEEKS):
    return ",".join(["sku", *map(str, weeks)]), ",".join(["BOX", *map(str, figures)])


def test_a_replay_prints_a_table_or_json(file, capsys):
    stock = file("stock.csv", "SKU,Date,Stock", f"BOX,{WEEKS[-6]},20", f"BOX,{WEEKS[-1]},500")
    made = file("made.csv", *across(*[20] * 7, weeks=WEEKS[-7:]))
    command = [
        "replay",
        file("sales.csv", *across(*[20] * 24)),
        *COSTS,
        "--last",
        "6",
        "--stock",
        stock,
        "--made",
        made,
    ]
    assert main([*command, "--format", "json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["start"], report["assumed_stock"]) == (str(WEEKS[-6]), 0)
    assert (report["rule"]["cost"], report["actual"]["cost"]) == (2 * (90 + 40 + 20), 6 * (90 + 20))
    assert main(command) == 0
    assert "less than what was really made" in capsys.readouterr().out


def test_a_problem_file_gives_the_plant_with_its_components(file, capsys):
    costs = {"setup_cost": 90, "holding_cost": 1}
    box = {"sku": "BOX", "mean": [0], "sd": [0], "shortage_cost": 20, "initial_stock": 0, "components": {"CARD": 2}}
    plant = file("plant.json", json.dumps({"products": [box | costs, {"sku": "CARD", "initial_stock": 0} | costs]}))
    sales = file("sales.csv", *across(*[20] * 24))
    assert main(["replay", sales, "--plant", plant, "--last", "2", "--horizon", "4", "--format", "json"]) == 0
    box, card = json.loads(capsys.readouterr().out)["products"]
    assert card["quantity"][0] >= 2 * box["quantity"][0] > 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([*COSTS, "--last", "20"], "From 1 to 16 weeks"),
        ([], "setup_cost is missing"),
        ([*COSTS, "--like", "NEW=LID"], "no product LID"),
        ([*COSTS, "--uncertainty", "20%"], "measures the sd"),
    ],
)
def test_bad_input_is_named(file, capsys, options, cause):
    assert main(["replay", file("sales.csv", *across(*[20] * 24)), *options]) == 2
    assert cause in capsys.readouterr().err


def test_a_forecast_takes_what_the_history_hides(file, capsys):
    sales = [100] * 24
    sales[4], sales[11], sales[20], sales[23] = 250, 250, 0, 50
    planned = WEEKS[-1] + timedelta(weeks=2)
    promotions = [f"BOX,{first},{first + timedelta(days=6)}" for first in (WEEKS[4], WEEKS[11], planned)]
    options = ["--promotions", file("p.csv", "SKU,From,To", *promotions), "--like", "NEW=BOX*0.3"]
    options += ["--stock-outs", file("s.csv", "SKU,Week,Days out of stock", "BOX,2025-W24,3.5", "LID,2025-W24,1")]
    options += ["--stock", file("c.csv", "SKU,Date,Stock", f"BOX,{WEEKS[20]},0", f"BOX,{WEEKS[22]},40")]
    assert main(["forecast", file("sales.csv", *across(*sales)), *COSTS, "--horizon", "3", *options]) == 0
    printed = capsys.readouterr()
    box, new = json.loads(printed.out)["products"]
    assert (box["mean"], new["mean"]) == (pytest.approx([100, 250, 100], rel=0.03), pytest.approx([30] * 3, rel=0.03))
    assert int(re.search(r"raised sales by (\d+)%", printed.err)[1]) == pytest.approx(150, abs=4)
    assert "left out: LID" in printed.err
