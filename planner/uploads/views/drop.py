from django.contrib import messages
from django.db import IntegrityError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from planner.common.http import Request, local_address, owned
from planner.common.journal import importing
from planner.errands.handing import announce, here_or_in_worker
from planner.imports.calls import is_large
from planner.plants.access import RoleTooWeak, may, needs
from planner.plants.models import Role
from planner.uploads.dropping import MAX_FILES, Dropped, receive, store_all
from planner.uploads.models import Kind, Upload
from planner.uploads.views.access import FORECASTERS_KINDS, require_for_what_is_written
from planner.uploads.views.new import size_error


@require_POST
@needs(Role.FORECASTER)
def drop(request: Request) -> HttpResponse:
    """Stores the files that it knows, and leads through the previews of the others and then back to `next`."""
    back = local_address(request.POST.get("next", "")) or reverse("facts:index")
    if error := _refusal(request):
        messages.error(request, error)
        return redirect(back)
    # Whatever an earlier drop left waiting would come up among these previews.
    Upload.objects.filter(plant=request.plant, author=request.user, result="").exclude(back="").delete()
    uploads = [
        receive(Upload(plant=request.plant, back=back), file.name or "", file.read())
        for file in request.FILES.getlist("file")
    ]
    large = is_large(request.plant, sum(len(upload.content) for upload in uploads))
    title = ", ".join(upload.name for upload in uploads)
    return here_or_in_worker(request, _store, [upload.pk for upload in uploads], back, is_large=large, title=title)


def _store(request: Request, ids: list[int], back: str) -> HttpResponse:
    uploads = [owned(Upload, request, pk) for pk in ids]
    announce(request, _("Reading and saving the files…"))
    allowed = Kind.values if may(request.user, request.plant, Role.PLANNER) else FORECASTERS_KINDS
    try:
        dropped = store_all(uploads, allowed=allowed, check=lambda: require_for_what_is_written(request))
    except RoleTooWeak as refusal:
        messages.error(request, str(refusal))
        return redirect(back)
    except IntegrityError:
        messages.error(request, _("Your data changed during the import. Drop the files again."))
        return redirect(back)
    finally:
        importing(", ".join(upload.name for upload in uploads if upload.result)[:200])
    waiting = []
    if told := [_stored(each) for each in dropped if each.is_stored]:
        messages.success(request, " ".join(told))
    for each in (each for each in dropped if not each.is_stored):
        if each.upload.kind in allowed:
            waiting.append(each.upload)
        else:
            text = _("“{name}” was not saved: only a planner may bring this kind of file ({kind}).")
            messages.error(request, text.format(name=each.upload.name, kind=each.upload.get_kind_display()))
            each.upload.delete()
    return redirect(waiting[0] if waiting else back)


def _refusal(request: Request) -> str:
    files = request.FILES.getlist("file")
    if not files:
        return _("Choose a file first.")
    if len(files) > MAX_FILES:
        return _("Drop at most %d files at once. Nothing was saved.") % MAX_FILES
    return size_error(max(file.size or 0 for file in files))


def _stored(dropped: Dropped) -> str:
    parts = {"name": dropped.upload.name, "kind": dropped.upload.get_kind_display()}
    if dropped.changes_anything:
        return _("{kind}: “{name}” was imported.").format(**parts)
    return _("{kind}: “{name}” holds nothing new.").format(**parts)
