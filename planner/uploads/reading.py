"""Runs the reader on an upload, and tells what kind of table a file holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta

from planner.common.weeks import this_monday
from planner.sheets import reader
from planner.sheets.options import Options, Question, SheetError
from planner.sheets.results import History, Layout, Reading
from planner.sheets.values import words
from planner.sheets.values.dates import add_months
from planner.sheets.values.vocabulary import PERIOD_ROLES, guess_role, mentions
from planner.uploads.models import Kind, Upload
from planner.uploads.sealing import sealed, unsealed
from solvers.formats.errors import Fault

# Reading without corrections. A product is stored with its interest rate and storage cost apart.
PLAIN = Options(holding_parts=True)
_GLANCE = 100_000
_READERS: dict[str, Callable[[bytes, Options], Reading]] = {
    Kind.FORECAST: reader.read_forecast,
    Kind.HISTORY: reader.read_history,
    Kind.PRODUCTS: reader.read_products,
    Kind.LINES: reader.read_lines,
}


@dataclass(frozen=True)
class Outcome:
    """Either a `reading`, or the faults and questions that stand in its way."""

    layout: Layout
    reading: Reading | None = None
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


def read(upload: Upload, kind: str, options: Options) -> Outcome:
    """A large file takes seconds to read, so the last outcome is kept."""
    request = f"{kind} {options!r}"
    outcome = unsealed(bytes(upload.last_read), request)
    if not isinstance(outcome, Outcome):
        outcome = _run(kind, bytes(upload.content), options)
        upload.last_read = sealed(outcome, request)
        Upload.objects.filter(pk=upload.pk, result="").update(last_read=upload.last_read)
    return outcome


def _run(kind: str, content: bytes, options: Options) -> Outcome:
    try:
        reading = _READERS[kind](content, options)
    except SheetError as error:
        faults = [fault for fault in error.faults if not isinstance(fault, Question)]
        return Outcome(error.layout, None, faults, error.questions)
    return Outcome(reading.layout, reading)


def _first_look(upload: Upload) -> Outcome:
    """Of a long text file the two ends are enough. Any other is read as its likeliest kind, to read it only once."""
    content = bytes(upload.content)
    head, tail = content[:_GLANCE].rpartition(b"\n")[0], content[-_GLANCE:].partition(b"\n")[2]
    if len(content) > 4 * _GLANCE and head and b"\0" not in head and not head.lstrip().startswith(b"<"):
        return _run(Kind.HISTORY, head + b"\n" + tail, PLAIN)
    return read(upload, Kind.FORECAST if mentions(upload.name, words.FORECAST) else Kind.HISTORY, PLAIN)


def guess_kind(upload: Upload) -> str:
    """From the columns, then from names, then from whether the dates are past. The preview lets the user change it."""
    outcome = _first_look(upload)
    layout = outcome.layout
    roles = {column.role for column in layout.columns}
    if "resource" in roles and "sku" not in roles:
        return Kind.LINES
    if "sku" in roles and roles.isdisjoint({"quantity", *PERIOD_ROLES}):
        return Kind.PRODUCTS
    headers = [column.header for column in layout.columns]
    if any((guess := guess_role(header)) and guess.role in ("sd", "uncertainty") for header in headers):
        return Kind.FORECAST
    names = " ".join([upload.name, layout.sheet, *[c.header for c in layout.columns if c.role == "quantity"][:1]])
    if mentions(names, words.FORECAST):
        return Kind.FORECAST
    if isinstance(history := outcome.reading, History) and history.start:
        last = history.quantity.shape[1] - 1
        begun = add_months(history.start, last) if history.period == "month" else history.start + timedelta(weeks=last)
        return Kind.HISTORY if begun <= this_monday() else Kind.FORECAST
    return Kind.HISTORY if mentions(names, words.HISTORY) else Kind.FORECAST
