"""Sales history on the command line, with the files and options that tell what it hides."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from planner.cli.numbers import amount
from planner.cli.output import tell
from planner.cli.sheet_options import add_sheet_options, content_of, load_history, load_records, options_of
from planner.demand.events import Happenings
from planner.sheets.events import read_events
from planner.sheets.options import Findings, listed
from planner.sheets.plain import Spell, StockCount
from planner.sheets.records.fields import RecordKind, Row
from planner.sheets.records.spells import PROMOTIONS, STOCKOUTS
from planner.sheets.records.stock import STOCK, stock_counts
from planner.sheets.results import History
from planner.workdays import DAYS_A_WEEK, WorkCalendar
from solvers.formats.errors import InputError

# These answers are about the history's own table, and not about the other files.
_OF_THE_HISTORY = (
    "sheet",
    "header_row",
    "columns",
    "weeks",
    "only",
    "period",
    "gaps",
    "repeats",
    "keep",
    "fill_down",
    "multiply",
    "divide",
)


def add_history_options(parser: argparse.ArgumentParser) -> None:
    add_sheet_options(parser)
    hidden = parser.add_argument_group("what the history hides")
    hidden.add_argument("--promotions", metavar="F", help="past and planned promotions")
    hidden.add_argument("--stock-outs", metavar="F", help="periods or days without stock")
    hidden.add_argument("--stock", metavar="F", help="dated stock counts; a count of zero is a stock-out")
    hidden.add_argument(
        "--like",
        type=_likeness,
        action="append",
        default=[],
        metavar="NEW=OLD[*SCALE]",
        help="a new product borrows another's history, such as LID-2=LID*0.5; may be repeated",
    )


def load_sales(arguments: argparse.Namespace) -> tuple[History, Happenings]:
    """Part weeks are missing in the history, and it has a row for each new product."""
    content = content_of(arguments)
    history = load_history(arguments, content)
    told = len(history.warnings)
    beside_sales = {events.kind: events.records for events in read_events(content, history, options_of(arguments))}
    for remark in history.warnings[told:]:
        tell(remark)
    like = {new: (old, scale) for new, old, scale in arguments.like}
    history = _with_new_products(history, like)
    history.quantity[:, list(history.part_periods)] = np.nan

    def spells(path: str | None, kind: RecordKind[Spell]) -> Sequence[Spell]:
        if path:
            with other_file(arguments, path) as own:
                return load_records(own, content_of(own), kind).records
        return beside_sales.get(kind.name, [])

    if history.start is None and (arguments.promotions or arguments.stock_outs or arguments.stock):
        raise InputError("promotions, stock-outs and counts need a history with dates; give --year")
    promotions = spells(arguments.promotions, PROMOTIONS)
    stockouts = spells(arguments.stock_outs, STOCKOUTS)
    counts = [(count.sku, count.date, count.quantity) for count in _counts(arguments) if count.date]
    tell_unknown([*(spell.sku for spell in (*promotions, *stockouts)), *(count[0] for count in counts)], history)
    calendar = WorkCalendar(frozenset(range(arguments.working_days or DAYS_A_WEEK)))
    return history, Happenings(promotions, stockouts, counts, like, calendar)


@contextmanager
def other_file(arguments: argparse.Namespace, path: str) -> Iterator[argparse.Namespace]:
    """The options for reading a file beside the history. Its faults name it."""
    try:
        yield argparse.Namespace(**vars(arguments) | dict.fromkeys(_OF_THE_HISTORY) | {"file": path})
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None


def tell_unknown(skus: Iterable[str], history: History) -> None:
    if unknown := [sku for sku in dict.fromkeys(skus) if sku not in history.products]:
        tell(f"These products are not in the history, and were left out: {listed(unknown)}.")


def _counts(arguments: argparse.Namespace) -> Sequence[StockCount]:
    if not arguments.stock:
        return []
    with other_file(arguments, arguments.stock) as own:
        counts = load_records(own, content_of(own), replace(STOCK, settle=_every_count)).records
        if not all(count.date for count in counts):
            raise InputError("each count needs its date")
    return counts


def _every_count(rows: list[Row], findings: Findings) -> list[StockCount]:
    """Of all dates, where a stock count keeps only the newest."""
    by_day: dict[object, list[Row]] = {}
    for row in rows:
        by_day.setdefault(row.day("period"), []).append(row)
    return [count for same_day in by_day.values() for count in stock_counts(same_day, findings)]


def _likeness(text: str) -> tuple[str, str, float]:
    new, _equals, old = text.partition("=")
    name, times, scale = old.rpartition("*")
    if not new or not old or new == (name if times else old):
        raise argparse.ArgumentTypeError("write NEW=OLD with two different SKUs, or NEW=OLD*SCALE")
    return (new, name, amount(scale)) if times else (new, old, 1.0)


def _with_new_products(history: History, like: dict[str, tuple[str, float]]) -> History:
    """One that is not in the file has the other's terms, and no stock."""
    products = dict(history.products)
    for new, (old, _scale) in like.items():
        if old not in history.products:
            raise InputError(f"--like: the history has no product {old}")
        terms = {name: value for name, value in history.products[old].items() if name not in ("name", "initial_stock")}
        products.setdefault(new, terms)
    added = len(products) - len(history.products)
    quantity = np.pad(history.quantity, ((0, added), (0, 0)), constant_values=np.nan)
    return replace(history, products=products, quantity=quantity)
