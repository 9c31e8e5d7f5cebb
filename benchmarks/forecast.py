"""Forecasts judged on periods that they have not seen.

    python -m benchmarks.forecast accuracy WEEKLY_HISTORY
    python -m benchmarks.forecast fill-rate MONTHLY_HISTORY
    python -m benchmarks.forecast scale

Exits 1 if a target is missed.
"""

import argparse
import sys
import time
from datetime import date
from pathlib import Path

import numpy as np

from planner.demand.weekly import forecast_weeks
from planner.sheets.reader import read_history
from planner.sheets.results import History
from planner.sheets.values.dates import add_months, monday_of, period_labels
from planner.sheets.values.spreading import days_in_weeks
from solvers import Problem, Stop, evaluate, solve
from solvers.model.arrays import Floats

AHEAD = 13
LEAST_HISTORY = 85
HELD_OUT_MONTHS = 6
# Set-up and shortage cost beside a holding cost of 1: from weekly runs and lean stock to rare runs and ample stock.
COSTS = [(0, 20), (20, 20), (20, 100)]


def accuracy(history: History) -> bool:
    """From every week with enough history before it, against the same ISO week of the year before."""
    labels = period_labels(history.start, history.quantity.shape[1])
    column = {label: index for index, label in enumerate(labels)}
    sales = history.quantity
    last_year = np.full_like(sales, np.nan)
    for label, index in column.items():
        if (before := f"{int(label[:4]) - 1}{label[4:]}") in column:
            last_year[:, index] = sales[:, column[before]]
    on_record = np.cumsum(~np.isnan(sales).all(axis=0))
    results = []
    print("first week  history  error/naive  covered  seconds")
    for origin in range(1, len(labels) - AHEAD + 1):
        if on_record[origin - 1] < LEAST_HISTORY:
            continue
        began = time.perf_counter()
        made = forecast_weeks(sales[:, :origin], "week", history.start, AHEAD)
        seconds = time.perf_counter() - began
        actual = sales[:, origin : origin + AHEAD]
        naive = last_year[:, origin : origin + AHEAD]
        known = ~np.isnan(actual + naive)
        miss = np.abs(actual - made.mean)[known]
        naive_miss = np.abs(actual - naive)[known]
        covered = np.mean(miss <= 1.28 * made.sd[known])
        results.append((miss.sum(), naive_miss.sum(), covered, seconds))
        relative = miss.sum() / naive_miss.sum()
        print(f"{labels[origin]:<10}  {on_record[origin - 1]:7}  {relative:11.3f}  {covered:7.1%}  {seconds:7.2f}")
    if not results:
        sys.exit(f"This needs at least {LEAST_HISTORY + AHEAD} weeks of history.")
    error, naive_error, coverage, times = np.array(results).T
    print(f"{'all':<19}  {error.sum() / naive_error.sum():11.3f}  {coverage.mean():7.1%}  {times.max():7.2f}")
    return bool(error.sum() <= naive_error.sum() and 0.7 <= coverage.mean() <= 0.9 and times.max() < 20)


def fill_rate(history: History) -> bool:
    """Plan by the week from monthly history, then meet the held-out months' sales, each unit on a random day.

    The days are not on record, so the other extreme is shown too: a product's whole month sold on one random day.
    """
    assert history.start
    rng = np.random.default_rng(0)
    met = True
    months = history.quantity.shape[1]
    print("history  set-up  shortage  predicted  achieved  if on one day")
    for origin in range(months - 3 * HELD_OUT_MONTHS, months, HELD_OUT_MONTHS):
        held_out = history.quantity[:, origin : origin + HELD_OUT_MONTHS]
        rows = ~np.isnan(held_out).any(axis=1)
        month = add_months(history.start, origin)
        days = days_in_weeks(month, HELD_OUT_MONTHS)
        units = held_out[rows].round().astype(int)
        chances = days / days.sum(axis=1, keepdims=True)
        spread = rng.multinomial(units, chances)
        lumped = units[..., None] * rng.multinomial(np.sign(units), chances)
        actual, at_once = (sales.sum(axis=1)[:, days.sum(axis=0) == 7].astype(float) for sales in (spread, lumped))
        made = forecast_weeks(history.quantity[:, :origin], "month", history.start, actual.shape[1])
        assert made.start == monday_of(month.replace(day=7))
        for setup, shortage in COSTS:
            terms = {"setup_cost": setup, "holding_cost": 1, "shortage_cost": shortage}
            products = [
                {"sku": str(row), "mean": made.mean[row].tolist(), "sd": made.sd[row].tolist()}
                | {"persistence": float(made.persistence[row]), "distribution": made.distribution[row]}
                | terms
                for row in np.flatnonzero(rows)
            ]
            problem = Problem.from_dict({"products": products})
            quantities = np.array(
                [item.quantity for item in solve(problem, stop=Stop(time_limit=60, gap=0.02)).products]
            )
            predicted = evaluate(problem, quantities).fill_rate
            achieved, worst = (_achieved(quantities, made.mean[rows], sales) for sales in (actual, at_once))
            met &= abs(predicted - achieved) <= 0.05
            print(f"{origin:7}  {setup:6}  {shortage:8}  {predicted:9.1%}  {achieved:8.1%}  {worst:13.1%}")
    return met


def _achieved(quantities: Floats, mean: Floats, actual: Floats) -> float:
    """The share shipped in its own week, when each run tops the stock up to its planned level in whole units."""
    levels = np.cumsum(quantities - mean, axis=1) + mean
    stock = np.zeros(len(actual))
    shipped = 0.0
    for week, demand in enumerate(actual.T):
        stock += (quantities[:, week] > 0) * np.maximum(np.round(levels[:, week] - stock), 0)
        shipped += np.clip(stock, 0, demand).sum()
        stock -= demand
    return shipped / actual.sum()


def scale(products: int = 10_000, weeks: int = 104) -> bool:
    rng = np.random.default_rng(0)
    season = 1 + 0.4 * np.sin(2 * np.pi * np.arange(weeks) / 52 + rng.uniform(0, 1, (products, 1)))
    sales = rng.poisson(rng.lognormal(2, 1.5, (products, 1)) * season).astype(float)
    began = time.perf_counter()
    forecast_weeks(sales, "week", date(2025, 1, 6), 52)
    print(f"{products:,} products x {weeks} weeks: {time.perf_counter() - began:.1f} s")
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="name", required=True)
    judges = {"accuracy": accuracy, "fill-rate": fill_rate}
    for name in judges:
        commands.add_parser(name).add_argument("file", type=Path)
    commands.add_parser("scale")
    arguments = parser.parse_args()
    met = judges[arguments.name](read_history(arguments.file.read_bytes())) if arguments.name in judges else scale()
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
