"""`lotwise forecast`: sales history in, a problem file out."""

import argparse
from collections import Counter

import numpy as np

from planner.cli.numbers import between
from planner.cli.output import tell, write_problem
from planner.cli.sales import add_history_options, load_sales
from planner.cli.sheet_options import problem_from
from planner.demand.events import Happenings, events_of
from planner.demand.weekly import WeeklyForecast, forecast_weeks
from planner.sheets.results import Forecast
from planner.sheets.values.dates import iso_week
from solvers.formats.terms import MAX_WEEKS

_PATTERN_NOTES = {
    "borrowed": "Products that borrow another's history",
    "short": "Products with little history, and so a rough forecast",
    "stale": "Products with no recent figures, whose last level is carried on",
    "ended": "Products that have not sold for a year, forecast as 0",
    "none": "Products that never sold, forecast as 0",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--horizon", type=between(1, MAX_WEEKS), default=26, metavar="N", help="weeks (default: 26)")
    add_history_options(parser)


def run(arguments: argparse.Namespace) -> int:
    history, happenings = load_sales(arguments)
    events = events_of(happenings, history.skus, history.start, history.period, history.quantity.shape[1])
    calendar = happenings.calendar
    made = forecast_weeks(
        history.quantity, history.period, history.start, arguments.horizon, events=events, calendar=calendar
    )
    measured = arguments.uncertainty is None
    products = {}
    for row, (sku, terms) in enumerate(history.products.items()):
        found = {"distribution": arguments.distribution or (made.distribution[row] if measured else "auto")}
        products[sku] = found | {"persistence": float(made.persistence[row])} | terms
    sd = made.sd if measured else None
    forecast = Forecast(products=products, lines=history.lines, quantity=made.mean, sd=sd, start=made.start)
    problem = problem_from(forecast, arguments)
    if not measured:
        tell("--uncertainty takes the place of the sd that was measured on the history.")
    for note in _notes(made, history.skus) + _promotion_notes(made, happenings, history.skus):
        tell(note)
    write_problem(problem, arguments.output)
    return 0


def _promotion_notes(made: WeeklyForecast, happenings: Happenings, skus: list[str]) -> list[str]:
    promoted = {spell.sku for spell in happenings.promotions}
    lifts = [lift for sku, lift in zip(skus, made.lift, strict=True) if sku in promoted]
    if any(lifts):
        return [f"A promotion typically raised sales by {np.median(lifts):.0%}."]
    if any(spell.lift is None for spell in happenings.promotions):
        return ["No past promotion shows a lift, so a planned one adds nothing unless it states its own."]
    return []


def _notes(made: WeeklyForecast, skus: list[str]) -> list[str]:
    notes = [f"The forecast begins with {iso_week(made.start)}."] if made.start else []
    if naive := np.nansum(made.naive_error):
        notes.append(f"Tested on the history, its error is {np.nansum(made.error) / naive:.0%} of a naive forecast's.")
    for pattern, count in Counter(made.patterns).items():
        if pattern in _PATTERN_NOTES:
            some = [sku for sku, own in zip(skus, made.patterns, strict=True) if own == pattern][:5]
            notes.append(f"{_PATTERN_NOTES[pattern]}: {count} ({', '.join(some + ['...'] * (count > 5))}).")
    return notes
