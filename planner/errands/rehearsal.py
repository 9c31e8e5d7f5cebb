"""Long work in one transaction, which holds up nobody else.

SQLite lets one transaction write at a time, in the whole portal. So there the work is rehearsed on a private copy of
the database, and only the rows that it changed are then written for real, unless something has come between.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeVar

from django.db import DEFAULT_DB_ALIAS, IntegrityError, connection, connections, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper

from planner.activity.overwriting import latest_entry
from planner.plants.models import Plant

T = TypeVar("T")
Rows = dict[int, tuple[object, ...]]

# After this many rehearsals in vain, the work is done on the database itself, and others wait.
_REHEARSALS = 3
# A rehearsal's new ids begin this far on, which leaves room for the rows that others add meanwhile.
_ID_ROOM = 100_000
# Under SQLite's limit on the parameters of one query.
_BATCH = 900


class _OvertakenError(Exception):
    """The database is no longer as the rehearsal found it."""


@dataclass(frozen=True)
class _Table:
    name: str
    columns: list[str]

    def read(self, database: sqlite3.Connection, ids: list[int]) -> Rows:
        # The plus sign keeps a value as it is stored, where Django would convert it by its column's type.
        query = f'SELECT rowid, {", ".join(f"+{column}" for column in self.columns)} FROM "{self.name}" WHERE rowid IN'
        batches = (ids[first : first + _BATCH] for first in range(0, len(ids), _BATCH))
        found = (database.execute(f"{query} ({', '.join('?' * len(batch))})", batch) for batch in batches)
        return {row[0]: row[1:] for rows in found for row in rows}


@dataclass(frozen=True)
class _Difference:
    table: _Table
    before: Rows
    after: Rows

    def write(self, database: sqlite3.Connection) -> None:
        name = self.table.name
        added = [rowid for rowid in self.after if rowid not in self.before]
        highest = database.execute("SELECT seq FROM sqlite_sequence WHERE name = ?", [name]).fetchone()
        ids_are_passed = bool(added and highest and highest[0] >= min(added))
        if ids_are_passed or self.table.read(database, list(self.before)) != self.before:
            raise _OvertakenError
        columns = ", ".join(self.table.columns)
        marks = ", ".join("?" * len(self.table.columns))
        gone = [(rowid,) for rowid in self.before if rowid not in self.after]
        changed = [(*row, rowid) for rowid, row in self.after.items() if self.before.get(rowid, row) != row]
        database.executemany(f'DELETE FROM "{name}" WHERE rowid = ?', gone)
        database.executemany(f'UPDATE "{name}" SET ({columns}) = ({marks}) WHERE rowid = ?', changed)
        database.executemany(f'INSERT INTO "{name}" ({columns}) VALUES ({marks})', map(self.after.__getitem__, added))


def write_briefly(plant: Plant, work: Callable[[], T], before_commit: Callable[[T], None] = lambda _result: None) -> T:
    """All that `work` writes is committed, or nothing. It may be called more than once, and may change only `plant`.

    `before_commit` writes in the same transaction, on the database itself, and may raise to take all back.
    """
    can_rehearse = connection.vendor == "sqlite" and not connection.in_atomic_block
    for _rehearsal in range(_REHEARSALS if can_rehearse else 0):
        with _private_copy() as copy:
            seen = latest_entry(plant)
            result, differences = _rehearse(copy, work)
        with suppress(_OvertakenError, IntegrityError, sqlite3.IntegrityError), transaction.atomic():
            # Whatever a member has changed since, the work may have read.
            if latest_entry(plant) != seen:
                raise _OvertakenError
            for difference in differences:
                difference.write(connection.connection)
            before_commit(result)
            return result
    with transaction.atomic():
        result = work()
        before_commit(result)
    return result


@contextmanager
def _private_copy() -> Iterator[sqlite3.Connection]:
    """This thread's queries go to it. A database without a name is a temporary file that not even a crash leaves."""
    real = connections[DEFAULT_DB_ALIAS]
    copy = DatabaseWrapper({**real.settings_dict, "NAME": "file:", "OPTIONS": {}}, DEFAULT_DB_ALIAS)
    real.ensure_connection()
    copy.ensure_connection()
    connections[DEFAULT_DB_ALIAS] = copy
    try:
        real.connection.backup(copy.connection)
        yield copy.connection
    finally:
        connections[DEFAULT_DB_ALIAS] = real
        copy.close()


def _rehearse(copy: sqlite3.Connection, work: Callable[[], T]) -> tuple[T, list[_Difference]]:
    tables = _watched_tables(copy)
    with transaction.atomic():
        result = work()
        touched: dict[str, list[int]] = {}
        for name, rowid in copy.execute("SELECT DISTINCT name, id FROM touched"):
            touched.setdefault(name, []).append(rowid)
        after = {name: tables[name].read(copy, ids) for name, ids in touched.items()}
        transaction.set_rollback(True)
    return result, [_Difference(tables[name], tables[name].read(copy, touched[name]), after[name]) for name in after]


def _watched_tables(copy: sqlite3.Connection) -> dict[str, _Table]:
    """From now on, the table `touched` lists each row that is written."""
    copy.execute("CREATE TEMP TABLE touched (name, id)")
    tables = {}
    for name in connection.introspection.table_names():
        tables[name] = _Table(name, [f'"{column[1]}"' for column in copy.execute(f'PRAGMA table_info("{name}")')])
        for event, row in (("INSERT", "new"), ("UPDATE", "new"), ("DELETE", "old")):
            note = f"INSERT INTO touched VALUES ('{name}', {row}.rowid)"
            copy.execute(f'CREATE TEMP TRIGGER "{event} {name}" AFTER {event} ON "{name}" BEGIN {note}; END')
        copy.execute(
            "INSERT INTO sqlite_sequence SELECT :name, 0 WHERE :name NOT IN (SELECT name FROM sqlite_sequence)",
            {"name": name},
        )
    copy.execute("UPDATE sqlite_sequence SET seq = seq + ?", [_ID_ROOM])
    return tables
