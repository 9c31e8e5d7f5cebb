"""The request being served, so that what it stores can name its author without every function passing one along."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import TypeVar

from django.http import HttpRequest

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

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


def once_a_page(look_up: Callable[[K], T]) -> Callable[[K], T]:
    """For what many parts of a page ask the database. A request that may write always asks afresh."""

    @wraps(look_up)
    def remembering(key: K) -> T:
        request = acting_request()
        if request is None or request.method != "GET":
            return look_up(key)
        known: dict[object, T] = vars(request).setdefault("looked_up", {})
        if (look_up, key) not in known:
            known[look_up, key] = look_up(key)
        return known[look_up, key]

    return remembering
