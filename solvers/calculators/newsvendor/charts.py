"""The chart that several models draw."""

from collections.abc import Sequence

import numpy as np

from solvers.calculators.newsvendor.inputs import Week
from solvers.calculators.protocol import Chart, Series
from solvers.formats.text import gettext_noop as _
from solvers.model.distributions import Demand


def stock_chart(weeks: Sequence[Week], level: float) -> Chart:
    """How a stock of `level` runs down over the weeks of one cycle."""
    mean, sd = np.array([week.moments for week in weeks]).T
    demand = Demand.cumulative(weeks[0].distribution, mean, sd)
    elapsed = list(range(len(weeks) + 1))
    return Chart(
        _("Stock over one cycle"),
        _("Weeks after the run"),
        _("Stock less backlog (units)"),
        [
            Series(_("Expected"), elapsed, [level, *(level - demand.mean)]),
            Series(_("Low demand (1 in 20)"), elapsed, [level, *(level - demand.quantile(0.05))], "dashed"),
            Series(_("High demand (1 in 20)"), elapsed, [level, *(level - demand.quantile(0.95))], "dashed"),
        ],
    )
