"""The one error that bad input raises, with the cause and place of every fault."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from solvers.formats.text import Message, gettext_noop, printable

_SHOWN_FAULTS = 50
_WORDING = {
    "missing": gettext_noop("is required"),
    "extra_forbidden": gettext_noop("is not a known key"),
    "greater_than": gettext_noop("must be more than {gt:g}"),
    "greater_than_equal": gettext_noop("must be at least {ge:g}"),
    "less_than": gettext_noop("must be less than {lt:g}"),
    "less_than_equal": gettext_noop("must be at most {le:g}"),
    "finite_number": gettext_noop("must be a finite number"),
    "float_type": gettext_noop("must be a number"),
    "float_parsing": gettext_noop("must be a number"),
    "int_type": gettext_noop("must be a whole number"),
    "int_parsing": gettext_noop("must be a whole number"),
    "int_from_float": gettext_noop("must be a whole number"),
    "bool_type": gettext_noop("must be true or false"),
    "string_type": gettext_noop("must be text"),
    "string_unicode": gettext_noop("holds a character that is not valid text"),
    "string_too_short": gettext_noop("must not be empty"),
    "string_too_long": gettext_noop("must have at most {max_length} characters"),
    "list_type": gettext_noop("must be a list"),
    "dict_type": gettext_noop("must be an object with keys and values"),
    "too_short": gettext_noop("needs at least {min_length} entries"),
    "too_long": gettext_noop("may have at most {max_length} entries"),
    "model_type": gettext_noop("must be an object with keys and values"),
    "literal_error": gettext_noop("must be {expected}"),
}


@dataclass(frozen=True)
class Fault:
    """One thing wrong: `path` leads a program to it and `place` leads a person."""

    message: str
    path: tuple[str | int, ...] = ()
    place: str = ""

    def __str__(self) -> str:
        place = self.place or ".".join(map(str, self.path))
        return printable(f"{place}: {self.message}" if place else self.message)


class InputError(ValueError):
    """Input that cannot be used as it is."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = [faults] if isinstance(faults, Fault) else list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_SHOWN_FAULTS]]
        if len(self.faults) > _SHOWN_FAULTS:
            lines.append(f"... and {len(self.faults) - _SHOWN_FAULTS} more")
        return "\n".join(lines)


def faults_of(error: ValidationError) -> list[Fault]:
    """Pydantic's findings in our words. A validator may raise `InputError` with paths below its own."""
    faults = []
    for detail in error.errors(include_url=False, include_input=False):
        context = detail.get("ctx", {})
        cause = context.get("error")
        if isinstance(cause, InputError):
            faults += [Fault(inner.message, detail["loc"] + inner.path, inner.place) for inner in cause.faults]
        else:
            faults.append(Fault(_wording(detail["type"], context) or detail["msg"], detail["loc"]))
    return faults


def _wording(kind: str, context: Mapping[str, Any]) -> str:
    if kind == "value_error" and context["error"].args:
        cause = context["error"].args[0]
        return cause if isinstance(cause, str) else str(cause)
    return Message(_WORDING[kind], **context) if kind in _WORDING else ""
