"""A layout is confirmed once, and then reads every file with its headers: on a page, by the API and with no page."""

import json
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from planner.catalog.models import Changeover, Component, Line, Product, Route
from planner.cli import main
from planner.demand.models import Forecast, History
from planner.facts.models import CustomerOrder, Filing, StockCount
from planner.imports.entry import NeedsALook
from planner.imports.files import read_file
from planner.imports.models import Layout, PartWeek
from tests.planner.api.calling import Api
from tests.planner.facts.dropping import accept, bring, drop, is_preview
from tests.planner.uploads.visit import Visit, figures, workbook
from tests.plant import as_shown

BILL = "Parent,Partia,Component,Quantity,Unit\nPASTRY,200,BUTTER,{},{}\n"


@pytest.fixture
def products(plant):
    return [Product.objects.create(plant=plant, sku=sku) for sku in ("PASTRY", "BUTTER")]


def daily(first, last, units=1):
    days = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return "SKU,Date,Sales\n" + "".join(f"A,{day},{units}\n" for day in days if day.weekday() < 5)


def send(api, text, **query):
    return api.client.post(reverse("api:v1:files", query=query), text, content_type="application/octet-stream")


def test_a_bill_is_said_in_words_and_then_loads_with_no_question_until_it_changes_tenfold(as_owner, plant, products):
    visit = Visit(as_owner, "components", BILL.format(64, "kg"))
    with pytest.raises(NeedsALook, match="nobody has confirmed"):
        read_file(plant, "bom.csv", BILL.format(64, "kg").encode())
    assert "1 PASTRY takes 0.32 kg of BUTTER." in visit.post(column_0="B=base").text
    visit.save()
    assert not is_preview(drop(as_owner, anything=BILL.format(70, "kg")))
    assert "0.35 would become 350, a tenfold change" in drop(as_owner, bom=BILL.format(70_000, "kg")).text
    assert Visit(as_owner, "any", BILL.format(80_000, "g")).edits == [
        ("PASTRY > BUTTER", "Quantity per unit", "0.35", "0.4")
    ]
    assert Component.objects.get().quantity == 0.35


def test_an_answer_holds_although_a_file_in_between_did_not_need_it(as_owner):
    text = "Item,Date,Sales\nA,{}/2025,7\nA,{}/2025,{}\n"
    visit = Visit(as_owner, "history", text.format("03/02", "03/02", -9) + "A,04/03/2025,5\nA,10/04/2025,5\n")
    visit.post(date_order="dmy").post(negatives="zero").save()
    assert not is_preview(drop(as_owner, next=text.format("14/04", "21/04", 7)))
    assert not is_preview(drop(as_owner, later=text.format("05/05", "12/05", -2)))
    assert History.objects.get().labels[-1] == "2025-W20"


def test_a_corrected_kind_holds_whatever_the_next_file_is_called(as_owner):
    text = (
        "Order,Customer,Item,Due,Qty,Delivered\n1,X,A,2025-{0}-03,5,5\n2,X,A,2025-{0}-14,6,6\n3,X,A,2025-{0}-28,7,7\n"
    )
    visit = Visit(as_owner, "any", text.format(10), "export_Nov.csv")
    assert visit.preview.upload.kind == "orders"
    visit.post(kind="history").post(role_F_F="ignore").save()
    assert Visit(as_owner, "any", text.format(11), "export_Dec.csv").preview.upload.kind == "history"


def test_a_forecast_is_not_taken_for_sales_with_the_same_headers(as_owner):
    bring(as_owner, one="SKU,2025-W01,2025-W02\nA,1,2\n")
    assert drop(as_owner, two="SKU,2035-W01,2035-W02\nA,1,2\n").context["upload"].kind == "forecast"


def test_a_forecast_that_is_dropped_three_times_stays_one(as_owner):
    for name in ("plan", "plan", "copy"):
        bring(as_owner, **{name: "SKU,2035-W01,2035-W02\nA,1,2\n"})
    assert Forecast.objects.count() == 1


