"""The inputs that several models take, declared once."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator
from scipy import special

from solvers.cycles.levels import CycleOutlook
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Record, Signed, about
from solvers.formats.terms import MAX_WEEKS, RISK_HORIZONS, Distribution, RunOut
from solvers.formats.text import gettext_noop as _
from solvers.model.distributions import Demand

MAX_PRODUCTS = 200
# Comparing every length of cycle takes time that grows with the square of this.
MAX_CYCLE_WEEKS = 104


def setup_cost(**options: Any) -> Any:
    return about(_("Set-up cost"), _("Paid for each production run."), _("{currency} a run"), **options)


def unit_cost() -> Any:
    return about(_("Unit cost"), _("What one unit costs to make."), _("{currency} a unit"), default=0.0)


def holding_cost() -> Any:
    help_text = _("Paid for each unit in stock at the end of a week.")
    return about(_("Holding cost"), help_text, _("{currency} a unit a week"))


def shortage_cost() -> Any:
    return about(_("Shortage cost"), _("Paid once for each unit short."), _("{currency} a unit"))


def initial_stock(**options: Any) -> Any:
    help_text = _("On hand before the first week; negative for a backlog.")
    return about(_("Opening stock"), help_text, _("units"), default=0, **options)


def line_capacity() -> Any:
    return about(_("Capacity"), _("What the line can do this week."), _("line capacity"))


def capacity_use() -> Any:
    return about(_("Capacity per unit"), _("How much of its line one unit takes."), _("line capacity"), default=1.0)


def setup_time() -> Any:
    help_text = _("How much of its line each run takes before it makes anything.")
    return about(_("Set-up time"), help_text, _("line capacity"), default=0.0)


def falling_runs(quantities: Sequence[float]) -> list[Fault]:
    if any(np.diff(quantities) < 0):
        return [Fault(_("must not fall: a longer cycle needs at least as much"), ("quantities",))]
    return []


class Week(Record):
    """One week's demand: a mean and an sd, or for uniform demand the ends of its range."""

    distribution: Distribution = about(
        _("Demand pattern"), _("How demand scatters around its forecast."), default="normal"
    )
    mean: Amount | None = about(_("Forecast"), _("Expected demand."), _("units"), default=None)
    sd: Amount | None = about(_("Uncertainty"), _("Standard deviation; Poisson needs none."), _("units"), default=None)
    low: Amount | None = about(_("Lowest"), _("For uniform demand, instead of a forecast."), _("units"), default=None)
    high: Amount | None = about(_("Highest"), _("For uniform demand, instead of a forecast."), _("units"), default=None)

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and the sd."""
        if self.low is not None and self.high is not None:
            return (self.low + self.high) / 2, (self.high - self.low) / math.sqrt(12)
        mean = self.mean or 0.0
        return mean, math.sqrt(mean) if self.distribution == "poisson" else self.sd or 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name in ("mean", "sd", "low", "high") if getattr(self, name) is not None]
        if self.distribution == "uniform" and ("low" in given or "high" in given or not given):
            needed = ["low", "high"]
            barred = ["mean", "sd"]
            why = _("must be empty when a range is given")
        else:
            needed = ["mean"] if self.distribution == "poisson" else ["mean", "sd"]
            barred = ["low", "high"]
            why = _("is only for uniform demand")
        faults = [Fault(_("is required"), (name,)) for name in needed if name not in given]
        faults += [Fault(why, (name,)) for name in barred if name in given]
        if not faults and self.low is not None and self.high is not None and self.high < self.low:
            faults.append(Fault(_("must not be less than the lowest demand"), ("high",)))
        if faults:
            raise InputError(faults)
        return self


def _one_family(weeks: list[Week]) -> list[Week]:
    if odd := [index for index, week in enumerate(weeks) if week.distribution != weeks[0].distribution]:
        raise InputError(Fault(_("must be the same in every week"), (index, "distribution")) for index in odd)
    return weeks


Weeks = Annotated[list[Week], Field(min_length=1, max_length=MAX_WEEKS)]
CycleWeeks = Annotated[list[Week], Field(min_length=1, max_length=MAX_CYCLE_WEEKS), AfterValidator(_one_family)]


def weekly_demand(weeks: Sequence[Week]) -> Demand:
    mean, sd = np.array([week.moments for week in weeks]).T
    return Demand([week.distribution for week in weeks], mean, sd)


def outlook_of(weeks: Sequence[Week], holding: Any, alive: Any = 1.0) -> CycleOutlook:
    """One product's weeks; `holding` and `alive` are one number or one for each week."""
    mean, sd = np.array([week.moments for week in weeks]).T[:, None]
    start = np.zeros(1, dtype=np.int64)
    return CycleOutlook(
        family=np.array([weeks[0].distribution]),
        mean=mean,
        sd=sd,
        error_from=start,
        start=start,
        need=mean.cumsum(axis=1),
        holding=np.broadcast_to(holding, mean.shape),
        alive=np.broadcast_to(alive, mean.shape),
        orders=np.zeros(mean.shape),
        persistence=np.zeros(1),
    )


class NewsvendorInputs(Record):
    """One product, and the weeks that a run may cover."""

    setup_cost: Amount = setup_cost()
    unit_cost: Amount = unit_cost()
    holding_cost: Amount = holding_cost()
    shortage_cost: Amount = shortage_cost()
    initial_stock: Signed = initial_stock()
    capacity: Amount | None = about(_("Capacity"), _("The most that one run can make."), _("units"), default=None)
    run_out_week: RunOut | None = about(
        _("Run-out week"), _("When demand is expected to end for good, counted from 1."), default=None
    )
    run_out_weight: Amount = about(_("Run-out weight"), _("Above 1, production stops sooner."), default=1.0)
    write_off_cost: Amount = about(
        _("Write-off cost"), _("Lost on each unit in stock when demand ends."), _("{currency} a unit"), default=1.0
    )
    demand: CycleWeeks = about(_("Demand"), _("The weeks that one run may cover."), _("Week"))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.shortage_cost > 0 and self.unit_cost == 0 and not self.outlook().holding.any():
            message = _("must be more than 0 when there is no unit cost, or no stock is ever too much")
            raise InputError(Fault(message, ("holding_cost",)))
        return self

    def outlook(self) -> CycleOutlook:
        """The weeks with their run-out weights."""
        week = self.run_out_week
        count = len(self.demand)
        if week is None:
            return outlook_of(self.demand, self.holding_cost)
        expected_end = RISK_HORIZONS[week] * count if isinstance(week, str) else week
        ended = np.minimum(1, self.run_out_weight * special.pdtr(np.arange(1, count + 1), expected_end))
        return outlook_of(self.demand, (1 - ended) * self.holding_cost + ended * self.write_off_cost, 1 - ended)
