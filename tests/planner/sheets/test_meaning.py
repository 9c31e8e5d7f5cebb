"""The faults of the case files again, in words that the reader does not know and in other layouts."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.sheets.options import Options
from planner.sheets.reader import read_forecast, read_history
from planner.sheets.writing import Table, to_xlsx
from tests.planner.sheets.files import by_sku, saved, workbook
from tests.planner.sheets.test_questions import refusal

W = "2027-W05|2027-W06|2027-W07"
LEAVES = {"Stół": [41, 45, 52], "Ława": [30, 37, 40], "Lampa": [18, 25, 33]}
ROWS = "Stół|41|45|52\nŁawa|30|37|40\nLampa|18|25|33"
SUMMED = {
    "total below": f"Towar|{W}\n{ROWS}\nRazem|89|107|125",
    "total above": f"Towar|{W}\nRazem|89|107|125\n{ROWS}",
    "rounded mean": f"Towar|{W}\n{ROWS}\nŚrednia|30|36|42",
    "total, mean and most": f"Towar|{W}\n{ROWS}\nRazem|89|107|125\nŚrednia|29.7|35.7|41.7\nNajwięcej|41|45|52",
    "groups above": f"Towar|{W}\nMeble|71|82|92\nStół|41|45|52\nŁawa|30|37|40\nŚwiatło|18|25|33\nLampa|18|25|33",
    "groups above, total below": f"Towar|{W}\nMeble|71|82|92\nStół|41|45|52\nŁawa|30|37|40\nŚwiatło|18|25|33\n"
    "Lampa|18|25|33\nRazem|89|107|125",
    "groups below": f"Towar|{W}\nStół|41|45|52\nŁawa|30|37|40\nRazem|71|82|92\nLampa|18|25|33\nRazem|18|25|33\n"
    "Ogółem|89|107|125",
    "one group among other rows": f"Towar|{W}\nMeble|71|82|92\n{ROWS}",
    "down": "Week|Stół|Ława|Lampa|Razem\n2027-W05|41|30|18|89\n2027-W06|45|37|25|107\n2027-W07|52|40|33|125\n"
    "Ogółem|138|107|76|321",
    "total between periods": "Towar|2027-W05|2027-W06|Razem|2027-W07\nStół|41|45|86|52\nŁawa|30|37|67|40\n"
    "Lampa|18|25|43|33",
    "long": "Item|Week|Qty\n"
    + "\n".join(
        f"{sku}|{week}|{figure}"
        for sku, figures in (LEAVES | {"Razem": [89, 107, 125]}).items()
        for week, figure in zip(W.split("|"), figures, strict=True)
    ),
    "long, under headings": "Item|Week|Qty\n"
    + "\n".join(
        f"{sku} (3)||{sum(figures)}\n" + "\n".join(f"{sku}|{w}|{x}" for w, x in zip(W.split("|"), figures, strict=True))
        for sku, figures in LEAVES.items()
    ),
    "blocks": "\n\n".join(f"{sku}|{W}\nBedarf|{'|'.join(map(str, x))}\nZapas|5|5|5" for sku, x in LEAVES.items()),
    "blocks under names": f"MRP|{W}\n"
    + "\n".join(f"{sku}\nForecast|{'|'.join(map(str, x))}\nProjected stock|5|5|5" for sku, x in LEAVES.items()),
    "blocks under titles": "\n\n".join(
        f"{sku}\nWeek|{W}\nDemand|{'|'.join(map(str, x))}\nPlanned order release|5|5|5" for sku, x in LEAVES.items()
    ),
}
both_forms = pytest.mark.parametrize("form", ["csv", "xlsx"])


def said(reading):
    return " ".join([*reading.notes, *reading.warnings])


@both_forms
@pytest.mark.parametrize("layout", SUMMED)
def test_structure_is_found_without_its_words(layout, form):
    forecast = read_forecast(saved(SUMMED[layout], form))
    assert (by_sku(forecast), forecast.start) == (LEAVES, date(2027, 2, 1))


@pytest.mark.parametrize(
    "rows",
    [
        "Bolt|10|10|10\nNut|20|20|20\nWasher|30|30|30",
        "Bolt|10|20|30\nNut|20|40|60\nWasher|30|60|90",
        "Bolt|10|20|30\nNut|30|40|50\nWasher|20|30|40",
        "P1|11|12|13\nP2|21|22|23\nP3|32|34|36",
        "Bolt|7|7|9\nNut|7|7|9\nWasher|7|7|9\nPin|7|7|9",
    ],
)
def test_round_figures_that_add_up_by_chance_are_products(rows):
    assert len(read_forecast(saved(f"SKU|{W}\n{rows}")).skus) == len(rows.splitlines())


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10**6), st.integers(3, 40), st.integers(3, 12), st.sampled_from([0.3, 3, 100]))
def test_random_products_are_all_kept(seed, products, weeks, mean):
    random = np.random.default_rng(seed)
    demand = random.poisson(mean * random.uniform(0.3, 3, (products, 1)), (products, weeks))
    names = ["".join(random.choice(list("bcdfgklmnprstvz"), 6)) for _row in demand]
    rows = ["|".join([name, *map(str, row)]) for name, row in zip(names, demand, strict=True)]
    content = saved("\n".join(["SKU|" + "|".join(f"W{week + 1}" for week in range(weeks)), *rows]))
    assert read_forecast(content).quantity.tolist() == demand.tolist()


def test_a_product_that_is_the_sum_of_others_can_be_kept():
    assert len(read_forecast(saved(SUMMED["total below"]), Options(summaries="keep")).skus) == 4


DAYS = ("@2027-02-01", "@2027-02-02", "@2027-02-08")
DOUBTS = {
    "credit notes with numbers of their own": (
        "Rodzaj|Numer|Item|Date|Qty\nFaktura|F1|A|{}|10\nKorekta|K1|A|{}|4\nFaktura|F2|A|{}|5".format(*DAYS),
        {"values": {"Faktura": "count", "Korekta": "subtract"}},
        [6, 5],
    ),
    "document types": (
        "Belegart|Artikel|Datum|Menge\nRE|A|{}|10\nGS|A|{}|4\nRE|A|{}|5".format(*DAYS),
        {"values": {"RE": "count", "GS": "skip"}},
        [10, 5],
    ),
    "receipts among sales": (
        "Voucher type|Item|Date|Qty\nSales Invoice|A|{}|10\nPurchase Receipt|A|{}|4\nDelivery Note|A|{}|5".format(
            *DAYS
        ),
        {"values": {"Purchase Receipt": "skip"}},
        [10, 5],
    ),
    "pieces under an unknown header": (
        "Item|Due|Qty|Pezzi\nA|{}|1|12\nA|{}|4|48\nA|{}|5|60".format(*DAYS),
        {"columns": {"D": "quantity"}},
        [60, 60],
    ),
    "closed orders": (
        "Item|Due|Qty|Status\nA|{}|10|Open\nA|{}|4|Delivered\nA|{}|5|Open".format(*DAYS),
        {"values": {"Delivered": "skip"}},
        [10, 5],
    ),
    "delivered and open": (
        "Item|Due|Qty|Wydano|Zostało\nA|{}|10|3|7\nA|{}|4|4|0\nA|{}|5|0|5".format(*DAYS),
        {"columns": {"D": "delivered"}},
        [7, 5],
    ),
    "open and delivered": (
        "Item|Due|Qty|Zostało|Wydano\nA|{}|10|7|3\nA|{}|4|0|4\nA|{}|5|5|0".format(*DAYS),
        {"columns": {"D": "quantity"}},
        [7, 5],
    ),
    "delivered alone": (
        "Item|Due|Qty|Wydano\nA|{}|10|3\nA|{}|4|4\nA|{}|5|0".format(*DAYS),
        {"columns": {"D": "delivered"}},
        [7, 5],
    ),
    "boxes and pieces": (
        "Item|Due|Qty|Unit|Sztuki\nA|{}|1|Box|12\nA|{}|4|pcs|4\nA|{}|5|Box|60".format(*DAYS),
        {"columns": {"E": "quantity"}},
        [16, 60],
    ),
    "boxes and a factor": (
        "Item|Due|Qty|Conversion factor\nA|{}|1|12\nA|{}|4|12\nA|{}|5|12".format(*DAYS),
        {"columns": {"D": "factor"}},
        [60, 60],
    ),
    "a date left blank": (
        "Order|Item|Due|Qty\n1|A|@2027-02-01|1\n2|A||4\n3|A|@2027-02-08|5",
        {"blank_period": "skip"},
        [1, 5],
    ),
    "a log with prices": (
        "Date|Paragon|Item|Price\n{}|4100|A|2.5\n{}|4101|A|2.5\n{}|4102|A|2.5".format(*DAYS).replace("Paragon", "Id"),
        {"columns": {"*": "quantity"}},
        [2, 1],
    ),
    "unknown measures under periods": (
        "|2027-W05||2027-W06|\n|Ilość|Wartość|Ilość|Wartość\nA|1|10|2|20",
        {"columns": {"B": "quantity"}},
        [1, 2],
    ),
    "periods down under an unknown header": ("Okres|A\n1|5\n2|9\n3|4", {"columns": {"@A": "period"}}, [5, 9, 4]),
    "bounds across": (
        f"Series|{W}\nDolna|81|150|220\nA|100|200|300\nGórna|119|250|380",
        {"only": "A"},
        [100, 200, 300],
    ),
    "Sundays under an unknown header": (
        "Item|Tydzień|Qty\nA|@2027-01-31|1\nA|@2027-02-07|2",
        {"week_dates": "start"},
        [1, 2],
    ),
}


@both_forms
@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubt_is_asked_and_an_answer_reads_the_file(doubt, form):
    text, answers, demand = DOUBTS[doubt]
    error = refusal(saved(text, form))
    assert error.questions == list(error.faults)
    ((option, answer),) = answers.items()
    for question in error.questions:
        assert question.option == option
        offered = answer[question.about] if question.about else next(iter(answer)) if question.role else answer
        assert offered in question.choices
    forecast = read_forecast(saved(text, form), Options(**answers))
    assert by_sku(forecast) == {"A": demand}
    assert forecast.start in (None, date(2027, 2, 1))


@pytest.mark.parametrize(
    "header",
    ["ds|Dolna|Prognoza|Górna", "Date|Lo 80|Point Forecast|Hi 80", "Week|P10|P50|P90", "Date|Lower|Mid|Upper"],
)
def test_bounds_beside_a_forecast(header):
    content = saved(f"{header}\n@2027-02-01|81|100|119\n@2027-02-08|150|200|250\n@2027-02-15|220|300|380")
    assert "C" in refusal(content).questions[0].choices
    assert read_forecast(content, Options(columns={"C": "quantity"})).quantity.tolist() == [[100, 200, 300]]


def test_what_is_past_due():
    content = saved(f"Item|Zaległe|{W}\nA|25|1|2|3")
    assert refusal(content).questions[0].about == "B"
    assert read_forecast(content, Options(columns={"B": "backlog"})).products == {"A": {"initial_stock": -25}}
    long = saved("Item|Due|Qty\nA|Past due|25\nA|2027-W05|1")
    assert read_forecast(long).products == {"A": {"initial_stock": -25}}


def test_rates_and_times_take_the_unit_of_the_capacity():
    text = f"SKU|Line|{{}}|Available hours|{W}\nA|L|{{}}|40|900|800|700"
    for header, figure in (("Stk/h", 120), ("Pieces per minute", 2), ("Minutes per unit", 0.5)):
        assert read_forecast(saved(text.format(header, figure))).products["A"]["capacity_use"] == pytest.approx(1 / 120)
    unknown = saved(text.format("Wydajność", 120))
    assert [list(question.choices) for question in refusal(unknown).questions] == [["rate", "capacity_use", "ignore"]]
    assert read_forecast(unknown, Options(columns={"C": "rate"})).products["A"]["capacity_use"] == 1 / 120


def test_a_rate_on_another_sheet_can_be_answered_for():
    sheets = {
        "Demand": f"SKU|{W}\nA|900|800|700",
        "Items": "SKU|Line|Takt\nA|L|120",
        "Lines": "Line|Capacity (h)\nL|40",
    }
    (question,) = refusal(workbook(sheets)).questions
    assert read_forecast(workbook(sheets), Options(columns={question.about: "rate"})).products["A"]["capacity_use"] < 1


def test_a_sheet_with_errors_can_be_left_out():
    content = workbook({"Forecast": f"SKU|{W}\nA|1|2|3", "Costs": "SKU|Setup cost\nA|varies"})
    (question,) = refusal(content).questions
    assert read_forecast(content, Options(values={question.about: "skip"})).products == {"A": {}}


def test_a_log_is_counted():
    rows = [f"@2027-02-0{1 + row // 4}|{1 + row // 2}|{'AB'[row % 2]}" for row in range(16)]
    assert by_sku(read_forecast(saved("\n".join(["Date|Paragon|Item", *rows])))) == {"A": [8], "B": [8]}


@pytest.mark.parametrize(
    ("header", "weekly"),
    [
        ("@2027-02-01|@2027-02-08|@2027-02-15|@2027-02-22|@2027-03-01|@2027-04-01", [7] * 12 + [5]),
        ("KW 5/27|KW 6/27|KW 7/27|KW 8/27|März 2027|April 2027", [7] * 12 + [5]),
        ("W5 2027|W6 2027|W7 2027|W8 2027|2027-03|2027-04", [7] * 12 + [5]),
        ("W5|W6|W7|W8|Mar|Apr", [7] * 12 + [5]),
    ],
)
def test_weeks_then_months(header, weekly):
    across = f"SKU|{header}\nA|7|7|7|7|31|30"
    long = "SKU|Period|Qty\n" + "\n".join(
        f"A|{x}|{y}" for x, y in zip(header.split("|"), (7, 7, 7, 7, 31, 30), strict=True)
    )
    for text in (across, long):
        forecast = read_forecast(saved(text), Options(year=2027))
        assert (by_sku(forecast), forecast.start, forecast.part_periods) == ({"A": weekly}, date(2027, 2, 1), (12,))


def test_a_month_that_began_in_weeks_keeps_its_other_days():
    assert by_sku(read_forecast(saved("SKU|2027-W05|2027-W06|Feb 2027\nA|1|2|28"))) == {"A": [1, 2, 14, 14]}


@pytest.mark.parametrize(
    ("header", "start"),
    [
        ("w/c 31/01/2027|w/c 07/02/2027|w/c 14/02/2027", date(2027, 2, 1)),
        ("31.01.-06.02.2027|07.02.-13.02.2027|14.02.-20.02.2027", date(2027, 2, 1)),
        ("w/e 31/01/2027|w/e 07/02/2027|w/e 14/02/2027", date(2027, 1, 25)),
        ("KW 52/2025|KW 1/2025|KW 2/2026", date(2025, 12, 22)),
        ("2021-W51|2022-W52|2022-W01", date(2021, 12, 20)),
    ],
)
def test_other_calendars(header, start):
    forecast = read_forecast(saved(f"SKU|{header}\nA|1|2|3"))
    assert (by_sku(forecast), forecast.start) == ({"A": [1, 2, 3]}, start)


def test_a_fiscal_year_counts_from_its_first_day():
    content = saved("SKU|Fiscal year|Fiscal week|Qty\nA|2027|52|1\nA|2028|1|2")
    assert "fiscal" in said(read_forecast(content))
    forecast = read_forecast(content, Options(fiscal_start=date(2026, 6, 28)))
    assert (by_sku(forecast), forecast.start, forecast.warnings) == ({"A": [1, 2]}, date(2027, 6, 21), [])


@pytest.mark.parametrize(
    ("text", "names", "periods", "figures"),
    [
        ("x|y\n|?|2027-W05|2027-W06|z\nA|9|1|2|9\nB|9|3|4|9", "A", "2", "C3:D"),
        ("q|A|B\n2027-W05|1|3\n2027-W06|2|4\nend|9|9", "1", "A", "B2:3"),
        ("1|2027-W05|A\n2|2027-W06|A\n3|2027-W05|B\n4|2027-W06|B", "C", "B", "A1:A"),
        ("A|1|2\nB|3|4", "A", None, "B1:"),
    ],
)
def test_pointing_at_the_cells(text, names, periods, figures):
    forecast = read_forecast(saved(text), Options(figures=figures, names=names, periods=periods))
    assert by_sku(forecast) == {"A": [1, 2], "B": [3, 4]}


def history(figures, today, start=date(2026, 6, 1), **options):
    weeks = "|".join(f"@{start + timedelta(weeks=week)}" for week in range(len(figures[0])))
    rows = [f"P{row}|" + "|".join(map(str, own)) for row, own in enumerate(figures)]
    return read_history(saved("\n".join([f"SKU|{weeks}", *rows])), Options(today=start + timedelta(today), **options))


STEADY = [50, 55, 48, 52, 49, 57, 51, 46, 53, 50]


@pytest.mark.parametrize(
    ("figures", "today", "periods", "named"),
    [
        ([STEADY + [0] * 5], 72, 10, "2026-W33"),
        ([STEADY + [0] * 5] * 2, 400, 10, "2026-W33"),
        ([STEADY + [0] * 5], 400, 15, "2026-W32"),
        ([STEADY + [0] * 5 + [9]], 72, 10, "2026-W38"),
        ([STEADY + [0] * 12 + [9]], 400, 10, "2026-W45"),
        ([[*STEADY, 9]], 72, 11, "2026-W33"),
        ([[*STEADY, 2000, 50]], 400, 12, "P0"),
        ([STEADY], -7, 10, "forecast"),
        ([STEADY], 60, 10, "2026-W32"),
        ([[*STEADY, 20, 9]], 65, 10, "2026-W33"),
    ],
)
def test_a_history_is_screened(figures, today, periods, named):
    read = history(figures, today)
    assert read.quantity.shape[1] == periods
    assert named in " ".join(read.warnings)
    assert history(figures, today, last_periods="keep").quantity.shape[1] == len(figures[0])


@pytest.mark.parametrize("figures", [STEADY, [0, 3, 0, 0, 1, 0, 0, 0, 0, 0], [*STEADY[:-1], 150]])
def test_an_ordinary_history_gets_no_warning(figures):
    read = history([figures], today=70)
    assert (by_sku(read), read.warnings) == ({"P0": figures}, [])


def test_spaces_within_a_name_stay():
    assert read_forecast(saved("SKU|Week|Qty\nA  1|W1|1\nA 1|W2|2")).skus == ["A  1"]
    assert read_forecast(saved("SKU|Week|Qty\nA  1|W1|1"), Options(known=("A 1",))).skus == ["A 1"]


def test_like_products_and_a_group_of_one():
    rows = "All|100|120|140\nSeating|70|80|90\nStool|35|40|45\nBench|35|40|45\nLighting|30|40|50\nLantern|30|40|50"
    assert read_forecast(saved(f"SKU|{W}\n{rows}")).skus == ["Stool", "Bench", "Lantern"]


def test_blocks_in_unknown_words_take_two_answers():
    content = saved(f"A|{W}\nPotrzeby|1|2|4\nZapas|5|5|5\n\nB|{W}\nPotrzeby|7|8|9\nZapas|5|5|5")
    (question,) = refusal(content).questions
    columns = {question.about: "measure"}
    assert "Potrzeby" in refusal(content, Options(columns=columns)).questions[0].choices
    assert by_sku(read_forecast(content, Options(columns=columns, only="Potrzeby"))) == {"A": [1, 2, 4], "B": [7, 8, 9]}


def test_a_currency_format_is_warned_of():
    table = Table("Sales", ["SKU", "W1", "W2"], [["A", 1200, 980]], number_format="#,##0 [$zł-415]")
    assert "zł" in read_forecast(to_xlsx([table])).warnings[0]
