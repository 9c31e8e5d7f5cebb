"""The options that `plan`, `read` and `forecast` share, and the loading of their file."""

import argparse
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import chain
from pathlib import Path
from typing import get_args

from planner.cli.numbers import amount, between, share
from planner.cli.output import check_writable, tell
from planner.sheets.answers import ANSWERS, MAX_ANSWER_BYTES, from_dict, from_json, to_dict
from planner.sheets.files.cells import MAX_BYTES
from planner.sheets.options import CHOICES, Findings, Options, Question, SheetError
from planner.sheets.plain import ComponentRecord
from planner.sheets.problem import Defaults, build_problem
from planner.sheets.reader import ROLES_FOR, read_forecast, read_history, read_records
from planner.sheets.records.bills import sentence_of
from planner.sheets.records.fields import RecordKind
from planner.sheets.results import Forecast, History, Layout, Reading, Record, Records
from planner.sheets.values.vocabulary import ROLES
from solvers.formats.errors import Fault, InputError
from solvers.formats.problem import Execution, Problem
from solvers.formats.terms import MAX_SHELF_LIFE, Distribution, Unmet
from solvers.interface import screen

_MAX_PROBLEM_BYTES = 10 * MAX_BYTES
_SENTENCES = 3
_JSON = re.compile(rb"[\0\s\xef\xbb\xbf\xff\xfe]*(\{|\[[\s\0]*[{\]])")
_TERMS = ("setup_cost", "holding_cost", "shortage_cost", "fill_rate", "distribution", "unmet", "shelf_life")
_SHEET_ONLY = (*_TERMS, "uncertainty", "capacity", "answers", *ANSWERS)
_MEANINGS = {
    "decimal": "the decimal mark, where figures such as 1,200 leave it open",
    "date_order": "the order of day, month and year, where dates such as 03/04/27 leave it open",
    "period": "what the period labels stand for",
    "lead_time_unit": "the unit of lead times that name none",
    "gaps": "what a period that the file lacks means",
    "repeats": "what to do with several rows for one product",
    "negatives": "what negative demand means",
    "blank_sku": "what to do with rows that name no product",
    "blank_period": "what to do with rows that have no date",
    "blank_quantity": "what to do with order lines that have no quantity",
    "summaries": "what to do with rows that are the sum or mean of others",
    "week_dates": "whether the date of a week is its first or its last day",
    "last_periods": "count the last periods of a history, though they seem unfinished",
    "cancelled": "what to do with cancelled order lines",
}
_PAIRS = {
    "keep": ("COLUMN=VALUE", "read only the rows with this value"),
    "units": ("SKU=UNIT", "the unit in which a product is planned"),
    "packs": ("SKU/UNIT=N", "how many planned units a pack holds; * stands for any product"),
    "matches": ("NAME=SKU", "the product that a name in the file stands for"),
}
_FLAGS = {"columns": "--column", "values": "--value", "units": "--unit", "packs": "--pack", "matches": "--match"}
_EXAMPLES = {"uncertainty": "25% (0 for certain demand)", "year": "YYYY", "parent": "SKU", "line": "NAME"}


