"""Demand is drawn from a known mean, and then hidden behind stock-outs and promotions."""

import numpy as np
import pytest

from solvers.forecast.events import Events, Likeness
from solvers.forecast.model import forecast

SHAPE = (40, 104)


def demand(seed=0, mean=100.0):
    """With an sd of a quarter of the mean."""
    return mean * np.random.default_rng(seed).gamma(16, 1 / 16, SHAPE)


def chance(share, seed=1, shape=SHAPE):
    return np.random.default_rng(seed).random(shape) < share


def test_weeks_without_supply_are_not_low_demand():
    empty = chance(0.2)
    empty[:, -4:] = True
    sales = demand() * np.where(empty, 0.1, 1)
    assert forecast(sales, 4).mean.mean() < 80
    assert forecast(sales, 4, events=Events(np.where(empty, np.nan, 0))).mean.mean() == pytest.approx(100, rel=0.03)


def test_weeks_that_sold_out_are_known_to_be_the_good_ones():
    """Leaving them out would give a mean of 87."""
    sales = np.minimum(demand(), 110)
    made = forecast(sales, 4, events=Events(np.where(sales == 110, np.nan, 0)))
    assert made.mean.mean() == pytest.approx(100, rel=0.03)
    assert made.sd.mean() == pytest.approx(25, rel=0.2)


def test_days_out_of_stock_are_made_up_for():
    out = np.random.default_rng(2).integers(0, 8, SHAPE) / 7 * chance(0.6)
    assert forecast(demand() * (1 - out), 4, events=Events(out)).mean.mean() == pytest.approx(100, rel=0.03)


def test_a_product_that_never_has_stock_keeps_its_sales():
    sales = demand()
    assert (forecast(sales, 4, events=Events(np.full(SHAPE, np.nan))).mean == forecast(sales, 4).mean).all()


@pytest.mark.parametrize("sold_out", [False, True])
def test_promotions_stay_out_of_the_level_and_each_lift_is_learned(sold_out):
    lift = np.linspace(0.5, 3, 40)[:, None]
    promoted = np.hstack([chance(0.15), np.tile([0, 1, 0.5], (40, 1))])
    sales = demand() * (1 + lift * promoted[:, :104])
    out = 0.5 * promoted[:, :104] * chance(0.5, seed=3) * sold_out
    made = forecast(sales * (1 - out), 3, events=Events(out, promoted))
    assert np.abs(made.mean / (100 + 100 * lift * [0, 1, 0.5]) - 1).mean(axis=0).max() < 0.07
    assert made.sd[:, 0].mean() == pytest.approx(25, rel=0.2)
    assert np.mean(made.sd[:, 1] / made.mean[:, 1]) == pytest.approx(0.25, rel=0.25)


def test_a_first_promotion_has_its_stated_lift_or_that_of_the_others():
    promoted = np.hstack([chance(0.15), np.ones((40, 1))])
    promoted[:2, :104] = 0
    stated = np.full(promoted.shape, np.nan)
    stated[0] = 0.2
    made = forecast(demand() * (1 + promoted[:, :104]), 2, events=Events(promoted=promoted, lift=stated))
    assert made.mean[:2, 0] / made.mean[:2, 1] == pytest.approx([1.2, 2], rel=0.06)


def test_a_new_product_borrows_level_and_season_until_its_own_sales_take_over():
    truth = 100 + 60 * np.sin(2 * np.pi * np.arange(169) / 52)
    sales = np.tile(truth[:156], (4, 1)) * np.random.default_rng(4).gamma(100, 0.01, (4, 156))
    sales[1] = np.nan
    sales[2, :-20] = 0
    sales[2] *= 3
    sales[3, :-20] = np.nan
    made = forecast(sales, 13, events=Events(like={1: Likeness(0, 0.5), 2: Likeness(0)}))
    assert made.mean[1] == pytest.approx(0.5 * truth[156:], rel=0.15)
    assert made.mean[2] == pytest.approx(3 * truth[156:], rel=0.15)
    assert made.patterns[1:3] == ["borrowed", "borrowed"]


def test_a_successor_does_not_borrow_the_end_of_its_predecessor():
    sales = demand()[:2]
    sales[0, -8:] = sales[1] = 0
    assert forecast(sales, 1, events=Events(like={1: Likeness(0)})).mean[1, 0] == pytest.approx(100, rel=0.12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(25))
def test_any_events_give_usable_figures(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice([2, 7]), rng.choice([1, 3, 13, 53, 70])
    sales = np.round(rng.lognormal(rng.uniform(-1, 10), rng.choice([0, 2]), shape)) * (rng.random(shape) < 0.8)
    sales[rng.random(shape) < rng.choice([0, 0.5])] = np.nan
    sales[0, -1] = 1
    out = rng.choice([np.nan, 0.3, 1], shape) * (rng.random(shape) < rng.choice([0.1, 1]))
    promoted = rng.choice([0.2, 1], (shape[0], 80)) * (rng.random((shape[0], 80)) < rng.choice([0, 0.3, 1]))
    made = forecast(sales, 9, "week" if seed % 3 else "month", events=Events(out, promoted, like={1: Likeness(0)}))
    for figures in (made.mean, made.sd, made.persistence, made.lift):
        assert (np.isfinite(figures) & (figures >= 0)).all()
