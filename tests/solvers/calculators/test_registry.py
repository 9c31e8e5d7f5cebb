import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.calculators import MODELS, calculator_named
from solvers.formats.errors import InputError
from tests.solvers.calculators.cases import CASES


def test_every_model_has_reference_cases():
    assert {case["model"] for case in CASES} == set(MODELS)


@pytest.mark.parametrize("name", MODELS)
def test_the_example_marks_a_point_on_its_cost_curve(name):
    calculator = calculator_named(name)
    inputs = calculator.read(calculator.example)
    curve = calculator.cost_curve(inputs, calculator.calculate(inputs))
    assert min(min(series.x) for series in curve.series) <= curve.marks[0].x
    assert max(max(series.x) for series in curve.series) >= curve.marks[0].x
    for record in (calculator.inputs, calculator.result):
        assert all(field.title and field.description for field in record.model_fields.values())


def test_an_unknown_model_lists_the_known_ones():
    with pytest.raises(InputError, match=r"no model named shrady.*schrady"):
        calculator_named("shrady")


EXTREMES = [0, 1, -1, 1e-300, 1e-12, 1e-6, 0.999999, 1 - 1e-16, 1e6, 1e12, -1e12, 1e300, math.nan, math.inf]


def disturbed(example, draw):
    """The example with about a third of its numbers replaced."""
    if isinstance(example, dict):
        return {name: disturbed(value, draw) for name, value in example.items()}
    if isinstance(example, list):
        return [disturbed(value, draw) for value in example]
    if isinstance(example, str) or draw(st.integers(0, 2)):
        return example
    return draw(st.sampled_from(EXTREMES) | st.floats(0, 1) | st.floats(-9, 9).map(lambda power: 10**power))


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_any_input_gives_a_finite_answer_or_a_clear_error(name, data):
    calculator = calculator_named(name)
    example = data.draw(st.sampled_from([case["inputs"] for case in CASES if case["model"] == name]))
    try:
        inputs = calculator.read(disturbed(example, data.draw))
        result = calculator.calculate(inputs)
        charts = calculator.charts(inputs, result)
    except InputError as error:
        assert all(fault.message for fault in error.faults)
        return
    json.dumps(result.to_dict(), allow_nan=False)
    assert calculator.answer(inputs, result).endswith(".")
    assert all(len(series.x) == len(series.y) for chart in charts for series in chart.series)
