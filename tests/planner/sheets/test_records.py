"""Stock counts, orders, production reports, promotions and stock-outs, and telling which a file is."""

import json
from datetime import date

import pytest

from planner.cli import main
from planner.sheets.kinds import tell_kind
from planner.sheets.options import Options, SheetError
from planner.sheets.reader import read_records
from planner.sheets.records.kinds import ORDERS, PRODUCTION, PROMOTIONS, STOCK, STOCKOUTS
from tests.planner.sheets.files import saved, workbook

TODAY = date(2027, 1, 4)
MONDAY, NEXT = TODAY, date(2027, 1, 11)
both_forms = pytest.mark.parametrize("form", ["csv", "xlsx"])


def records(text, kind, form="csv", **options):
    """Without their row numbers."""
    return [
        record[: record._fields.index("row")]
        for record in read_records(saved(text, form), kind, Options(today=TODAY, **options)).records
    ]


def questions(text, kind, **options):
    with pytest.raises(SheetError) as caught:
        records(text, kind, **options)
    assert caught.value.questions == list(caught.value.faults)
    return caught.value.questions


@both_forms
@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("SKU|Qty\nA|30\nB|0", None),
        ("Item|Description|Warehouse|On hand|Value\nA|Bolt|N|10|5\nA|Bolt|S|20|9\nB|Nut|N|0|0\nTotal|||30|14", None),
        ("Item|On hand|Reserved|Available\nA|30|10|20\nB|0|0|0", None),
        ("Artikel|Buchbestand|Zählmenge|Datum\nA|28|30|04.01.2027\nB|1|-|04.01.2027", MONDAY),
        ("Stock on 4 January 2027\n\nCikkszám|Készlet\nA|30\nB|0\nC|", MONDAY),
        ("SKU|Date|Stock\nA|@2026-12-28|7\nA|@2027-01-04|30\nB|@2027-01-04|0", MONDAY),
        ("SKU|Status|Stock\nA|Available|30\nA|Blocked|5\nB|Available|0", None),
        ("Towar|Ilość\nA|30\nB|0", None),
    ],
)
def test_stock_counts(text, day, form):
    assert records(text, STOCK, form) == [("A", 30, day), ("B", 0, day)]


@both_forms
@pytest.mark.parametrize(
    "text",
    [
        "Order|Customer|SKU|Due date|Open quantity\n1|X|A|@2027-01-04|5\n1|X|B|@2027-01-04|7",
        "Order No.|Customer|Item|Order date|Delivery date|Qty|Delivered Qty\n0|X|A|@2026-12-01|@2026-12-07|9|9\n"
        "1|X|A|@2026-12-01|@2027-01-04|8|3\n1|X|B|@2026-12-01|@2027-01-04|7|",
        "Auftrag|Kunde|Artikel|Liefertermin|Menge|Geliefert|Restmenge\n1|X|A|04.01.2027|8|3|5\n1|X|B|04.01.2027|7|0|7",
        "Order|Customer|Item|Due|Qty|Status\n1|X|A|2027-W01|5|Open\n1|X|B|2027-W01|7|Partly delivered\n"
        "2|X|A|2027-W01|4|Cancelled\n3|X|A||4|Closed",
        "Order Reference|Customer|Delivery Date|Order Lines/Product|Order Lines/Quantity\n1|X|@2027-01-04|A|5\n|||B|7",
        "Order|Customer|Item|W1|W2\n1|X|A|5|\n1|X|B|7|0",
    ],
)
def test_customer_orders(text, form):
    assert records(text, ORDERS, form) == [("1", "X", "A", MONDAY, 5), ("1", "X", "B", MONDAY, 7)]


def test_an_empty_order_book_is_read():
    assert records("Order|Customer|SKU|Due date|Open quantity", ORDERS) == []


def test_an_unknown_part_of_the_quantity_is_asked_about():
    text = "Item|Due|Qty|Wydano|Zostało\nA|@2027-01-04|8|3|5\nB|@2027-01-11|7|7|0"
    asked = questions(text, ORDERS)
    assert [question.about for question in asked] == ["D", "E"]
    assert {"open", "delivered", "minus", "ignore"} <= asked[0].choices.keys()
    assert records(text, ORDERS, columns={"D": "delivered", "E": "open"}) == [("", "", "A", MONDAY, 5)]


def test_an_unknown_status_is_asked_about():
    text = "Item|Due|Qty|Status\nA|@2027-01-04|8|Open\nB|@2027-01-11|7|Quote"
    assert [question.about for question in questions(text, ORDERS)] == ["Quote"]
    assert records(text, ORDERS, values={"quote": "skip"}) == [("", "", "A", MONDAY, 8)]


def test_a_count_in_boxes_and_in_pieces_is_asked_about():
    text = "Item|Qty|Per box|Sztuki\nA|2|12|24\nB|5|6|30"
    assert list(questions(text, STOCK)[0].choices) == ["B", "D"]
    assert records(text, STOCK, columns={"D": "quantity"}) == [("A", 24, None), ("B", 30, None)]


