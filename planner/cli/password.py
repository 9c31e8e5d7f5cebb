"""`lotwise password NAME`: set a user's password, for an administrator who is locked out."""

import argparse

from django.core.management import CommandError, call_command

from planner.hosting.startup import add_data_dir, plain_database_errors, start_django
from solvers.formats.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the user's name")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> int:
    start_django(arguments.data_dir)
    try:
        with plain_database_errors():
            call_command("changepassword", username=arguments.name)
    except CommandError as error:
        raise InputError(str(error)) from None
    return 0