def test_a_column_is_left_out_only_once_it_was_seen(as_owner, products):
    text = "SKU,Stock,Jelleg\nPASTRY,5,{}\nBUTTER,6,x\n"
    page = drop(as_owner, count=text.format("x"))
    assert "has no role, and was left out. It holds: x." in page.text
    accept(as_owner, page)
    assert not is_preview(drop(as_owner, count=text.format("x")))
    assert "It holds: y, x." in drop(as_owner, count=text.format("y")).text


def test_the_week_that_two_files_share_is_completed(as_owner):
    visit = Visit(as_owner, "history", daily(date(2025, 9, 15), date(2025, 9, 30)))
    assert "Total sales 10" in visit.text
    visit.save()
    assert figures("sales") == {"A": [5, 5, None]}
    bring(as_owner, october=daily(date(2025, 10, 1), date(2025, 10, 10), units=2))
    assert (figures("sales"), PartWeek.objects.count()) == ({"A": [5, 5, 8, 10]}, 0)


def test_one_saturday_does_not_make_the_last_week_a_part_week(as_owner):
    Visit(as_owner, "history", daily(date(2025, 9, 1), date(2025, 9, 26)) + "A,2025-09-06,1\n").save()
    assert figures("sales") == {"A": [6, 5, 5, 5]}


def test_a_holiday_week_can_be_called_whole(as_owner):
    visit = Visit(as_owner, "history", daily(date(2025, 12, 22), date(2025, 12, 24)))
    assert visit.asked == ["last_periods"]
    visit.post(last_periods="keep").save()
    assert figures("sales") == {"A": [3]}
    assert "last_periods" not in Layout.objects.get().answers


def test_matched_names_and_pack_factors_are_remembered_for_other_layouts(as_owner, products):
    Visit(as_owner, "stock", "SKU,Stock,Unit\nBUTTER,5,kg\n").save()
    visit = Visit(as_owner, "stock", "SKU,Stock,Unit\nButter 82,2,box\n")
    assert "Perhaps BUTTER" in visit.text
    assert visit.post(match_1="BUTTER").asked == ["packs_0"]
    visit.post(packs_0="25").save()
    Visit(as_owner, "orders", "Customer,Item,Due,Qty,UoM\nX,Butter 82,2035-01-01,3,boxes\n").save()
    assert (StockCount.objects.get().quantity, CustomerOrder.objects.get().quantity) == (50, 75)
    assert Product.objects.count() == 2
    assert "1 box = 25 kg" in as_owner.get(reverse("imports:names")).text


def test_rows_are_kept_and_filled_down_on_the_page(as_owner):
    visit = Visit(as_owner, "stock", "Style,Magazyn,Stock\nA,Good,1\nA,Bad,2\nB,Good,4\n,Good,8\n")
    visit.post(column_sku="A").post(fill_down="A").post(column_0="B=filter").post(keep_0="B=Good").save()
    assert dict(StockCount.objects.values_list("product__sku", "quantity")) == {"A": 1, "B": 12}


def plant_workbook(stock=40):
    return workbook(
        Notes=[["Exported on Monday"]],
        Count=[["Item", "Lot", "Expiry date", "On hand"], ["A", "L1", "2036-01-01", stock], ["B", "L2", None, 7]],
        Forecast=[["SKU", "2035-W01", "2035-W02"], ["A", 10, 20]],
        Lines=[["Line", "Capacity (hours)", "Keeps its set-up"], ["Press", 80, "yes"]],
        Recipes=[["Parent", "Component", "Quantity", "Scrap %"], ["A", "B", 2, 5]],
        Buying=[
            ["Item", "Supplier", "Lead time (days)", "MOQ", "Order multiple"],
            ["B", "X", 10, 50, 25],
            ["B", "Y", 3, 0, 0],
        ],
        Changeovers=[["Minutes", "A", "B"], ["A", None, 30], ["B", 15, None]],
    )


