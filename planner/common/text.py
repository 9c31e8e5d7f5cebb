"""Sentences from `solvers` and `sheets`, in the active language."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext

from planner.common.numbers import local_marks
from solvers.formats.errors import Fault
from solvers.formats.plan import Notice
from solvers.formats.text import Message


def say(text: str | Notice | Fault) -> str:
    """Translate marked text, a `Message`, a stored `Notice` or a `Fault`. Never pass a user's own text."""
    if isinstance(text, Fault):
        return f"{say(text.place)}: {say(text.message)}" if text.place else say(text.message)
    if isinstance(text, Message | Notice):
        return gettext(text.template).format(**{key: _local(value) for key, value in text.values.items()})
    return gettext(text) if text else ""


def some(names: Sequence[str], most: int = 4) -> str:
    """The first few names, for a sentence."""
    return ", ".join([*names[:most], *["…"] * (len(names) > most)])


class _LocalNumber(float):
    def __format__(self, spec: str) -> str:
        return float.__format__(self, spec).translate(local_marks())


class _LocalWhole(int):
    def __format__(self, spec: str) -> str:
        return int.__format__(self, spec).translate(local_marks())


def _local(value: Any) -> Any:
    if isinstance(value, Message):
        return say(value)
    if type(value) is int:
        return _LocalWhole(value)
    return _LocalNumber(value) if isinstance(value, float) else value
