"""Reads an upload and its sheets. The first time, their layouts fill in the answers."""

from dataclasses import dataclass
from functools import cache

from planner.common.numbers import typed
from planner.imports.files import TARGETS, is_running, usual_target, without_sheets
from planner.imports.layouts import news_in, read_as_confirmed
from planner.imports.models import Kind
from planner.imports.reading import Outcome
from planner.imports.recognising import Recognition, Sheet
from planner.imports.storing.demand import forecast_to_renew
from planner.sheets.answers import to_dict
from planner.sheets.options import Options
from planner.uploads.forms import ONE_CUSTOMER, PreviewForm
from planner.uploads.models import Upload
from planner.uploads.reading import read


@dataclass(frozen=True)
class Read:
    upload: Upload
    options: Options
    outcome: Outcome


def read_upload(file: Upload) -> list[Read]:
    """The main sheet, and then each other one that has a kind of its own."""

    @cache
    def recognition() -> Recognition:
        return Recognition(file.plant, bytes(file.content), file.name)

    sheets = list(file.sheets.defer("content").order_by("pk"))
    if not file.is_recognised:
        main, *others = recognition().sheets(file.kind)
        if not sheets and file.catalog_id is None:
            sheets = [_new_sheet(file, sheet) for sheet in others]
        _recall(file, main, sheets)
    reads = [_read(file, sheets)]
    for upload in sheets:
        upload.workbook = file
        if upload.kind in Kind.values and upload.sheet != reads[0].outcome.layout.sheet:
            if not upload.is_recognised:
                _recall(upload, recognition().as_kind(upload.sheet, upload.kind), [])
            reads.append(_read(upload, []))
    return reads


def _new_sheet(file: Upload, sheet: Sheet) -> Upload:
    entries = {name: file.entries[name] for name in ("name", "uncertainty") if name in file.entries}
    own = {"sheet": sheet.name, "kind": sheet.kind, "is_known": sheet.is_known, "entries": entries}
    return Upload.objects.create(plant=file.plant, workbook=file, name=file.name, **own)


def _read(upload: Upload, sheets: list[Upload]) -> Read:
    options = PreviewForm(upload).options()
    return Read(upload, options, read(upload, _alone(options, sheets)))


def _alone(options: Options, sheets: list[Upload]) -> Options:
    return without_sheets(options, {each.sheet: each.kind for each in sheets})


def _recall(upload: Upload, sheet: Sheet, sheets: list[Upload]) -> None:
    """What the user has already corrected counts for more than a layout."""
    upload.kind = sheet.kind
    upload.is_recognised = True
    upload.is_known = False
    entered = PreviewForm(upload).options()
    if upload.layout_id or to_dict(entered).keys() <= {"sheet", "line"}:
        upload.layout = sheet.layout
        options = sheet.options
        if sheet.layout:
            options, outcome = read_as_confirmed(sheet.layout, options, lambda own: read(upload, _alone(own, sheets)))
            upload.is_known = sheet.is_known and not news_in(sheet.layout, outcome)
        if sheet.layout or not entered.sheet:
            _enter(upload, options)
    if upload.layout and upload.layout.is_partial:
        upload.entries.setdefault("replaces", ONE_CUSTOMER)
    if upload.kind in TARGETS and "into" not in upload.entries:
        if is_running(upload.plant):
            forecast_to_renew(upload.plant)
        # Only a dropped file goes on from an earlier one. One that is uploaded on its own page is meant to be new.
        name = upload.name if upload.file.back else None
        if target := usual_target(upload.plant, upload.kind, upload.layout, name):
            upload.entries["into"] = str(target)
    upload.save(update_fields=Upload.UNDERSTOOD)


def _enter(upload: Upload, options: Options) -> None:
    for name, answer in to_dict(options).items():
        if isinstance(answer, dict | list):
            upload.answers[name] = answer
        else:
            upload.entries[name] = typed(answer) if isinstance(answer, float) else str(answer)
