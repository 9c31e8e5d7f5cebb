"""Runs the reader on an upload. A large file takes seconds to read, so the last outcome is kept."""

import hashlib

from planner.imports.reading import Outcome, for_plant, run_reader
from planner.sheets.options import Options
from planner.uploads.models import Upload
from planner.uploads.sealing import sealed, unsealed


def read(upload: Upload, options: Options) -> Outcome:
    options = for_plant(upload.plant, upload.kind, options, upload.catalog_id)
    request = hashlib.sha256(f"{upload.kind} {options!r}".encode(errors="replace")).hexdigest()
    outcome = unsealed(bytes(upload.last_read), request)
    if not isinstance(outcome, Outcome):
        outcome = run_reader(upload.kind, bytes(upload.file.content), options)
        upload.last_read = sealed(outcome, request)
        Upload.objects.filter(pk=upload.pk, result="").update(last_read=upload.last_read)
    return outcome
