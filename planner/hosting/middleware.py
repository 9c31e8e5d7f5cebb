"""What every request and response passes through."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from planner.hosting.errors import refusal

View = Callable[[HttpRequest], HttpResponse]

# Plotly sets styles inline and draws into data: and blob: images. Scripts come from our own files alone.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def security_headers(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        # No proxy may keep a page. Not "no-store", with which Back would forget what was typed.
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware


def request_limits(get_response: View) -> View:
    """Refuses by the announced length, before any of the body is read. Django reads no more than was announced."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if length.isdecimal() and int(length[:20]) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            text = _("The file or form is larger than the limit of {size} MB. Nothing was saved.")
            return refusal(request, 413, _("Too large"), text.format(size=settings.MAX_REQUEST_MB))
        if "Transfer-Encoding" in request.headers:  # Django would take the body to be empty
            return refusal(request, 411, _("Bad request"), _("Send the body with a Content-Length, not in chunks."))
        if "\0" in request.path:  # PostgreSQL cannot even compare it
            return refusal(request, 400, _("Bad request"), _("The address holds a character that is not allowed."))
        return get_response(request)

    return middleware


def sign_in_whole_page(get_response: View) -> View:
    """When a session ends under an open page, reload that page rather than swap the sign-in form into part of it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if request.headers.get("HX-Request") and response.status_code == 302 and not request.user.is_authenticated:
            return HttpResponseClientRefresh()
        return response

    return middleware


class Compression(GZipMiddleware):
    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        kind = response.get("Content-Type", "")
        if response.status_code == 200 and (kind.startswith("text/") or "json" in kind):
            return super().process_response(request, response)
        return response
