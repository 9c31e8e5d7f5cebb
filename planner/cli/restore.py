"""`lotwise restore FILE`: a backup into a portal that has no users yet."""

import argparse
import sys
from pathlib import Path

from planner.hosting import backups
from planner.hosting.startup import add_data_dir, plain_database_errors, start_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that `lotwise backup` wrote")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> int:
    with arguments.file.open("rb") as file:
        start_django(arguments.data_dir)
        with plain_database_errors():
            count = backups.read(file)
    print(f"Restored {count:,} records from {arguments.file}", file=sys.stderr)
    return 0
