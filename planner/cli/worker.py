"""`lotwise worker`: one worker, which does one run at a time."""

import argparse
import socket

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
    run_worker()
    return 0
