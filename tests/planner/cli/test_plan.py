import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from planner.cli import main

EXAMPLES = Path(__file__).parents[3] / "docs/examples"
PROBLEM, FORECAST = str(EXAMPLES / "problem.json"), str(EXAMPLES / "forecast.csv")
LACKING = ["--uncertainty", "25%", "--setup-cost", "1", "--holding-cost", "0.2", "--shortage-cost", "3"]
QUICK = ["--method", "unit_cost"]
COMMAND = [sys.executable, "-c", "import sys; from planner.cli import main; sys.exit(main())"]


@pytest.fixture
def output(capsys):
    def run(*words):
        assert main(list(map(str, words))) == 0
        return capsys.readouterr()

    return run


def large_sheet(folder, products):
    rows = [["SKU", *(f"W{week + 1}" for week in range(26))]]
    rows += [[f"P{row}", *(str(20 + (row * 7 + week * 13) % 90) for week in range(26))] for row in range(products)]
    (folder / "large.csv").write_text("\n".join(map(",".join, rows)))
    return str(folder / "large.csv")


def test_options_give_only_what_the_sheet_lacks(output):
    result = output("read", FORECAST, *LACKING, "--weeks", 3, "--capacity", 900)
    problem = json.loads(result.out)
    assert problem["resources"] == [{"name": "line", "capacity": 900}]
    pear = problem["products"][1]
    assert (pear["sku"], pear["mean"], pear["sd"]) == ("0420", [60, 60, 0], [15, 15, 0])
    assert (pear["setup_cost"], pear["holding_cost"], pear["initial_stock"]) == (70, 0.2, 40)
    assert "Read 3 products and 3 weeks, with a total of 1,090." in result.err


def test_what_read_prints_plans_like_the_sheet(output, tmp_path):
    problem = tmp_path / "problem.json"
    assert output("read", FORECAST, *LACKING, "--capacity", 900, "--output", problem).out == ""
    assert output("read", problem).out == problem.read_text()
    assert output("plan", problem, *QUICK).out == output("plan", FORECAST, *LACKING, "--capacity", 900, *QUICK).out


def test_the_three_formats_tell_the_same_plan(output, tmp_path):
    output("plan", PROBLEM, *QUICK, "--output", tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    rows = list(csv.DictReader(output("plan", PROBLEM, *QUICK, "--format", "csv").out.splitlines()))
    assert [float(row["quantity"]) for row in rows] == [x for product in plan["products"] for x in product["quantity"]]
    assert (rows[4]["sku"], rows[4]["week"]) == ("pear", "2027-W01")
    assert f"Expected cost   {plan['expected_cost']:,.2f}" in output("plan", PROBLEM, *QUICK).out


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (Path(PROBLEM).read_text().replace("15, 15", "15, -1"), [], "product pear, sd, week 2: must be at least 0"),
        ('{"products": [', [], "not valid JSON at line 1"),
        (Path(PROBLEM).read_text(), ["--weeks", "2"], "--weeks: only for a spreadsheet"),
        ("SKU,W1,W2\nA,1,x", LACKING, 'row 2, column C: A, W2: "x" is not a number'),
        ("SKU,W1,W2\nA,1,2", LACKING[2:], "sd is missing for A.\n  Give --uncertainty 25%"),
        ("SKU;W1;W2\nA;1,200;5000", LACKING, "  --decimal comma"),
        ("SKU,W1,W2\nA,1,2", [*LACKING, "--weeks", "3"], "the file has only 2"),
        ("SKU,W1,W2\nA,1,2", [*LACKING, "--output", "absent/plan.json"], "No such file"),
        ("SKU,W1,W2\nA,1,2", [*LACKING, "--output", "input"], "would overwrite"),
    ],
    ids=range(9),
)
def test_bad_input_exits_2_with_its_cause(content, options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("input").write_text(content)
    assert main(["plan", "input", *options]) == 2
    result = capsys.readouterr()
    assert message in result.err
    assert result.out == ""


def test_a_share_above_one_needs_its_percent_sign(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["read", FORECAST, "--uncertainty", "25"])
    assert "write 25%" in capsys.readouterr().err


def test_planning_standard_input_needs_no_django_and_leaves_no_file(tmp_path):
    script = "import sys; from planner.cli import main; sys.exit(main() or 'django' in sys.modules)"
    words = [sys.executable, "-c", script, "plan", "-", *QUICK, "--format", "json"]
    environment = os.environ | {"LOTWISE_DATA_DIR": str(tmp_path / "data")}
    done = subprocess.run(words, input=Path(PROBLEM).read_bytes(), capture_output=True, cwd=tmp_path, env=environment)
    assert (done.returncode, len(json.loads(done.stdout)["products"])) == (0, 2)
    assert not list(tmp_path.iterdir())


def test_a_closed_pipe_ends_the_command_quietly(tmp_path):
    words = [*COMMAND, "read", large_sheet(tmp_path, 1000), *LACKING]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.close()
        assert "Error" not in process.stderr.read()
    assert process.returncode == 141


def test_ctrl_c_gives_the_best_plan_so_far(tmp_path):
    words = [*COMMAND, "plan", large_sheet(tmp_path, 30), *LACKING, "--setup-cost", "150", "--capacity", "2300"]
    words += ["--gap", "0", "--time-limit", "200", "--format", "json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "best cost" in line)
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.communicate()[0])
    assert (process.returncode, plan["stopped_by"], len(plan["products"])) == (0, "cancelled", 30)
