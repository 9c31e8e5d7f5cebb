"""The answers to a file's questions as a file of their own, which the command line and the API take."""

import json
from dataclasses import fields, replace

from pydantic import TypeAdapter, ValidationError

from planner.sheets.options import CHOICES, Options
from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.jsontext import parse_json
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_ANSWER_BYTES = 2**20
# The rest of the options is set by the program, not by its user.
ANSWERS = tuple(field.name for field in fields(Options) if field.name not in ("holding_parts", "known", "spellings"))
_RANGES = {"header_row": range(1, 10**7), "weeks": range(1, 10_001), "year": range(1900, 2401)}
_OPTIONS = TypeAdapter(Options)


def to_json(options: Options) -> str:
    given = {name: value for name in ANSWERS if (value := getattr(options, name))}
    return json.dumps(given, indent=2, ensure_ascii=False, default=str) + "\n"


def from_json(text: str | bytes, usual: Options | None = None) -> Options:
    """The `usual` options, with those that the file gives in their place."""
    if len(text) > MAX_ANSWER_BYTES:
        raise InputError(Message(_("the file of answers is larger than {limit} MB"), limit=MAX_ANSWER_BYTES // 2**20))
    given = parse_json(text)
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
    return replace(usual or Options(), **{name: getattr(options, name) for name in given})
