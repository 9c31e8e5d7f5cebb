"""Puts the current job's id on every log line, the solver's included."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from pythonjsonlogger.json import JsonFormatter

# Not thread-local: a worker does one job at a time, and the solver's own threads belong to it.
_current: list[str] = []


@contextmanager
def working_on(name: str) -> Iterator[None]:
    _current.append(name)
    try:
        yield
    finally:
        _current.pop()


class JobFilter(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.job = "".join(f"{name} " for name in _current)
        return True


class JsonLines(JsonFormatter):
    """One object a line, with a traceback as its `exc_info`. A record's extras, such as the request, stay out."""

    def add_fields(self, fields: dict[str, object], record: logging.LogRecord, message: dict[str, object]) -> None:
        fields["time"] = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        fields["level"] = record.levelname
        fields["logger"] = record.name
        fields["process"] = record.process
        fields["job"] = " ".join(_current) or None
        fields["message"] = record.message
        fields |= message
