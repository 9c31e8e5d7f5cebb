"""Takes what was posted from a preview into its upload."""

import hashlib
import json
import re

from django.http import QueryDict

from planner.sheets.files.cells import index_of, letter_of
from planner.sheets.reader import ROLES_FOR
from planner.uploads.forms import CAPACITY_PREFIX, POINTING, TARGETS, VALUE_PREFIX, PreviewForm
from planner.uploads.models import Kind, Upload
from solvers.formats.text import printable

_MOST_COLUMNS = 20_000
# These say what to call the result or what the file lacks, so they outlast a change in how it is read.
_LASTING = ("name", "uncertainty")
# Their boxes are filled in before the user touches them, and take effect as they stand when Save is pressed.
_AT_SAVING = ("day", "replaces")
_LONGEST_ENTRY = 250
_MOST_ENTRIES = 2000
# A letter, a letter on another sheet, or all of them.
_COLUMN = re.compile(r"@?([A-Z]{1,4})|(.{1,100}!@?[A-Z]{1,4}|\*)")


def correct(upload: Upload, posted: QueryDict) -> None:
    """A field that shows a decision of the reader has a twin, `was_NAME`, and counts only where the two differ."""

    def changed(name: str) -> bool:
        return name in posted and posted[name] != posted.get(f"was_{name}")

    names = [*PreviewForm(upload).fields, *(name for name in posted if name.startswith(CAPACITY_PREFIX))]
    entered = {printable(name)[:40]: printable(str(posted[name]))[:_LONGEST_ENTRY] for name in names if changed(name)}
    upload.entries |= entered
    kind = posted.get("kind", upload.kind)
    if kind != upload.kind and kind in Kind.values and upload.catalog_id is None:
        if {kind, upload.kind} != set(TARGETS):
            start_over(upload)
        upload.entries = {name: text for name, text in upload.entries.items() if name not in ("into", "start", "weeks")}
        upload.kind = kind
        upload.fingerprint = ""
    elif "sheet" in entered:
        start_over(upload)
        upload.entries["sheet"] = entered["sheet"]
    elif "header_row" in entered or not entered.keys().isdisjoint(POINTING):
        upload.columns = {}
    else:
        for name, value in posted.items():
            if changed(name):
                upload.columns |= _roles(name, printable(str(value)), upload.kind)
            if re.fullmatch(r"value_\d+", name) and len(upload.entries) < _MOST_ENTRIES:
                word, _equals, meaning = printable(str(value)).rpartition("=")
                upload.entries[VALUE_PREFIX + word[:_LONGEST_ENTRY]] = meaning[:_LONGEST_ENTRY]


def start_over(upload: Upload) -> None:
    upload.entries = {name: text for name, text in upload.entries.items() if name in (*_LASTING, "into")}
    upload.columns = {}
    upload.recalled = False


def digest(upload: Upload) -> str:
    """Changes with whatever changes the figures, so that nothing is saved that was not shown."""
    entries = {
        name: text
        for name, text in upload.entries.items()
        if text and name not in (*_LASTING, *_AT_SAVING) and not name.startswith(CAPACITY_PREFIX)
    }
    return hashlib.sha256(json.dumps([upload.kind, entries, upload.columns], sort_keys=True).encode()).hexdigest()


def _roles(name: str, value: str, kind: str) -> dict[str, str]:
    """`role_B_D=ignore` comes from the table of columns, and `column_sku=B` or `column_0=B=sku` from an answer."""
    if (run := re.fullmatch("role_([A-Z]{1,4})_([A-Z]{1,4})", name)) and value in ROLES_FOR[kind]:
        first, last = (index_of(letter) for letter in run.groups())
        return {letter_of(index): value for index in range(first, min(last + 1, first + _MOST_COLUMNS))}
    role = name.removeprefix("column_")
    if role.isdigit():
        value, _equals, role = value.rpartition("=")
    column = _COLUMN.fullmatch(value)
    return {column[1] or column[2]: role} if name.startswith("column_") and column and role in ROLES_FOR[kind] else {}
