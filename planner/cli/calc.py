"""`lotwise calc`: one calculator, from a JSON file of inputs to a JSON object of outputs."""

import argparse
import json
import sys
from pathlib import Path

from solvers.calculators import MODELS, calculator_named
from solvers.formats.jsontext import parse_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"one of {', '.join(MODELS)}")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("inputs", metavar="INPUTS.json", nargs="?", help="the model's inputs; - reads standard input")
    source.add_argument("--example", action="store_true", help="print the inputs of a worked example instead")


def run(arguments: argparse.Namespace) -> int:
    calculator = calculator_named(arguments.model)
    if arguments.example:
        print(json.dumps(dict(calculator.example), indent=2))
    else:
        content = sys.stdin.buffer.read() if arguments.inputs == "-" else Path(arguments.inputs).read_bytes()
        print(json.dumps(calculator.run(parse_json(content)), indent=2))
    return 0
