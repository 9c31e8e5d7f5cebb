"""Remembers how a file was read, for the next file that looks like it."""

import hashlib
import re
from collections import Counter
from typing import Any

from planner.sheets.results import Layout
from planner.sheets.values.vocabulary import FIGURE_ROLES
from planner.uploads.corrections import start_over
from planner.uploads.forms import ANSWERS, PreviewForm
from planner.uploads.models import Mapping, Upload
from planner.uploads.reading import PLAIN, Outcome, guess_kind, read

_LAYOUT = ("sheet", "header_row")
# A year, a first week and a gap belong to one file, and would be wrong for the next.
_ANSWERS = tuple(option for option in ANSWERS if option != "gaps")


def read_upload(upload: Upload) -> Outcome:
    """The first reading as a kind applies what is remembered, unless the user has already made corrections."""
    if upload.fingerprint:
        return _read(upload)
    upload.kind = upload.kind or guess_kind(upload)
    outcome = read(upload, upload.kind, PLAIN)
    upload.fingerprint = _fingerprint(outcome.layout)
    mappings = Mapping.objects.filter(plant_id=upload.plant_id, fingerprint=upload.fingerprint, kind=upload.kind)
    if PreviewForm(upload).options() != PLAIN:
        outcome = _read(upload)
    elif mapping := mappings.first():
        outcome = _recall(upload, mapping, outcome)
    upload.save(update_fields=["kind", "fingerprint", "entries", "columns", "recalled"])
    return outcome


def remember(upload: Upload, layout: Layout) -> None:
    keys = _column_keys(layout)
    entries = {name: text for name in (*_LAYOUT, *_ANSWERS) if (text := upload.entries.get(name))}
    columns = {keys[letter]: role for letter, role in upload.columns.items() if letter in keys}
    look: dict[str, Any] = {"plant_id": upload.plant_id, "kind": upload.kind, "fingerprint": upload.fingerprint}
    if entries or columns:
        Mapping.objects.update_or_create({"entries": entries, "columns": columns, "corner": _corner(layout)}, **look)
    else:
        Mapping.objects.filter(**look).delete()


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
    if columns := {letter: mapping.columns[key] for letter, key in keys.items() if key in mapping.columns}:
        outcome = retry({}, columns)
    while answers := {
        question.option: answer
        for question in outcome.questions
        if (answer := mapping.entries.get(question.option)) in question.choices
        and question.option not in upload.entries
    }:
        outcome = retry(answers, {})
    return outcome


def _fingerprint(layout: Layout) -> str:
    """The headers but for the periods and any digits, which move on from one export to the next."""
    figures = sum(column.role in FIGURE_ROLES for column in layout.columns)
    headers = [column.header for column in layout.columns if figures < 2 or column.role not in FIGURE_ROLES]
    names = {re.sub(r"\d", "", name).casefold() for name in headers or layout.sheets}
    return hashlib.sha256(repr(sorted(names)).encode()).hexdigest()


def _corner(layout: Layout) -> str:
    return "".join(re.sub(r"\d", "", column.header) for column in layout.columns[:1])[:200]


def _column_keys(layout: Layout) -> dict[str, str]:
    """By letter, what finds the column again after others were added: its header, if that is its alone."""
    counts = Counter(column.header for column in layout.columns)
    return {
        column.letter: f"={column.header}" if column.header and counts[column.header] == 1 else f"@{column.letter}"
        for column in layout.columns
    }
