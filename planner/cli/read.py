"""`lotwise read`: show how a file is understood."""

import argparse
from typing import Any

from planner.cli.output import as_json, tell, write_problem, write_text
from planner.cli.sheet_options import (
    add_sheet_options,
    content_of,
    is_problem_file,
    layout_text,
    load_problem,
    load_records,
    options_of,
)
from planner.sheets.answers import kind_in
from planner.sheets.kinds import KINDS, tell_kind
from planner.sheets.plain import ComponentRecord, StockCount
from planner.sheets.reader import read_forecast
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.ways import with_scrap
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
    kind = arguments.kind or kind_in(layout_text(arguments))
    is_told = kind or arguments.uncertainty is not None or arguments.setup_cost is not None
    likely = () if is_told or is_problem_file(arguments, content) else _likely_kinds(arguments, content)
    kind = kind or next(iter(likely), "forecast")
    others = [f"--as {other} ({KINDS[other].lower()})" for other in likely[1:] if other in RECORD_KINDS]
    if others:
        tell(f"Warning: The file was taken for {KINDS[kind].lower()}. If it is not, give {' or '.join(others)}.")
    elif likely and kind in RECORD_KINDS:
        tell(f"The file was taken for {KINDS[kind].lower()}; --as says otherwise.")
    if kind not in RECORD_KINDS:
        write_problem(load_problem(arguments, content), arguments.output)
        return 0
    reading = load_records(arguments, content, RECORD_KINDS[kind])
    write_text(as_json({kind: list(map(_printed, reading.records))}), arguments.output)
    return 0


def _likely_kinds(arguments: argparse.Namespace, content: bytes) -> tuple[str, ...]:
    """The one to read it as, and then the others. Order lines are demand too, so with costs they are a forecast."""
    options = options_of(arguments)
    kinds = tell_kind(content, arguments.file, options).kinds
    try:
        products = read_forecast(content, options).products
    except InputError:
        if kinds[0] in RECORD_KINDS:
            return kinds
        # Of a file that is no demand either, nothing is known.
        return ("forecast", *(kinds if "forecast" in kinds or "history" in kinds else KINDS))
    if any("setup_cost" in terms for terms in products.values()):
        return ("forecast",)
    if kinds[0] in RECORD_KINDS and "history" not in kinds:
        return kinds
    return ("forecast", *kinds)


def _printed(record: Any) -> dict[str, Any]:
    """Without the keys after its row that it does not use. A component's quantity has its scrap in it."""
    printed = record._asdict()
    if isinstance(record, ComponentRecord):
        printed["quantity"] = with_scrap(record.quantity, record.scrap)
    if isinstance(record, StockCount):
        printed["lots"] = [lot._asdict() for lot in record.lots]
    added = record._fields[record._fields.index("row") + 1 :]
    return {name: value for name, value in printed.items() if name not in added or value not in (None, "", [], 0)}
