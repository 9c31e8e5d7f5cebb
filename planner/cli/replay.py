"""`lotwise replay`: what Lotwise would have cost on past sales, beside a planner's rule."""

import argparse
import sys
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from planner.cli.numbers import amount, between
from planner.cli.output import as_json, tell, write_text
from planner.cli.sales import add_history_options, load_sales, other_file, tell_unknown
from planner.cli.sheet_options import content_of, load_history, problem_from
from planner.demand.events import Happenings, events_of
from planner.sheets.results import Forecast, History
from planner.workdays import weeks_between
from solvers.formats.errors import InputError
from solvers.formats.problem import Problem
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import printable
from solvers.interface import (
    MOST_WEEKS,
    USUAL_HORIZON,
    Floats,
    Past,
    Report,
    check_weeks,
    replay,
    report_of,
    usual_weeks,
    whole_weeks,
)

_SHOWN_PRODUCTS = 5
_COLUMNS = {"lotwise": "Lotwise", "rule": "Rule", "actual": "Really made"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--last", type=between(1, MOST_WEEKS), metavar="N", help="replay the last N weeks; default: 52, or half of them"
    )
    parser.add_argument("--horizon", type=between(1, MAX_WEEKS), metavar="N", help="weeks of each plan (default: 26)")
    parser.add_argument("--time-limit", type=amount, metavar="S", help="for each week's plan; default: by the size")
    parser.add_argument("--steadiness", type=amount, default=1.0, metavar="N", help="0 plans afresh; default 1")
    parser.add_argument("--lead-time", type=between(0, MAX_WEEKS), metavar="N", help="weeks, where the sheet has none")
    parser.add_argument("--plant", metavar="F", help="a problem file with the costs, lines and opening stock to use")
    parser.add_argument("--made", metavar="F", help="what was really made, laid out like a history")
    parser.add_argument("--format", choices=["table", "json"], help="default: table, or json if --output ends so")
    add_history_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.uncertainty is not None:
        raise InputError("--uncertainty: a replay measures the sd on the history")
    past = _past(arguments)
    result = replay(past, horizon=arguments.horizon, time_limit=arguments.time_limit, progress=_reporter())
    report = report_of(result, past)
    as_data = (arguments.format or (arguments.output and arguments.output.suffix.lower()[1:])) == "json"
    write_text(as_json(report.model_dump(mode="json")) if as_data else _as_table(report), arguments.output)
    return 0


def _past(arguments: argparse.Namespace) -> Past:
    history, happenings = load_sales(arguments)
    if history.period != "week":
        raise InputError("a replay needs sales by week or by day, and these are by month")
    sales = whole_weeks(history.quantity)
    weeks = arguments.last or usual_weeks(sales.shape[1])
    check_weeks(weeks, sales.shape[1])
    first = sales.shape[1] - weeks
    start = history.start and history.start + timedelta(weeks=first)
    plant, counted = _plant(arguments, history, happenings, start, first, weeks)
    skus = [product.sku for product in plant.products]
    return Past(
        plant=plant,
        sales=_rows(sales, history.skus, skus),
        weeks=weeks,
        counted=counted,
        events=events_of(happenings, skus, history.start, "week", sales.shape[1]),
        made=_made(arguments, history, skus, first, weeks) if arguments.made else None,
    )


