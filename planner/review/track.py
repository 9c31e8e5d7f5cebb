"""The track record: what forecasts and plans said, set against what happened."""

from dataclasses import dataclass

import numpy as np

from planner.plans.reading import Reading
from planner.review.past import Past, known_columns
from planner.review.periods import Periods
from planner.review.products import Products
from planner.review.recording import WEEKS_AHEAD, Said
from planner.review.scopes import Scope
from solvers.interface import Floats, ratio

# Stock is dead if nothing was sold in so many weeks and nothing is planned to take it. Stock beyond the demand of so
# many weeks is in excess.
LONG_WEEKS = 26


@dataclass(frozen=True)
class Track:
    """Each rate as its numerator and denominator, so that it can be added up. Tables are products by months.

    Their last column is all months together.
    """

    parts: dict[str, tuple[Floats, Floats]]

    def rates(self, scope: Scope) -> dict[str, Floats]:
        """Each rate for the scope's rows; NaN where nothing could be compared."""
        return {name: ratio(scope.sums(top), scope.sums(bottom), np.nan) for name, (top, bottom) in self.parts.items()}


def track_of(said: Said, past: Past, periods: Periods) -> Track:
    """Compare the weeks that have both a record and facts. Sales by month cannot judge a week's forecast."""
    sales = past.sales if past.monthly_sales is None else np.full(past.sales.shape, np.nan)
    demand = np.maximum(sales, 0) + np.nan_to_num(past.lost)
    pairs = {}
    for weeks, forecast in zip(WEEKS_AHEAD, said.forecast, strict=True):
        pairs[f"error_{weeks}"] = (np.abs(forecast - demand), demand)
        pairs[f"bias_{weeks}"] = (forecast - demand, demand)
    overridden = np.where(said.forecast[0] != said.unaided[0], demand, np.nan)
    pairs["error_overridden"] = (np.abs(said.forecast[0] - overridden), overridden)
    pairs["error_unaided"] = (np.abs(said.unaided[0] - overridden), overridden)
    asked = demand + past.late
    pairs["fill_promised"] = (said.demand - said.short, np.where(known_columns(sales), said.demand, np.nan))
    pairs["fill_achieved"] = (np.where(np.isnan(said.demand), np.nan, asked - past.lost - past.late), asked)
    pairs["made"] = (past.production, said.production)
    pairs["made_as_planned"] = (np.minimum(past.production, said.production), said.production)
    shares = np.column_stack([periods.shares, periods.shares.sum(axis=1)])
    parts = {}
    for name, (top, bottom) in pairs.items():
        both = ~np.isnan(top + bottom)
        parts[name] = (np.where(both, top, 0) @ shares, np.where(both, bottom, 0) @ shares)
    return Track(parts)


def idle_stock(reading: Reading | None, past: Past, products: Products) -> tuple[Floats, Floats]:
    """Each product's dead and excess units, as the plan opens. Without a plan, past sales stand in for its demand."""
    recent = np.nan_to_num(past.sales[:, known_columns(past.sales)][:, -LONG_WEEKS:])
    counted = past.stock[:, known_columns(past.stock)]
    stock = counted[:, -1].copy() if counted.size else np.zeros(len(products))
    wanted = np.maximum(recent.sum(axis=1), 0) * LONG_WEEKS / max(recent.shape[1], 1)
    floor = np.zeros(len(products))
    if reading:
        rows = products.rows_of_skus(reading.data.sku)
        stock[rows] = reading.data.initial_stock
        wanted[rows] = (reading.data.mean + reading.used)[:, :LONG_WEEKS].mean(axis=1) * LONG_WEEKS
        floor[rows] = np.maximum(reading.data.min_stock, 0)
    elif not recent.size:
        return floor, floor
    is_dead = (wanted == 0) & ~(recent > 0).any(axis=1)
    return np.maximum(stock, 0) * is_dead, np.maximum(stock - wanted - floor, 0) * ~is_dead
