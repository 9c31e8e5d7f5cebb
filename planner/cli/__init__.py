"""The `lotwise` command. Each subcommand is a module here with `add_arguments(parser)` and `run(arguments) -> int`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from solvers.formats.errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141

# A module is imported only when it is called, so that planning a file never loads Django.
COMMANDS = {
    "plan": "make a plan from a problem file or a spreadsheet",
    "read": "print the problem or the records that a spreadsheet is understood as",
    "forecast": "print a problem file forecast from sales history",
    "replay": "replay past sales, and compare Lotwise with a weeks-of-cover rule",
    "calc": "run a calculator",
    "serve": "start the portal and its worker",
    "worker": "start a worker alone",
    "password": "set the password of a user who is locked out",
    "backup": "save the portal's data to a file",
    "restore": "bring the portal's data back from a backup",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        status = _run(words)
        sys.stdout.flush()
        return status
    except InputError as error:
        return _refuse(str(error))
    except BrokenPipeError:
        # The reader has left, as `head` does; Python would complain again on flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        print("lotwise: interrupted", file=sys.stderr)
        return INTERRUPTED


def _run(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="lotwise", description="Weekly production plans under uncertain demand and shared capacity."
    )
    parser.add_argument("--version", action="version", version=f"lotwise {version('lotwise')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Abbreviations are off: each one that worked would have to keep working beside every later option.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            return int(module.run(command.parse_args(words[1:])))
    parser.parse_args(words)
    return BAD_INPUT


def _refuse(message: str) -> int:
    for line in message.splitlines():
        print(line if line.startswith(" ") else f"lotwise: {line}", file=sys.stderr)
    return BAD_INPUT
