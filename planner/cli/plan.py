"""`lotwise plan`: from a file to a plan."""

import argparse
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from planner.cli.numbers import amount, between, share
from planner.cli.output import as_json, tell, write_text
from planner.cli.plan_text import as_csv, as_table, summary
from planner.cli.sheet_options import add_sheet_options, content_of, load_problem
from solvers import Progress, Stop, solve
from solvers.formats.arguments import LARGEST_SEED
from solvers.interface import METHODS, screen

_DEFAULT = Stop()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=list(METHODS), default="optimize", help="default: optimize")
    parser.add_argument(
        "--time-limit", type=amount, default=_DEFAULT.time_limit, metavar="S", help="in seconds; default %(default)g"
    )
    parser.add_argument(
        "--gap", type=share, default=_DEFAULT.gap, metavar="SHARE", help="stop this near the best possible, such as 1%%"
    )
    parser.add_argument(
        "--seed", type=between(0, LARGEST_SEED), default=0, metavar="N", help="of a method's random choices"
    )
    parser.add_argument(
        "--format", choices=["table", "json", "csv"], help="default: table, or what the name of --output ends in"
    )
    add_sheet_options(parser)


def run(arguments: argparse.Namespace) -> int:
    problem = load_problem(arguments, content_of(arguments))
    with _interruption() as interrupted:
        stop = Stop(time_limit=arguments.time_limit, gap=arguments.gap, cancelled=interrupted.is_set)
        plan = solve(problem, arguments.method, stop, _reporter(), arguments.seed)
    match arguments.format or (arguments.output and arguments.output.suffix.lower().removeprefix(".")):
        case "json":
            text = as_json(plan.to_dict())
        case "csv":
            text = as_csv(problem, plan)
        case _:
            text = as_table(problem, plan)
    write_text(text, arguments.output)
    told = screen(problem)
    for warning in plan.warnings:
        if warning not in told:
            tell(f"Warning: {warning}")
    tell(summary(plan))
    return 0


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """The first Ctrl-C asks for the best plan so far; a second one ends the command."""
    interrupted = threading.Event()

    def on_signal(*_details: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, on_signal)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)


def _reporter() -> Callable[[Progress], None]:
    interval = 1.0 if sys.stderr.isatty() else 5.0
    due = 0.0

    def report(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= due and progress.cost is not None:
            due = progress.seconds + interval
            bound = "" if progress.lower_bound is None else f", lower bound {progress.lower_bound:,.2f}"
            tell(f"{progress.seconds:5.1f} s: best cost {progress.cost:,.2f}{bound}")

    return report
