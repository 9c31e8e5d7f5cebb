"""The public files go through the pages, and their totals are checked against sums made without the reader."""

import csv
import os
from pathlib import Path

import pytest

from tests.planner.uploads.visit import Visit, figures

FOLDER = os.environ.get("LOTWISE_PUBLIC_DATA")
pytestmark = pytest.mark.skipif(not FOLDER, reason="LOTWISE_PUBLIC_DATA is not set")
ANSWERS = {"year": "2027", "lead_time_unit": "weeks", "gaps": "zero", "start": "2025-01-06"}


def added_up(path, rows=slice(None), columns=slice(1, None)):
    with path.open(newline="") as file:
        return sum(float(cell or 0) for row in list(csv.reader(file))[1:][rows] for cell in row[columns])


@pytest.mark.parametrize("kind", ["forecast", "history"])
@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("history/carparts_monthly.csv", added_up),
        ("history/jewelry_weekly.csv", added_up),
        ("history/supplygraph_daily_orders.csv", added_up),
        ("history/uci_weekly_sales.csv", lambda path: added_up(path, columns=slice(1, 53))),
        ("sheets/months_then_costs.csv", lambda path: added_up(path, columns=slice(1, 13))),
        ("sheets/order_lines.xlsx", lambda _path: 1971),
        ("sheets/year_and_month_columns.xlsx", lambda _path: 2580),
    ],
)
def test_the_stored_total(as_owner, name, total, kind):
    path = Path(FOLDER, name)
    visit, expected = Visit(as_owner, kind, path.read_bytes(), path.name), total(path)
    if visit.asked:
        visit.post(**{question: ANSWERS[question] for question in visit.asked})
    assert f"{expected:,.0f} units" in visit.text
    visit.save()
    if "daily" in name and kind == "history":
        # The file begins on a Sunday and ends on a Wednesday.
        expected = added_up(path, rows=slice(1, -3))
    stored = figures("sales" if kind == "history" else "mean")
    assert sum(figure or 0 for row in stored.values() for figure in row) == pytest.approx(expected, rel=1e-9)
