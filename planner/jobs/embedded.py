"""Kombu's SQLAlchemy transport, fitted to a SQLite file that is polled often and may be deleted at any time."""

import sqlite3
from typing import Any

from django.conf import settings
from kombu.transport import sqlalchemy as base
from sqlalchemy import Engine, NullPool, create_engine
from sqlalchemy.exc import IntegrityError


def _connect() -> sqlite3.Connection:
    connection = sqlite3.connect(settings.BROKER_FILE, timeout=1, check_same_thread=False)
    connection.execute("PRAGMA synchronous=OFF")  # losing a message loses no job
    return connection


class Channel(base.Channel):
    def _engine_from_config(self) -> Engine:
        # No pool: a pooled connection would keep reading a file that has been replaced.
        return create_engine("sqlite://", creator=_connect, poolclass=NullPool)

    def _open(self) -> Any:
        engine, sessions = super()._open()
        base.metadata.create_all(engine)
        return engine, sessions

    def _get_or_create(self, queue: str) -> Any:
        """Kombu guards against other threads only, and workers that start together are other processes."""
        try:
            return super()._get_or_create(queue)
        except IntegrityError:
            self.session.rollback()
            return super()._get_or_create(queue)

    def _get(self, queue: str) -> Any:
        """Kombu only hides a delivered message; deleting it keeps the file small."""
        message = super()._get(queue)
        self.session.query(self.message_cls).filter_by(visible=False).delete()
        self.session.commit()
        return message

    def close(self) -> None:
        try:
            super().close()
        finally:
            if self._session is not None:
                self._session.close()


class Transport(base.Transport):
    Channel = Channel
    polling_interval = 0.2
