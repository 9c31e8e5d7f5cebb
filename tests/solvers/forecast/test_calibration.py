"""Histories are drawn from a known process, and the forecast's errors on their later weeks are the judge."""

import numpy as np
import pytest

from solvers.forecast.model import forecast
from solvers.model.distributions import Demand, span_variance

PRODUCTS = 300


def totals(made, weeks):
    variance = span_variance(made.sd, made.persistence, np.arange(PRODUCTS), 0, weeks - 1)
    return Demand(made.distribution, made.mean[:, :weeks].sum(axis=1), np.sqrt(variance))


def drifting(random):
    level = np.exp(np.cumsum(random.normal(0, 0.04, (PRODUCTS, 104)), axis=1))
    return 100 * level * random.gamma(40, 1 / 40, level.shape)


def test_independent_noise_hardly_persists():
    made = forecast(np.random.default_rng(0).normal(100, 10, (PRODUCTS, 91)), 13)
    # What is left is the error of the estimated level, which is the same in every week.
    assert made.persistence.mean() < 0.07
    assert set(made.distribution) == {"auto"}


def test_with_a_drifting_level_a_quarters_total_is_as_uncertain_as_promised():
    sales = drifting(np.random.default_rng(1))
    made = forecast(sales[:, :91], 13)
    errors = sales[:, 91:].sum(axis=1) - made.mean.sum(axis=1)
    assert np.std(errors / np.sqrt((made.sd**2).sum(axis=1))) > 1.7
    assert np.std(errors / totals(made, 13).sd) == pytest.approx(1, abs=0.2)


def test_a_bell_curve_keeps_its_sd():
    sales = np.random.default_rng(2).normal(100, 20, (PRODUCTS, 91))
    assert forecast(sales, 1).sd.mean() == pytest.approx(20, rel=0.07)


def test_rare_peaks_that_nobody_marked_do_not_break_the_promise():
    random = np.random.default_rng(2)
    sales = random.normal(100, 5, (PRODUCTS, 191)) + 200 * (random.random((PRODUCTS, 191)) < 0.05)
    demand = totals(forecast(sales[:, :91], 2), 2)
    level = demand.quantile(0.9)
    later = sales[:, 91:].reshape(PRODUCTS, -1, 2).sum(axis=2)
    short = np.maximum(later - level[:, None], 0).mean()
    assert short / later.mean() == pytest.approx(demand.shortage(level).mean() / later.mean(), abs=0.03)


def test_a_steady_product_among_wild_ones_stays_steady():
    sales = np.random.default_rng(6).normal(100, 30, (50, 91))
    sales[0] = 100 + (sales[0] - 100) / 10
    assert 3 < forecast(sales, 1).sd[0, 0] < 5


def test_only_few_whole_units_that_scatter_like_counts_get_the_negative_binomial():
    counts = np.random.default_rng(3).poisson(2, 40)
    made = forecast(np.array([counts, counts / 3, counts * 100, np.full(40, 3)], dtype=float), 1)
    assert made.distribution.tolist() == ["negative_binomial", "auto", "auto", "auto"]


def test_a_one_off_surge_leaves_the_sd_near_that_of_ordinary_weeks():
    sales = np.random.default_rng(4).normal(100, 10, (100, 60))
    sales[:5, 35] += 300
    assert sales[:5, -52:].std() > 40
    assert forecast(sales, 1).sd[:5].mean() < 20


def test_recent_scatter_counts_for_more_than_earlier_scatter():
    noise = np.random.default_rng(5).normal(0, 5, (100, 130))
    noise[:50, -52:-26] *= 3
    noise[50:, -26:] *= 3
    calmed, stirred = forecast(100 + noise, 1).sd.reshape(2, -1).mean(axis=1)
    # Equal weights would give 1. Weights of two to one give sqrt(11 / 19) = 0.76, before products borrow from others.
    assert 0.76 < calmed / stirred < 0.93


def test_slow_items_with_unmarked_promotions_get_the_stock_that_their_promise_needs():
    random = np.random.default_rng(5)
    starts = random.random((PRODUCTS, 194)) < 0.04
    lifts = starts * random.lognormal(0.7, 0.7, starts.shape)
    lift = np.max([np.roll(lifts, week, axis=1) for week in range(3)], axis=0)
    sales = random.poisson(random.lognormal(2, 0.6, (PRODUCTS, 1)) * (1 + lift)).astype(float)
    demand = totals(forecast(sales[:, :104], 3), 3)
    level = demand.quantile(0.9)
    later = sales[:, 104:].reshape(PRODUCTS, -1, 3).sum(axis=2)
    short = np.maximum(later - level[:, None], 0).mean()
    assert short / later.mean() == pytest.approx(demand.shortage(level).sum() / demand.mean.sum(), abs=0.02)
