"""What a worker needs to answer a request as the web server would have, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from django.contrib import messages
from django.contrib.messages.storage.base import BaseStorage, Message
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.middleware.csrf import get_token
from django.urls import resolve
from django.utils import translation
from django.utils.translation import gettext_noop
from django_htmx.middleware import HtmxDetails

from planner.accounts.models import User
from planner.activity.recording import record
from planner.common.acting import acting
from planner.common.http import Request
from planner.common.journal import Journal
from planner.plants.access import require, role_needed
from planner.plants.middleware import enter
from planner.plants.models import Plant
from solvers.formats.errors import InputError

# A message for the user, as its level and its text.
Note = tuple[int, str]

_GONE = gettext_noop("What this was about has been deleted, so nothing was done.")
_REFUSED = gettext_noop("Your role no longer allows this, so nothing was done.")
_KEPT_META = ("CSRF_COOKIE", "QUERY_STRING", "HTTP_HOST", "SERVER_NAME", "SERVER_PORT")


@dataclass(frozen=True)
class Answer:
    """`notes` are the messages that its page, if it is one, has not shown."""

    status: int
    headers: dict[str, str]
    content: bytes
    notes: list[Note]

    @property
    def is_file(self) -> bool:
        return "Content-Disposition" in self.headers

    @property
    def leads_to(self) -> str:
        return self.headers.get("Location", "")

    def response(self) -> HttpResponse:
        return HttpResponse(self.content, status=self.status, headers=self.headers)


class _Notes(BaseStorage):
    def _get(self, *_arguments: object) -> tuple[list[Message], bool]:
        return [], True


@dataclass(frozen=True)
class Order:
    """`work` is a function at the top of its module, which is called with the request and the `arguments`."""

    work: Callable[..., HttpResponse]
    arguments: tuple[object, ...]
    method: str
    path: str
    meta: dict[str, str]
    posted: QueryDict
    language: str
    notes: list[Note]

    @classmethod
    def of(cls, request: Request, work: Callable[..., HttpResponse], arguments: tuple[object, ...]) -> Self:
        """It takes along the waiting messages, which the page of progress would show for a moment only."""
        get_token(request)
        meta = {name: request.META[name] for name in _KEPT_META if name in request.META}
        notes = _notes_of(request)
        return cls(work, arguments, str(request.method), request.path, meta, request.POST, request.LANGUAGE_CODE, notes)

    def answer(self, user: User, plant: Plant, announce: Callable[[str], None]) -> Answer:
        """With the rights that the user has now. What it changes goes into the activity log under their name."""
        request = self._request(user, plant)
        storage = _Notes(request)
        vars(request).update(_messages=storage, announce=announce)
        for level, text in self.notes:
            messages.add_message(request, level, text)
        with acting(request), translation.override(self.language):
            try:
                require(request, role_needed(resolve(self.path).func, self.method))
                response = self.work(request, *self.arguments)
            except Http404:
                raise InputError(_GONE) from None
            except PermissionDenied:
                raise InputError(_REFUSED) from None
            if self.method == "POST":
                record(request)
            notes = [] if storage.used else _notes_of(request)
        return Answer(response.status_code, dict(response.headers), response.content, notes)

    def _request(self, user: User, plant: Plant) -> Request:
        request = Request()
        request.path = request.path_info = self.path
        request.META = dict(self.meta)
        vars(request).update(method=self.method, GET=QueryDict(self.meta.get("QUERY_STRING")), POST=self.posted)
        request.resolver_match = resolve(self.path)
        request.LANGUAGE_CODE = self.language
        request.htmx = HtmxDetails(request)
        request.journal = Journal()
        request.user = user
        enter(request)
        request.plant = plant
        return request


def _notes_of(request: HttpRequest) -> list[Note]:
    return [(message.level, str(message.message)) for message in messages.get_messages(request)]
