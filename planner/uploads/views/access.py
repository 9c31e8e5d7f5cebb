"""Who may reach an upload or a catalog's spreadsheet."""

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404

from planner.catalog.models import Catalog
from planner.common.http import Request, owned
from planner.uploads.models import Upload

IMPORTING = ["catalog.add_catalogitem", "catalog.change_catalogitem"]


def kept_catalog(request: Request, pk: int) -> Catalog:
    if not (request.user.is_staff and request.user.has_perms(IMPORTING)):
        raise PermissionDenied
    return get_object_or_404(Catalog, pk=pk)


def own_upload(request: Request, pk: int) -> Upload:
    upload = owned(Upload, request, pk)
    if upload.catalog_id is not None:
        kept_catalog(request, upload.catalog_id)
    return upload
