from datetime import date

import numpy as np
import pytest

from planner.demand.charts import band
from planner.demand.weekly import forecast_weeks
from solvers.forecast.model import forecast
from solvers.model.distributions import span_variance


def test_a_month_keeps_its_mean_and_its_variance():
    sales = np.random.default_rng(0).normal(400, 80, (3, 25))
    by_month = forecast(sales, 1, "month")
    february = forecast_weeks(sales, "month", date(2025, 1, 1), 4)
    assert february.start == date(2027, 2, 1)
    assert february.mean.sum(axis=1) == pytest.approx(by_month.mean[:, 0], rel=1e-3)
    variance = span_variance(february.sd, february.persistence, np.arange(3), 0, 3)
    assert variance == pytest.approx(by_month.sd[:, 0] ** 2, rel=1e-2)


@pytest.mark.parametrize("weeks", [1, 9, 260])
def test_every_week_from_monthly_history_is_a_whole_one(weeks):
    made = forecast_weeks(np.full((1, 8), 310.0), "month", date(2026, 1, 1), weeks)
    assert made.start == date(2026, 9, 7)
    assert made.mean.shape == (1, weeks)
    assert 70 <= made.mean.min() <= made.mean.max() <= 77.5


@pytest.mark.parametrize(("period", "start"), [("week", date(2026, 1, 5)), ("month", date(2026, 1, 1))])
def test_a_later_start_gives_the_same_weeks(period, start):
    sales = np.arange(10.0, 40.0)[None]
    whole, late = forecast_weeks(sales, period, start, 12), forecast_weeks(sales, period, start, 5, skip=7)
    assert (late.start - whole.start).days == 49
    assert late.mean.tolist() == whole.mean[:, 7:].tolist()


def test_the_band_of_a_scattered_demand_is_skewed():
    """A gamma demand whose sd equals its mean is exponential."""
    low, high = band(np.array([100.0, 10, 0]), np.array([10.0, 10, 0]), skewed=True)
    assert low == pytest.approx([87.18, -10 * np.log(0.9), 0], abs=0.01)
    assert high == pytest.approx([112.82, -10 * np.log(0.1), 0], abs=0.01)