def _plant(
    arguments: argparse.Namespace, history: History, happenings: Happenings, start: date | None, first: int, weeks: int
) -> tuple[Problem, set[str]]:
    """The plant on the first replayed Monday, and the products whose stock on that day is given."""
    usual = {name: value for name in ("lead_time", "unmet", "shelf_life") if (value := getattr(arguments, name))}
    if arguments.plant:
        with other_file(arguments, arguments.plant) as own:
            plant = Problem.from_json(content_of(own))
        if unplanned := history.products.keys() - {product.sku for product in plant.products}:
            tell(f"Products that are not in --plant, and were left out: {len(unplanned)}.")
        counted = {product.sku for product in plant.products if "initial_stock" in product.model_fields_set}
    else:
        usual["distribution"] = arguments.distribution or "auto"
        no_demand = np.zeros((len(history.products), min(weeks + (arguments.horizon or USUAL_HORIZON), MAX_WEEKS)))
        forecast = Forecast(
            products={sku: usual | terms for sku, terms in history.products.items()},
            lines=history.lines,
            quantity=no_demand,
            sd=no_demand,
            start=start,
            first_week=history.first_week + first,
        )
        plant = problem_from(forecast, arguments)
        counted = {sku for sku, terms in history.products.items() if "initial_stock" in terms}
        if counted:
            tell("The sheet's stock is taken as that of the first replayed Monday.")
    counts = {sku: {"initial_stock": units} for sku, day, units in happenings.counts if day == start}
    data = plant.to_dict()
    data |= {"start": start, "steadiness": arguments.steadiness}
    data["products"] = [usual | product | counts.get(product["sku"], {}) for product in data["products"]]
    return Problem.from_dict(data), counted | counts.keys()


def _rows(table: Floats, skus: list[str], wanted: list[str]) -> Floats:
    """The rows of the `wanted` SKUs, NaN for one that the table lacks."""
    row_of = {sku: row for row, sku in enumerate(skus)}
    return np.pad(table, ((0, 1), (0, 0)), constant_values=np.nan)[[row_of.get(sku, -1) for sku in wanted]]


def _made(arguments: argparse.Namespace, history: History, skus: list[str], first: int, weeks: int) -> Floats:
    with other_file(arguments, arguments.made) as own:
        made = load_history(own, content_of(own))
        if made.period != "week" or (made.start is None) != (history.start is None):
            raise InputError("give it by week or by day, with dates if the sales have them")
        if made.start and history.start:
            begins = weeks_between(history.start, made.start)
        else:
            begins = made.first_week - history.first_week
        columns = np.arange(first, first + weeks) - begins
        inside = (columns >= 0) & (columns < made.quantity.shape[1])
        if not inside.any():
            raise InputError("it has none of the replayed weeks")
    if not inside.all():
        tell(f"--made lacks {np.count_nonzero(~inside)} of the replayed weeks, in which nothing counts as made.")
    tell_unknown(made.skus, history)
    table = np.zeros((len(made.skus), weeks))
    table[:, inside] = np.maximum(np.nan_to_num(made.quantity[:, columns[inside]]), 0)
    return _rows(table, made.skus, skus)


def _reporter() -> Callable[[float], None]:
    step = 0.1 if sys.stderr.isatty() else 0.25
    due = step

    def report(done: float) -> None:
        nonlocal due
        if due <= done < 1:
            due += step
            tell(f"{done:.0%} replayed")

    return report


def _as_table(report: Report) -> str:
    ways = report.ways
    rows = [["", *(_COLUMNS[name] for name in ways)], ["Cost", *(f"{way.cost:,.0f}" for way in ways.values())]]
    for kind in report.cost_kinds:
        rows.append([f"  {kind.replace('_', ' ')}", *(f"{way.costs[kind]:,.0f}" for way in ways.values())])
    rows.append(["Mean stock", *(f"{way.mean_stock:,.0f}" for way in ways.values())])
    rows.append(["Runs", *(f"{way.runs:,}" for way in ways.values())])
    rows.append(["Fill rate", *(f"{way.fill_rate:.1%}" for way in ways.values())])
    rows.append(["  promised", f"{report.promised_fill_rate:.1%}", *[""] * (len(ways) - 1)])
    rows.append(["Churn", *("-" if way.churn is None else f"{way.churn:.0%}" for way in ways.values())])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]
    lines += ["", *report.verdicts(), *report.explanations(), *report.notes()]
    for title, products in (("Gain most", report.gaining()), ("Lose most", report.losing())):
        if products:
            named = (f"{printable(each.sku)} ({each.saving:+,.0f})" for each in products[:_SHOWN_PRODUCTS])
            lines.append(f"{title}: {', '.join(named)}")
    return "\n".join([*lines, ""])
