"""`lotwise read`: show how a file is understood."""

import argparse

from planner.cli.output import as_json, write_problem, write_text
from planner.cli.sheet_options import (
    add_sheet_options,
    content_of,
    is_problem_file,
    load_problem,
    load_records,
    options_of,
)
from planner.sheets.kinds import tell_kind
from planner.sheets.reader import read_forecast
from planner.sheets.records.kinds import RECORD_KINDS
from solvers.formats.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--as",
        dest="kind",
        choices=["forecast", *RECORD_KINDS],
        help="what the file holds; default: a forecast, or else the list that it plainly is",
    )
    add_sheet_options(parser)


def run(arguments: argparse.Namespace) -> int:
    content = content_of(arguments)
    kind = arguments.kind or _plain_kind(arguments, content)
    if kind not in RECORD_KINDS:
        write_problem(load_problem(arguments, content), arguments.output)
        return 0
    reading = load_records(arguments, content, RECORD_KINDS[kind])
    write_text(as_json({kind: [record._asdict() for record in reading.records]}), arguments.output)
    return 0


def _plain_kind(arguments: argparse.Namespace, content: bytes) -> str:
    """Order lines are demand too, so a file that makes a problem, or is given the costs for one, is a forecast."""
    if arguments.uncertainty is not None or arguments.setup_cost is not None or is_problem_file(arguments, content):
        return "forecast"
    likely = tell_kind(content, arguments.file, options_of(arguments))
    if not likely.sure or likely.kind not in RECORD_KINDS:
        return "forecast"
    try:
        products = read_forecast(content, options_of(arguments)).products
    except InputError:
        return likely.kind
    return "forecast" if any("setup_cost" in terms for terms in products.values()) else likely.kind
