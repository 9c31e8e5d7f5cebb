"""Gives a stored forecast the sd that its plant's past forecasts and actual sales imply."""

from collections.abc import Iterable, Sequence

import numpy as np

from planner.catalog.calendar import calendar_of
from planner.demand.models import Forecast, ForecastRow, History
from planner.demand.months import month_shares, months_from, weeks_of
from planner.demand.weekly import WEEKS_A_MONTH
from planner.workdays import weeks_between
from solvers.interface import Floats, rounded, sd_from_track_record


def measure_sd(forecast: Forecast, past: Iterable[Forecast], history: History) -> list[ForecastRow]:
    """The rows that have enough of a record, with their new sd but not yet saved."""
    rows = list(forecast.rows.all())
    if not rows:
        return []
    products = [row.product_id for row in rows]
    sd = sd_from_track_record(
        np.array([row.mean for row in rows], dtype=float),
        [_in_periods(earlier, products, history) for earlier in past],
        _table(history.rows.values_list("product_id", "sales"), products, history.periods),
        WEEKS_A_MONTH if history.period == "month" else 1.0,
    )
    measured = []
    for row, figures in zip(rows, rounded(sd), strict=True):
        if not np.isnan(figures).any():
            row.sd = figures.tolist()
            measured.append(row)
    return measured


def _table(rows: Iterable[tuple[int, list[float | None]]], products: Sequence[int], periods: int) -> Floats:
    by_product = dict(rows)
    nothing = [None] * periods
    return np.array([by_product.get(product, nothing) for product in products], dtype=float)


def _in_periods(forecast: Forecast, products: Sequence[int], history: History) -> Floats:
    """The forecast for each period of the history; NaN for a period that it does not wholly cover."""
    shares = np.eye(history.periods)
    if history.period == "month":
        months = months_from(history.start, history.periods)
        shares = month_shares(calendar_of(history.plant_id), weeks_of(months), months)
    weeks = weeks_between(history.start, forecast.start) + np.arange(forecast.weeks)
    inside = (weeks >= 0) & (weeks < len(shares))
    weekly = np.full((len(products), len(shares)), np.nan)
    weekly[:, weeks[inside]] = _table(forecast.rows.values_list("product_id", "mean"), products, forecast.weeks)[
        :, inside
    ]
    return np.where(np.isnan(weekly) @ shares > 0, np.nan, np.nan_to_num(weekly) @ shares)
