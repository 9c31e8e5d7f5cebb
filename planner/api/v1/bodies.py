"""How a request's JSON is read, and the parts that its schemas share."""

from collections.abc import Iterable
from typing import Annotated, Any

from django.http import HttpRequest
from django.utils.translation import gettext_noop as _
from ninja.parser import Parser
from pydantic import AfterValidator, BaseModel, Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from planner.api.v1.errors import MAX_FAULTS
from planner.common.weeks import parse_week
from planner.scenarios.changes import IsoWeek
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.fields import Amount
from solvers.formats.jsontext import parse_json
from solvers.formats.text import Message

MAX_DEPTH = 16
_BATCH = 100

Id = Annotated[int, Field(ge=1, le=2**53)]


class StrictParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        data = parse_json(request.body)
        level: list[Any] = [[data]]
        for _depth in range(MAX_DEPTH + 1):
            inner = (part.values() if isinstance(part, dict) else part for part in level)
            level = [value for values in inner for value in values if isinstance(value, (dict, list))]
        if level:
            raise InputError(Message(_("the JSON is nested more than {depth} levels deep"), depth=MAX_DEPTH))
        return data


def like(model: type[BaseModel], name: str, **options: Any) -> Any:
    """A field with the title, help and unit that `model` declares for `name`."""
    declared = model.model_fields[name]
    words: dict[str, Any] = {"title": declared.title, "description": declared.description}
    return Field(json_schema_extra=declared.json_schema_extra, **(words | options))


def _storable(text: str) -> str:
    if "\0" in text:
        raise ValueError(_("must not hold a null character"))
    return text


STORABLE = AfterValidator(_storable)


def distinct(key: str, most: int, blamed: str = "") -> WrapValidator:
    """For a list of at most `most` records, no two of which have the same `key`. A repeat is `blamed` on a field.

    It reads them in batches and stops at `MAX_FAULTS`, so that a million figures sent as text are refused at once.
    """

    def check(entries: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        if not isinstance(entries, list) or not entries:
            return handler(entries)
        if len(entries) > most:
            raise InputError(Message(_("may have at most {max_length} entries"), max_length=most))
        records = []
        faults = []
        for first in range(0, len(entries), _BATCH):
            try:
                records += handler(entries[first : first + _BATCH])
            except ValidationError as error:
                faults += [Fault(f.message, (first + int(f.path[0]), *f.path[1:])) for f in faults_of(error)]
                if len(faults) >= MAX_FAULTS:
                    break
        refuse(faults)
        firsts: dict[object, int] = {}
        repeats = [row for row, record in enumerate(records) if firsts.setdefault(getattr(record, key), row) != row]
        refuse(Fault(_("is used more than once"), (row, blamed or key)) for row in repeats)
        return records

    return WrapValidator(check)


def refuse(faults: Iterable[Fault]) -> None:
    """Raise `InputError` if there are any."""
    if found := list(faults):
        raise InputError(found)


def _each_week_once(amounts: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    """A week may be named by any of its dates, so two keys can be one week."""
    try:
        read = handler(amounts)
    except ValidationError as error:
        raise InputError(Fault(fault.message, fault.path[:1]) for fault in faults_of(error)) from None
    firsts: dict[str, str] = {}
    repeats = [key for key in amounts if firsts.setdefault(iso_week(parse_week(key)), key) != key]
    refuse(Fault(_("This week is listed twice."), (key,)) for key in repeats)
    return read


ByWeek = Annotated[dict[IsoWeek, Amount], WrapValidator(_each_week_once), Field(examples=[{"2027-W14": 0}])]
