"""Puts the current job's id on every log line, the solver's included."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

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
