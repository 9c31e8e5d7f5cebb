"""Whether this version of Lotwise understands the database's tables."""

from collections.abc import Iterable

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from solvers.formats.errors import InputError

Migration = tuple[str, str]


def refuse_unknown(applied: Iterable[Migration]) -> None:
    """Raise `InputError` for migrations of a later version. This one would misread their tables."""
    known = MigrationLoader(None).graph.nodes
    if unknown := sorted(".".join(key) for key in applied if key not in known):
        raise InputError(
            f"this data comes from a newer Lotwise (it has {unknown[0]}); upgrade first, "
            "or restore a backup of this version into an empty database"
        )


def refuse_newer_database() -> None:
    refuse_unknown(MigrationRecorder(connection).applied_migrations())
