"""Remembers how a file was read, for the next file that looks like it."""

import hashlib
import re
from collections import Counter
from dataclasses import replace

from django.db.models import QuerySet

from planner.demand.models import Forecast, History
from planner.demand.working import running_history
from planner.facts.baseline import baseline_of
from planner.imports.storing.demand import forecast_to_renew
from planner.sheets.answers import to_json
from planner.sheets.options import Question
from planner.sheets.results import Layout
from planner.sheets.values.vocabulary import FIGURE_ROLES
from planner.uploads.corrections import start_over
from planner.uploads.forms import ANSWERS, ANSWERS_FILE, ONE_CUSTOMER, POINTING, TARGETS, VALUE_PREFIX, PreviewForm
from planner.uploads.models import Kind, Mapping, Upload
from planner.uploads.reading import PLAIN, Outcome, likely_kinds, read

_LAYOUT = ("sheet", "header_row", *POINTING)
# A correction that no question asks for, and that holds for every file of its look.
_STANDING = "week_dates"
_WARNED = "warned"
_REPLACES = "replaces"
# An entry that marks a file which could be of several kinds, and so is never stored without its preview.
_IN_DOUBT = "in_doubt"
# A year, a first week, a gap and the last periods belong to one file, and would be wrong for the next.
_ANSWERS = tuple(option for option in ANSWERS if option not in ("gaps", "last_periods"))


def read_upload(upload: Upload) -> Outcome:
    """The first reading as a kind applies what is remembered, unless the user has already made corrections."""
    if upload.fingerprint:
        return _read(upload)
    if not upload.kind:
        _choose_kind(upload)
    outcome = read(upload, upload.kind, PLAIN)
    upload.fingerprint = _fingerprint(outcome.layout)
    mapping = _mappings(upload).first()
    if PreviewForm(upload).options() != PLAIN:
        outcome = _read(upload)
    elif mapping:
        outcome = _recall(upload, mapping, outcome)
    if mapping and mapping.entries.get(_REPLACES) == ONE_CUSTOMER:
        upload.entries.setdefault(_REPLACES, ONE_CUSTOMER)
    if "into" not in upload.entries and (target := _usual_target(upload)):
        upload.entries["into"] = str(target.pk)
    upload.save(update_fields=["kind", "guess", "fingerprint", "entries", "columns", "recalled"])
    return outcome


def is_known(upload: Upload, layout: Layout) -> bool:
    """Whether a file of its look was imported before, and it has just been read as then, with no new warning."""
    mapping = _mappings(upload).first()
    if mapping is None or _IN_DOUBT in upload.entries:
        return False
    if not set(layout.warnings) <= set(mapping.entries.get(_WARNED, ())):
        return False
    return upload.recalled or not any(name in mapping.entries for name in _LAYOUT)


def remember(upload: Upload, layout: Layout) -> None:
    if ANSWERS_FILE in upload.entries:
        return
    keys = _column_keys(layout)
    names = (*_LAYOUT, *_ANSWERS, _REPLACES)
    entries = {name: text for name, text in upload.entries.items() if name in names or name.startswith(VALUE_PREFIX)}
    # A word that this file lacks may be in the next one again.
    earlier = mapping.entries if (mapping := _mappings(upload).first()) else {}
    entries = {name: text for name, text in earlier.items() if name.startswith(VALUE_PREFIX)} | entries
    kept = {
        "entries": {name: text for name, text in (entries | {_WARNED: layout.warnings}).items() if text},
        "columns": {keys.get(column, column): role for column, role in upload.columns.items()},
        "corner": _corner(layout),
    }
    if upload.guess:
        Mapping.objects.filter(plant_id=upload.plant_id, guess=upload.guess).update(guess="")
        kept["guess"] = upload.guess
    Mapping.objects.update_or_create(kept, plant_id=upload.plant_id, kind=upload.kind, fingerprint=upload.fingerprint)


