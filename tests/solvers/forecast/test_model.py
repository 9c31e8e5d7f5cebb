"""Histories are drawn from a known mean and spread, which the forecast has to find again."""

from datetime import date, timedelta

import numpy as np
import pytest

from solvers.forecast.backtest import Memory
from solvers.forecast.model import Cancelled, forecast
from solvers.formats.errors import InputError

WEEK = np.arange(182)
SIZES = np.geomspace(20, 2000, 60)[:, None]
WAVE = 2 * np.pi * WEEK / 52
CHRISTMAS = np.where(WEEK % 52 // 3 == 16, 4.0, 1.0)


def noisy(mean, seed=0):
    """With an sd of a fifth of the mean."""
    return mean * np.random.default_rng(seed).gamma(25, 1 / 25, mean.shape)


def off_by(estimate, truth):
    return np.mean(np.abs(estimate / truth - 1))


@pytest.mark.parametrize(
    ("shape", "weeks", "tolerance"),
    [
        pytest.param(1 + 0 * WEEK, 104, 0.04, id="level"),
        pytest.param(1 + 0.02 * WEEK, 104, 0.06, id="trend"),
        pytest.param(1 + 0.02 * WEEK, 52, 0.12, id="one year of growth is no season"),
        pytest.param(CHRISTMAS, 95, 0.06, id="a peak seen once"),
        pytest.param(1 + 0.5 * np.sin(WAVE), 52, 0.09, id="one year of a shared season"),
        pytest.param(1 + 0.5 * np.sin(WAVE + np.arange(60)[:, None]), 156, 0.08, id="a season of each product's own"),
        pytest.param((1 + 0.005 * WEEK) * (1 + 0.5 * np.sin(WAVE)), 156, 0.06, id="trend and season"),
        pytest.param(np.where(WEEK < 80, 1, 2.0), 104, 0.1, id="a step"),
    ],
)
def test_the_true_mean_is_found(shape, weeks, tolerance):
    truth = SIZES * shape
    made = forecast(noisy(truth)[:, :weeks], 13)
    assert off_by(made.mean, truth[:, weeks : weeks + 13]) < tolerance


@pytest.mark.parametrize("shape", [1 + 0 * WEEK, CHRISTMAS], ids=["level", "peak"])
def test_the_true_sd_is_found_and_the_band_covers_eight_in_ten(shape):
    truth = SIZES * shape
    sales = noisy(truth)
    made = forecast(sales[:, :140], 26)
    assert np.mean(made.sd / truth[:, 140:166]) == pytest.approx(0.2, rel=0.15)
    assert np.mean(np.abs(sales[:, 140:166] - made.mean) < 1.28 * made.sd) == pytest.approx(0.8, abs=0.05)


def test_a_wandering_level_is_less_certain_further_ahead():
    walk = np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.05, (60, 104)), axis=1))
    made = forecast(SIZES * walk, 26)
    assert np.median(made.sd[:, 15] / made.mean[:, 15]) == pytest.approx(0.05 * np.sqrt(16), rel=0.3)
    assert (made.sd[:, 15] > 1.5 * made.sd[:, 0]).mean() > 0.9


def test_a_product_without_the_shared_season_does_not_get_it():
    truth = SIZES * CHRISTMAS
    truth[:5] = 100
    made = forecast(noisy(truth)[:, :95], 13)
    assert off_by(made.mean[:5], truth[:5, :13]) < 0.12
    assert made.patterns[:6] == ["steady"] * 5 + ["seasonal"]


def test_intermittent_demand_has_the_poisson_mean_and_variance():
    sales = np.random.default_rng(2).poisson(0.3, (200, 48)).astype(float)
    made = forecast(sales, 6, "month")
    assert made.mean.mean() == pytest.approx(0.3, rel=0.1)
    assert (made.sd**2).mean() == pytest.approx(0.3, rel=0.25)
    assert set(made.patterns) == {"intermittent"}


def test_slow_movers_luck_is_not_taken_for_their_rate_whatever_their_units(monkeypatch):
    random = np.random.default_rng(5)
    rate, pack = random.gamma(6, 0.05, 400), 10.0 ** random.integers(0, 4, 400)
    sales = (random.random((400, 36)) < rate[:, None]).astype(float)
    found = forecast(sales * pack[:, None], 6, "month").mean.mean(axis=1) / pack
    monkeypatch.setattr("solvers.forecast.shrinkage._GREATEST_SHARE", 0)
    alone = forecast(sales * pack[:, None], 6, "month").mean.mean(axis=1) / pack
    assert np.mean((found - rate) ** 2) < 0.7 * np.mean((alone - rate) ** 2)
    slowest = found < np.quantile(found, 0.2)
    assert found[slowest].mean() == pytest.approx(rate[slowest].mean(), rel=0.15)


def test_slow_movers_that_really_differ_keep_their_rates():
    rate = np.repeat([0.1, 0.6], 100)
    sales = (np.random.default_rng(6).random((200, 104)) < rate[:, None]).astype(float)
    assert forecast(sales, 6).mean.reshape(2, -1).mean(axis=1) == pytest.approx([0.1, 0.6], abs=0.02)


