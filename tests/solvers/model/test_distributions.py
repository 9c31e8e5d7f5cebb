import numpy as np
import pytest
from scipy import stats

from solvers.model.distributions import Demand, survival
from tests.solvers.brute_force import expected_shortage, fitted, uniform_integral
from tests.solvers.problems import FAMILIES

WEEKS = [([20, 35, 10], [4, 9, 6]), ([0.3, 0.3, 0.3], [1, 1, 1]), ([400, 0, 900], [10, 0, 30])]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("mean", "sd"), WEEKS)
def test_shortage_matches_an_independent_formula(family, mean, sd):
    demand = Demand.cumulative(family, mean, sd)
    for z in (-9, -1.3, 0, 0.7, 2.5):
        levels = demand.mean + z * demand.sd
        expected = [expected_shortage(family, mean[: n + 1], sd[: n + 1], levels[n]) for n in range(3)]
        assert demand.shortage(levels) == pytest.approx(expected, abs=1e-6)
        assert demand.surplus(levels) == pytest.approx(expected + levels - demand.mean, abs=1e-6)


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"uniform"}))
@pytest.mark.parametrize(("mean", "sd"), [(20, 4), (20, 9), (0.3, 1), (1e6, 3e3)])
def test_cdf_and_quantile_match_scipy(family, mean, sd):
    demand, reference, chances = Demand(family, mean, sd), fitted(family, mean, sd**2), [0.01, 0.4, 0.9, 0.9999]
    levels = reference.ppf(chances)
    assert demand.quantile(chances) == pytest.approx(levels)
    assert demand.cdf(levels + 0.25) == pytest.approx(reference.cdf(levels + 0.25))


@pytest.mark.parametrize(
    ("sd", "tolerance"),
    [
        ([3], 1e-9),
        ([3, 1e-9], 1e-9),
        ([1, 2, 3], 1e-6),
        ([1 / 12**0.5] * 260, 1e-8),
        ([1] * 60 + [40], 1e-6),
        ([0.5, 0, 7, 2] * 10, 1e-7),
        ([1000, 1, 0.001], 3e-4),
    ],
)
def test_uniform_weeks_are_convolved_stably(sd, tolerance):
    mean = [50.0] * len(sd)
    demand = Demand.over("uniform", np.array([mean]), np.array([sd], dtype=float), 0, 0, len(sd) - 1)
    for z in (-3, -1.7, -0.2, 1.1, 1.73):
        level = float(demand.mean + z * demand.sd)
        assert demand.cdf(level) == pytest.approx(1 - uniform_integral(mean, sd, level, 0), abs=tolerance)
        exact = uniform_integral(mean, sd, level, 1)
        assert demand.shortage(level) == pytest.approx(exact, abs=tolerance * demand.sd / 50)
    assert demand.cdf(demand.quantile([0.03, 0.5, 0.95])) == pytest.approx([0.03, 0.5, 0.95], abs=1e-6)


@pytest.mark.parametrize(
    ("family", "mean", "sd"),
    [(family, 7, 0) for family in FAMILIES if family != "poisson"]
    + [(family, 0, 2) for family in ("gamma", "poisson", "negative_binomial", "auto")],
)
def test_certain_demand(family, mean, sd):
    demand, levels = Demand(family, mean, sd), mean + np.array([-2, 0, 3])
    assert demand.shortage(levels).tolist() == [2, 0, 0]
    assert demand.cdf(levels).tolist() == [0, 1, 1]
    assert demand.quantile(0.9) == mean


def test_auto_judges_the_whole_span():
    medians = Demand.cumulative("auto", [10] * 4, [6] * 4).quantile(0.5)
    assert (medians[:3] < [10, 20, 30]).all()
    assert medians[3] == 40


def test_families_mix_in_one_table_and_an_empty_span_has_no_demand():
    mean, sd = np.full((6, 3), 8.0), np.full((6, 3), 4.0)
    demand = Demand.over(np.array(FAMILIES), mean, sd, np.arange(6)[:, None], 1, np.array([0, 2]))
    expected = [[0, expected_shortage(family, [8, 8], [4, 4], 15)] for family in FAMILIES]
    assert demand.shortage(15) == pytest.approx(np.array(expected))


def test_a_small_span_stays_exact_after_a_huge_week():
    assert Demand.over("normal", np.array([[1e9, 5]]), np.array([[1e8, 1]]), 0, 1, 1).sd == pytest.approx(1)


@pytest.mark.parametrize("family", FAMILIES)
def test_samples_have_the_mean_and_sd(family):
    demand = Demand.cumulative(family, [9, 9], [4, 5])
    draws = demand.sample(np.random.default_rng(1), 4000)
    assert draws.mean(axis=0) == pytest.approx(demand.mean, rel=0.03)
    assert draws.std(axis=0) == pytest.approx(demand.sd, rel=0.05)


def test_survival():
    alive = survival(np.array([np.nan, 2.5]), 3)
    assert alive == pytest.approx(np.array([[1, 1, 1, 1], [1, *stats.poisson.sf([1, 2, 3], 2.5)]]))
