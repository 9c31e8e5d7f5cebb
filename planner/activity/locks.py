"""Locks by name that end with the process that holds them, however it ends."""

import fcntl
import os
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.db import Error, connection

Release = Callable[[], None]
# As many as fit PostgreSQL's signed 64 bits.
_HEX_DIGITS = 15


def try_lock(digest: str) -> Release | None:
    """Take the lock named by a hexadecimal digest, and return what releases it. None if somebody else holds it."""
    if connection.vendor == "postgresql":
        return _try_advisory_lock(int(digest[:_HEX_DIGITS], 16))
    return _try_file_lock(digest)


def _try_advisory_lock(number: int) -> Release | None:
    def release() -> None:
        with suppress(Error), connection.cursor() as cursor:  # a lost connection has released it already
            cursor.execute("SELECT pg_advisory_unlock(%s)", [number])

    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [number])
        return release if cursor.fetchone()[0] else None


def _try_file_lock(name: str) -> Release | None:
    """With SQLite, all processes share one data folder."""
    path = settings.DATA_DIR / f".lock-{name}"
    handle = os.open(path, os.O_CREAT | os.O_RDWR, 0o600)

    def release() -> None:
        path.unlink(missing_ok=True)
        os.close(handle)

    with suppress(BlockingIOError):
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # Its last holder may have removed the file after we opened it.
        if os.fstat(handle).st_nlink:
            return release
    os.close(handle)
    return None
