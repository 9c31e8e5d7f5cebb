from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from planner.common.http import Request, ids_in
from planner.common.weeks import this_monday
from planner.imports.files import TARGETS
from planner.plants.access import needs
from planner.plants.models import Role
from planner.sheets.files.cells import MAX_BYTES, MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES
from planner.sheets.values.dates import period_labels
from planner.uploads.dropping import receive
from planner.uploads.models import Kind, Upload
from planner.uploads.views.access import kept_catalog, require_to_import
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import printable

_ANY = "any"


@needs(Role.VIEWER)
def new(request: Request, kind: str) -> HttpResponse:
    """With the kind "any", the file decides. `?into=` names the forecast or history to update, and
    `?line=` the line of changeovers.
    """
    if kind not in (*Kind.values, _ANY):
        raise Http404
    upload = Upload(plant=request.plant, kind="" if kind == _ANY else kind)
    into = None
    require_to_import(request, upload.kind)
    if kind in TARGETS and (wished := ids_in(request.GET.getlist("into"))):
        into = TARGETS[kind].objects.filter(plant=request.plant, pk=wished[-1]).first()
        upload.entries = {"into": str(into.pk)} if into else {}
    if kind == Kind.CHANGEOVERS and (line := request.GET.get("line")):
        upload.entries = {"line": printable(line)[:200]}
    return _receive(request, upload, {"kind": kind, "into": into})


@needs(Role.VIEWER)
def catalog(request: Request, pk: int) -> HttpResponse:
    upload = Upload(plant=request.plant, kind=Kind.PRODUCTS, catalog=kept_catalog(request, pk))
    return _receive(request, upload, {"kind": Kind.PRODUCTS, "catalog": upload.catalog})


def size_error(size: int) -> str:
    if size > _megabytes() * 2**20:
        return _("The file is larger than the limit of %d MB. Nothing was saved.") % _megabytes()
    return ""


def _megabytes() -> int:
    return min(MAX_BYTES // 2**20, settings.MAX_REQUEST_MB)


def _receive(request: Request, upload: Upload, context: dict[str, Any]) -> HttpResponse:
    file: Any = request.FILES.get("file")
    if request.method == "POST":
        context["error"] = _("Choose a file first.") if file is None else size_error(file.size)
        if not context["error"]:
            return redirect(receive(upload, file.name, file.read()))
    first = this_monday() - timedelta(weeks=3 if upload.kind == Kind.HISTORY else 0)
    context |= {
        "action": request.get_full_path(),
        "weeks": period_labels(first, 3),
        "megabytes": _megabytes(),
        "unpacked": MAX_UNPACKED_BYTES // 2**20,
        "rows": MAX_ROWS,
        "cells": MAX_CELLS,
        "products": MAX_PRODUCTS,
    }
    return render(request, "uploads/new.html", context)