def add_sheet_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the file to read, or - for standard input")
    parser.add_argument("--output", type=Path, metavar="F", help="write the result to this file")
    parser.add_argument("--execution", choices=get_args(Execution), help="default: the file's, or top_up")
    parser.add_argument("--capacity-reserve", type=_reserve, metavar="SHARE", help="such as 5%%, or auto; default 0")
    lacking = parser.add_argument_group("what a sheet lacks")
    lacking.add_argument("--weeks", type=between(1, 10_000), metavar="N", help="take the first N weeks")
    lacking.add_argument("--uncertainty", type=share, metavar="SHARE", help="sd over mean, such as 25%%")
    lacking.add_argument("--setup-cost", type=amount, metavar="COST", help="for each week of production")
    lacking.add_argument("--holding-cost", type=amount, metavar="COST", help="for each unit in stock, a week")
    service = lacking.add_mutually_exclusive_group()
    service.add_argument("--shortage-cost", type=amount, metavar="COST", help="for each unit of backlog, a week")
    service.add_argument("--fill-rate", type=share, metavar="SHARE", help="a service target, such as 98%%")
    lacking.add_argument("--capacity", type=amount, metavar="UNITS", help="a week, of one line that makes everything")
    lacking.add_argument("--distribution", choices=get_args(Distribution), help="of demand")
    lacking.add_argument("--unmet", choices=get_args(Unmet), help="whether customers wait; default: backlog")
    lacking.add_argument("--shelf-life", type=between(1, MAX_SHELF_LIFE), metavar="N", help="in weeks")
    answers = parser.add_argument_group("what a sheet leaves open")
    answers.add_argument(
        "--layout", "--answers", dest="answers", type=Path, metavar="F", help="a layout's file, as the portal saves it"
    )
    answers.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    answers.add_argument("--header-row", type=between(1, 10**7), metavar="N", help="the row of column names")
    answers.add_argument(
        "--column",
        dest="columns",
        type=_role,
        action="append",
        metavar="NAME=ROLE",
        help="what a column holds, such as Menge=quantity or C=ignore; may be repeated",
    )
    answers.add_argument(
        "--value",
        dest="values",
        type=_pair,
        action="append",
        metavar="WORD=MEANING",
        help="what a status or document type means, such as Quote=skip; may be repeated",
    )
    answers.add_argument("--fiscal-start", type=date.fromisoformat, metavar="DATE", help="the fiscal year's first day")
    answers.add_argument("--figures", metavar="RANGE", help="the cells to read, such as C4:N20, or C4: to the end")
    answers.add_argument("--names", metavar="COLUMN|ROW", help="with --figures: where the names are, such as A")
    answers.add_argument("--periods", metavar="COLUMN|ROW", help="with --figures: where the periods are, such as 3")
    answers.add_argument("--today", type=date.fromisoformat, metavar="DATE", help="tells the past from the future")
    answers.add_argument("--year", type=between(1900, 2200), help="the year of the first period")
    answers.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as cp1250")
    answers.add_argument("--only", metavar="KIND", help="the version or kind of row to read, or * for all of them")
    answers.add_argument("--parent", metavar="SKU", help="the product of a bill that does not name it")
    answers.add_argument("--line", metavar="NAME", help="the line of changeovers that do not name it")
    answers.add_argument(
        "--working-days",
        type=between(1, 7),
        metavar="N",
        help="in a week from Monday; 5 for lead times in working days, else 7",
    )
    for option, meaning in _MEANINGS.items():
        answers.add_argument(_flag(option), choices=list(CHOICES[option]), help=meaning)
    tools = parser.add_argument_group("tools for any table", "Those that take a name may be repeated.")
    for option, (metavar, meaning) in _PAIRS.items():
        tools.add_argument(_flag(option), dest=option, type=_pair, action="append", metavar=metavar, help=meaning)
    tools.add_argument("--fill-down", action="append", metavar="COLUMN", help="give its blanks the cell above")
    tools.add_argument("--multiply", type=amount, metavar="N", help="multiply the quantities by a number")
    tools.add_argument("--divide", type=amount, metavar="N", help="divide the quantities by a number")
    parser.set_defaults(agreed=None)


def is_problem_file(arguments: argparse.Namespace, content: bytes) -> bool:
    return arguments.file.lower().endswith(".json") or _JSON.match(content) is not None


def load_problem(arguments: argparse.Namespace, content: bytes) -> Problem:
    """The problem in a problem file, or the one that a sheet and the options make."""
    if is_problem_file(arguments, content):
        if given := [_flag(name) for name in _SHEET_ONLY if getattr(arguments, name) is not None]:
            raise InputError(f"{', '.join(given)}: only for a spreadsheet, and {arguments.file} is a problem file")
        return _finished(Problem.from_json(content), arguments)
    with _naming_options():
        forecast = read_forecast(content, options_of(arguments))
    _report(forecast)
    return problem_from(forecast, arguments)


def load_history(arguments: argparse.Namespace, content: bytes) -> History:
    with _naming_options():
        history = read_history(content, options_of(arguments))
    _report(history)
    return history


def load_records(arguments: argparse.Namespace, content: bytes, kind: RecordKind[Record]) -> Records[Record]:
    with _naming_options():
        reading = read_records(content, kind, options_of(arguments))
    tell(f"Read {len(reading.records):,} record{'s' * (len(reading.records) != 1)} as {kind.title.lower()}.")
    for record in reading.records[:_SENTENCES]:
        if isinstance(record, ComponentRecord):
            tell(sentence_of(record, reading.units.get(record.component, "")))
    _tell_all(reading)
    return reading


def problem_from(forecast: Forecast, arguments: argparse.Namespace) -> Problem:
    terms = {name: value for name in _TERMS if (value := getattr(arguments, name)) is not None}
    findings = Findings(Options())
    with _naming_options():
        problem = build_problem(forecast, Defaults(terms, arguments.uncertainty, arguments.capacity), findings)
    for note in findings.notes:
        tell(note)
    return _finished(problem, arguments)


