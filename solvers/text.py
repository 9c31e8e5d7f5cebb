"""Sentences for people, kept in parts so that a caller can translate them."""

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
        message.template, message.values = template, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values
