"""Takes what was posted from a preview into its upload."""

import hashlib
import json
import re
from collections.abc import Iterable
from itertools import chain

from django.core.exceptions import ValidationError
from django.http import QueryDict

from planner.common.fields import NumberField
from planner.imports.files import TARGETS
from planner.imports.models import Kind
from planner.imports.recognising import LEFT_OUT
from planner.sheets.files.cells import index_of, letter_of
from planner.sheets.reader import ROLES_FOR
from planner.uploads.forms import CAPACITY_PREFIX, POINTING, PreviewForm
from planner.uploads.models import Upload
from solvers.formats.text import printable

_MOST_COLUMNS = 20_000
# These say what to call the result or what the file lacks, so they outlast a change in how it is read.
_LASTING = ("name", "uncertainty")
# Their boxes are filled in before the user touches them, and take effect as they stand when Save is pressed.
_AT_SAVING = ("day", "replaces")
_LONGEST_ENTRY = 250
_LONGEST_FIELD_NAME = 1700
_MOST_ANSWERS = 2000
# A letter, a letter on another sheet, or all of them.
_COLUMN = re.compile(r"@?([A-Z]{1,4})|(.{1,100}!@?[A-Z]{1,4}|\*)")
# The fields that answer about one word, product or pack, and the option that each goes into.
_ABOUT_ONE = {"value": "values", "units": "units", "packs": "packs", "match": "matches"}


def correct(upload: Upload, posted: QueryDict) -> None:
    """A field that shows a decision of the reader has a twin, `was_NAME`, and counts only where the two differ."""
    changed = [name for name in posted if posted[name] != posted.get(f"was_{name}")]
    fields = PreviewForm(upload).fields
    names = [name for name in changed if name in fields or name.startswith(CAPACITY_PREFIX)]
    entered = {printable(name)[:_LONGEST_FIELD_NAME]: _text(posted, name) for name in names}
    upload.entries |= entered
    kind = posted.get("kind", upload.kind)
    if kind != upload.kind and kind in Kind.values and upload.catalog_id is None:
        _change_kind(upload, str(kind))
    elif "sheet" in entered:
        start_over(upload)
        upload.entries["sheet"] = upload.sheet or entered["sheet"]
    elif "header_row" in entered or not entered.keys().isdisjoint(POINTING):
        upload.answers = {name: x for name, x in upload.answers.items() if name not in ("columns", "keep", "fill_down")}
    else:
        for name in changed:
            _answer(upload, name, posted)
        if "fills" in posted and (posted.getlist("fill_down") or "fill_down" in upload.answers):
            upload.answers["fill_down"] = sorted(filter(None, map(_column, posted.getlist("fill_down"))))
    for sheet in upload.sheets.defer("content", "last_read"):
        wish = posted.get(f"sheet_{sheet.pk}", sheet.kind)
        if wish != sheet.kind and wish in ("", LEFT_OUT, *Kind.values):
            _change_kind(sheet, str(wish))
            sheet.save(update_fields=Upload.UNDERSTOOD)
            upload.answers.get("values", {}).pop(sheet.sheet, None)


def start_over(upload: Upload) -> None:
    upload.entries = {name: text for name, text in upload.entries.items() if name in (*_LASTING, "into")}
    if upload.sheet:
        upload.entries["sheet"] = upload.sheet
    upload.answers = {}
    upload.layout = None
    upload.is_known = False


def digest(uploads: Iterable[Upload]) -> str:
    """Changes with whatever changes the figures, so that nothing is saved that was not shown."""
    return hashlib.sha256(json.dumps(list(map(_understood, uploads)), sort_keys=True).encode()).hexdigest()


def _understood(upload: Upload) -> list[object]:
    entries = {
        name: text
        for name, text in upload.entries.items()
        if text and name not in (*_LASTING, *_AT_SAVING) and not name.startswith(CAPACITY_PREFIX)
    }
    return [upload.kind, entries, {option: answer for option, answer in upload.answers.items() if answer}]


def _change_kind(upload: Upload, kind: str) -> None:
    if {kind, upload.kind} != set(TARGETS) or upload.layout_id:
        start_over(upload)
    upload.entries = {name: text for name, text in upload.entries.items() if name not in ("into", "start", "weeks")}
    upload.kind = kind
    upload.is_recognised = False


def _text(posted: QueryDict, name: str) -> str:
    return printable(str(posted.get(name, "")))[:_LONGEST_ENTRY]


def _answer(upload: Upload, name: str, posted: QueryDict) -> None:
    """An answer about something holds both, as "word=meaning", or has a twin `about_NAME` that says about what."""
    stem, _mark, number = name.rpartition("_")
    value = printable(str(posted[name]))
    if roles := _roles(name, value, upload.kind):
        upload.answers["columns"] = upload.answers.get("columns", {}) | roles
    elif stem == "keep" and number.isdigit():
        pairs = [printable(each).partition("=") for each in posted.getlist(name)]
        if column := _column(pairs[0][0]):
            kept = upload.answers.setdefault("keep", {})
            # The bill of another product may need the version that was chosen before.
            offered = posted.getlist(f"offered_{name}")
            earlier = [each for each in kept.get(column, []) if each not in offered]
            kept[column] = earlier + [each[:_LONGEST_ENTRY] for _column, _equals, each in pairs]
    elif stem in _ABOUT_ONE and number.isdigit() and value.strip():
        about, _equals, answer = value.rpartition("=")
        if f"about_{name}" in posted:
            about, answer = _text(posted, f"about_{name}"), value.strip()
        answers = upload.answers.setdefault(_ABOUT_ONE[stem], {})
        cleaned = _count(answer) if stem == "packs" else answer[:_LONGEST_ENTRY]
        if cleaned and len(answers) < _MOST_ANSWERS:
            answers[about[:_LONGEST_ENTRY]] = cleaned


def _count(text: str) -> float | None:
    """A wrong one is no answer, so its question stays."""
    try:
        return float(NumberField(least=1e-9, most=1e9).clean(text))
    except ValidationError:
        return None


def _column(text: str) -> str | None:
    found = _COLUMN.fullmatch(text)
    return found and (found[2] or f"@{found[1]}")


def _roles(name: str, value: str, kind: str) -> dict[str, str]:
    """`role_B_D=ignore` comes from the table of columns, and `column_sku=B` or `column_0=B=sku` from an answer."""
    if (run := re.fullmatch("role_([A-Z]{1,4})_([A-Z]{1,4})", name)) and value in ROLES_FOR[kind]:
        first, last = (index_of(letter) for letter in run.groups())
        return {f"@{letter_of(index)}": value for index in range(first, min(last + 1, first + _MOST_COLUMNS))}
    role = name.removeprefix("column_")
    if role.isdigit():
        value, _equals, role = value.rpartition("=")
    column = _column(value)
    # A column of another sheet has the roles of that sheet's kind.
    roles = {*chain(*ROLES_FOR.values())} if "!" in value else ROLES_FOR[kind]
    return {column: role} if name.startswith("column_") and column and role in roles else {}