def answers_file(upload: Upload, layout: Layout) -> str:
    """For the command line and the API. A column goes by its header where it can, as that outlasts a new column."""
    options = PreviewForm(upload).options()
    headers = {f"@{letter}": key[1:] for letter, key in _column_keys(layout).items() if key.startswith("=")}
    return to_json(replace(options, columns={headers.get(name, name): x for name, x in options.columns.items()}))


def _mappings(upload: Upload) -> QuerySet[Mapping]:
    return Mapping.objects.filter(plant_id=upload.plant_id, kind=upload.kind, fingerprint=upload.fingerprint)


def _choose_kind(upload: Upload) -> None:
    """As the last file of its name and look was saved, or else as what it most likely is."""
    kinds = likely_kinds(upload)
    look = _fingerprint(read(upload, kinds[0], PLAIN).layout)
    upload.guess = _digest([str(kinds[0]), look, re.sub(r"\d", "", upload.name).casefold()])
    same = Mapping.objects.filter(plant_id=upload.plant_id, guess=upload.guess).first()
    upload.kind = same.kind if same else kinds[0]
    if len(kinds) > 1 and not same:
        upload.entries[_IN_DOUBT] = "yes"


def _usual_target(upload: Upload) -> Forecast | History | None:
    """Once a plan is in force, sales extend the running history and a forecast renews the working one."""
    if upload.kind not in TARGETS:
        return None
    forecast = forecast_to_renew(upload.plant)
    if upload.kind == Kind.FORECAST:
        return forecast
    return running_history(upload.plant) if forecast or baseline_of(upload.plant) else None


def _read(upload: Upload) -> Outcome:
    return read(upload, upload.kind, PreviewForm(upload).options())


def _recall(upload: Upload, mapping: Mapping, outcome: Outcome) -> Outcome:
    """An answer is used only if its question comes up again, so it never overrules what a file makes plain."""

    def retry(entries: dict[str, str], columns: dict[str, str]) -> Outcome:
        upload.entries |= entries
        upload.columns |= columns
        upload.recalled = True
        return _read(upload)

    place = {name: mapping.entries[name] for name in _LAYOUT if name in mapping.entries}
    if place:
        moved = retry(place, {})
        if _corner(moved.layout) != mapping.corner or not moved.layout.columns:
            start_over(upload)
            return outcome
        outcome = moved
    keys = _column_keys(outcome.layout)
    columns = {letter: mapping.columns[key] for letter, key in keys.items() if key in mapping.columns}
    # Those on another sheet, or all of them at once.
    columns |= {key: role for key, role in mapping.columns.items() if key == "*" or re.match(r"[^=@].*!", key)}
    standing = {name: text for name, text in mapping.entries.items() if name == _STANDING}
    if columns or standing:
        outcome = retry(standing, columns)
    while answers := {
        name: mapping.entries[name]
        for name, question in ((_entry_of(question), question) for question in outcome.questions)
        if mapping.entries.get(name) in question.choices and name not in upload.entries
    }:
        outcome = retry(answers, {})
    return outcome


def _entry_of(question: Question) -> str:
    return VALUE_PREFIX + question.about if question.option == "values" else question.option


def _fingerprint(layout: Layout) -> str:
    """The headers but for the periods and any digits, which move on from one export to the next."""
    figures = sum(column.role in FIGURE_ROLES for column in layout.columns)
    headers = [column.header for column in layout.columns if figures < 2 or column.role not in FIGURE_ROLES]
    names = {re.sub(r"\d", "", name).casefold() for name in headers or layout.sheets}
    return _digest(sorted(names))


def _digest(texts: list[str]) -> str:
    return hashlib.sha256(repr(texts).encode()).hexdigest()


def _corner(layout: Layout) -> str:
    return "".join(re.sub(r"\d", "", column.header) for column in layout.columns[:1])[:200]


def _column_keys(layout: Layout) -> dict[str, str]:
    """By letter, what finds the column again after others were added: its header, if that is its alone."""
    counts = Counter(column.header for column in layout.columns)
    return {
        column.letter: f"={column.header}" if column.header and counts[column.header] == 1 else f"@{column.letter}"
        for column in layout.columns
    }
