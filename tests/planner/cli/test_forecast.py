import json

import numpy as np
import pytest

from planner.cli import main
from solvers import Problem

COSTS = ["--setup-cost", "50", "--holding-cost", "1", "--shortage-cost", "10"]


@pytest.fixture
def forecast(tmp_path, capsys):
    def run(rows, *options):
        sheet = tmp_path / "sales.csv"
        sheet.write_text("\n".join(",".join(map(str, row)) for row in rows))
        status = main(["forecast", str(sheet), *options])
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else status, printed.err

    return run


WEEKLY = [["SKU", *(f"2026-W{week}" for week in range(34, 54))], ["007", *[90, 110] * 10], ["NEW", *[""] * 17, 5, 7, 6]]


def test_weekly_sales_give_a_problem_that_begins_after_them(forecast):
    printed, notes = forecast(WEEKLY, "--horizon", "4", "--capacity", "300", *COSTS)
    problem = Problem.from_dict(printed)
    steady, new = problem.products
    assert (printed["start"], steady.sku, steady.distribution) == ("2027-01-04", "007", "auto")
    assert steady.mean == pytest.approx([100] * 4, rel=0.03)
    assert steady.sd == pytest.approx([10] * 4, rel=0.3)
    assert new.mean == pytest.approx([6] * 4, rel=0.1)
    assert steady.resource == problem.resources[0].name
    assert "rough forecast: 1 (NEW)" in notes


def test_monthly_sales_keep_their_variance_over_the_weeks(forecast):
    sales = np.random.default_rng(0).normal(1000, 100, (30, 48)).round()
    months = [f"{year}-{month:02}" for year in range(2023, 2027) for month in range(1, 13)]
    printed, _notes = forecast([["SKU", *months], *([f"P{i}", *row] for i, row in enumerate(sales))], *COSTS)
    mean, sd = (np.array([product[name] for product in printed["products"]]) for name in ("mean", "sd"))
    weeks_a_month = 365.25 / 12 / 7
    assert mean.shape == (30, 26)
    assert mean.mean() == pytest.approx(1000 / weeks_a_month, rel=0.02)
    assert sd.mean() == pytest.approx(100 / weeks_a_month**0.5, rel=0.15)


def test_a_part_week_is_not_taken_for_a_weak_one(forecast):
    days = np.arange("2026-10-07", "2026-12-16", dtype="datetime64[D]")
    printed, _notes = forecast([["Date", "A"], *([day, 10] for day in days)], "--horizon", "2", *COSTS)
    assert printed["products"][0]["mean"] == [70, 70]


def test_the_options_replace_the_usual_distribution_and_the_measured_sd(forecast):
    printed, notes = forecast(WEEKLY, "--distribution", "gamma", "--uncertainty", "50%", *COSTS)
    product = printed["products"][0]
    assert product["distribution"] == "gamma"
    assert product["sd"] == pytest.approx([mean / 2 for mean in product["mean"]])
    assert "--uncertainty takes the place" in notes


def test_a_missing_cost_names_its_option(forecast):
    status, notes = forecast(WEEKLY, *COSTS[2:])
    assert status == 2
    assert "Give --setup-cost" in notes