def _reserve(text: str) -> float | str:
    return text if text == "auto" else share(text)


def _pair(text: str) -> tuple[str, str]:
    word, _equals, meaning = text.rpartition("=")
    if not word:
        raise argparse.ArgumentTypeError("write WORD=MEANING")
    return word, meaning


def _role(text: str) -> tuple[str, str]:
    name, _equals, role = text.rpartition("=")
    roles = dict.fromkeys(chain(ROLES, *ROLES_FOR.values()))
    if not name or role not in roles:
        raise argparse.ArgumentTypeError(
            f"write NAME=ROLE, with a column's header or letter and one of {', '.join(roles)}"
        )
    return name, role


def _flag(option: str) -> str:
    return _FLAGS.get(option, "--" + option.replace("_", "-"))


def content_of(arguments: argparse.Namespace) -> bytes:
    check_writable(arguments.output)
    if arguments.file == "-":
        content = sys.stdin.buffer.read(_MAX_PROBLEM_BYTES + 1)
    else:
        path = Path(arguments.file)
        with path.open("rb") as file:
            content = file.read(_MAX_PROBLEM_BYTES + 1)
        if arguments.output and arguments.output.exists() and arguments.output.samefile(path):
            raise InputError("--output would overwrite the file that is read")
    if len(content) > _MAX_PROBLEM_BYTES:
        raise InputError(f"the file is larger than {_MAX_PROBLEM_BYTES // 2**20} MB")
    return content


def layout_text(arguments: argparse.Namespace) -> bytes:
    if not arguments.answers:
        return b"{}"
    with arguments.answers.open("rb") as file:
        return bytes(file.read(MAX_ANSWER_BYTES + 1))


def options_of(arguments: argparse.Namespace) -> Options:
    """A flag counts for more than the layout's file."""
    saved = from_json(layout_text(arguments))
    given = {name: value for name in ANSWERS if (value := getattr(arguments, name)) is not None}
    for name in ("columns", "values", "units", "packs", "matches"):
        given[name] = {**getattr(saved, name), **dict(given.get(name, ()))}
    kept = defaultdict(list)
    for column, value in given.get("keep", ()):
        kept[column].append(value)
    return from_dict(to_dict(saved) | given | {"keep": {**saved.keep, **kept}})


def _finished(problem: Problem, arguments: argparse.Namespace) -> Problem:
    """With the settings from the flags, and screened before any time is spent on it."""
    for warning in screen(problem):
        tell(f"Warning: {warning}")
    given = {
        name: value for name in ("execution", "capacity_reserve") if (value := getattr(arguments, name)) is not None
    }
    return Problem.from_dict(problem.to_dict() | given) if given else problem


def _report(demand: Forecast | History) -> None:
    products, periods = demand.quantity.shape
    size = f"{products:,} product{'s' * (products != 1)} and {periods} {demand.period}{'s' * (periods != 1)}"
    tell(f"Read {size}, with a total of {round(demand.total, 2):,.15g}.")
    _tell_all(demand)


def _tell_all(reading: Reading) -> None:
    for note in reading.notes:
        tell(note)
    for warning in [*reading.warnings, *(remark.text for remark in reading.layout.remarks)]:
        tell(f"Warning: {warning}")
    if hint := _other_ways(reading.layout):
        tell(hint)


def _other_ways(layout: Layout) -> str:
    options = layout.decided | ({"values"} if layout.places else set())
    if any(column.role == "ignore" for column in layout.columns) and layout.remarks:
        options.add("columns")
    return f"To have it read otherwise, see {', '.join(sorted(map(_flag, options)))}." if options else ""


@contextmanager
def _naming_options() -> Iterator[None]:
    try:
        yield
    except SheetError as error:
        faults = [_with_hint(fault) if isinstance(fault, Question) else fault for fault in error.faults]
        if "header_row" in error.layout.decided:
            faults.append(Fault(f"  The headers were taken from row {error.layout.header_row}; see --header-row."))
        raise InputError(faults) from None


def _with_hint(question: Question) -> Fault:
    flag = _flag(question.option)
    suffix = f"={question.role}" if question.role else ""
    prefix = f"{question.about}=" if question.about else ""
    hints = [f"  {flag} {shlex.quote(prefix + value + suffix)}  ({label})" for value, label in question.choices.items()]
    example = shlex.quote(f"{prefix}N") if prefix else _EXAMPLES.get(question.option, "N")
    return Fault("\n".join([question.message, *(hints or [f"  Give {flag} {example}."])]), place=question.place)
