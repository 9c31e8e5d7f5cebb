"""Writes that succeed whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.utils.translation import gettext_noop as _
from pydantic import BaseModel, Field

from planner.api.v1.bodies import Id
from planner.api.v1.errors import Conflict
from planner.common.models import Editable
from planner.plants.models import Plant
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record
from solvers.formats.text import Message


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
