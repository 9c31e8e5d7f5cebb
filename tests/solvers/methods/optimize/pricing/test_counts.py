"""The shortcut for slow movers against SciPy's distributions."""

import numpy as np
import pytest

from solvers.methods.optimize.pricing.counts import SmallCounts
from solvers.model.distributions import Demand
from tests.solvers.brute_force import expected_shortage, fitted


@pytest.mark.parametrize("family", ["poisson", "negative_binomial"])
@pytest.mark.parametrize(("mean", "sd"), [(0.05, 0.6), (3, 1), (40, 15)])
def test_added_probabilities_give_the_distribution(family, mean, sd):
    levels = np.array([[-2.5, -0.5, 0, 0.25, 1, 2.75, 41, 90.5]])
    counts = SmallCounts(Demand(family, [[mean]], [[sd]]), levels.max())
    shortages = [expected_shortage(family, [mean], [sd], level) for level in levels[0]]
    assert counts.shortage(levels)[0] == pytest.approx(shortages, abs=1e-9)
    assert counts.cdf(levels) == pytest.approx(fitted(family, mean, sd**2).cdf(levels))
