"""Reads a file into batches with no page: for the API, a watched folder, and whatever else nobody looks at."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from django.db import transaction

from planner.demand.models import Forecast, History
from planner.demand.working import running_history, working_forecast
from planner.facts.baseline import baseline_of
from planner.imports.batch import Batch
from planner.imports.entry import NeedsALook, Stop, store
from planner.imports.layouts import confirm, news_in, read_as_confirmed
from planner.imports.models import Kind, Layout
from planner.imports.reading import PLAIN, Outcome, for_plant, run_reader
from planner.imports.recognising import LEFT_OUT, Recognition, Sheet
from planner.imports.report import Report
from planner.imports.storing.whole import lacks_dates
from planner.plants.models import Plant
from planner.sheets.answers import from_json
from planner.sheets.files.cells import text_of
from planner.sheets.options import Options
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message, printable
from solvers.formats.text import gettext_noop as _

USUAL_UNCERTAINTY = 0.25
TARGETS: dict[str, type[Forecast | History]] = {Kind.FORECAST: Forecast, Kind.HISTORY: History}


def read_file(plant: Plant, name: str, content: bytes) -> list[Batch]:
    """A batch for each sheet, by the plant's confirmed layouts. It writes nothing.

    Raises `NeedsALook` for a new layout, a question or a new warning, and `InputError` for a fault.
    """
    main, *others = sheets = Recognition(plant, content, name).sheets()
    if not all(sheet.is_known for sheet in sheets):
        template = _("“{name}” has a layout that nobody has confirmed yet. Upload it once by hand.")
        raise NeedsALook(Message(template, name=name))
    batches = []
    for sheet in _to_read(main, others):
        _options, outcome = _read(plant, sheet, content)
        assert sheet.layout is not None
        if news := news_in(sheet.layout, outcome):
            raise NeedsALook(map(Fault, news))
        batches.append(_batch(plant, sheet, outcome, name))
    return batches


@dataclass(frozen=True)
class FileOrder:
    """A file that a program sends. If it says the `kind`, no layout is needed, and `answers` may hold a layout's JSON.

    If it `confirms`, the way in which the file is read becomes its layout. If it `accepts`, a tenfold change is stored.
    """

    name: str
    content: bytes
    kind: str = ""
    answers: str = ""
    confirms: bool = False
    accepts: bool = False


def store_file(plant: Plant, order: FileOrder) -> list[Report]:
    """Raises as `read_file` and `store` do. With a kind, a warning only goes into the report."""
    stop = Stop.AT_FAULTS if order.accepts else Stop.AT_ALARMS
    name = text_of(printable(order.name))
    if not order.kind:
        return store(plant, read_file(plant, name, order.content), name, stop=stop)
    recognition = Recognition(plant, order.content, name)
    main, *others = recognition.sheets(order.kind)
    if order.answers:
        main, others = Sheet("", order.kind, from_json(order.answers, PLAIN)), []
    reads = [(sheet, *_read(plant, sheet, order.content)) for sheet in _to_read(main, others)]
    with transaction.atomic():
        reports = store(
            plant, [_batch(plant, sheet, outcome, name) for sheet, _options, outcome in reads], name, stop=stop
        )
        for (sheet, options, outcome), report in zip(reads, reports, strict=True):
            report.warnings += [remark.text for remark in outcome.layout.remarks]
            if order.confirms and (look := recognition.look_as_read(options, outcome.layout)):
                confirm(plant, sheet.kind, look, options, outcome, name, target=report.record_id)
    return reports


def without_sheets(options: Options, kinds: dict[str, str]) -> Options:
    """For a main sheet, whose reader must leave alone the sheets that have a kind of their own or are left out."""
    return replace(options, values={**options.values, **{name: LEFT_OUT for name, kind in kinds.items() if kind}})


def usual_target(plant: Plant, kind: str, layout: Layout | None, name: str | None) -> int | None:
    """The id of the forecast or history that a file updates, unless its user says otherwise.

    Once a plan is in force, that is the running one. Until then it is the one of the file's `name`, or the one that the
    last file of its `layout` went into.
    """
    if kind not in TARGETS:
        return None
    if is_running(plant) and (running := (working_forecast if kind == Kind.FORECAST else running_history)(plant)):
        return running.pk
    if name is None:
        return None
    open_to_change = Forecast.objects.filter(kept=False) if kind == Kind.FORECAST else History.objects.all()
    stored = open_to_change.filter(plant=plant).values_list("pk", flat=True)
    last = stored.filter(pk=layout.target).first() if layout and layout.target else None
    return stored.filter(name=PurePath(name).stem).first() or last


def is_running(plant: Plant) -> bool:
    return bool(working_forecast(plant) or baseline_of(plant))


def _to_read(main: Sheet, others: list[Sheet]) -> list[Sheet]:
    others = [sheet for sheet in others if sheet.name != main.name]
    options = without_sheets(main.options, {sheet.name: sheet.kind for sheet in others})
    return [replace(main, options=options), *(sheet for sheet in others if sheet.kind in Kind.values)]


def _read(plant: Plant, sheet: Sheet, content: bytes) -> tuple[Options, Outcome]:
    def read(options: Options) -> Outcome:
        return run_reader(sheet.kind, content, for_plant(plant, sheet.kind, options))

    if sheet.layout:
        options, outcome = read_as_confirmed(sheet.layout, sheet.options, read)
    else:
        options, outcome = sheet.options, read(sheet.options)
    if outcome.reading is None:
        asked = [Fault(question.message, place=question.place) for question in outcome.questions]
        raise (InputError if outcome.faults else NeedsALook)([*outcome.faults, *asked])
    if lacks_dates(outcome.reading):
        raise NeedsALook(_("The weeks in the file have numbers but no dates, so it needs the year of its first week."))
    return options, outcome


def _batch(plant: Plant, sheet: Sheet, outcome: Outcome, name: str) -> Batch:
    assert outcome.reading is not None
    is_partial = sheet.layout is not None and sheet.layout.is_partial
    return Batch(
        data=outcome.reading,
        events=outcome.events,
        name=PurePath(name).stem,
        running=is_running(plant),
        into=usual_target(plant, sheet.kind, sheet.layout, name),
        uncertainty=USUAL_UNCERTAINTY,
        whole=False if is_partial else None,
    )
