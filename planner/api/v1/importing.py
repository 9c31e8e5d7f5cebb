"""Facts sent as JSON take the same way as those in a file, and get the same checks."""

from datetime import date
from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from pydantic import BaseModel, BeforeValidator, Field

from planner.api.v1.bodies import STORABLE
from planner.common.http import Request
from planner.common.text import say
from planner.imports.batch import Batch
from planner.imports.calls import store_call
from planner.imports.report import Report, Tally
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
        return store_call(request, batch, name)[0]
    except InputError as error:
        # The path says where; a row number would count differently.
        raise InputError(Fault(fault.message, fault.path) if fault.path else fault for fault in error.faults) from None


def stored(report: Report, *others: Report) -> HttpResponse:
    """The answer of a `Stored`. Of a workbook, it has the counts of the main sheet and the warnings of all."""
    warnings = [say(text) for each in (report, *others) for text in (*each.alarms, *each.warnings)]
    return JsonResponse(_counts(report) | {"warnings": warnings})


def saved(report: Report) -> HttpResponse:
    """The answer of a `Saved`, which has no warnings."""
    return JsonResponse(_counts(report))


def _counts(report: Report) -> dict[str, object]:
    """The first tally is that of the fact itself, and any other that of the products that came with it."""
    tally = report.tallies[0] if report.tallies else Tally("")
    return {"created": tally.added, "changed": tally.changed, "unchanged": tally.same}
