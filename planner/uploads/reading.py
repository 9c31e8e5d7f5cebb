"""Runs the reader on an upload, and tells what kind of table a file holds."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

from planner.catalog.models import CatalogItem, Line, Product
from planner.facts.calendar import planning_week, today_in
from planner.facts.models import CustomerOrder
from planner.sheets import reader
from planner.sheets.besides import read_besides
from planner.sheets.kinds import tell_kind
from planner.sheets.options import Options, Question, SheetError
from planner.sheets.records.kinds import RECORD_KINDS
from planner.sheets.records.settling import Spell
from planner.sheets.results import History, Layout, Reading, Records
from planner.sheets.values import words
from planner.sheets.values.vocabulary import mentions
from planner.uploads.models import Kind, Upload
from planner.uploads.sealing import sealed, unsealed
from solvers.formats.errors import Fault

# Reading without corrections. A product is stored with its interest rate and storage cost apart.
PLAIN = Options(holding_parts=True)
_REHEARSED = timedelta(weeks=2)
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
    # A digest of the day and the stored names with which it was read.
    plant_state: str = ""
    # The promotions and stock-outs that stand in a history's further columns.
    besides: Sequence[Records[Spell]] = ()


def read(upload: Upload, kind: str, options: Options) -> Outcome:
    """A large file takes seconds to read, so the last outcome is kept."""
    request = f"{kind} {options!r}"
    options = _for_plant(upload, options)
    plant_state = hashlib.sha256(repr(options).encode()).hexdigest()
    outcome = unsealed(bytes(upload.last_read), request)
    if not isinstance(outcome, Outcome) or outcome.plant_state != plant_state:
        outcome = replace(_run(kind, bytes(upload.content), options), plant_state=plant_state)
        upload.last_read = sealed(outcome, request)
        Upload.objects.filter(pk=upload.pk, result="").update(last_read=upload.last_read)
    return outcome


def _for_plant(upload: Upload, options: Options) -> Options:
    """With the plant's day and names, so that a download comes back as it went, however odd its names are."""
    plant = upload.plant
    stored = (
        CatalogItem.objects.filter(catalog=upload.catalog_id)
        if upload.catalog_id
        else Product.objects.filter(plant=plant)
    )
    products = list(stored.values_list("sku", "name"))
    lines = list(Line.objects.filter(plant=plant).values_list("name", "unit"))
    texts = {text for _name, text in products + lines}
    if upload.kind == Kind.ORDERS:
        texts.update(*CustomerOrder.objects.filter(plant=plant).values_list("number", "customer"))
    known = sorted(name for name, _text in products + lines)
    today = today_in(planning_week(plant))
    return replace(options, known=tuple(known), spellings=tuple(sorted(texts - {""})), today=today)


def _run(kind: str, content: bytes, options: Options) -> Outcome:
    try:
        if kind in RECORD_KINDS:
            reading: Reading = reader.read_records(content, RECORD_KINDS[kind], options)
        else:
            reading = _READERS[kind](content, options)
    except SheetError as error:
        faults = [fault for fault in error.faults if not isinstance(fault, Question)]
        return Outcome(error.layout, None, faults, error.questions)
    besides = read_besides(content, reading, options) if isinstance(reading, History) else ()
    return Outcome(reading.layout, reading, besides=besides)


def likely_kinds(upload: Upload) -> list[str]:
    """The likeliest first. The preview lets the user choose another."""
    today = today_in(planning_week(upload.plant))
    told = tell_kind(bytes(upload.content), upload.name, replace(PLAIN, today=today)).kinds
    if told == (Kind.FORECAST,) and mentions(upload.name, words.HISTORY):
        # Somebody who tries the routine out brings the sales of weeks that have not yet come.
        told = tell_kind(bytes(upload.content), upload.name, replace(PLAIN, today=today + _REHEARSED)).kinds
    return [kind for kind in told if kind in Kind.values] or [Kind.HISTORY]
