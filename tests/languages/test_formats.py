"""Numbers, dates and spreadsheets in Hungarian."""

import io
from datetime import date

import openpyxl
import pytest
from django.core.exceptions import ValidationError
from django.template import Context, Template
from django.urls import reverse
from django.utils import translation

import solvers
from planner.calculators.fields import NumberListField
from planner.catalog.models import Line, Product
from planner.common.text import say
from planner.demand.models import Forecast, ForecastRow, History, HistoryRow
from solvers.formats.plan import Notice
from tests.access.holdings import Holdings
from tests.languages.reading import foreign_words
from tests.planner.uploads.visit import Visit, figures
from tests.plant import COSTS, START, as_shown, small_scenario

SPACE = "\N{NO-BREAK SPACE}"


@pytest.mark.parametrize("entry", ["1 234,5", f"1{SPACE}234,5", "1234,5"])
def test_a_typed_number_is_read_and_shown_again(as_owner, plant, entry):
    line = Line.objects.create(plant=plant, name="Prés", capacity=10, overtime_cost=1.125)
    address = reverse("catalog:line", args=[line.pk])
    assert as_owner.post(address, as_shown(as_owner.get(address)) | {"capacity": entry}).status_code == 302
    assert Line.objects.values_list("capacity", "overtime_cost").get() == (1234.5, 1.125)
    assert as_shown(as_owner.get(address))["capacity"] == ["1234,5"]


def test_a_list_of_numbers_does_not_split_one_at_its_thousands():
    assert NumberListField().clean("1,5; 1200 300\t400") == [1.5, 1200, 300, 400]
    for entry in ("1 200; 2400", f"1{SPACE}234,5"):
        with pytest.raises(ValidationError):
            NumberListField().clean(entry)


@pytest.mark.parametrize(
    ("language", "shown"), [("hu", "2027. 03. 08. | márc. 8."), ("en", "2027-03-08 | Mar 8")], ids=["hu", "en"]
)
def test_dates(language, shown):
    template = Template('{{ day|date }} | {{ day|date:"MONTH_DAY_FORMAT" }}')
    with translation.override(language):
        assert template.render(Context({"day": date(2027, 3, 8)})) == shown


def test_the_figures_in_a_stored_warning():
    product = {"sku": "A", "mean": [5], "sd": [1], "multiple": 0, "max_quantity": 1200, **COSTS}
    (broken,) = solvers.evaluate(solvers.Problem(products=[product]), [[1234.5]]).broken
    stored = Notice(template=broken.message.template, values=broken.message.values).model_dump_json()
    assert broken.message == "A, week 1: 1,234.5 is over the largest run of 1,200."
    assert f"1{SPACE}234,5 több a maximális mennyiségnél (1{SPACE}200)" in say(Notice.model_validate_json(stored))


@pytest.mark.parametrize("reader", ["hu", "en"])
@pytest.mark.parametrize("form", ["xlsx", "csv"])
def test_hungarian_downloads_load_again(
    as_owner, as_outsider, owner, plant, outsider, other_plant, settings, form, reader
):
    forecast = small_scenario(plant).forecast
    ForecastRow.objects.filter(product__sku="A").update(sd=[1.125, 2, 3, 4])
    rules = {"setup_cost": 1.125, "unit_cost": 4, "interest_rate": 0.125, "storage_cost": 0.5, "allowed_shortage": 3}
    rules |= {"shortage_basis": "below_mean", "capacity_policy": "cost", "run_out_week": "high", "lead_time": 8}
    rules |= {"write_off_cost": 2, "leftover_cost": 1, "min_stock": 5, "closing_stock": 6, "initial_stock": 7}
    rules |= {"min_quantity": 10, "max_quantity": 90, "multiple": 5, "capacity_use": 2, "setup_time": 3}
    Product.objects.filter(sku="A").update(values=rules, last_week=START, receipts={"2026-W53": 40})
    Product.objects.filter(sku="B").update(values={"holding_cost": 1, "fill_rate": 0.985, "distribution": "gamma"})
    history = History.objects.create(plant=plant, name="Múlt", start=date(2024, 1, 1), periods=3)
    HistoryRow.objects.create(history=history, product=Product.objects.get(sku="A"), sales=[1, None, 2.125])

    as_outsider.cookies[settings.LANGUAGE_COOKIE_NAME] = reader
    for table in (["lines"], ["products"], ["forecast", forecast.pk], ["history", history.pk]):
        address = reverse("uploads:download_one" if table[1:] else "uploads:download", args=table)
        content = as_owner.get(address, {"format": form}).content
        if form == "xlsx":
            for sheet in openpyxl.load_workbook(io.BytesIO(content)):
                assert not foreign_words(f"{sheet.title} {[cell.value for cell in sheet[1]]}")
        Visit(as_outsider, "any", content).save()

    for model, fields in [
        (Line, ["name", "capacity", "overtime_limit", "overtime_cost"]),
        (Product, ["sku", "line__name", "values", "last_week", "receipts"]),
        (Forecast, ["start", "weeks", "uncertainty", "rows__mean", "rows__sd"]),
    ]:
        mine, theirs = (list(model.objects.filter(plant=each).values(*fields)) for each in (plant, other_plant))
        assert theirs == mine
    assert figures("sales", History.objects.get(plant=other_plant)) == {"A": [1, None, 2.125]}


def test_a_hungarian_plan_workbook_loads_as_an_english_one(as_owner, as_outsider, owner, other_plant, settings):
    plan, read = Holdings(owner.pk, "Zümm", 81000).plan, []
    for language in ("hu", "en"):
        as_owner.cookies[settings.LANGUAGE_COOKIE_NAME] = language
        Visit(as_outsider, "any", as_owner.get(reverse("plans:download", args=[plan.pk, "xlsx"])).content).save()
        products = Product.objects.filter(plant=other_plant)
        read.append((figures(), figures("sd"), list(products.values("sku", "values", "line__weekly_capacity"))))
        products.delete()
        Line.objects.filter(plant=other_plant).delete()
    assert read[0] == read[1]
    assert read[0][0]["Zümm B"] == [10, 20, 30, 40]
