from django.contrib import messages
from django.db import IntegrityError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.activity.overwriting import WouldOverwrite, latest_entry, refuse_to_overwrite
from planner.common.http import Request
from planner.common.journal import importing
from planner.common.text import say
from planner.errands.handing import announce, here_or_in_worker
from planner.plants.access import RoleTooWeak, needs
from planner.plants.models import Role
from planner.sheets.files.cells import letter_of
from planner.uploads import display
from planner.uploads.corrections import correct, digest, start_over
from planner.uploads.dropping import next_waiting
from planner.uploads.memory import answers_file, read_upload
from planner.uploads.models import Kind, Upload
from planner.uploads.preview import Preview
from planner.uploads.reading import PLAIN
from planner.uploads.saving import save_upload
from planner.uploads.views.access import is_large, own_upload, require_for_what_is_written, require_to_import


@needs(Role.VIEWER)
def preview(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    if upload.result:
        return redirect(_after_drop(upload) or upload.result)
    if request.method != "POST" and "answers" in request.GET:
        content = answers_file(upload, read_upload(upload).layout)
        headers = {"Content-Disposition": 'attachment; filename="answers.json"'}
        return HttpResponse(content, content_type="application/json", headers=headers)
    if request.method != "POST":
        return here_or_in_worker(request, _read, pk, is_large=is_large(request, len(upload.content)), title=upload.name)
    if not upload.kind:
        return redirect(upload)
    if "forget" in request.POST:
        start_over(upload)
    else:
        correct(upload, request.POST)
    if upload.catalog_id is None:
        require_to_import(request, upload.kind)
    upload.save(update_fields=["kind", "fingerprint", "entries", "columns", "recalled"])
    if "save" in request.POST:
        return here_or_in_worker(request, _save, pk, is_large=is_large(request, len(upload.content)), title=upload.name)
    if opened := request.POST.get("open"):
        return redirect(reverse("uploads:preview", args=[pk], query={"open": opened[:4]}, fragment="columns"))
    return redirect(upload)


@require_POST
@needs(Role.VIEWER)
def cancel(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    again = _after_drop(upload) or _again(upload)
    upload.delete()
    return redirect(again)


def _read(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    if upload.result:
        return redirect(upload)
    seen = latest_entry(request.plant)
    announce(request, _("Reading the file…"))
    outcome = read_upload(upload)
    announce(request, _("Comparing it with what is stored…"))
    return _show(request, Preview(upload, outcome), seen)


def _save(request: Request, pk: int) -> HttpResponse:
    upload = own_upload(request, pk)
    if upload.result:
        return redirect(upload)
    if request.POST.get("shown") != digest(upload):
        messages.warning(request, _("Your last change is now in the preview. Check it, then save."))
        return redirect(upload)
    announce(request, _("Saving…"))

    def check() -> None:
        importing(upload.name)
        refuse_to_overwrite(request, request.POST.get("seen", ""))
        require_for_what_is_written(request)

    try:
        save_upload(upload, read_upload(upload), check=check)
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


def _after_drop(upload: Upload) -> str:
    """For a file that was dropped with others: the next that waits, or else the page that they were dropped on."""
    waiting = next_waiting(upload) if upload.back else None
    return waiting.get_absolute_url() if waiting else upload.back


def _again(upload: Upload) -> str:
    if upload.catalog_id is not None:
        return reverse("uploads:catalog", args=[upload.catalog_id])
    into = upload.entries.get("into")
    return reverse("uploads:new", args=[upload.kind or "any"], query={"into": into} if into else None)


def _show(request: Request, shown: Preview, seen: int) -> HttpResponse:
    upload = shown.upload
    reading = shown.reading
    plan = shown.plan
    context = {
        "upload": upload,
        "preview": shown,
        "shown": digest(upload),
        "seen": seen,
        "kinds": Kind.choices,
        "reading_fields": shown.reading_fields,
        "runs": list(display.column_runs(shown.layout, request.GET.get("open", ""))),
        "letters": [letter_of(index) for row in shown.layout.cells[:1] for index in range(len(row))],
        "is_corrected": shown.form.options() != PLAIN,
        "role_groups": display.role_groups(upload.kind),
    }
    if reading:
        notes = list(map(say, reading.notes))
        if upload.kind == Kind.FORECAST and (weeks := shown.form.cleaned_data.get("weeks")):
            notes.append(_("Whatever the file has after its first %d weeks is left out.") % weeks)
        context |= {"figures": display.figures(reading, shown.start), "notes": notes}
    if reading and plan:
        edits = [(e.name, say(e.what), display.text(e.before), display.text(e.after)) for e in plan.report.edits]
        context |= {"report": plan.report, "edits": edits, "sample": display.sample(reading, shown.start)}
    return render(request, "uploads/preview.html", context)
