from django.contrib import messages
from django.db import IntegrityError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.activity.overwriting import WouldOverwrite, latest_entry, refuse_to_overwrite
from planner.common.http import Request
from planner.common.text import say
from planner.errands.handing import announce, here_or_in_worker
from planner.imports.calls import is_large
from planner.imports.layouts import lasting_options
from planner.imports.models import Kind
from planner.plants.access import RoleTooWeak, needs
from planner.plants.models import Role
from planner.sheets.answers import to_dict, to_json
from planner.sheets.files.cells import letter_of
from planner.sheets.reader import UNREAD_SHEETS
from planner.uploads import display
from planner.uploads.corrections import correct, digest, start_over
from planner.uploads.dropping import next_waiting
from planner.uploads.models import Upload
from planner.uploads.preview import Preview, compare
from planner.uploads.recalling import read_upload
from planner.uploads.saving import looks_of, save_upload
from planner.uploads.views.access import own_upload, require_for_what_is_written, require_to_import


@needs(Role.VIEWER)
def preview(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    if upload.result:
        return redirect(_after_drop(upload) or upload.result)
    if request.method != "POST" and "answers" in request.GET:
        return _layout_file(upload)
    large = is_large(request.plant, len(upload.file.content))
    if request.method != "POST":
        return here_or_in_worker(request, _read, pk, is_large=large, title=upload.name)
    if upload.kind not in Kind.values:
        return redirect(upload.file)
    if "forget" in request.POST:
        start_over(upload)
    else:
        correct(upload, request.POST)
    if upload.catalog_id is None:
        require_to_import(request, upload.kind)
    upload.save(update_fields=Upload.UNDERSTOOD)
    if "save" in request.POST and upload.workbook:
        return redirect(upload.workbook)
    if "save" in request.POST:
        return here_or_in_worker(request, _save, pk, is_large=large, title=upload.name)
    if opened := request.POST.get("open"):
        return redirect(reverse("uploads:preview", args=[pk], query={"open": opened[:4]}, fragment="columns"))
    return redirect(upload)


@require_POST
@needs(Role.VIEWER)
def cancel(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk).file
    again = _after_drop(upload) or _again(upload)
    upload.delete()
    return redirect(again)


def _layout_file(upload: Upload) -> HttpResponse:
    reads = read_upload(upload.file)
    for read, look in zip(reads, looks_of(reads), strict=True):
        if read.upload == upload:
            options = lasting_options(look, read.options, read.outcome) if look else read.options
            headers = {"Content-Disposition": 'attachment; filename="layout.json"'}
            return HttpResponse(to_json(options, kind=upload.kind), content_type="application/json", headers=headers)
    return redirect(upload.file)


def _read(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    if upload.result:
        return redirect(upload)
    seen = latest_entry(request.plant)
    announce(request, _("Reading the file…"))
    previews = list(map(Preview, read_upload(upload.file)))
    announce(request, _("Comparing it with what is stored…"))
    compare(previews)
    shown = next((each for each in previews if each.upload == upload), None)
    return _show(request, shown, previews, seen) if shown else redirect(upload.file)


def _save(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    if upload.result:
        return redirect(upload)
    reads = read_upload(upload)
    if request.POST.get("shown") != _digest(upload):
        messages.warning(request, _("Your last change is now in the preview. Check it, then save."))
        return redirect(upload)
    announce(request, _("Saving…"))

    def check() -> None:
        for read in reads if upload.catalog_id is None else ():
            require_to_import(request, read.upload.kind)
        refuse_to_overwrite(request, request.POST.get("seen", ""))
        require_for_what_is_written(request)

    try:
        save_upload(reads, check=check)
    except (WouldOverwrite, RoleTooWeak) as refusal:
        messages.error(request, str(refusal))
    except IntegrityError:
        messages.error(request, _("Your data changed during the import, so nothing was saved. Check and save again."))
    else:
        if upload.result:
            messages.success(request, _("“%s” was imported.") % upload.name)
            return redirect(_after_drop(upload) or upload.result)
        messages.error(request, _("Nothing was saved. See what is marked below."))
    return redirect(upload)


def _digest(file: Upload) -> str:
    return digest([file, *file.sheets.defer("content", "last_read").order_by("pk")])


def _after_drop(upload: Upload) -> str:
    """For a file that was dropped with others: the next that waits, or else the page that they were dropped on."""
    waiting = next_waiting(upload) if upload.back else None
    return waiting.get_absolute_url() if waiting else upload.back


def _again(upload: Upload) -> str:
    if upload.catalog_id is not None:
        return reverse("uploads:catalog", args=[upload.catalog_id])
    into = upload.entries.get("into")
    return reverse("uploads:new", args=[upload.kind or "any"], query={"into": into} if into else None)


def _show(request: Request, shown: Preview, previews: list[Preview], seen: int) -> HttpResponse:
    upload = shown.upload
    reading = shown.reading
    report = shown.report
    context = {
        "upload": upload,
        "preview": shown,
        "shown": _digest(upload),
        "seen": seen,
        "kinds": Kind.choices,
        "reading_fields": shown.reading_fields,
        "runs": list(display.column_runs(shown.layout, request.GET.get("open", ""))),
        "letters": [letter_of(index) for row in shown.layout.cells[:1] for index in range(len(row))],
        "is_corrected": bool(to_dict(shown.read.options).keys() - {"sheet"}),
        "role_groups": display.role_groups(upload.kind),
        "filled_down": [column.removeprefix("@") for column in shown.read.options.fill_down],
        "sheets": [] if upload.workbook else display.sheet_rows(previews),
        "others": [] if upload.workbook else previews[1:],
    }
    if reading:
        # The table of a workbook's sheets says which of them are read.
        outdated = UNREAD_SHEETS if context["sheets"] or upload.workbook else None
        notes = [say(note) for note in reading.notes if getattr(note, "template", "") != outdated]
        if upload.kind == Kind.FORECAST and (weeks := shown.form.cleaned_data.get("weeks")):
            notes.append(_("Whatever the file has after its first %d weeks is left out.") % weeks)
        context |= {"figures": display.figures(reading, shown.start, report.total if report else None), "notes": notes}
    if reading and report:
        context |= {"report": report, "sample": display.sample(reading, shown.start)}
        context |= {"unknown": display.unknown_names(upload, report)}
    return render(request, "uploads/preview.html", context)
