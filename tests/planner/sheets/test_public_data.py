"""Public files, against totals from the standard library and openpyxl."""

import csv
import os
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from planner.sheets.options import Options
from planner.sheets.reader import read_forecast, read_history

FOLDER = Path(os.environ.get("LOTWISE_PUBLIC_DATA", ""))
pytestmark = pytest.mark.skipif(not FOLDER.name, reason="LOTWISE_PUBLIC_DATA does not name the public data")


def rows_of(path):
    if path.suffix == ".xlsx":
        return list(openpyxl.load_workbook(path).worksheets[0].values)
    return list(csv.reader(path.read_text().splitlines()))


def across(last=None):
    return lambda rows: [(row[0], cell) for row in rows[1:] for cell in row[1:last]]


@pytest.mark.parametrize("read", [read_forecast, read_history])
@pytest.mark.parametrize(
    ("name", "figures", "answers"),
    [
        ("history/carparts_monthly.csv", across(), {}),
        ("history/jewelry_weekly.csv", across(), {"gaps": "skip"}),
        ("history/uci_weekly_sales.csv", across(53), {}),
        ("history/supplygraph_daily_orders.csv", lambda rows: across()(list(zip(*rows, strict=True))), {}),
        ("sheets/months_then_costs.csv", across(13), {"year": 2027, "lead_time_unit": "weeks"}),
        ("sheets/order_lines.xlsx", lambda rows: [(row[2], row[6]) for row in rows[1:]], {}),
        ("sheets/year_and_month_columns.xlsx", lambda rows: [(row[2], row[4]) for row in rows[1:]], {}),
    ],
)
def test_each_product_keeps_its_total(name, figures, answers, read):
    totals = {}
    for sku, figure in figures(rows_of(FOLDER / name)):
        totals[sku] = totals.get(sku, 0) + float(figure or 0)
    demand = read((FOLDER / name).read_bytes(), Options(**answers))
    assert dict(zip(demand.skus, np.nansum(demand.quantity, axis=1), strict=True)) == pytest.approx(totals)
