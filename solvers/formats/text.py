"""Sentences for people, kept in parts so that a caller can translate them."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any, Self


def gettext_noop(text: str) -> str:
    """Mark text for the translation catalog and leave it in English."""
    return text


class Message(str):
    """An English sentence that remembers its template and values.

    >>> Message("{line} is full in week {week}.", line="Press", week=3)
    'Press is full in week 3.'
    """

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        message = super().__new__(cls, template.format(**values))
        message.template = template
        message.values = values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values


def printable(text: str) -> str:
    """Text with escapes for what a terminal or a database cannot take: control characters and lone surrogates."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]", lambda found: ascii(found[0])[1:-1], text)


def figure(value: float, digits: int = 2) -> float:
    """A number that `{:,}` writes without trailing zeros. It stays a number, for a translator to write its own way."""
    short = round(float(value), digits)
    return int(short) if short.is_integer() else short


def week_ranges(weeks: Iterable[int]) -> str:
    """Weeks counted from 0, as people count and write them.

    >>> week_ranges([0, 1, 2, 6])
    '1-3, 7'
    """
    runs = [[week + 1 for _, week in run] for _, run in groupby(enumerate(weeks), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
