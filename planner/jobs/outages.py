"""Telling a database that is away from one that refuses, and a dead worker from one that could not reach it."""

import time

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection

# A healthy worker sends its next heartbeat within this long of the database's return.
RECONNECT_SECONDS = 8.0
# PostgreSQL's codes for a lost connection, a shutdown or start, too many connections, and a deadlock.
_PASSING_STATES = ("08", "57P", "53300", "40")


def is_outage(error: Exception) -> bool:
    """Whether trying again later can help. The error is then no fault of the job."""
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    if connection.vendor == "sqlite":
        return "locked" in str(error)
    # The connection cannot tell, as Django may have replaced it already. An error without a state is the client's own.
    state = getattr(error.__cause__, "sqlstate", None)
    return state is None or state.startswith(_PASSING_STATES)


class Contact:
    """How long this worker has been in unbroken touch with the database.

    A stall keeps every worker from writing its heartbeat. So only one that has had contact for a while may take
    another's silence for death.
    """

    def __init__(self) -> None:
        self._since = self._latest = time.monotonic()

    def note(self) -> None:
        """The database has just answered."""
        now = time.monotonic()
        if now - self._latest > settings.STALE_SECONDS / 2:
            self._since = now
        self._latest = now

    def lose(self) -> None:
        self._latest = float("-inf")

    def is_settled(self) -> bool:
        """Call right after an answer, which may itself have been long in coming."""
        self.note()
        return self._latest - self._since >= RECONNECT_SECONDS
