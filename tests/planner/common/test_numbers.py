import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.common.numbers import number, parse_number, typed


@pytest.mark.parametrize(
    ("language", "text", "value"),
    [
        ("en", "1,200.5", 1200.5),
        ("en", " -3 ", -3),
        ("hu", "1 200,5", 1200.5),
        ("hu", "0.25", 0.25),
        ("hu", "1,200", 1.2),
    ],
)
def test_reads_the_languages_marks(language, text, value):
    with translation.override(language):
        assert parse_number(text) == value


@pytest.mark.parametrize(
    ("language", "text"), [("en", "1,5"), ("hu", "1.200"), ("en", "nan"), ("en", "1_0"), ("en", "1 2")]
)
def test_refuses_to_guess(language, text):
    with translation.override(language), pytest.raises(ValueError):
        parse_number(text)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.floats(-1e12, 1e12), st.sampled_from(["en", "hu"]))
def test_a_shown_value_reads_back(value, language):
    with translation.override(language):
        assert parse_number(typed(value)) == pytest.approx(value, rel=1e-14)


def test_shows_no_more_digits_than_matter():
    values = (1234567.8, 123.45, 1.5, 0.004567, -1e-12, 100.0)
    assert [number(value) for value in values] == ["1,234,568", "123.5", "1.5", "0.00457", "0", "100"]
    with translation.override("hu"):
        assert number(1234.5, 1) == "1\N{NO-BREAK SPACE}234,5"
