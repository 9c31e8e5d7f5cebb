"""Brings Django and the database up for a command, and turns what can go wrong into a plain message."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.apps import apps
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from planner.common.schema import refuse_newer_database
from solvers.formats.errors import InputError

_MIGRATION_LOCK = 0x4C6F7477  # any number that nothing else in the database locks


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data-dir", metavar="DIR", help="the folder of the portal's data (default: ./lotwise-data)")


def start_django(data_dir: str | None) -> None:
    """Child processes inherit these choices."""
    if data_dir:
        os.environ["LOTWISE_DATA_DIR"] = data_dir
    os.environ["DJANGO_SETTINGS_MODULE"] = "planner.settings"
    # NumPy's own threads spin while they wait, and take the cores from the other processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise InputError(str(error)) from None


@contextmanager
def plain_database_errors() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        name = settings.DATABASES["default"]["NAME"]
        raise InputError(f"cannot use the database {name}: {str(error).strip()}") from None
    finally:
        connection.close()


def migrate() -> None:
    if connection.vendor == "postgresql":
        # Web servers that start together take turns. Closing the connection releases the lock.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
    refuse_newer_database()
    if connection.vendor == "sqlite":
        _create_tables_if_empty()
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _create_tables_if_empty() -> None:
    """Make today's tables at once. SQLite rebuilds a table for most migrations, which is slow."""
    if connection.introspection.table_names():
        return
    recorder = MigrationRecorder(connection)
    migrations = MigrationLoader(None).graph.nodes
    with connection.schema_editor() as editor:
        editor.create_model(recorder.Migration)
        for model in apps.get_models():
            if not model._meta.proxy:
                editor.create_model(model)
        recorder.migration_qs.bulk_create(recorder.Migration(app=app, name=name) for app, name in migrations)