@both_forms
def test_production_orders_and_reports(form):
    text = "Order|Product|Line|Week|Quantity|Status|Quantity made\nP1|A|Press|2027-W01|50|Done|48\nP2|B|Press|2|9|Firm|"
    assert records(text, PRODUCTION, form) == [
        ("P1", "A", "Press", MONDAY, 50, "done", 48),
        ("P2", "B", "Press", NEXT, 9, "firm", None),
    ]
    assert records("Fertigungsauftrag|Gutmenge\nP1|20\nP1|28", PRODUCTION, form) == [("P1", "", "", None, None, "", 48)]


@both_forms
def test_promotions_and_stockouts(form):
    week = ("A", MONDAY, date(2027, 1, 10), None, None)
    assert records("SKU|Week|Promo\nA|2027-W01|yes\nA|2027-W02|no", PROMOTIONS, form) == [week]
    assert records("SKU|From|To\nA|@2027-01-04|@2027-01-10", PROMOTIONS, form) == [week]
    assert records("SKU|2027-W01|2027-W02\nA|x|\nB|0|0", PROMOTIONS, form) == [week]
    assert records("SKU|Week|Days out of stock\nA|2027-W01|3\nA|2027-W02|0", STOCKOUTS, form) == [(*week[:3], 3, None)]
    assert records("SKU|Week|Lift (%)\nA|2027-W01|50", PROMOTIONS, form) == [(*week[:4], 0.5)]


def test_all_errors_come_with_their_places():
    with pytest.raises(SheetError) as caught:
        records("Item|Due|Qty\nA|soon|1\nB|@2027-01-04|ten\nC|@2027-01-04|1", ORDERS)
    assert str(caught.value).splitlines() == [
        'row 2, column B: "soon" is not a date, week or month',
        'row 3, column C: B, Qty: "ten" is not a number',
    ]


def test_the_sheet_with_the_list_is_found():
    content = workbook({"Notes": "Counted by the night shift", "Data": "SKU|Stock\nA|3"})
    assert read_records(content, STOCK).records == [("A", 3, None, 2, ())]


@pytest.mark.parametrize(
    ("name", "text", "kinds"),
    [
        ("a.csv", "SKU|On hand\nA|3", "stock"),
        ("a.csv", "SKU|Qty\nA|3", "stock"),
        ("a.csv", "SKU|Date|Stock\nA|@2027-01-04|3", "stock"),
        ("stock.csv", "SKU|Date|Qty\nA|@2027-01-04|3", "stock"),
        ("a.csv", "SKU|On hand|Setup cost\nA|3|5", "products"),
        ("a.csv", "Line|Capacity\nPress|40", "lines"),
        ("a.csv", "SKU|2026-W52|2026-W53\nA|1|2", "history"),
        ("a.csv", "SKU|Week|Actual\nA|2026-W53|2", "history"),
        ("a.csv", "SKU|2027-W01|2027-W02\nA|1|2", "forecast"),
        ("a.csv", "SKU|W1|W2\nA|1|2", "forecast history"),
        ("a.csv", "Invoice|Customer|Item|Date|Qty\n1|X|A|@2026-12-29|5", "history"),
        ("a.csv", "Order|Customer|Item|Due|Qty\n1|X|A|@2026-12-29|5\n2|X|A|@2027-01-19|5", "orders"),
        ("a.csv", "Order|Customer|Item|Due|Qty\n1|X|A|@2026-12-29|5", "orders history"),
        ("a.csv", "Order|Customer|Item|Due|Qty|Delivered\n1|X|A|@2026-12-29|5|1", "orders"),
        ("a.csv", "Order|Item|Line|Week|Qty\n1|A|Press|2027-W02|5", "production"),
        ("a.csv", "Order|Made\nP1|5", "production"),
        ("a.csv", "SKU|Week|Produced\nA|2026-W53|5", "production"),
        ("a.csv", "SKU|Week|Promotion\nA|2027-W03|1", "promotions"),
        ("a.csv", "SKU|Week|Days out of stock\nA|2026-W53|2", "stockouts"),
        ("a.csv", "SKU|From|To\nA|@2027-01-04|@2027-01-10", "promotions stockouts"),
        ("promotions.csv", "SKU|From|To\nA|@2027-01-04|@2027-01-10", "promotions"),
    ],
)
def test_what_a_file_holds(name, text, kinds):
    assert tell_kind(saved(text), name, Options(today=TODAY)).kinds == tuple(kinds.split())


def test_sales_may_mark_their_promotions():
    likely = tell_kind(saved("SKU|Week|Sales|Promo\nA|2026-W52|9|1\nA|2026-W53|2|0"), "", Options(today=TODAY))
    assert (likely.kinds, likely.also) == (("history",), ("promotions",))


def test_the_command_line_prints_a_list(tmp_path, capsys):
    path = tmp_path / "count.csv"
    path.write_bytes(saved("SKU|Stock|Date\nA|3|2027-01-04"))
    assert main(["read", str(path)]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "stock": [{"sku": "A", "quantity": 3, "date": "2027-01-04", "row": 2}]
    }


def test_a_stock_of_nothing_beside_the_sales_is_a_stockout():
    text = "SKU|Week|Sales|Stock\nA|2026-W52|9|4\nA|2026-W53|2|0"
    assert tell_kind(saved(text), "", Options(today=TODAY)).also == ("stockouts",)
    assert records(text, STOCKOUTS) == [("A", date(2026, 12, 28), date(2027, 1, 3), None, None)]
