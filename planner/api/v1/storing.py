"""Writes that succeed whole or not at all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from pydantic import BaseModel, Field

from planner.api.v1.bodies import Id, refuse
from planner.api.v1.errors import Conflict
from planner.common.models import Editable, save_all
from planner.plants.models import Plant
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record
from solvers.formats.text import Message

E = TypeVar("E", bound=Editable)
_BATCH = 900


class Saved(BaseModel):
    created: int
    changed: int
    unchanged: int


class Document(Record):
    """What is sent whole. It takes back what a GET gave out."""

    id: Id | None = Field(None, description="Given by Lotwise.", json_schema_extra={"readOnly": True})
    version: int | None = Field(
        None, ge=1, lt=2**31, description="Send the one that you read to have a PUT refused if it was edited since."
    )


@contextmanager
def writing(plant: Plant) -> Iterator[None]:
    """One transaction. A plant's calls pass one at a time, so two large ones cannot deadlock."""
    with transaction.atomic():
        plant.take_turn()
        yield


def claim(record: Editable, document: Document) -> None:
    """Count an edit, as the pages do, so that a planner's open tab is told of it."""
    if record.pk is None:
        return
    if document.id not in (None, record.pk):
        raise InputError(Fault(_("is not the id in the address"), ("id",)))
    if not record.advance(document.version):
        message = Message(_("is out of date; the record is now at version {version}"), version=record.version)
        raise Conflict(Fault(message, ("version",)))


def save_by_key(
    model: type[E],
    plant: Plant,
    key: str,
    entries: Sequence[Record],
    changes: Callable[[E, dict[str, Any]], dict[str, Any]],
) -> HttpResponse:
    """Create or update a record for each entry. `changes` turns the keys that were sent into attributes."""
    locked: QuerySet[E] = QuerySet(model).select_for_update()
    keys = [getattr(entry, key) for entry in entries]
    stored: dict[str, E] = {
        getattr(record, key): record
        for first in range(0, len(keys), _BATCH)
        for record in locked.filter(plant=plant, **{f"{key}__in": keys[first : first + _BATCH]})
    }
    created = []
    changed = []
    names = {"version"}
    faults = []
    for row, entry in enumerate(entries):
        record = stored.get(keys[row]) or model(plant=plant)
        try:
            attributes = changes(record, entry.model_dump(exclude_unset=True))
        except InputError as error:
            faults += [Fault(fault.message, ("items", row, *fault.path)) for fault in error.faults]
            continue
        differing = {name: value for name, value in attributes.items() if getattr(record, name) != value}
        for name, value in differing.items():
            setattr(record, name, value)
        if record.pk is None:
            created.append(record)
        elif differing:
            record.version += 1
            changed.append(record)
            names.update(differing)
    refuse(faults)
    save_all([*created, *changed], sorted(names))
    unchanged = len(entries) - len(created) - len(changed)
    return JsonResponse(Saved(created=len(created), changed=len(changed), unchanged=unchanged).model_dump())
