import json
import subprocess
import sys

import pytest

from planner.cli import main
from tests.solvers.calculators.cases import CASES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference_case(case, tmp_path, capsys):
    inputs = tmp_path / "inputs.json"
    inputs.write_text(json.dumps(case["inputs"]))
    assert main(["calc", case["model"], str(inputs)]) == 0
    outputs = json.loads(capsys.readouterr().out)
    for name, expected in case["expected"].items():
        assert outputs[name] == pytest.approx(expected, rel=case["tolerance"], abs=case["tolerance"]), name


def test_the_printed_example_runs_and_prints_one_object(tmp_path, capsys):
    assert main(["calc", "schrady", "--example"]) == 0
    inputs = tmp_path / "inputs.json"
    inputs.write_text(capsys.readouterr().out, encoding="utf-8-sig")
    assert main(["calc", "schrady", str(inputs)]) == 0
    outputs = json.loads(capsys.readouterr().out)
    assert (outputs["recovery_setups"], round(outputs["inventory_cost"], 2)) == (3, 1218.2)


@pytest.mark.parametrize(
    ("model", "content", "message"),
    [
        ("schrady", '{"demand_rate": -5}', "demand_rate: must be more than 0"),
        ("schrady", '{"demand_rate": NaN}', "demand_rate: must be a finite number"),
        ("schrady", '{"demand": 5}', "demand: is not a known key"),
        ("schrady", "[]", "must be an object"),
        ("schrady", "{", "not valid JSON at line 1"),
        ("eoq", "{}", "no model named eoq"),
    ],
)
def test_bad_input_exits_with_its_cause(model, content, message, tmp_path, capsys):
    inputs = tmp_path / "inputs.json"
    inputs.write_text(content)
    assert main(["calc", model, str(inputs)]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out


def test_no_calculator_loads_a_slow_library():
    program = (
        "import sys, planner.cli.calc; from solvers.calculators import calculators\n"
        "for model in calculators().values(): model.run(model.example)\n"
        "print(sys.modules.keys() & {'django', 'numba', 'highspy', 'scipy.stats'})"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"
