"""What is ambiguous is asked, and what is wrong is placed."""

import pytest

from planner.sheets.options import Options, SheetError
from planner.sheets.reader import read_forecast, read_products
from tests.planner.sheets.files import FORMATS, WORKBOOKS, by_sku, saved, workbook

LEDGER = "Date|Item|Type|Qty\n@2027-01-04|A|Sale|3\n@2027-01-05|A|Purchase|50\n@2027-01-12|A|Sale|4"
ORDERS = "Order|Item|Date|Status|Qty\n1|A|@2027-01-04|open|3\n2|A|@2027-01-12|Cancelled|4\n3|A|@2027-01-13|open|5"
TWO_DATES = "Item|Order date|Due date|Qty\nA|@2026-12-01|@2027-01-04|3\nA|@2026-12-02|@2027-01-12|4"
VERSIONS = "SKU|Version|Week|Qty\nA|V1|1|1\nA|V2|1|10\nA|V1|2|2\nA|V2|2|20"
QUESTIONS = [
    ("SKU|W1|W2\nA|1,200|2500", "decimal", {"point": [1200, 2500], "comma": [1.2, 2500]}),
    ("SKU|W1|W2\nA|1.200|950", "decimal", {"point": [1.2, 950], "comma": [1200, 950]}),
    ("SKU|Date|Qty\nA|03/04/2027|1\nA|04/04/2027|2", "date_order", {"dmy": [3]}),
    ("SKU|Feb\nA|28", "year", {2027: [7, 7, 7, 7]}),
    ("SKU|202701|202702\nA|1|2", "period", {"week": [1, 2]}),
    ("SKU|W1|W3\nA|1|2", "gaps", {"zero": [1, 0, 2], "skip": [1, 2]}),
    ("SKU|W1|W2\nA|1|2\nA|3|4", "repeats", {"sum": [4, 6]}),
    ("SKU|W1|W2\nA|5|-2", "negatives", {"zero": [5, 0]}),
    ("SKU|W1|W2\nA|-5|-2", "negatives", {"reverse": [5, 2]}),
    ("SKU|Week|Qty\nA|1|5\n|2|7", "blank_sku", {"above": [5, 7], "skip": [5]}),
    (ORDERS, "cancelled", {"skip": [3, 5], "keep": [3, 9]}),
    (VERSIONS, "only", {"V2": [10, 20], "*": [11, 22]}),
    (LEDGER, "only", {"Sale": [3, 4]}),
    ("SKU|Key figure|W1|W2\nA|Forecast|1|2\nA|Consensus demand|3|4", "only", {"Consensus demand": [3, 4]}),
    (TWO_DATES, "columns", {"B": [7], "C": [3, 4]}),
    ("SKU|Week|Alpha|Beta\nA|1|5|50\nA|2|7|70", "columns", {"C": [5, 7], "D": [50, 70]}),
    ("SKU|Week|Umsatz\nA|1|5\nA|2|7", "columns", {"C": [5, 7]}),
]


def refusal(content, options=None, read=read_forecast):
    with pytest.raises(SheetError) as caught:
        read(content, options)
    return caught.value


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(("text", "option", "answers"), QUESTIONS)
def test_an_answer_settles_the_question(text, option, answers, form):
    content = saved(text, form)
    (question,) = refusal(content).faults
    assert question.option == option
    for answer, demand in answers.items():
        assert answer in question.choices or option == "year"
        options = Options(**{option: {answer: question.role} if option == "columns" else answer})
        assert by_sku(read_forecast(content, options)) == {"A": demand}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("text", "demand"),
    [
        ("SKU|W1|W2\nA|1,200|2,5", [1.2, 2.5]),
        ("SKU|W1|W2\nA|1,200|1,200,000", [1200, 1_200_000]),
        ("SKU|W1|W2|Preis\nA|1.200|2.500|0,25", [1200, 2500]),
        ("SKU|Date|Qty\nA|08/04/2027|1\nA|13/04/2027|2", [1, 2]),
        ("SKU|03/01/2027|03/08/2027|03/15/2027\nA|1|2|3", [1, 2, 3]),
        ("Forecast 2027\nSKU|Feb\nA|28", [7, 7, 7, 7]),
    ],
)
def test_the_rest_of_the_file_decides(text, demand, form):
    assert by_sku(read_forecast(saved(text, form))) == {"A": demand}


def test_a_lead_time_needs_a_unit():
    content = saved("SKU|Lead time\nA|10")
    assert [question.option for question in refusal(content, read=read_products).questions] == ["lead_time_unit"]
    for unit, weeks in (("days", 2), ("weeks", 10)):
        assert read_products(content, Options(lead_time_unit=unit)).products == {"A": {"lead_time": weeks}}


@pytest.mark.parametrize("form", WORKBOOKS)
def test_two_sheets_of_demand_are_asked_about(form):
    content = workbook({"North": "SKU|W1|W2\nA|1|2", "South": "SKU|W1|W2\nA|3|4"}, form)
    assert list(refusal(content).questions[0].choices) == ["North", "South"]
    assert by_sku(read_forecast(content, Options(sheet="south"))) == {"A": [3, 4]}


@pytest.mark.parametrize("form", FORMATS)
def test_all_errors_come_at_once_with_their_places(form):
    error = refusal(saved("Spring plan\nSKU|W1|W2|Setup cost\nA|ten|2|5\nB|1|#REF!|-5", form))
    sheet = "sheet Sheet1, " if form in WORKBOOKS else ""
    assert sorted(str(error).splitlines()) == [
        f'{sheet}row 3, column B: A, W1: "ten" is not a number',
        f'{sheet}row 4, column C: B, W2: "#REF!" is not a number',
        f'{sheet}row 4, column D: B, Setup cost: "-5" must be at least 0',
    ]
    assert [column.role for column in error.layout.columns] == ["sku", "quantity", "quantity", "setup_cost"]


def test_an_error_is_placed_as_the_user_sees_a_table_with_weeks_down():
    assert str(refusal(saved("Week|A|B\nW1|1|2\nW2|3|x\nW3|5|6"))).startswith("row 3, column C: B, W2")


def test_the_header_row_can_be_corrected():
    content = saved("SKU|W8|W9\nX|1|2\n\nItem|W1|W2\nA|3|4")
    assert "row 4, column B" in str(refusal(content))
    assert by_sku(read_forecast(content, Options(header_row=4))) == {"A": [3, 4]}
