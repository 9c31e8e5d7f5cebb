"""Types for the options that take a number."""

import argparse
import math
import re
from collections.abc import Callable

from solvers.formats.fields import LARGEST


def amount(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= LARGEST:
        raise argparse.ArgumentTypeError(f"must be a number of 0 or more, such as 1200.5, not {text!r}")
    return value


def share(text: str) -> float:
    if text.rstrip().endswith("%"):
        return amount(text.rstrip().removesuffix("%")) / 100
    if amount(text) > 1:
        raise argparse.ArgumentTypeError(f"write {text}% for a percentage, or a share from 0 to 1")
    return amount(text)


def between(least: int, most: int) -> Callable[[str], int]:
    def whole(text: str) -> int:
        if not re.fullmatch(r"\d{1,20}", text) or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}, not {text!r}")
        return int(text)

    return whole
