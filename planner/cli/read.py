"""`lotwise read`: show how a file is understood."""

import argparse

from planner.cli.output import write_problem
from planner.cli.sheet_options import add_sheet_options, load_problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sheet_options(parser)


def run(arguments: argparse.Namespace) -> int:
    write_problem(load_problem(arguments), arguments.output)
    return 0
