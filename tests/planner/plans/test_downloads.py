import io

import numpy as np
import openpyxl
import pytest

from planner.sheets.reader import read_forecast
from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from tests.planner.plans.plans import product, stored, two_products


def download(client, run, kind):
    return client.get(f"/plans/{run.pk}/download/{kind}/")


def workbook(client, run):
    return openpyxl.load_workbook(io.BytesIO(download(client, run, "xlsx").content))


def test_the_workbook_holds_the_plan_and_its_inputs(plant, as_owner):
    book = workbook(as_owner, two_products(plant))
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    assert sheets["Production"][0][2:] == ("2026-W52", "2026-W53", "2027-W01", "2027-W02")
    assert [row[2:] for row in sheets["Production"][1:]] == [(30, 0, 70, 0), (60, 0, 0, 40)]
    assert sheets["Stock"][2][2:] == (50, 30, 0, 0)
    assert sheets["Load"][1] == ("Press", "Load", 90, 0, 70, 40)
    assert sheets["Costs"][0][3] == "Expected cost (HUF)"
    assert sheets["Costs"][-1] == ("Total", 1, None, 540, 400, 140, 0)
    assert sheets["Forecast"][1] == ("A", 10, 20, 30, 40)
    assert book["Production"].freeze_panes == "B2"


def test_the_workbook_uploads_as_its_inputs_and_not_as_its_results(plant, as_owner):
    products = [product("A", lead_time=1, receipts=[10, 0, 0, 0], locked=[20, 0, None, None]), product("B")]
    line = {"overtime_limit": [5, 0, 5, 5], "overtime_cost": 2}
    run = stored(plant, products, [[20, 0, 70, 0], [60, 0, 0, 40]], line=line)
    forecast = read_forecast(download(as_owner, run, "xlsx").content)
    assert forecast.quantity.tolist() == [[10, 20, 30, 40]] * 2
    assert (forecast.receipts[0, 0], forecast.locked[0, :2].tolist()) == (10, [20, 0])
    assert np.isnan(forecast.locked[0, 2:]).all()
    terms = {"setup_cost": 100, "holding_cost": 1, "shortage_cost": 20, "lead_time": 1, "resource": "Press"}
    assert forecast.products["A"] == terms
    assert forecast.lines.weekly["overtime_limit"].tolist() == [[5, 0, 5, 5]]


def test_the_csv_has_a_row_for_each_run(plant, as_owner):
    run = stored(plant, [product("007", lead_time=1)], [[0, 60, 0, 40]], labels={"products": {"007": "Jam, plum"}})
    assert download(as_owner, run, "csv").content.decode("utf-8-sig").splitlines() == [
        "sku,name,line,week,week_start,quantity,arrival_week",
        '007,"Jam, plum",Press,2026-W53,2026-12-28,60,2027-W01',
        '007,"Jam, plum",Press,2027-W02,2027-01-11,40,2027-W03',
    ]


def test_a_formula_stays_text(plant, as_owner):
    formula = "=1+1"
    options = {"name": formula, "line": {"name": formula}, "labels": {"products": {formula: formula}}}
    run = stored(plant, [product(formula, resource=formula)], [[100, 0, 0, 0]], **options)
    cells = [cell for sheet in workbook(as_owner, run) for row in sheet for cell in row if cell.value == formula]
    assert {cell.data_type for cell in cells} == {"s"}
    assert "'=1+1,'=1+1,'=1+1," in download(as_owner, run, "csv").text


@pytest.mark.parametrize(
    ("name", "ending"),
    [('../a "b"\r\nc: d', 'filename="a-b-c-d.csv"'), ("???", 'filename="plan.csv"'), ("Ősz", "%C5%91sz.csv")],
)
def test_the_file_name_is_safe(plant, as_owner, name, ending):
    assert download(as_owner, two_products(plant, name=name), "csv")["Content-Disposition"].endswith(ending)


def test_the_problem_and_plan_files_load_again(plant, as_owner):
    run = two_products(plant)
    assert Problem.from_json(download(as_owner, run, "problem").content) == run.load_problem()
    assert Plan.from_json(download(as_owner, run, "plan").content) == run.load_plan()
    assert download(as_owner, run, "pdf").status_code == 404
