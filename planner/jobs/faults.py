"""A job's faults as JSON, kept in parts so that each reader sees them in their own language."""

import math
from collections.abc import Sequence
from typing import Any

from django.utils.text import capfirst

from planner.common.text import say
from solvers.formats.errors import Fault
from solvers.formats.text import Message, printable

_MOST_KEPT = 50


def to_json(faults: Sequence[Fault]) -> list[dict[str, Any]]:
    return [{"message": _packed(fault.message), "place": _packed(fault.place)} for fault in faults[:_MOST_KEPT]]


def from_json(stored: list[dict[str, Any]]) -> list[Fault]:
    return [Fault(_unpacked(fault["message"]), place=_unpacked(fault["place"])) for fault in stored]


def sentences(stored: list[dict[str, Any]]) -> list[str]:
    return [capfirst(say(fault)) for fault in from_json(stored)]


def _packed(value: Any) -> Any:
    if isinstance(value, Message):
        return {"template": value.template, "values": {key: _packed(part) for key, part in value.values.items()}}
    if hasattr(value, "item"):  # a NumPy number
        value = value.item()
    # PostgreSQL's JSON takes no NaN, infinity or null character.
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    return value if isinstance(value, int | float) else printable(str(value))


def _unpacked(value: Any) -> Any:
    if isinstance(value, dict) and "float" in value:
        return float(value["float"])
    if isinstance(value, dict):
        return Message(value["template"], **{key: _unpacked(part) for key, part in value["values"].items()})
    return value
