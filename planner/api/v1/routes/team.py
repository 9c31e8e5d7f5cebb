from datetime import datetime
from typing import Literal

from django.http import HttpResponse, JsonResponse
from ninja import Router
from pydantic import BaseModel, Field, JsonValue

from planner.activity.models import Change, Entry
from planner.activity.selection import Selection
from planner.activity.wording import plain
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.common.http import Request, owned
from planner.common.text import say
from planner.plants.models import Role
from solvers.formats.problem import Name

router = Router(tags=["Plant and activity"])


class Member(BaseModel):
    name: str
    role: Literal["viewer", "forecaster", "planner", "owner"]


class PlantState(BaseModel):
    id: int
    name: str
    currency: str
    user: str = Field(description="The member whom the token acts as.")
    read_only: bool = Field(description="Whether the token may only read.")
    members: list[Member]


class ActivityEntry(BaseModel):
    id: int
    time: datetime
    person: str
    source: Entry.Source
    through: str = Field(description="The name of the file or of the token.")
    change_count: int


class ChangedValue(BaseModel):
    label: str
    week: str = Field(description="Empty unless the value is one period's.")
    old: JsonValue
    new: JsonValue


class ChangedRecord(BaseModel):
    kind: str
    name: str
    sku: str
    action: Change.Action
    values: list[ChangedValue]


@router.get("plant", response=PlantState, url_name="plant")
def get_plant(request: Request) -> HttpResponse:
    """The plant that the token belongs to."""
    memberships = request.plant.memberships.select_related("user").order_by("pk")
    members = [{"name": str(member), "role": Role(member.role).name.lower()} for member in memberships]
    plant = {"id": request.plant.pk, "name": request.plant.name, "currency": request.plant.currency}
    return JsonResponse(plant | {"user": str(request.user), "read_only": request.read_only, "members": members})


@router.get("activity", response=page_schema(ActivityEntry), url_name="activity")
def list_activity(
    request: Request, sku: Name | None = None, person: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """One entry for each saved form, upload or call. With the last id that you have read as `cursor`, only new ones."""
    return page(request, Selection(request.plant, sku or "", person or "").entries, _entry, limit, cursor)


@router.get("activity/{int:id}/changes", response=page_schema(ChangedRecord), url_name="activity_changes")
def list_activity_changes(
    request: Request, id: int, sku: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """The records that an entry changed, with their old and new values."""
    changes = Selection(request.plant, sku or "").changes_of(owned(Entry, request, id))
    return page(request, changes, _change, limit, cursor)


def _entry(entry: Entry) -> dict[str, object]:
    return {
        "id": entry.pk,
        "time": entry.created_at,
        "person": entry.person,
        "source": entry.source,
        "through": entry.through,
        "change_count": sum(count for _kind, _action, count in entry.counts),
    }


def _change(change: Change) -> dict[str, object]:
    values = [
        {"label": say(cell.label), "week": cell.week, "old": plain(cell.old), "new": plain(cell.new)}
        for cell in change.cells
    ]
    return {"kind": say(change.kind), "name": change.name, "sku": change.sku, "action": change.action, "values": values}
