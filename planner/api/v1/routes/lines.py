from typing import Annotated, Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import Field

from planner.api.v1.bodies import STORABLE, ByWeek, distinct, like
from planner.api.v1.errors import Conflict
from planner.api.v1.importing import imported, saved
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.api.v1.storing import Saved, writing
from planner.catalog.crews import routes_using
from planner.catalog.models import LONGEST_UNIT, Line
from planner.common.http import Request
from planner.common.weeks import parse_week
from planner.imports import batch
from planner.scenarios.changes import IsoWeek
from planner.sheets.values.dates import iso_week
from solvers.formats.fields import Amount, Record
from solvers.formats.problem import MAX_RESOURCES, Name, Resource
from solvers.formats.text import Message

router = Router(tags=["Lines"])


class StoredLine(Record):
    # Factories, because a default would be published, and a key that is left out keeps its stored value.
    name: Name = like(Resource, "name")
    unit: Annotated[str, Field(max_length=LONGEST_UNIT), STORABLE] = Field(
        default_factory=str, description="What capacity is counted in."
    )
    capacity: Amount = like(Resource, "capacity", default_factory=float)
    weekly_capacity: ByWeek = Field(default_factory=dict, description="Weeks with another capacity; 0 is a shutdown.")
    overtime_limit: Amount = like(Resource, "overtime_limit", default_factory=float)
    overtime_cost: Amount = like(Resource, "overtime_cost", default_factory=float)
    carry_over: bool = like(Resource, "carry_over", default_factory=bool)
    set_up_for: Name | None = Field(None, description="The SKU that it is running as `set_up_week` begins.")
    set_up_week: IsoWeek | None = Field(
        None, description="The week being planned, if left out with a new `set_up_for`."
    )


class Lines(Record):
    items: Annotated[list[StoredLine], distinct("name", MAX_RESOURCES)] = Field(
        examples=[[{"name": "Press", "unit": "pieces", "capacity": 900}]]
    )


@router.get("lines", response=page_schema(StoredLine), url_name="lines")
def list_lines(
    request: Request, name: Name | None = None, limit: Limit = PAGE_SIZE, cursor: Cursor = 0
) -> HttpResponse:
    """Your lines, or the one with this `name`."""
    lines = Line.objects.filter(plant=request.plant)
    return page(request, lines.filter(name=name) if name else lines, _shown, limit, cursor)


@router.patch("lines", response=Saved)
def save_lines(request: Request, body: Lines) -> HttpResponse:
    """Create or update lines by name. A key that is left out keeps its value; a new line needs a `capacity`."""
    return saved(imported(request, batch.lines({item.name: _sent(item) for item in body.items}, exact=True), "API"))


@router.delete("lines", response={204: None})
def delete_line(request: Request, name: Name) -> None:
    """Refused while it makes products, which would be left with no capacity limit."""
    with writing(request.plant):
        line = get_object_or_404(Line, plant=request.plant, name=name)
        if count := line.products.count():
            raise Conflict(Message(_("Products that are made on this line: {count}. Move them first."), count=count))
        if count := line.routes.count() + len(routes_using(line.plant_id, line.name)):
            raise Conflict(Message(_("Routes that use this line: {count}. Change them first."), count=count))
        line.delete()


def _sent(item: StoredLine) -> dict[str, Any]:
    sent = item.model_dump(exclude_unset=True, exclude={"name", "set_up_week"})
    if "set_up_for" in sent:
        sent["set_up_for"] = item.set_up_for or ""
    if item.set_up_week:
        sent["set_up_week"] = parse_week(item.set_up_week)
    return sent


def _shown(line: Line) -> dict[str, Any]:
    week = iso_week(line.set_up_week) if line.set_up_week else None
    shown = {name: getattr(line, name) for name in StoredLine.model_fields}
    return shown | {"set_up_for": line.set_up_for or None, "set_up_week": week}
