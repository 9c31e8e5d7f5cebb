"""Every table goes out and comes back: unchanged for its owner, and whole for someone who has nothing yet."""

import io
from datetime import date

import openpyxl
import pytest
from django.urls import reverse

from planner.catalog.models import Catalog, CatalogItem, Line, Product
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from tests.planner.uploads.visit import Visit, figures
from tests.plant import START

both_formats = pytest.mark.parametrize("form", ["xlsx", "csv"])
VALUES = {
    "=1+1": {"setup_cost": 1.125, "holding_cost": 1 / 3, "fill_rate": 0.985, "lead_time": 8, "run_out_week": "high"},
    "007": {"unit_cost": 12.5, "interest_rate": 0.005, "storage_cost": 0.01, "run_out_week": 14, "multiple": 0},
    'Ü; "x", y': {"initial_stock": -4, "distribution": "negative_binomial", "shortage_basis": "below_mean"},
    "-5": {"allowed_shortage": 3, "capacity_policy": "cost", "capacity_use": 0.001, "max_quantity": 1200},
    "rate": {"interest_rate": 0.1},
    "bare": {},
}


@pytest.fixture
def products(plant):
    line = Line.objects.create(plant=plant, name="@Press", capacity=80.5, overtime_limit=8, overtime_cost=1.125)
    Line.objects.create(
        plant=plant, name="02", unit="hours", capacity=0, weekly_capacity={"2020-W53": 5, "2031-W10": 7.5}
    )
    return [
        Product.objects.create(plant=plant, sku=sku, name=f"+{sku}" * bool(values), values=values, line=line)
        for sku, values in VALUES.items()
    ]


def download(client, form, *arguments):
    name = "uploads:download" if len(arguments) == 1 else "uploads:download_one"
    response = client.get(reverse(name, args=arguments), {"format": form})
    assert response["Content-Disposition"].startswith("attachment")
    return response.content


def unchanged(visit):
    return not visit.edits and all(added == changed == 0 for added, changed, _same in visit.tallies.values())


@both_formats
def test_products_and_lines(as_owner, as_outsider, plant, other_plant, products, form):
    Product.objects.filter(sku="007").update(last_week=START)
    for kind in ("lines", "products"):
        content = download(as_owner, form, kind)
        assert unchanged(Visit(as_owner, kind, content))
        Visit(as_outsider, "any", content).save()
    lines = Line.objects.values("name", "unit", "capacity", "weekly_capacity", "overtime_limit", "overtime_cost")
    assert list(lines.filter(plant=other_plant)) == list(lines.filter(plant=plant))
    for product in products:
        copy = Product.objects.get(plant=other_plant, sku=product.sku)
        assert (copy.name, copy.line.name, copy.values) == (product.name, "@Press", pytest.approx(product.values))
        assert copy.last_week == (START if copy.sku == "007" else None)


def test_inherited_values_stay_inherited_unless_edited(as_owner, plant):
    values = {"setup_cost": 10, "unit_cost": 3}
    item = CatalogItem.objects.create(catalog=Catalog.objects.create(name="Group"), sku="A", values=values)
    Product.objects.create(plant=plant, sku="A", source=item)
    Visit(as_owner, "products", download(as_owner, "csv", "products").replace(b",10,", b",11,")).save()
    assert Product.objects.get().values == {"setup_cost": 11}


@both_formats
@pytest.mark.parametrize("sds", [(), (0,), range(len(VALUES))], ids=["share", "mixed", "sd"])
def test_a_forecast(as_owner, as_outsider, plant, other_plant, products, form, sds):
    share = None if len(sds) == len(products) else 0.125
    forecast = Forecast.objects.create(plant=plant, name='A "b"/ő', start=START, weeks=3, uncertainty=share)
    Product.objects.filter(sku="007").update(receipts={"2026-W53": 40})
    for index, product in enumerate(products):
        sd = [index / 7, 0, 2.125] if index in sds else None
        ForecastRow.objects.create(forecast=forecast, product=product, mean=[index / 3, 0, 1.125 * index], sd=sd)
    content = download(as_owner, form, "forecast", forecast.pk)
    assert unchanged(Visit(as_owner, "forecast", content).post(into=forecast.pk))

    Visit(as_outsider, "any", content).save()
    copy = Forecast.objects.get(plant=other_plant)
    assert (copy.start, copy.weeks, copy.uncertainty) == (START, 3, share)
    for field in ("mean", "sd"):
        assert figures(field, copy) == {sku: pytest.approx(row) for sku, row in figures(field, forecast).items()}
    assert Product.objects.get(plant=other_plant, sku="007").receipts == {"2026-W53": 40}


@both_formats
@pytest.mark.parametrize("period", ["week", "month"])
def test_a_history(as_owner, as_outsider, plant, other_plant, products, form, period):
    history = History.objects.create(plant=plant, name="Sales", period=period, start=date(2024, 1, 1), periods=4)
    rows = [
        [None, 1, None, 2.125],
        [None, 0, 0, None],
        [None] * 4,
        [None, 3, 4, 5],
        [None, None, None, 1],
        [None, 9, 9, 9],
    ]
    for product, sales in zip(products, rows, strict=True):
        HistoryRow.objects.create(history=history, product=product, sales=sales)
    content = download(as_owner, form, "history", history.pk)
    assert unchanged(Visit(as_owner, "history", content).post(into=history.pk))

    Visit(as_outsider, "any", content).save()
    copy = History.objects.get(plant=other_plant)
    assert (copy.period, copy.start, figures("sales", copy)) == (period, history.start, figures("sales", history))


def test_a_name_like_a_formula_stays_text(as_owner, products):
    sheet = openpyxl.load_workbook(io.BytesIO(download(as_owner, "xlsx", "products"))).active
    assert {cell.value: cell.data_type for cell in sheet["A"][1:]} == dict.fromkeys(VALUES, "s")
    assert b"\n'=1+1,'+=1+1,'@Press," in download(as_owner, "csv", "products")


@pytest.mark.parametrize("kind", ["forecast", "history", "products", "lines"])
def test_an_empty_table_is_a_template(as_owner, kind):
    book = openpyxl.load_workbook(io.BytesIO(download(as_owner, "xlsx", kind)))
    assert book.active.max_row == 1
    book.active.append(["First", "hours", 10] if kind == "lines" else ["First", "A name", None, 10])
    book.save(content := io.BytesIO())
    visit = Visit(as_owner, kind, content.getvalue())
    assert not visit.preview.layout.ignored
    visit.save()
    assert str((Line if kind == "lines" else Product).objects.get()) == "First"
