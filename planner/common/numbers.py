"""Numbers written and read in the active language."""

import math
import re
from collections.abc import Callable

from django.utils.translation import get_language

# The decimal mark and the thousands mark of each language.
_MARKS = {"en": (".", ","), "hu": (",", "\N{NO-BREAK SPACE}")}


def marks() -> tuple[str, str]:
    return _MARKS.get((get_language() or "en")[:2], _MARKS["en"])


def local_marks() -> dict[int, int]:
    """A table for `str.translate`, from the marks that Python writes."""
    return str.maketrans(".,", "".join(marks()))


def formatter(decimals: int | None = 0) -> Callable[[float | None], str]:
    """For many numbers, as it looks the language up once. `decimals=None` shows as many as matter."""
    local = local_marks()
    is_as_python_writes = marks() == _MARKS["en"]

    def write(value: float | None) -> str:
        if value is None or not math.isfinite(value):
            return "–"
        places = _places(value) if decimals is None else decimals
        text = f"{value:z,.{places}f}"
        if decimals is None and places:
            text = text.rstrip("0").rstrip(".")
        return text if is_as_python_writes else text.translate(local)

    return write


def _places(value: float) -> int:
    size = abs(value)
    if size >= 1000 or size < 1e-9:
        return 0
    return 1 if size >= 100 else max(2, 2 - math.floor(math.log10(size)))


def number(value: float | None, decimals: int | None = None) -> str:
    return formatter(decimals)(value)


def percent(share: float | None, decimals: int | None = 1) -> str:
    return "–" if share is None or not math.isfinite(share) else f"{number(100 * share, decimals)}%"


def money(value: float | None, currency: str) -> str:
    return f"{number(value, 2 if value and abs(value) < 1000 else 0)}\N{NO-BREAK SPACE}{currency}"


def typed(value: float) -> str:
    """A number as it stands in an input box: every digit, and no thousands mark."""
    return f"{value:.15g}".replace(".", marks()[0])


def parse_number(text: str) -> float:
    """Read what a user typed. Raises ValueError rather than guess at a mark that could be either."""
    text = re.sub(r"(?<=\d)\s(?=\d{3}(?!\d))", "", text.strip()).replace("\N{MINUS SIGN}", "-")
    if marks()[0] == ",":
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", text):
            raise ValueError(text)
        text = text.replace(",", ".")
    elif re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        text = text.replace(",", "")
    if "_" in text or not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value
