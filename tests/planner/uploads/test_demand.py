import io
from datetime import date, timedelta

import pytest
import xlwt
from django.db import IntegrityError
from django.urls import reverse

from planner.catalog.models import Line, Product
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, ForecastRow, History
from planner.imports.storing.demand import ForecastImport
from planner.scenarios.build import build
from planner.sheets.values.dates import iso_week
from tests.planner.uploads.visit import Visit, figures, ods, workbook
from tests.plant import small_scenario

ROWS = [["SKU", "2026-W53", "2027-W01"], ["007", 10, 20.5], ["Bögre", 0, 4]]
PLAIN = "SKU,2026-W53,2027-W01\n007,10,20.5\nBögre,0,4\n"


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [PLAIN.encode(), PLAIN.replace(",", "\t").encode("utf-16"), workbook(Data=ROWS), xls(ROWS), ods(ROWS)],
    ids=["csv", "tsv", "xlsx", "xls", "ods"],
)
def test_a_forecast_is_shown_and_then_stored(as_owner, content):
    visit = Visit(as_owner, "forecast", content, "Budget.any")
    assert "Products 2 Weeks 2 2026-W53 – 2027-W01 Total demand 34.5" in visit.text
    assert visit.tallies == {"Products in the forecast": (2, 0, 0), "Products": (2, 0, 0)}
    assert not Product.objects.exists()

    onward = visit.save(uncertainty="30")
    forecast = Forecast.objects.get()
    assert (forecast.name, forecast.start, forecast.weeks, forecast.uncertainty) == (
        "Budget",
        date(2026, 12, 28),
        2,
        0.3,
    )
    assert figures() == {"007": [10, 20.5], "Bögre": [0, 4]}
    assert onward == reverse("home:first_plan", args=[forecast.pk])


def test_other_sheets_bring_costs_sd_receipts_and_lines(as_owner):
    weeks = ["2027-W01", "2027-W02"]
    content = workbook(
        Forecast=[["SKU", "Stock", *weeks], ["A", 7, 10, 20], ["B", 0, 30, 40]],
        SD=[["SKU", *weeks], ["A", 1, 2], ["B", 3, 4]],
        Receipts=[["SKU", *weeks], ["A", None, 50]],
        Costs=[["SKU", "Line", "Setup cost"], ["A", "press", 100], ["B", "Press", 90]],
        Lines=[["Line", "Capacity", *weeks], ["Press", 80, None, 0]],
    )
    Visit(as_owner, "forecast", content).save()
    a, line = Product.objects.get(sku="A"), Line.objects.get()
    assert (a.values, a.receipts, a.line) == ({"initial_stock": 7, "setup_cost": 100}, {"2027-W02": 50}, line)
    assert (line.capacity, line.weekly_capacity) == (80, {"2027-W02": 0})
    assert figures("sd") == {"A": [1, 2], "B": [3, 4]}


def test_a_capacity_row_becomes_the_line_of_every_product(as_owner):
    visit = Visit(as_owner, "forecast", "SKU,W1,W2,W3\nA,1,2,3\nB,4,5,6\nCapacity,50,0,50\n")
    visit.post(start="2027-03-03").save()
    line = Line.objects.get()
    assert (line.capacity, line.weekly_capacity, line.products.count()) == (50, {"2027-W10": 0}, 2)


def test_weeks_without_dates_are_asked_about_and_may_be_cut_short(as_owner):
    visit = Visit(as_owner, "forecast", "SKU,W1,W2,W3\nA,1,2,3\n")
    assert visit.asked == ["start"]
    assert visit.fields()["start"] == [this_monday().isoformat()]
    visit.post(start="2027-01-07").post(weeks="2").save()
    assert (Forecast.objects.get().start, figures()) == (date(2027, 1, 4), {"A": [1, 2]})


def test_the_same_file_can_be_taken_as_sales_that_end_last_week(as_owner):
    Visit(as_owner, "forecast", "SKU,W1,W2,W3\nA,1,2,3\n").post(kind="history").post().save()
    assert (History.objects.get().next_week, figures("sales")) == (this_monday(), {"A": [1, 2, 3]})


def test_too_many_weeks_can_be_taken_back(as_owner):
    visit = Visit(as_owner, "forecast", PLAIN).post(weeks="9")
    assert "the file has only 2" in visit.text
    assert visit.fields()["weeks"] == ["9"]
    assert visit.post(weeks="many").refuses_to_save()
    visit.post(weeks="").save()


def test_part_weeks_of_a_history_are_missing_and_not_slow(as_owner):
    days = [date(2026, 1, 1) + timedelta(offset) for offset in range(13)]
    visit = Visit(as_owner, "history", "Date,A,B\n" + "".join(f"{day},1,2\n" for day in days))
    assert "only part of these weeks: 2026-W01, 2026-W03" in visit.text
    assert "(18 in all) wait for the rest" in visit.text
    visit.save()
    assert figures("sales") == {"A": [None, 7, None], "B": [None, 14, None]}


