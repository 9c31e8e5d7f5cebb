"""Changes the forecast of a group's month, as overrides of its products' weeks."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.utils.translation import gettext_noop as _

from planner.catalog.calendar import calendar_of
from planner.demand.models import Forecast
from planner.demand.months import month_shares
from planner.demand.overrides import override
from planner.demand.storing import save_figures
from planner.workdays import WEEK
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.interface import Floats

_DECIMALS = 4


@dataclass(frozen=True)
class Changed:
    """How many `products` changed, and whether the change `spills` into a week that two months share."""

    products: int
    spills: bool


class GroupMonth:
    """The forecast of one group, in the part of `month` that lies from the week `since` on."""

    def __init__(self, forecast: Forecast, group: str, month: date, since: date) -> None:
        self._forecast = forecast
        self._rows = list(forecast.rows.filter(product__group=group))
        self._mean = np.array([row.mean for row in self._rows], dtype=float).reshape(-1, forecast.weeks)
        weeks = [forecast.start + WEEK * week for week in range(forecast.weeks)]
        shares = month_shares(calendar_of(forecast.plant_id), weeks, [month])[:, 0]
        self._shares = shares * [week >= since for week in weeks]

    def total(self, worth: dict[int, float]) -> float:
        """The month's forecast, with each unit at its product's `worth`, which is by id."""
        return float(self._worth(worth) @ self._mean @ self._shares)

    def scale(self, factor: float, reason: str) -> Changed:
        """Multiply each product's month by `factor`. Call it in a transaction. Raises `InputError`.

        The weeks that lie wholly in the month take the change, so that the months beside it stay as they are.
        Where they cannot, every week that touches the month is scaled.
        """
        month = self._mean @ self._shares
        if not month.any():
            raise InputError(Fault(_("the forecast has no demand of this group in that month"), ("month",)))
        is_whole = self._shares == 1
        inside = self._mean @ is_whole
        wanted_inside = inside + (factor - 1) * month
        fits = (inside > 0) & (wanted_inside >= 0)
        factors = np.where(self._shares > 0, factor, 1.0) * np.ones(self._mean.shape)
        factors[fits] = np.where(is_whole, (wanted_inside[fits] / inside[fits])[:, None], 1.0)
        mean = np.where(factors == 1, self._mean, np.round(self._mean * factors, _DECIMALS))
        if mean.max() > LARGEST:
            raise InputError(Message(_("No week's forecast may be above {largest:g}."), largest=LARGEST))
        differs = mean != self._mean
        labels = self._forecast.labels
        for row, week in np.argwhere(differs).tolist():
            override(self._rows[row], week, labels[week], float(mean[row, week]), reason)
        self._forecast.advance()
        changed = [row for row, cells in zip(self._rows, differs, strict=True) if cells.any()]
        save_figures(changed)
        return Changed(len(changed), spills=bool(differs[:, ~is_whole].any()))

    def _worth(self, worth: dict[int, float]) -> Floats:
        return np.array([worth.get(row.product_id, 0.0) for row in self._rows])
