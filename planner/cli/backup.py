"""`lotwise backup FILE`: all of the portal's data, while it runs or not."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from planner.hosting import backups
from planner.hosting.startup import add_data_dir, plain_database_errors, start_django
from solvers.formats.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the backup to write; it must not exist yet")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> int:
    target: Path = arguments.file
    if target.exists():
        raise InputError(f"{target} exists already; choose another name")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {target.parent}")
    start_django(arguments.data_dir)
    # The name appears only once the file is whole, and only its owner can read it.
    handle, draft = tempfile.mkstemp(dir=target.parent, prefix=".lotwise-backup-")
    try:
        with os.fdopen(handle, "wb") as file, plain_database_errors():
            count = backups.write(file)
            file.flush()
            os.fsync(handle)
        Path(draft).replace(target)
    finally:
        Path(draft).unlink(missing_ok=True)
    print(f"Saved {count:,} records to {target}", file=sys.stderr)
    return 0
