import numpy as np
import pytest

from solvers.forecast.track_record import sd_from_track_record

RNG = np.random.default_rng


def test_errors_in_proportion_give_the_same_share_of_the_new_forecast():
    past = RNG(0).uniform(50, 500, (40, 52))
    shares = np.linspace(0.05, 0.3, 40)[:, None]
    mean = np.tile([60.0, 480.0], (40, 1))
    sd = sd_from_track_record(mean, [past], past * RNG(1).normal(1, shares, past.shape))
    assert np.mean(sd / mean / shares, axis=0) == pytest.approx([1, 1], abs=0.1)


def test_a_bias_counts_as_error():
    sd = sd_from_track_record(np.full((1, 2), 100.0), [np.full((1, 30), 100.0)], np.full((1, 30), 130.0))
    assert sd == pytest.approx(np.full((1, 2), 30), rel=0.03)


def test_the_variance_of_a_month_is_spread_over_its_weeks():
    actual = RNG(2).normal(400, 40, (50, 24))
    sd = sd_from_track_record(np.full((50, 4), 100.0), [np.full((50, 24), 400.0)], actual, weeks_a_period=4)
    assert np.sqrt((sd**2).sum(axis=1)).mean() == pytest.approx(40, rel=0.08)


def test_too_few_comparisons_give_nothing_however_many_forecasts_repeat_them():
    actual = np.array([[9, 11, 12], [9, 11, np.nan]])
    sd = sd_from_track_record(np.full((2, 1), 10.0), [np.full((2, 3), 10.0)] * 4, actual)
    assert np.isnan(sd[:, 0]).tolist() == [False, True]
