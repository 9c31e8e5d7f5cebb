"""The sd of a forecast made elsewhere, from how far its predecessors were off."""

from collections.abc import Sequence

import numpy as np

from solvers.forecast.errors import Trials, fit_errors
from solvers.forecast.periods import ratio
from solvers.model.arrays import Floats

# One or two errors say too little to replace what the user has.
LEAST_COMPARISONS = 3


def sd_from_track_record(mean: Floats, past: Sequence[Floats], actual: Floats, weeks_a_period: float = 1.0) -> Floats:
    """The weekly sd for `mean`, which is products by weeks; NaN for a product with too few comparisons.

    Each of `past` is an earlier forecast, shaped like `actual`: products by periods, NaN where it has nothing.
    A forecast's first period counts as one period ahead. A steady bias counts as error, since the plan suffers it.
    Errors of longer periods are measured as such, and their variance is spread over the weeks.
    """
    forecasts = np.stack(past, axis=1)
    compared = ~np.isnan(forecasts + actual[:, None])
    weight = ratio(compared, compared.sum(axis=1, keepdims=True))
    covered = ~np.isnan(forecasts).all(axis=0)
    ahead = (np.cumsum(covered, axis=1) - 0.5) * weeks_a_period + 0.5
    used = compared.any(axis=0)
    trials = Trials(
        forecast=np.nan_to_num(forecasts)[:, used],
        actual=np.maximum(np.nan_to_num(actual), 0)[:, np.nonzero(used)[1]],
        weight=weight[:, used],
        ahead=ahead[used],
    )
    period_mean = mean * weeks_a_period
    sd = fit_errors(trials, period_mean.mean(axis=1)).coming_sd(period_mean) / np.sqrt(weeks_a_period)
    sd[compared.any(axis=1).sum(axis=1) < LEAST_COMPARISONS] = np.nan
    return sd
