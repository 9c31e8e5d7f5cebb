"""Who may reach an upload or a catalog's spreadsheet, and where it is worked on."""

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from planner.catalog.models import Catalog, Changeover, Component, Family, Line, Product, Route
from planner.common.http import Request, owned
from planner.facts.models import FORECASTERS_FACTS
from planner.imports.recognising import LEFT_OUT
from planner.plants.access import RoleTooWeak, may, require
from planner.plants.models import Role
from planner.uploads.models import Kind, Upload

FORECASTERS_KINDS = (*FORECASTERS_FACTS, Kind.PROMOTIONS, Kind.STOCKOUTS, Kind.BUDGET)
IMPORTING = ["catalog.add_catalogitem", "catalog.change_catalogitem"]
_PLANNERS_COLUMNS = ("values", "receipts", "line__name", "last_week")


def kept_catalog(request: Request, pk: int) -> Catalog:
    if not (request.user.is_staff and request.user.has_perms(IMPORTING)):
        raise PermissionDenied
    return get_object_or_404(Catalog, pk=pk)


def own_upload(request: Request, pk: int) -> Upload:
    upload = owned(Upload, request, pk)
    if upload.catalog_id is not None:
        kept_catalog(request, upload.catalog_id)
    else:
        require_to_import(request, upload.kind)
        require_to_import(request, upload.file.kind)
    return upload


def require_to_import(request: Request, kind: str) -> None:
    """Until a file's kind is known, whoever may import any kind may go on."""
    require(request, Role.FORECASTER if kind in ("", LEFT_OUT, *FORECASTERS_KINDS) else Role.PLANNER)


def require_for_what_is_written(request: Request) -> None:
    """A forecaster's file may bring new products by name, but no costs, stock or lines. Call before the commit."""
    if may(request.user, request.plant, Role.PLANNER):
        return
    for difference in request.journal.differences():
        is_named_only = not difference.before and not any(map((difference.after or {}).get, _PLANNERS_COLUMNS))
        is_plants = any(difference.logged is model.logged for model in (Line, Route, Component, Family, Changeover))
        if is_plants or (difference.logged is Product.logged and not is_named_only):
            raise RoleTooWeak(
                _(
                    "Nothing was saved, because the file also changes products or lines, which only a planner may. "
                    "Set those columns to be ignored, or ask a planner to upload it."
                )
            )
