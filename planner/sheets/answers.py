"""A layout as JSON: the kind of list and the answers to its questions. The command line and the API take it."""

import json
from dataclasses import fields, replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from planner.sheets.options import CHOICES, Options
from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.fields import LARGEST
from solvers.formats.jsontext import parse_json
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_ANSWER_BYTES = 2**20
# The rest of the options is set by the program, not by its user.
_OF_THE_PLANT = ("holding_parts", "known", "spellings", "lines", "set_aside", "calendar")
ANSWERS = tuple(field.name for field in fields(Options) if field.name not in _OF_THE_PLANT)
# What a layout's file holds besides its answers.
_ABOUT = ("kind", "name", "roles")
_RANGES = {
    "header_row": range(1, 10**7),
    "weeks": range(1, 10_001),
    "year": range(1900, 2401),
    "working_days": range(1, 8),
}
_OPTIONS = TypeAdapter(Options)


def to_dict(options: Options) -> dict[str, Any]:
    """The answers that are given, as JSON has them."""
    given = {name: value for name in ANSWERS if (value := getattr(options, name))}
    return dict(json.loads(json.dumps(given, default=str)))


def to_json(options: Options, **about: object) -> str:
    return json.dumps(about | to_dict(options), indent=2, ensure_ascii=False) + "\n"


def from_json(text: str | bytes, usual: Options | None = None) -> Options:
    """The `usual` options, with those that the file gives in their place."""
    return from_dict(_parsed(text), usual)


def kind_in(text: str | bytes) -> str | None:
    """The kind of list that a layout's file names, if it does."""
    given = _parsed(text)
    return str(given["kind"]) if isinstance(given, dict) and given.get("kind") else None


def _parsed(text: str | bytes) -> Any:
    if len(text) > MAX_ANSWER_BYTES:
        raise InputError(Message(_("the file of answers is larger than {limit} MB"), limit=MAX_ANSWER_BYTES // 2**20))
    return parse_json(text)


def from_dict(given: Any, usual: Options | None = None) -> Options:
    if isinstance(given, dict):
        given = {name: value for name, value in given.items() if name not in _ABOUT}
    if not isinstance(given, dict) or not given.keys() <= set(ANSWERS):
        template = _("a file of answers is a JSON object with some of these keys: {names}")
        raise InputError(Message(template, names=", ".join(ANSWERS)))
    try:
        options = _OPTIONS.validate_python(given)
    except ValidationError as error:
        raise InputError(faults_of(error)) from None
    for name, allowed in (CHOICES | _RANGES).items():
        if (value := getattr(options, name)) is not None and value not in allowed:
            raise InputError(Fault(Message(_('"{value}" is not a possible answer'), value=value), (name,), name))
    for name, factors in (
        ("multiply", [options.multiply]),
        ("divide", [options.divide]),
        ("packs", options.packs.values()),
    ):
        if not all(factor is None or 1 / LARGEST <= factor <= LARGEST for factor in factors):
            raise InputError(Fault(Message(_("must be more than {gt:g}"), gt=0), (name,), name))
    return replace(usual or Options(), **{name: getattr(options, name) for name in given})
