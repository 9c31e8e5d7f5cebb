"""No form acts twice, be it by a double click, by Reload, or by Back and sending it again.

Django masks the CSRF token anew for every page, so the token names the page that a form came from, and no template
needs more. The same data from the same page to the same address is a repeat: it is led to where the first one led.
If the first was killed before it had stored anything, the repeat acts in its place.
"""

import hashlib
import json
import time
from collections.abc import Callable
from contextlib import ExitStack
from datetime import timedelta

from django.contrib import messages
from django.db import connection
from django.http import HttpResponse
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect

from planner.activity.locks import Release, try_lock
from planner.activity.models import Submission
from planner.common.http import Request

View = Callable[..., HttpResponse]

# Longer than a session lasts, and signing in again makes every earlier page's token void.
_KEPT_FOR = timedelta(days=30)
# How long a repeat waits for the first to end, and how often it looks.
_WAIT_SECONDS = 30
_LOOK_SECONDS = 0.1


class _Sending:
    """The submission that a request holds, and whether the request has written since."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.submission: Submission | None = None
        self.has_begun = False
        self.wrote = False
        self.locks = ExitStack()

    def watch(self, execute: Callable[..., object], sql: str, *arguments: object) -> object:
        if self.submission and self.has_begun and not self.wrote and sql.startswith(("INSERT", "UPDATE", "DELETE")):
            self.wrote = True
            # In the transaction of the first write: if the process is killed, both stay or neither does.
            Submission.objects.filter(pk=self.submission.pk).update(leads_to=self.origin)
        return execute(sql, *arguments)


class _Post(Request):
    sending: _Sending


class ActOnce:
    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: _Post) -> HttpResponse:
        if request.method != "POST":
            return self.get_response(request)
        request.sending = sending = _Sending(_origin(request))
        with sending.locks:
            with connection.execute_wrapper(sending.watch):
                response = self.get_response(request)
            if sending.submission:
                _settle(request, sending.submission, response)
        return response

    def process_view(self, request: _Post, view: View, *_arguments: object) -> HttpResponse | None:
        # Public pages change nothing of a plant, and the API has its own idempotency keys.
        if request.method != "POST" or not getattr(view, "login_required", True):
            return None
        token = request.POST.get("csrfmiddlewaretoken") or request.headers.get("X-CSRFToken", "")
        # A script may send the bare cookie, which names no page.
        if len(token) != CSRF_TOKEN_LENGTH:
            return None
        page = _hashed([request.user.pk, token])
        key = _hashed([page, request.get_full_path(), _sent(request)])
        release = _wait_for_lock(key)
        if release is None:
            messages.warning(
                request, _("That form had been sent already and is still at work. Look again in a minute.")
            )
            return _lead(request, _origin(request))
        request.sending.locks.callback(release)
        submission, _is_new = Submission.objects.get_or_create(key=key, defaults={"page": page})
        if submission.leads_to:
            messages.info(request, _("That form had been sent already, and has acted only once."))
            return _lead(request, submission.leads_to)
        request.sending.submission = submission
        return None


def note_view_begins(request: Request) -> None:
    """From here on a write is the form's own. Before, it is at most the opening of the form's plant."""
    if sending := getattr(request, "sending", None):
        sending.has_begun = True


def _wait_for_lock(key: str) -> Release | None:
    deadline = time.monotonic() + _WAIT_SECONDS
    while (release := try_lock(key)) is None and time.monotonic() < deadline:
        time.sleep(_LOOK_SECONDS)
    return release


def _settle(request: _Post, submission: Submission, response: HttpResponse) -> None:
    """A form that was refused, or that only asked for something, may be sent again."""
    onward = response.get("Location") or response.get("HX-Redirect")
    if not (request.journal.has_changes or (request.sending.wrote and onward)):
        submission.delete()
        return
    Submission.objects.filter(pk=submission.pk).update(leads_to=onward or _origin(request))
    Submission.objects.filter(created_at__lt=timezone.now() - _KEPT_FOR).delete()
    if request.htmx:
        # Such a page stays open, and a choice on it may well be made, undone and made again.
        Submission.objects.filter(page=submission.page).exclude(pk=submission.pk).exclude(leads_to="").delete()


def _lead(request: Request, address: str) -> HttpResponse:
    return HttpResponseClientRedirect(address) if request.htmx else redirect(address)


def _origin(request: Request) -> str:
    """The page that the form is on."""
    referrer = request.headers.get("Referer", "")
    return referrer if url_has_allowed_host_and_scheme(referrer, request.get_host()) else request.get_full_path()


def _sent(request: Request) -> list[object]:
    sent: list[object] = [sorted(request.POST.lists())]
    for name in sorted(request.FILES):
        for file in request.FILES.getlist(name):
            content = hashlib.sha256()
            for chunk in file.chunks():
                content.update(chunk)
            file.seek(0)
            sent.append([name, file.name, content.hexdigest()])
    return sent


def _hashed(parts: list[object]) -> str:
    """Keyed, because a form may hold a password."""
    return salted_hmac("planner.activity.once", json.dumps(parts), algorithm="sha256").hexdigest()
