"""Every row of every table in one file, which SQLite and PostgreSQL can both take back.

The file is gzipped JSON lines: a header, then for each table its name and columns and one list for each row, then the
number of rows. The header names the migrations that were applied, so a later version restores the tables as they were
and then migrates them.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby, islice
from typing import IO, Any

from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from planner.common.schema import Migration, refuse_unknown
from planner.hosting.startup import migrate
from solvers.formats.errors import InputError

FORMAT = "lotwise-backup-1"
# Signs of life and unfinished work of processes that a restored portal does not have.
_LEFT_OUT = {"jobs.Worker", "jobs.Part", "errands.Errand"}
_BATCH = 200
_DAMAGE = (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError)

Table = type[models.Model]


def write(file: IO[bytes]) -> int:
    """Write one consistent moment of a portal that may be in use, and return the number of rows."""
    count = 0
    with _snapshot(), gzip.open(file, "wt", 6, encoding="utf-8") as out:
        applied = sorted(MigrationLoader(connection).applied_migrations)
        if not applied:
            raise InputError("the database is empty, so there is nothing to back up; check --data-dir or DATABASE_URL")
        print(json.dumps({"format": FORMAT, "migrations": applied}), file=out)
        for label, table in _tables(applied).items():
            columns = [field.attname for field in table._meta.local_concrete_fields]
            print(json.dumps({"table": label, "columns": columns}), file=out)
            for row in table._base_manager.order_by("pk").values_list(*columns).iterator(_BATCH):
                print(json.dumps(row, default=_as_text, separators=(",", ":")), file=out)
                count += 1
        print(json.dumps({"rows": count}), file=out)
    return count


def read(file: IO[bytes]) -> int:
    """Fill a database that has no users, wholly or not at all, and return the number of rows."""
    if not file.seekable():
        raise InputError("a backup is read twice, so it must be a file and not a pipe")
    applied, count = _inspect(file)
    _migrate_to(applied)
    tables = _tables(applied)
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            # Migrating has made permissions and content types, under other ids than the backup's.
            for table in tables.values():
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(table._meta.db_table)}")
            file.seek(0)
            for head, rows in _sections(file):
                if "table" in head:
                    _insert(tables[head["table"]], head["columns"], rows)
            for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
                cursor.execute(statement)
    except InputError:
        raise
    except (*_DAMAGE, IntegrityError, ValidationError, FieldDoesNotExist) as error:
        raise InputError(f"the backup does not fit its own tables, so nothing was restored: {error}") from None
    migrate()
    return count


@contextmanager
def _snapshot() -> Iterator[None]:
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]  # so that writers need not wait
    with transaction.atomic():
        if connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def _tables(applied: list[Migration]) -> dict[str, Table]:
    """The models as those migrations left them, with the tables of many-to-many fields."""
    refuse_unknown(applied)
    found = MigrationLoader(None).project_state(applied).apps.get_models(include_auto_created=True)
    return {table._meta.label: table for table in found if table._meta.label not in _LEFT_OUT and not table._meta.proxy}


def _as_text(value: Any) -> str:
    """Dates, UUIDs and decimals read back from their plain text without loss."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _sections(file: IO[bytes]) -> Iterator[tuple[dict[str, Any], Iterator[list[Any]]]]:
    """Each line that is an object, with the rows that follow it."""
    head: dict[str, Any] = {}

    def latest_head(line: Any) -> dict[str, Any]:
        nonlocal head
        head = line if isinstance(line, dict) else head
        return head

    with gzip.open(file, "rt", encoding="utf-8") as lines:
        for key, group in groupby(map(json.loads, lines), latest_head):
            yield key, islice(group, 1, None)


def _inspect(file: IO[bytes]) -> tuple[list[Migration], int]:
    """Read the whole file before the database is touched."""
    try:
        sections = [(head, sum(1 for _ in rows)) for head, rows in _sections(file)]
        header = sections[0][0]
        count = sum(rows for _, rows in sections)
        if header["format"] == FORMAT and sections[-1][0]["rows"] == count:
            return [(app, name) for app, name in header["migrations"]], count
    except _DAMAGE:
        pass
    raise InputError("this is not a whole Lotwise backup: it is damaged, cut short or another kind of file")


def _migrate_to(applied: list[Migration]) -> None:
    _tables(applied)
    executor = MigrationExecutor(connection)
    present = set(executor.loader.applied_migrations)
    users = _tables(sorted(present)).get("accounts.User") if present else None
    if users and users._base_manager.exists():
        raise InputError("this portal already has users; restore into a new data folder or an empty database")
    if present - set(applied):
        # Set up by a later version than the backup's, but never used: take it down again.
        executor.migrate([(app, None) for app in sorted({app for app, _ in present})])
        executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    latest = [key for key in applied if not any(child.key in applied for child in graph.node_map[key].children)]
    executor.migrate(latest)


def _insert(table: Table, columns: list[str], rows: Iterator[list[Any]]) -> None:
    """Plain SQL, because saving a model would stamp it with the present time."""
    by_name = {field.attname: field for field in table._meta.local_concrete_fields}
    fields = [by_name[name] for name in columns]
    quote = connection.ops.quote_name
    names = ", ".join(quote(str(field.column)) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    while batch := list(islice(rows, _BATCH)):
        values = [[_stored(field, value) for field, value in zip(fields, row, strict=True)] for row in batch]
        with connection.cursor() as cursor:
            try:
                cursor.executemany(f"INSERT INTO {quote(table._meta.db_table)} ({names}) VALUES ({marks})", values)
            except DataError as error:  # PostgreSQL is stricter than SQLite
                raise InputError(f"nothing was restored, as a row of {table._meta.label} is refused: {error}") from None


def _stored(field: models.Field, value: Any) -> Any:
    if value is None:
        # A JSON column that may not be NULL can still hold JSON's own null.
        return "null" if isinstance(field, models.JSONField) and not field.null else None
    return field.get_db_prep_save(field.to_python(value), connection)