def test_a_history_takes_later_sales_and_leaves_a_gap_missing(as_owner):
    Visit(as_owner, "history", "SKU,2026-W01,2026-W02\nA,1,2\nB,3,4\n").save()
    history = History.objects.get()
    url = reverse("uploads:new", args=["history"], query={"into": history.pk})
    Visit(as_owner, "", "SKU,2026-W04\nA,5\nC,6\n", url=url).save()
    assert figures("sales") == {"A": [1, 2, None, 5], "B": [3, 4, None, None], "C": [None, None, None, 6]}
    monthly = Visit(as_owner, "", "SKU,Jan 2026,Feb 2026\nA,5,6\n", url=url)
    assert "one by month" in monthly.text
    assert monthly.refuses_to_save()


def test_an_update_replaces_only_what_the_file_has(as_owner, plant):
    scenario = small_scenario(plant, skus="ABC")
    made = {"pattern": "steady", "error": 1.0, "naive_error": 2.0, "originals": {"2027-W01": [3, 1]}}
    ForecastRow.objects.update(sd=[1, 2, 3, 4], **made)
    visit = Visit(as_owner, "forecast", "SKU,2027-W01,2027-W02\nA,35,40\nB,30,40\nD,1,2\n")
    visit.post(into=scenario.forecast_id)
    assert visit.tallies["Products in the forecast"] == (1, 1, 1)
    assert visit.edits == [("A", "Demand in 2027-W01", "30", "35")]
    assert "keep their figures: C" in visit.text

    assert visit.save() == scenario.forecast.get_absolute_url()
    assert figures() == {"A": [10, 20, 35, 40], "B": [10, 20, 30, 40], "C": [10, 20, 30, 40], "D": [0, 0, 1, 2]}
    assert figures("sd") == {"A": [1, 2, 3.5, 4], "B": [1, 2, 3, 4], "C": [1, 2, 3, 4], "D": None}
    rows = {sku: ForecastRow.objects.values(*made).get(product__sku=sku) for sku in "AB"}
    assert rows == {"A": made, "B": made}
    assert Forecast.objects.get().version == 2


def test_an_update_may_lengthen_a_forecast_but_not_leave_a_gap(as_owner, plant):
    scenario = small_scenario(plant)
    apart = Visit(as_owner, "forecast", "SKU,2027-W04\nA,50\n").post(into=scenario.forecast_id)
    assert apart.refuses_to_save()
    Visit(as_owner, "forecast", "SKU,2027-W03\nA,50\n").post(into=scenario.forecast_id).save()
    scenario.forecast.refresh_from_db()
    assert [list(p.mean) for p in build(scenario).problem.products] == [[10, 20, 30, 40, 50], [10, 20, 30, 40, 0]]


def test_a_failure_half_way_stores_nothing(as_owner, monkeypatch):
    def fail(_self):
        raise IntegrityError

    visit = Visit(as_owner, "forecast", PLAIN)
    monkeypatch.setattr(ForecastImport, "save", fail)
    assert visit.refuses_to_save()
    assert not Product.objects.exists()
    monkeypatch.undo()
    assert visit.save() == visit.save()
    assert Forecast.objects.count() == 1


def _weeks_from(offset):
    return "SKU," + ",".join(iso_week(this_monday() + timedelta(weeks=offset + n)) for n in range(3)) + "\nA,1,2,3\n"


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("export.csv", _weeks_from(-3), "history"),
        ("export.csv", _weeks_from(0), "forecast"),
        ("old_forecast.csv", _weeks_from(-30), "forecast"),
        ("weekly sales.csv", "SKU,W1,W2\nA,1,2\n", "history"),
        ("export.csv", "SKU,Week,Mean,SD\nA,2020-W01,5,1\nA,2020-W02,6,1\n", "forecast"),
        ("export.csv", "SKU,Line,Setup cost\nA,Press,10\n", "products"),
        ("export.csv", "Line,Capacity\nPress,10\n", "lines"),
        ("export.csv", "Line,2027-W01,2027-W02\nPress,10,0\n", "lines"),
        ("export.xlsx", workbook(Products=[["SKU", "Unit cost"], ["A", 3]]), "products"),
    ],
    ids=lambda value: value if len(value) < 17 else "",
)
def test_a_dropped_file_finds_its_kind(as_owner, name, content, kind):
    visit = Visit(as_owner, "any", content, name)
    assert (visit.fields()["kind"], visit.preview.faults) == ([kind], [])


def test_a_long_list_is_judged_by_its_last_dates_too(as_owner):
    weeks = [iso_week(this_monday() + timedelta(weeks=offset)) for offset in range(-20, 2)]
    rows = "".join(f"{week},{'Jar ' * 45}{sku},1\n" for week in weeks for sku in range(110))
    visit = Visit(as_owner, "any", "Week,SKU,Quantity\n" + rows)
    assert (visit.fields()["kind"], visit.preview.reading.total) == (["forecast"], 22 * 110)