def test_a_workbook_has_one_screen_and_is_stored_whole(as_owner, plant):
    Line.objects.create(plant=plant, name="Press", capacity=60)
    visit = Visit(as_owner, "any", plant_workbook(), "plant.xlsx")
    kinds = {row.upload.sheet: row.preview and row.preview.upload.kind for row in visit.page.context["sheets"]}
    assert kinds == {
        **{"Notes": None, "Count": "stock", "Forecast": "forecast", "Lines": None},
        **{"Recipes": None, "Buying": "routes", "Changeovers": "changeovers"},
    }
    visit.save()
    assert (Line.objects.get().carry_over, Component.objects.get().scrap, Changeover.objects.count()) == (True, 0.05, 2)
    assert [route.figures for route in Route.objects.all()] == [
        {"lead_time": 2, "min_quantity": 50, "multiple": 25},
        {"lead_time": 1, "min_quantity": 0},
    ]
    assert [batch.kind for batch in read_file(plant, "x", plant_workbook(50))] == [
        "forecast",
        "stock",
        "routes",
        "changeovers",
    ]
    filings = Filing.objects.count()
    page = as_owner.post(
        reverse("uploads:drop"), {"file": SimpleUploadedFile("x", plant_workbook("many"))}, follow=True
    )
    assert "Has errors" in page.text
    as_owner.post(page.request["PATH_INFO"], as_shown(page) | {"save": ""})
    assert Filing.objects.count() == filings


def test_a_layout_is_edited_saved_as_a_file_and_deleted(as_owner, plant, products, tmp_path, capsys):
    text = "SKU,Stock,Foglalt\nBUTTER,50,20\n"
    Visit(as_owner, "stock", text).save()
    url = Layout.objects.get().get_absolute_url()
    assert url in as_owner.get(reverse("imports:index")).text
    assert as_owner.post(url, as_shown(as_owner.get(url)) | {"role_2": "minus", "multiply": "2"}).status_code == 302
    assert read_file(plant, "x", text.encode())[0].data.records[0].quantity == 60
    (tmp_path / "layout.json").write_bytes(as_owner.get(f"{url}download/").content)
    (tmp_path / "x.csv").write_text(text)
    assert main(["read", str(tmp_path / "x.csv"), "--layout", str(tmp_path / "layout.json")]) == 0
    assert json.loads(capsys.readouterr().out)["stock"][0]["quantity"] == 60
    as_owner.post(f"{url}delete/")
    assert is_preview(drop(as_owner, count=text))


def test_the_api_confirms_a_layout_and_reads_by_it(owner, plant, products):
    api = Api(owner)
    answers = json.dumps({"kind": "components", "columns": {"Partia": "base"}})
    assert send(api, BILL.format(64, "kg")).status_code == 422
    assert send(api, BILL.format(64, "kg"), answers=answers, confirm=True).status_code == 200
    assert send(api, BILL.format(70, "kg")).json()["changed"] == 1
    assert "tenfold" in send(api, BILL.format(7000, "kg")).text
    assert send(api, BILL.format(7000, "kg"), accept=True).status_code == 200
    (layout,) = api("GET", "layouts")["items"]
    assert api("PUT", f"layouts/{layout['id']}", layout | {"name": "Bill"})["roles"]["Partia"] == "base"
    api("DELETE", f"layouts/{layout['id']}", expect=204)
    assert send(api, BILL.format(7000, "kg")).status_code == 422


def test_undo_takes_back_the_call_that_came_after_a_file(as_owner, owner):
    api = Api(owner)
    Visit(as_owner, "products", "SKU,Unit cost\nA,1\n").save()
    api("PATCH", "products", {"items": [{"sku": "B", "unit_cost": 2}]})
    api("POST", "facts/undo", {"kind": "products"}, expect=204)
    assert list(Product.objects.values_list("sku", flat=True)) == ["A"]
