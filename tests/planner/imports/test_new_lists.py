"""Each kind of list comes in from a file, and goes out and in again unchanged."""

import pytest
from django.urls import reverse

from planner.catalog.models import Calendar, Changeover, Line, Product, Route
from planner.demand.budget import Budget
from planner.facts.models import CustomerOrder, PurchaseOrder, StockCount
from planner.sheets import writing
from planner.sheets.files import read_grids
from planner.sheets.options import Findings, Options
from tests.planner.uploads.visit import Visit

FILES = {
    "lines": "Line,Unit,Capacity,Keeps its set-up\nPress,minutes,600,yes\nSaw,hours,40,no\n",
    "products": "SKU,Line,Category,Sales price,Safety stock (days)\nA,Press,Bolts,3,14\nB,,,,\n",
    "routes": "Item,Line,Supplier,Lead time (working days),Price per 100,Yield,We supply the components\n"
    "A,Press,,,,95%,\nA,,Acme,8,250,,yes\nB,,Acme,4,,,\nB,,Bolt,12,,,\n",
    "components": "Parent,Component,Quantity,Scrap %\nA,B,2,7\n",
    "changeovers": "Line,From,To,Time (h),Cost\nPress,A,B,0.5,20\nPress,B,A,1,\n",
    "stock": "SKU,Lot,Location,Best before,Qty\nA,L1,Main,2036-02-01,30\nA,L2,Main,2020-01-01,9\nB,,,,4\n",
    "orders": "Order,Customer,SKU,Due,Qty,Priority\n1,X,A,2035-01-01,5,Urgent\n2,X,A,2035-01-01,6,Normal\n",
    "purchases": "PO No.,Supplier,Item,Required by,Qty,Received\nP1,Acme,B,2035-01-01,9,4\nP1,Acme,B,2035-02-01,7,\n",
    "budget": "Category,Measure,2035-01,2035-02\nBolts,Revenue,900,950\nBolts,Units,300,\n-,Revenue,5,\n",
}


@pytest.mark.slow
def test_each_list_is_stored_and_its_download_loads_again_unchanged(as_owner, plant):
    Calendar.objects.create(plant=plant, weekdays=[0, 1, 2, 3])
    for kind, text in FILES.items():
        Visit(as_owner, kind, text).save()
    product = Product.objects.get(sku="A")
    assert (product.group, product.values) == ("Bolts", {"selling_price": 3, "min_cover": 2})
    assert dict(Line.objects.values_list("name", "carry_over")) == {"Press": True, "Saw": False}
    assert list(Route.objects.values_list("figures", "we_supply")) == [
        ({"yield_rate": 0.95}, False),
        ({"lead_time": 2, "price": 2.5}, True),
        ({"lead_time": 1}, False),
        ({"lead_time": 3}, False),
    ]
    assert list(Changeover.objects.values_list("time", "cost")) == [(30, 20), (60, 0)]
    assert [(count.quantity, len(count.lots)) for count in StockCount.objects.order_by("pk")] == [(30, 2), (4, 0)]
    assert list(CustomerOrder.objects.values_list("priority", flat=True)) == [1, None]
    assert list(PurchaseOrder.objects.values_list("quantity", "made")) == [(9, 4), (7, None)]
    assert list(Budget.objects.values_list("group", "units", "revenue")) == [
        ("", None, 5),
        ("Bolts", 300, 900),
        ("Bolts", None, 950),
    ]
    for kind in FILES:
        for form in ("", "?format=csv"):
            visit = Visit(as_owner, "any", as_owner.get(reverse("uploads:download", args=[kind]) + form).content)
            assert (visit.preview.upload.kind, visit.preview.ready) == (kind, True), visit.text
            assert not visit.preview.report.changes_anything, visit.text


def test_rows_beyond_a_sheets_last_go_on_in_another(monkeypatch):
    monkeypatch.setattr(writing, "ROWS_A_SHEET", 2)
    tables = [
        writing.Table("Rows", ["N"], ([number] for number in range(1, 6))),
        writing.Table("Full", ["N"], [[1], [2]]),
    ]
    grids = read_grids(writing.to_xlsx(tables), Findings(Options()))
    assert {grid.name: grid.rows for grid in grids} == {
        "Rows": [["N"], [1], [2]],
        "Rows 2": [["N"], [3], [4]],
        "Rows 3": [["N"], [5]],
        "Full": [["N"], [1], [2]],
    }


@pytest.mark.parametrize(
    ("block", "rows"),
    [
        (
            "Plan\n\nSKU|On hand|W1|W2|W3|Total units\nBox|40|5|9|4|18\nLid|0|1|2|4|7\nSum|40|6|11|8|25",
            "Box|40|5|9|4 Lid|0|1|2|4",
        ),
        ("Box|5|9|5\nLid|7", "Box||5|9|5 Lid||7|0|0"),
        ("Box|-|1,200\nLid||3", "Box||0|1200 Lid||0|3"),
        ("B-1|Large box|5|9", "B-1||5|9"),
        ("SKU|52|53|1\nBox|5|9|4", "Box||5|9|4"),
        ("SKU|04.01.2027|11.01.2027\nBox|5|9", "Box||5|9"),
        ("|1|2\nBox|5|9", "Box||5|9"),
        ("Box|5|9\nLid|7|many", None),
    ],
)
def test_the_quick_plans_paste_goes_through_the_reader(as_owner, block, rows):
    answer = as_owner.post(reverse("uploads:paste"), {"text": block.replace("|", "\t")}).json()
    assert (answer["rows"] and " ".join(map("|".join, answer["rows"]))) == rows, answer
