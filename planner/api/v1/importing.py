"""Facts sent as JSON take the same way as those in a file, and get the same checks."""

from datetime import date
from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from pydantic import BaseModel, BeforeValidator, Field

from planner.api.v1.bodies import STORABLE, refuse
from planner.common.text import say
from planner.sheets.results import Reading
from planner.uploads.storing.report import Report, Tally
from planner.uploads.storing.whole import Import, Wishes
from solvers.formats.errors import Fault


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


def store(reading: Reading, wishes: Wishes) -> Import:
    """Call it while `writing`. Raises `InputError`."""
    plan = Import(reading, wishes, locking=True)
    plan.report.warnings[:0] = reading.warnings
    # The path says where; a row number would count differently.
    refuse(Fault(fault.message, fault.path) if fault.path else fault for fault in plan.report.faults)
    plan.save()
    return plan


def stored(report: Report) -> HttpResponse:
    """The first tally is that of the fact itself, and any other that of the products that came with it."""
    tally = report.tallies[0] if report.tallies else Tally("")
    warnings = list(map(say, report.warnings))
    answer = Stored(created=tally.added, changed=tally.changed, unchanged=tally.same, warnings=warnings)
    return JsonResponse(answer.model_dump())
