"""The past and one plan together, by product and month, in units and in money."""

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

import numpy as np

from planner.plans.reading import Reading
from planner.review.past import Past, known_columns
from planner.review.periods import Periods
from planner.review.products import Products
from planner.review.recording import planned_supply
from solvers.interface import Bools, Floats

# A month of which a smaller share is known is marked as a part.
WHOLE_MONTH = 0.99


class Valuation(StrEnum):
    UNITS = "units"
    REVENUE = "revenue"
    MARGIN = "margin"
    COST = "cost"


@dataclass(frozen=True)
class Figures:
    """The past and one plan by product and month. A last column has the plan's weeks together.

    A column is NaN where nothing is known. `units` has the flows "demand", "sales", "production", "purchases" and
    "short", the "stock" at a month's end, and the weekly "outflow" that it is to cover. `extra_cost` has what routes
    add to the unit cost. `covered` is the share of each month whose sales are known or planned, and `planned` the share
    that the plan has: the `plan_weeks`, whose demand by month is `planned_demand`. `supply_covered` is the share whose
    production is reported or planned.
    """

    units: dict[str, Floats]
    extra_cost: dict[str, Floats]
    price: Floats
    unit_cost: Floats
    covered: Floats
    planned: Floats
    plan_weeks: Bools
    planned_demand: Floats
    supply_covered: Floats

    def worth(self, valuation: Valuation) -> Floats:
        """Of one unit of each product; NaN where it lacks the price or the cost that this needs."""
        return {
            Valuation.UNITS: np.ones(len(self.price)),
            Valuation.REVENUE: self.price,
            Valuation.MARGIN: self.price - self.unit_cost,
            Valuation.COST: self.unit_cost,
        }[valuation]

    def with_demand(self, weekly: Floats, periods: Periods) -> "Figures":
        """Only the demand of the plan's months, with these weekly figures for the plan's. NaN where a week lacks."""
        lacking = self.plan_weeks & ~known_columns(weekly)
        known = (self.planned > 0) & (lacking @ periods.shares == 0)
        weekly = np.nan_to_num(weekly) * self.plan_weeks
        monthly = self.units["demand"][:, :-1] - self.planned_demand + weekly @ periods.shares
        demand = np.column_stack([monthly, weekly.sum(axis=1)])
        return replace(self, units={"demand": np.where([*known, not lacking.any()], demand, np.nan)}, extra_cost={})

    def valued(self, valuation: Valuation) -> dict[str, Floats]:
        """Each table in these terms. A product that lacks the price or the cost that they need counts as 0."""
        worth = self.worth(valuation)
        tables = {measure: table * np.nan_to_num(worth)[:, None] for measure, table in self.units.items()}
        for measure, extra in self.extra_cost.items():
            if valuation == Valuation.COST:
                tables[measure] += extra
            elif valuation == Valuation.MARGIN:
                tables[measure] -= extra * ~np.isnan(worth)[:, None]
        return tables


class _Plan:
    """A plan's tables, laid over the review's products and weeks. Without a plan, `weeks` marks none."""

    def __init__(self, reading: Reading | None, start: date, products: Products, periods: Periods) -> None:
        self._reading = reading
        self._start = start
        self._periods = periods
        self._shape = (len(products), len(periods.weeks))
        self.rows = products.rows_of_skus(reading.data.sku if reading else [])
        self.weeks: Bools = ~np.isnan(periods.laid_out(np.zeros(reading.data.weeks if reading else 0), start))

    def tables(self) -> dict[str, Floats]:
        """Products by weeks, in units but for the two extra costs. "change" is that of the stock in each week."""
        names = ["demand", "sales", "production", "purchases", "short", "used", "change"]
        tables = {name: np.zeros(self._shape) for name in (*names, "production_extra", "purchases_extra")}
        for name, table in self._own_tables(self._reading).items() if self._reading else ():
            tables[name][self.rows] = np.nan_to_num(self._periods.laid_out(table, self._start))
        return tables

    @staticmethod
    def _own_tables(reading: Reading) -> dict[str, Floats]:
        data = reading.data
        evaluation = reading.evaluation
        production, purchases = planned_supply(reading)
        extra = evaluation.route_quantities * data.routes.extra_unit_cost[:, None]
        opening_backlog = np.maximum(-data.initial_stock, 0)[:, None]
        return {
            "demand": data.mean,
            "sales": data.mean - evaluation.lost - np.diff(evaluation.backlog, prepend=opening_backlog),
            "production": production,
            "purchases": purchases,
            "short": evaluation.newly_short,
            "used": reading.used,
            "change": np.diff(evaluation.net_stock, prepend=data.initial_stock[:, None]),
            "production_extra": data.routes.totals(extra * ~reading.is_purchase[:, None]),
            "purchases_extra": data.routes.totals(extra * reading.is_purchase[:, None]),
        }


