"""Figures as people type them. Whether "1,200" is 1200 or 1.2 is decided once, from the whole sheet."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from planner.sheets.files.cells import Cell, Share, text_of
from planner.sheets.values.vocabulary import is_unit
from planner.sheets.values.words import words

NOT_AVAILABLE = words("n/a, na, nan, null, none, k.a., n.a., n.d., n/d, s/d")
_SIMPLE = re.compile(r"(\d{1,18})(?:([.,])(\d{1,20}))?", re.ASCII)
_DASHES = re.compile(r"[$€£]?\s*[-–—−‒]+\s*[$€£]?")
_PARTS = re.compile(
    r"(?P<sign>[-+(]?)\s*(?P<before>[^\d\s.,+\-(]{0,4})\s*(?P<inner>-?)"
    r"(?P<digits>\d(?:[\d.,' ]*\d)?[.,]?|[.,]\d+)(?P<exponent>[eE][-+]?\d{1,3})?"
    r"\s*(?P<trailing>-?)\s*(?P<after>[^\d()\-]{0,20})(?P<close>\)?)",
    re.ASCII,
)
_SPELLINGS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{group}' ])(\d{{2,3}}(?P=group))*\d{{3}})([{point}]\d*)?")
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}


class Number(NamedTuple):
    """What a cell is worth with a decimal point and with a decimal comma; None where that spelling does not fit."""

    point: float | None
    comma: float | None
    unit: str = ""

    @property
    def ambiguous(self) -> bool:
        return self.point != self.comma and self.point is not None and self.comma is not None

    @property
    def either(self) -> float:
        return self.point if self.point is not None else self.comma or 0.0


def is_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and _DASHES.fullmatch(cell) is not None


def is_blank(cell: Cell) -> bool:
    return cell == "" or is_dash(cell) or text_of(cell) == ""


def number_of(cell: Cell) -> Number | None:
    """
    >>> number_of("1.234,5 kg")
    Number(point=None, comma=1234.5, unit='kg')
    """
    if isinstance(cell, str):
        if simple := _SIMPLE.fullmatch(cell):
            whole, mark, rest = simple.groups()
            if not mark:
                return Number(float(whole), float(whole))
            decimal = float(f"{whole}.{rest}")
            grouped = float(whole + rest) if len(rest) == 3 and len(whole) <= 3 and whole[0] != "0" else None
            return Number(decimal, grouped) if mark == "." else Number(grouped, decimal)
        return _spelled(cell) if 0 < len(cell) < 60 else None
    if isinstance(cell, Share):
        return Number(cell.value, cell.value, "%") if math.isfinite(cell.value) else None
    return Number(cell, cell) if isinstance(cell, float) and math.isfinite(cell) else None


@lru_cache(maxsize=2**14)
def _spelled(cell: str) -> Number | None:
    if re.search("[²³¹⁰-₉¼-¾]", cell):
        return None
    text = unicodedata.normalize("NFKC", text_of(cell)).translate(str.maketrans("−–’", "--'"))
    parts = _PARTS.fullmatch(re.sub(r"[.,]-+$", "", text))
    if not parts or (parts["sign"] == "(") != bool(parts["close"]):
        return None
    before = parts["before"]
    after = parts["after"].strip()
    if before and not re.fullmatch(r"(US|R|C|A)?[$€£¥]|EUR|USD|GBP|CHF|HUF", before):
        return None
    # A lone M may mean millions.
    if after and (after == "M" or not is_unit(after) or re.search(r"[^\w$€£¥%/. ]", after)):
        return None
    sign = -1 if parts["sign"] in ("-", "(") or parts["inner"] or parts["trailing"] else 1
    values: list[float | None] = []
    for mark, point in (("point", "."), ("comma", ",")):
        digits = re.sub(rf"[^\d{point}]", "", parts["digits"]).replace(",", ".") + (parts["exponent"] or "")
        fits = _SPELLINGS[mark].fullmatch(parts["digits"]) and not (
            parts["exponent"] and point not in text and not parts["digits"].isdigit()
        )
        value = sign * float(digits) / (100 if after.startswith("%") else 1) if fits else math.inf
        values.append(value if math.isfinite(value) else None)
    unit = "%" if after.startswith("%") else (before + after).lower().rstrip(".")
    return Number(values[0], values[1], unit) if values != [None, None] else None


def marks_shown(numbers: Iterable[Number | None]) -> set[str]:
    """The decimal marks that these figures prove."""
    return {
        "point" if number.comma is None else "comma"
        for number in numbers
        if number and (number.point is None or number.comma is None)
    }
