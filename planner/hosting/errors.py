"""Error pages. They need no database, which may be what has failed."""

import sys

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent
from django.db import IntegrityError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from planner.jobs.outages import is_outage
from planner.plants.access import RoleTooWeak

_RETRY_SECONDS = 5


def refusal(request: HttpRequest, status: int, title: str, text: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"errors": [{"field": None, "message": text}]}, status=status)
    context = {"title": title, "text": text, "language": get_language()}
    return HttpResponse(render_to_string("hosting/error.html", context), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = _("The request could not be read, or was sent to an address that this portal is not set up for.")
    if isinstance(exception, TooManyFieldsSent):
        text = _("The form has more than {count} fields.").format(count=settings.DATA_UPLOAD_MAX_NUMBER_FIELDS)
    return refusal(request, 400, _("Bad request"), text)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = _("Your account may not do this. An administrator can change that.")
    return refusal(request, 403, _("Not allowed"), str(exception) if isinstance(exception, RoleTooWeak) else text)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = _("There is nothing at this address. It may have been deleted, or it has not been shared with you.")
    return refusal(request, 404, _("Not found"), text)


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if isinstance(error, Exception) and is_outage(error):
        text = _("The database is not answering. Try again in a moment; what you saved earlier is safe.")
        response = refusal(request, 503, _("Lotwise is briefly away"), text)
        response["Retry-After"] = _RETRY_SECONDS
        return response
    if isinstance(error, IntegrityError):
        text = _("The data was changed elsewhere at the same moment. Send it again.")
        return refusal(request, 409, _("Something went wrong"), text)
    text = _("Try again. If it happens again, your administrator will find the cause in the log.")
    return refusal(request, 500, _("Something went wrong"), text)


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    text = _("Nothing was saved. Go back, reload the page and try again. Lotwise needs cookies to be allowed.")
    return refusal(request, 403, _("The form has expired"), text)