def figures_of(reading: Reading | None, start: date, past: Past, products: Products, periods: Periods) -> Figures:
    """Join a plan, whose weeks begin on `start`, to the facts of the other weeks."""
    plan = _Plan(reading, start, products, periods)
    planned = plan.tables()
    planned_share = periods.share_of_months(plan.weeks)

    def joined(before: Floats, name: str) -> Floats:
        """One of the plan's tables by month, added to the facts `before` of the months' other weeks."""
        known = known_columns(before) | (planned_share > 0)
        monthly = np.where(known, np.nan_to_num(before) + planned[name] @ periods.shares, np.nan)
        return np.column_stack([monthly, planned[name].sum(axis=1) if reading else np.full(len(products), np.nan)])

    def facts(weekly: Floats) -> Floats:
        known = known_columns(weekly) & ~plan.weeks
        return np.where(known @ periods.shares > 0, periods.by_month(weekly * known), np.nan)

    sales = facts(past.sales)
    covered = periods.share_of_months(known_columns(past.sales) | plan.weeks)
    if past.monthly_sales is not None:
        sales = past.monthly_sales * (1 - planned_share)
        covered = np.where(known_columns(sales), 1.0, planned_share)
    nothing = np.zeros(sales.shape)
    units = {
        "demand": joined(sales + np.nan_to_num(facts(past.lost)), "demand"),
        "sales": joined(sales, "sales"),
        "production": joined(facts(past.production), "production"),
        "purchases": joined(facts(past.purchases), "purchases"),
        "short": joined(facts(past.lost + past.late), "short"),
    }
    opening = np.zeros(len(products))
    unit_cost = products.unit_cost.copy()
    if reading:
        opening[plan.rows] = reading.data.initial_stock
        # A what-if may change a cost, and a problem file has only its own.
        unit_cost[plan.rows] = np.where(reading.data.unit_cost > 0, reading.data.unit_cost, unit_cost[plan.rows])
    stock = opening[:, None] + np.cumsum(planned["change"] @ periods.shares, axis=1)
    closing = stock[:, -1] if reading else np.full(len(products), np.nan)
    units["stock"] = np.column_stack([np.where(planned_share > 0, stock, past.stock), closing])
    # Nobody reports what runs took of a component, so before the plan it is taken to be the plan's average.
    usual_use = planned["used"].sum(axis=1, keepdims=True) / max(plan.weeks.sum(), 1)
    used = planned["used"] @ periods.shares + usual_use * (covered - planned_share) * periods.lengths
    units["outflow"] = _next_outflow(units["demand"][:, :-1] + used, covered * periods.lengths)
    extra_cost = {name: np.nan_to_num(joined(nothing, f"{name}_extra")) for name in ("production", "purchases")}
    return Figures(
        units=units,
        extra_cost=extra_cost,
        price=products.price,
        unit_cost=unit_cost,
        covered=covered,
        planned=planned_share,
        plan_weeks=plan.weeks,
        planned_demand=planned["demand"] @ periods.shares,
        supply_covered=periods.share_of_months(known_columns(past.production) | plan.weeks),
    )


def _next_outflow(monthly: Floats, weeks: Floats) -> Floats:
    """For each month, the weekly rate of the next one, or its own if the next is not known for a week or more."""
    rate = monthly / np.where(weeks > 0, weeks, np.nan)
    next_is_known = np.append(weeks[1:] >= 1, False)
    coming = np.where(next_is_known, np.roll(rate, -1, axis=1), rate)
    return np.column_stack([coming, np.full(len(monthly), np.nan)])
