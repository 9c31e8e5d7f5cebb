"""Every refusal has one shape: `{"errors": [{"field": ..., "message": ...}]}`."""

from collections.abc import Sequence

from django.db import IntegrityError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError
from pydantic import BaseModel, Field

from planner.common.text import say
from planner.monday.week import NotNow
from planner.plants.access import RoleTooWeak
from planner.runs.submit import KeyReused, QueueFull
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import printable

MAX_FAULTS = 100
KEY_HEADER = "Idempotency-Key"
_LONGEST_TEXT = 1000


class Error(BaseModel):
    field: str | None = Field(
        description="A parameter, or the path into the body with list positions from 0.", examples=["items.3.sku"]
    )
    message: str


class Errors(BaseModel):
    errors: list[Error]


class Conflict(InputError):
    """A sound request that the stored data does not allow."""


class Absent(InputError):
    """Nothing is there yet, for a reason that the caller may know."""


def refusal(status: int, faults: Sequence[Fault], headers: dict[str, str] | None = None) -> HttpResponse:
    errors = [
        {"field": _shown(".".join(map(str, fault.path))) or None, "message": _shown(say(fault))}
        for fault in faults[:MAX_FAULTS]
    ]
    return JsonResponse({"errors": errors}, status=status, headers=headers)


def answer_errors(api: NinjaAPI) -> None:
    for kind in (InputError, HttpError, Http404, IntegrityError, RoleTooWeak):
        api.add_exception_handler(kind, _answer)


def _answer(request: HttpRequest, error: Exception | type[Exception]) -> HttpResponse:
    match error:
        case AuthenticationError():
            text = _("Send a token that has not expired or been revoked, in the header Authorization: Bearer TOKEN.")
            return refusal(401, [Fault(text)], {"WWW-Authenticate": "Bearer"})
        case HttpError(__cause__=InputError() as cause):
            return refusal(400, cause.faults)
        case HttpError():
            return refusal(error.status_code, [Fault(_("The request could not be read."))])
        case RoleTooWeak():
            return JsonResponse({"errors": [{"field": None, "message": str(error)}]}, status=403)
        case Absent():
            return refusal(404, error.faults)
        case KeyReused():
            return refusal(409, [Fault(fault.message, (KEY_HEADER,)) for fault in error.faults])
        case Conflict() | NotNow():
            return refusal(409, error.faults)
        case IntegrityError():
            return refusal(409, [Fault(_("The data was changed elsewhere at the same moment. Send it again."))])
        case QueueFull():
            return refusal(429, error.faults, {"Retry-After": "10"})
        case InputError():
            return refusal(422, error.faults)
    return refusal(404, [Fault(_("You have no such record."))])


def _shown(text: str) -> str:
    """A fault may quote what was sent, which can be of any length."""
    return printable(text[:_LONGEST_TEXT])
