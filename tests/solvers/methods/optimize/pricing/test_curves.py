"""The kernels' curves of expected shortage against SciPy's distributions."""

import numpy as np
import pytest

from solvers.methods.optimize.pricing.curves import NORMAL_CURVE, NORMAL_MEAN, STEPS_PER_SD, count_curve, risk_at
from tests.solvers.brute_force import expected_shortage, fitted


@pytest.mark.parametrize("family", ["poisson", "negative_binomial"])
@pytest.mark.parametrize(("mean", "sd"), [(0.05, 0.6), (3, 1), (40, 15), (590, 30)])
def test_added_probabilities_give_the_distribution(family, mean, sd):
    curve = np.empty((700, 2))
    count_curve(mean, mean if family == "poisson" else max(sd**2, mean), curve)
    for stock in [-2.5, -0.5, 0, 0.25, 1, 2.75, 41, 90.5, 612.2]:
        shortage = risk_at(curve, mean + 1, stock + 1, stock + 1) + max(mean - stock, 0)
        assert shortage == pytest.approx(expected_shortage(family, [mean], [sd], stock), abs=1e-9)
    assert 1 - curve[:, 1] == pytest.approx(fitted(family, mean, sd**2).cdf(np.arange(-1, 699)), abs=1e-12)


def test_the_normal_curve_is_close_and_no_tangent_lies_above_it():
    places = np.random.default_rng(0).uniform(-10, 10, 60)
    axis = NORMAL_MEAN + places * STEPS_PER_SD
    for z, x in zip(places, axis, strict=True):
        risk = expected_shortage("normal", [0], [1], z) - max(-z, 0)
        assert risk_at(NORMAL_CURVE, NORMAL_MEAN, x, x) / STEPS_PER_SD == pytest.approx(risk, abs=1e-6)
        assert max(risk_at(NORMAL_CURVE, NORMAL_MEAN, near, x) for near in axis) / STEPS_PER_SD <= risk + 1e-9
