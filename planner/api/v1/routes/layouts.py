"""Files, the layouts by which they are read, and undo."""

import json
from typing import Any, Literal

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field

from planner.api.v1.bodies import refuse
from planner.api.v1.errors import Absent, Conflict
from planner.api.v1.importing import Stored, Text, stored
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.api.v1.storing import Document, claim, writing
from planner.common.http import Request, owned
from planner.facts import filing
from planner.imports.calls import store_call
from planner.imports.files import FileOrder
from planner.imports.layouts import set_roles
from planner.imports.models import Kind, Layout
from planner.plants.access import needs, require
from planner.plants.models import Role
from planner.sheets.answers import from_dict, kind_in, to_dict
from planner.sheets.reader import ROLES_FOR
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record
from solvers.formats.problem import Name

router = Router(tags=["Files and layouts"])
_READ_ONLY: dict[str, Any] = {"json_schema_extra": {"readOnly": True}}


class Undo(Record):
    kind: Literal[
        "history",
        "stock",
        "orders",
        "production",
        "purchases",
        "forecast",
        "products",
        "lines",
        "promotions",
        "stockouts",
        "budget",
    ] = Field(
        examples=["stock"], description="Routes, components and families count as `products`, changeovers as `lines`."
    )


class StoredLayout(Document):
    name: Text = Field(examples=["Stock report"])
    kind: str = Field("", description="The kind of list.", **_READ_ONLY)
    headers: list[str] = Field([], description="By which a file is recognised.", **_READ_ONLY)
    roles: dict[str, str] = Field({}, description="By header. One that is left out stays.", examples=[{}])
    answers: dict[str, Any] = Field({}, description="As in a layout's file.", examples=[{"decimal": "point"}])


@router.post(
    "facts/files",
    response=Stored,
    url_name="files",
    openapi_extra={"requestBody": {"content": {"application/octet-stream": {"schema": {"format": "binary"}}}}},
)
def import_file(
    request: Request,
    kind: Kind | None = None,
    name: Name = "file",
    answers: str = "",
    confirm: bool = False,
    accept: bool = False,
) -> HttpResponse:
    """The body is a spreadsheet. It is read by its layout if it has one, and refused if it raises a question.

    Without a `kind`, its layout must be confirmed. `answers` is the JSON of a layout's file, and `confirm` stores how
    the file was read as its layout. A tenfold change is refused unless you `accept` it.
    """
    told = kind or kind_in(answers or "{}") or ""
    if told and told not in Kind.values:
        raise InputError(Fault(_("is not a kind of list"), ("answers", "kind")))
    order = FileOrder(name, request.body, str(told), answers, confirms=confirm, accepts=accept)
    return stored(*store_call(request, order))


@router.post("facts/undo", response={204: None}, url_name="undo")
@needs(Role.FORECASTER)
def undo_upload(request: Request, body: Undo) -> None:
    """Take back the last file or call that changed this kind of fact, with all else that it brought."""
    require(request, filing.role_to_undo(body.kind))
    last = filing.undoable(request.plant).filter(kind=body.kind).first()
    if last is None:
        raise Absent(_("There is nothing of this kind to undo."))
    try:
        filing.undo(last)
    except InputError as error:
        raise Conflict(error.faults) from None


@router.get("layouts", response=page_schema(StoredLayout), url_name="layouts")
def list_layouts(request: Request, limit: Limit = PAGE_SIZE, cursor: Cursor = 0) -> HttpResponse:
    """The layouts that were confirmed, by saving an upload or with `confirm`."""
    return page(request, Layout.objects.filter(plant=request.plant), _shown, limit, cursor)


@router.get("layouts/{int:id}", response=StoredLayout, url_name="layout")
def get_layout(request: Request, id: int) -> HttpResponse:
    return JsonResponse(_shown(owned(Layout, request, id)))


@router.put("layouts/{int:id}", response=StoredLayout)
def replace_layout(request: Request, id: int, body: StoredLayout) -> HttpResponse:
    """Replace its name and its answers, and change the roles that are sent."""
    with writing(request.plant):
        layout = owned(Layout, request, id)
        claim(layout, body)
        refuse(
            Fault(_("is not a header of this layout, or has a role that its kind lacks"), ("roles", header))
            for header, role in body.roles.items()
            if header not in layout.roles or role not in ROLES_FOR[layout.kind]
        )
        try:
            layout.answers = to_dict(from_dict(body.answers))
        except InputError as error:
            raise InputError(Fault(fault.message, ("answers", *fault.path)) for fault in error.faults) from None
        if "\\u0000" in json.dumps(layout.answers):
            raise InputError(Fault(_("must not hold a null character"), ("answers",)))
        layout.name = body.name
        set_roles(layout, body.roles)
        layout.save()
    return JsonResponse(_shown(layout))


@router.delete("layouts/{int:id}", response={204: None})
def delete_layout(request: Request, id: int) -> None:
    """What was imported by it stays."""
    owned(Layout, request, id).delete()


def _shown(layout: Layout) -> dict[str, Any]:
    return {name: getattr(layout, name) for name in StoredLayout.model_fields} | {"name": str(layout)}
