"""Facts sent as JSON take the same way as those in a file, and get the same checks."""

from datetime import date
from types import SimpleNamespace
from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from pydantic import BaseModel, BeforeValidator, Field

from planner.api.v1.bodies import STORABLE
from planner.common.acting import acting_request
from planner.common.http import Request
from planner.common.text import say
from planner.demand.models import Forecast
from planner.imports import entry
from planner.imports.batch import Batch
from planner.imports.report import Report, Tally
from planner.sheets.results import Reading
from planner.uploads.storing.whole import Wishes
from solvers.formats.errors import Fault, InputError


def _day(value: Any) -> date:
    try:
        day = date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(_("must be a date such as 2027-01-04")) from None
    if not 1900 <= day.year <= 9000:
        raise ValueError(_("must be a date such as 2027-01-04"))
    return day


Day = Annotated[date, BeforeValidator(_day), Field(examples=["2027-01-04"])]
Text = Annotated[str, Field(max_length=200), STORABLE]


class Stored(BaseModel):
    created: int
    changed: int
    unchanged: int
    warnings: list[str] = Field(description="What a planner would have been told in a preview.")


def imported(request: Request, batch: Batch, name: str = "") -> Report:
    """Store it whole, as a step that can be undone. Raises `InputError`."""
    try:
        return entry.store(request.plant, [batch], name)[0]
    except InputError as error:
        # The path says where; a row number would count differently.
        raise InputError(Fault(fault.message, fault.path) if fault.path else fault for fault in error.faults) from None


def store(reading: Reading, wishes: Wishes) -> SimpleNamespace:
    request: Any = acting_request()
    into = wishes.into.pk if wishes.into else None
    choices = {"whole": wishes.whole_book, "customer": wishes.customer, "uncertainty": wishes.uncertainty}
    report = imported(request, Batch(data=reading, into=into, name=wishes.name, **choices), wishes.file)
    return SimpleNamespace(report=report, record=Forecast.objects.filter(pk=report.record_id or 0).first())


def stored(report: Report) -> HttpResponse:
    """The answer of a `Stored`."""
    return JsonResponse(_counts(report) | {"warnings": list(map(say, [*report.alarms, *report.warnings]))})


def saved(report: Report) -> HttpResponse:
    """The answer of a `Saved`, which has no warnings."""
    return JsonResponse(_counts(report))


def _counts(report: Report) -> dict[str, object]:
    """The first tally is that of the fact itself, and any other that of the products that came with it."""
    tally = report.tallies[0] if report.tallies else Tally("")
    return {"created": tally.added, "changed": tally.changed, "unchanged": tally.same}
