"""Every case file in the portal, and answers that are remembered or saved as a file."""

import json
from datetime import date

import pytest

from planner.catalog.models import Line, Product
from planner.cli import main
from planner.demand.models import Forecast, History
from planner.uploads.dropping import drop
from tests.planner.sheets.test_cases import CASES, FOLDER, TODAY
from tests.planner.uploads.visit import Visit, figures, workbook

ANSWERS = {
    "delivered.csv": {"column_0": "F=delivered"},
    "selling-unit.csv": {"column_quantity": "G"},
    "bounds.csv": {"column_quantity": "E"},
    "document-type.csv": {"value_0": "Credit Memo=subtract"},
    "numbered-down.xlsx": {"column_period": "A"},
}
TOTALS = {"document-type.csv": 180, "numbered-down.xlsx": 2275}
ODD = "Terv;;;\nmegj.;db;db;db\nx;A;1;2\ny;B;3;4\n"
POINTED = {"figures": "C3:", "names": "B"}


@pytest.mark.parametrize("case", [c for c in CASES if not c["file"].endswith(".json")], ids=lambda case: case["file"])
def test_a_case_file(as_owner, case, monkeypatch):
    monkeypatch.setattr("planner.imports.reading.today_in", lambda week: date.fromisoformat(TODAY))
    name, right = case["file"], case["right"]
    kind = "history" if case["command"].startswith("forecast") else "forecast"
    visit = Visit(as_owner, kind, (FOLDER / name).read_bytes(), name)
    assert right.get("asks_or_warns", "").removeprefix("=") in visit.text
    assert [ask for ask in visit.asked if ask != "start"] == list(ANSWERS.get(name, ()))
    if name in ANSWERS:
        assert set(ANSWERS[name].values()) <= {value for value, _label in visit.preview.asks[0].choices}
        visit.post(**ANSWERS[name])
    if "start" in visit.asked:
        visit.post()
    visit.save()
    stored = figures("sales" if kind == "history" else "mean")
    record = (History if kind == "history" else Forecast).objects.get()
    products = Product.objects.all()
    found = {
        "products": len(stored),
        "total": round(sum(figure or 0 for row in stored.values() for figure in row), 2),
        "weeks": len(record.labels),
        "first_week": record.start.isoformat(),
        "initial_stock_total": sum(product.values.get("initial_stock", 0) for product in products),
        "capacity_use": {product.sku: product.values.get("capacity_use") for product in products},
    }
    wanted = {key: value for key, value in right.items() if key in found}
    wanted |= {"total": TOTALS[name]} if name in TOTALS else {}
    assert {key: found[key] for key in wanted} == wanted
    assert not Line.objects.filter(capacity=1).exists()


def test_what_a_word_means_is_remembered_and_a_new_word_is_asked(as_owner):
    text = "Type,Item,Date,Qty\nInvoice,A,2027-02-01,10\n{},A,2027-02-02,4\n"
    Visit(as_owner, "forecast", text.format("Credit = Memo")).post(value_0="Credit = Memo=subtract").save()
    assert Visit(as_owner, "forecast", text.format("Credit = Memo")).preview.reading.total == 6
    assert Visit(as_owner, "forecast", text.format("Sample")).asked == ["value_0"]


def test_a_column_of_another_sheet_is_answered_and_remembered(as_owner):
    items = [["SKU", "Line", "Takt"], ["A", "L", 100]]
    content = workbook(
        Demand=[["SKU", "2027-W05"], ["A", 900]], Items=items, Lines=[["Line", "Capacity (h)"], ["L", 40]]
    )
    Visit(as_owner, "forecast", content).post(column_0="Items!C=rate").save()
    assert Product.objects.get().values == {"capacity_use": 0.01}
    assert Visit(as_owner, "forecast", content).asked == []


def test_cells_that_were_pointed_at_are_remembered_for_the_plant(as_owner, as_planner):
    visit = Visit(as_owner, "forecast", ODD)
    assert not visit.preview.ready
    visit.post(**POINTED).post(start="2027-02-01").save()
    assert figures() == {"A": [1, 2], "B": [3, 4]}
    assert Visit(as_planner, "forecast", ODD + "z;C;5;6\n").preview.reading.total == 21


def test_a_range_that_is_none_says_so(as_owner):
    visit = Visit(as_owner, "forecast", ODD).post(figures="here", names="B")
    assert "such as C4:N20" in visit.preview.faults[0].message
    assert visit.post(**POINTED).preview.reading.total == 10


def test_saved_answers_read_the_file_on_the_command_line(as_owner, tmp_path, capsys):
    visit = Visit(as_owner, "forecast", ODD).post(**POINTED)
    (tmp_path / "answers.json").write_bytes(as_owner.get(visit.url, {"answers": ""}).content)
    (tmp_path / "odd.csv").write_text(ODD)
    command = f"read {tmp_path}/odd.csv --answers {tmp_path}/answers.json --uncertainty 0 --setup-cost 1"
    assert main([*command.split(), "--holding-cost", "1", "--shortage-cost", "1"]) == 0
    assert [product["mean"] for product in json.loads(capsys.readouterr().out)["products"]] == [[1, 2], [3, 4]]


@pytest.mark.parametrize("text", ["[]", '{"colums": {}}', '{"decimal": "dot"}', '{"header_row": 0}', '{"values": 1}'])
def test_a_wrong_file_of_answers_is_refused(text, tmp_path, capsys):
    (tmp_path / "answers.json").write_text(text)
    assert main(["read", str(FOLDER / "rate.csv"), "--answers", str(tmp_path / "answers.json")]) == 2
    assert "Read" not in capsys.readouterr().err


def test_a_known_layout_with_a_new_warning_waits_for_its_preview(as_owner, plant):
    text = "Item,Date,Sales\nA,2025-02-03,{0}5\nA,2025-02-10,{0}7\n"
    Visit(as_owner, "history", text.format("")).save()
    files = [("file.csv", text.format(sign).encode()) for sign in ("", "$")]
    assert [dropped.is_stored for dropped in drop(plant, files)] == [True, False]
