"""The request being served, so that what it stores can name its author without every function passing one along."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.http import HttpRequest

_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


@contextmanager
def acting(request: HttpRequest) -> Iterator[None]:
    before = _request.set(request)
    try:
        yield
    finally:
        _request.reset(before)


def acting_request() -> HttpRequest | None:
    """None in a worker or a command."""
    return _request.get()


def acting_user_id() -> int | None:
    request = acting_request()
    return request.user.pk if request else None
