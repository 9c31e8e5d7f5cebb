from datetime import timedelta
from pathlib import PurePath
from typing import Any

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from planner.common.http import Request, ids_in
from planner.common.weeks import this_monday
from planner.plants.access import needs
from planner.plants.models import Role
from planner.sheets.files.cells import MAX_BYTES, MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, text_of
from planner.sheets.values.dates import period_labels
from planner.uploads.forms import TARGETS
from planner.uploads.models import Kind, Upload
from planner.uploads.views.access import kept_catalog, require_to_import
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import printable

_ANY = "any"
_KEPT_FOR = timedelta(days=1)
_KEPT_FILES = 10
_USUAL_UNCERTAINTY = "25"


@needs(Role.VIEWER)
def new(request: Request, kind: str) -> HttpResponse:
    """With the kind "any", the file decides. `?into=` names the forecast or history to update."""
    if kind not in (*Kind.values, _ANY):
        raise Http404
    upload, into = Upload(plant=request.plant, kind="" if kind == _ANY else kind), None
    require_to_import(request, upload.kind)
    if kind in TARGETS and (wished := ids_in(request.GET.getlist("into"))):
        into = TARGETS[kind].objects.filter(plant=request.plant, pk=wished[-1]).first()
        upload.entries = {"into": str(into.pk)} if into else {}
    return _receive(request, upload, {"kind": kind, "into": into})


@needs(Role.VIEWER)
def catalog(request: Request, pk: int) -> HttpResponse:
    upload = Upload(plant=request.plant, kind=Kind.PRODUCTS, catalog=kept_catalog(request, pk))
    return _receive(request, upload, {"kind": Kind.PRODUCTS, "catalog": upload.catalog})


def _receive(request: Request, upload: Upload, context: dict[str, Any]) -> HttpResponse:
    megabytes = min(MAX_BYTES // 2**20, settings.MAX_REQUEST_MB)
    file: Any = request.FILES.get("file")
    if request.method == "POST" and file is None:
        context["error"] = _("Choose a file first.")
    elif file is not None and file.size > megabytes * 2**20:
        context["error"] = _("The file is larger than the limit of %d MB. Nothing was saved.") % megabytes
    elif file is not None:
        upload.name, upload.content = text_of(printable(file.name))[-200:], file.read()
        upload.entries |= {"name": PurePath(upload.name).stem, "uncertainty": _USUAL_UNCERTAINTY}
        upload.save()
        _clear_away(request)
        return redirect(upload)
    first = this_monday() - timedelta(weeks=3 if upload.kind == Kind.HISTORY else 0)
    context |= {
        "action": request.get_full_path(),
        "weeks": period_labels(first, 3),
        "megabytes": megabytes,
        "unpacked": MAX_UNPACKED_BYTES // 2**20,
        "rows": MAX_ROWS,
        "cells": MAX_CELLS,
        "products": MAX_PRODUCTS,
    }
    return render(request, "uploads/new.html", context)


def _clear_away(request: Request) -> None:
    """Files that were never imported must not pile up."""
    Upload.objects.filter(created_at__lt=timezone.now() - _KEPT_FOR).delete()
    own = Upload.objects.filter(author=request.user).order_by("-pk")
    Upload.objects.filter(pk__in=list(own.values_list("pk", flat=True)[_KEPT_FILES:])).delete()
