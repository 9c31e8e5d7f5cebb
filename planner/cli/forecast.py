"""`lotwise forecast`: sales history in, a problem file out."""

import argparse
from collections import Counter

import numpy as np

from planner.cli.numbers import between
from planner.cli.output import tell, write_problem
from planner.cli.sheet_options import add_sheet_options, load_history, problem_from
from planner.demand.weekly import WeeklyForecast, forecast_weeks
from planner.sheets.results import Forecast
from planner.sheets.values.dates import iso_week
from solvers.formats.terms import MAX_WEEKS

_PATTERN_NOTES = {
    "short": "Products with little history, and so a rough forecast",
    "stale": "Products with no recent figures, whose last level is carried on",
    "ended": "Products that have not sold for a year, forecast as 0",
    "none": "Products that never sold, forecast as 0",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--horizon", type=between(1, MAX_WEEKS), default=26, metavar="N", help="weeks (default: 26)")
    add_sheet_options(parser)


def run(arguments: argparse.Namespace) -> int:
    history = load_history(arguments)
    sales = history.quantity.copy()
    sales[:, list(history.part_periods)] = np.nan
    made = forecast_weeks(sales, history.period, history.start, arguments.horizon)
    usual = {"distribution": arguments.distribution or "auto"}
    products = {sku: usual | terms for sku, terms in history.products.items()}
    sd = made.sd if arguments.uncertainty is None else None
    forecast = Forecast(products=products, lines=history.lines, quantity=made.mean, sd=sd, start=made.start)
    problem = problem_from(forecast, arguments)
    if sd is None:
        tell("--uncertainty takes the place of the sd that was measured on the history.")
    for note in _notes(made, history.skus):
        tell(note)
    write_problem(problem, arguments.output)
    return 0


def _notes(made: WeeklyForecast, skus: list[str]) -> list[str]:
    notes = [f"The forecast begins with {iso_week(made.start)}."] if made.start else []
    if naive := np.nansum(made.naive_error):
        notes.append(f"Tested on the history, its error is {np.nansum(made.error) / naive:.0%} of a naive forecast's.")
    for pattern, count in Counter(made.patterns).items():
        if pattern in _PATTERN_NOTES:
            some = [sku for sku, own in zip(skus, made.patterns, strict=True) if own == pattern][:5]
            notes.append(f"{_PATTERN_NOTES[pattern]}: {count} ({', '.join(some + ['...'] * (count > 5))}).")
    return notes