def test_missing_periods_are_not_zeros():
    sales = noisy(SIZES * np.ones(104))
    sales[np.random.default_rng(3).random(sales.shape) < 0.3] = np.nan
    sales[:, 60:70] = sales[:10, -20:] = np.nan
    made = forecast(sales, 4)
    assert off_by(made.mean, SIZES) < 0.06
    assert made.patterns[0] == "stale"


@pytest.mark.parametrize("before", [np.nan, 0])
def test_a_new_product_takes_its_own_level_and_the_shared_season(before):
    truth = SIZES * CHRISTMAS
    sales = noisy(truth)[:, :95]
    sales[:10, :85] = before
    made = forecast(sales, 13)
    assert off_by(made.mean[:10], truth[:10, 95:108]) < 0.15
    assert made.patterns[0] == "short"


def test_products_that_ended_or_never_sold_have_no_demand():
    sales = noisy(SIZES[:4] * np.ones(120))
    sales[0, 60:], sales[1, 60:], sales[2] = np.nan, 0, 0
    made = forecast(sales, 4)
    assert made.patterns == ["ended", "ended", "none", "steady"]
    assert not made.mean[:3].any()
    assert not made.sd[:3].any()


def test_a_product_that_rests_every_winter_comes_back():
    truth = SIZES[:3] * (WEEK % 52 // 13 == 2)
    made = forecast(noisy(truth)[:, :120], 26)
    assert made.mean[:, 10:23].sum() == pytest.approx(truth[:, 130:143].sum(), rel=0.15)
    assert made.mean[:, :5].max() < 2


def test_week_53_does_not_shift_the_season():
    first = date(2019, 1, 7)
    numbers = np.array([(first + timedelta(weeks=int(week))).isocalendar().week for week in WEEK])
    sales = noisy(SIZES * np.where(numbers == 10, 5, 1))
    made = forecast(sales[:, :105], 13, "week", first)
    assert 53 in numbers[:105]
    assert numbers[105 + made.mean.sum(axis=0).argmax()] == 10


def test_errors_are_those_of_the_theory():
    """Normal noise has a mean absolute error of sd sqrt(2 / pi), and the naive forecast sqrt(2) times that."""
    made = forecast(np.random.default_rng(4).normal(100, 10, (100, 130)), 1)
    assert made.error.mean() == pytest.approx(10 * np.sqrt(2 / np.pi), rel=0.05)
    assert made.naive_error.mean() == pytest.approx(20 / np.sqrt(np.pi), rel=0.05)


def test_a_constant_is_certain_and_a_single_figure_is_not():
    constant, single = forecast(np.full((1, 60), 40.0), 3), forecast(np.array([[40.0]]), 3)
    assert np.allclose([constant.mean, single.mean], 40)
    assert constant.sd.max() < 1e-3
    assert np.allclose(single.sd, 20)
    assert np.isnan(single.error).all()


def test_neither_the_unit_nor_the_horizon_changes_the_forecast():
    sales = noisy(SIZES[:8] * CHRISTMAS)[:, :70]
    short, long = forecast(sales, 5), forecast(1000 * sales, 60)
    assert np.allclose(long.mean[:, :5], 1000 * short.mean)
    assert np.allclose(long.sd[:, :5], 1000 * short.sd)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(30))
def test_any_history_gives_usable_figures(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice([1, 2, 7]), rng.choice([1, 2, 3, 12, 13, 25, 52, 53, 66, 330])
    sales = rng.lognormal(rng.uniform(-8, 14), rng.choice([0, 0.3, 2]), shape) * rng.choice([1, 1, 1, -1], shape)
    sales[rng.random(shape) < rng.choice([0, 0.5, 0.95])] = 0
    sales[rng.random(shape) < rng.choice([0, 0.5, 0.95])] = np.nan
    sales[0, -1] = 1
    made = forecast(sales, 30, "week" if seed % 2 else "month", date(2020, 6, 1))
    for figures in (made.mean, made.sd):
        assert figures.shape == (shape[0], 30)
        assert ((figures >= 0) & (figures < 1000 * np.nanmax(sales))).all()


def test_progress_rises_to_the_end_and_cancelling_stops_it():
    sales, shares = np.ones((2, 30)), []
    forecast(sales, 1, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    shares.clear()
    with pytest.raises(Cancelled):
        forecast(sales, 1, progress=shares.append, cancelled=lambda: len(shares) == 2)
    assert len(shares) == 2


@pytest.mark.parametrize(
    ("sales", "horizon", "cause"),
    [([[np.nan]], 1, "no figures"), ([], 1, "no figures"), ([[np.inf]], 1, "above"), ([[1]], 0, "horizon")],
)
def test_bad_input_is_named(sales, horizon, cause):
    with pytest.raises(InputError, match=cause):
        forecast(np.array(sales), horizon)


def test_a_memory_of_earlier_cuts_changes_nothing():
    sales, memory = noisy(SIZES[:4] * CHRISTMAS), Memory()
    for weeks in (68, 69, 70):
        sales[0, 40] += 500 * (weeks == 70)
        assert (forecast(sales[:, :weeks], 26, memory=memory).sd == forecast(sales[:, :weeks], 26).sd).all()
