"""`lotwise worker`: one worker, which does one run at a time."""

import argparse
import socket
from contextlib import suppress

from django.db import DatabaseError, connection

from planner.common.schema import refuse_newer_database
from planner.hosting.startup import add_data_dir, plain_database_errors, start_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    parser.add_argument("--check", action="store_true", help="start none; exit 0 if one is alive on this host, else 1")


def run(arguments: argparse.Namespace) -> int:
    start_django(arguments.data_dir)
    from planner.celery import run_worker
    from planner.jobs.models import Worker

    if arguments.check:
        with plain_database_errors():
            return 0 if Worker.alive().filter(host=socket.gethostname()).exists() else 1
    with suppress(DatabaseError):  # a worker may start before its database, and checks again then
        refuse_newer_database()
    connection.close()
    run_worker()
    return 0
