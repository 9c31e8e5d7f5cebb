"""Matches a header to the name of a role, however it is spelled. Products, lines and all other lists use this."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from planner.sheets.values import words
from planner.sheets.values.words import plain

BRACKETS = re.compile(r"[(\[].*?[)\]]")
TIME_WORDS = frozenset().union(*words.TIME_UNITS.values())
UNIT_WORDS = words.UNITS | TIME_WORDS | words.LINKS

_LONGEST = 200
_MOST_WORDS = 12
_SHORTEST_TABLE = 4
_PATH = re.compile(r"(?:[\w' ]*[\w'])?\[([^\[\]]+)\]|\w{4}[\w ]*[/.](\w{3}[\w ]*)")
_LABELS = words.CODE | words.NAME | {"reference", "ref"}
_OF = words.words("de, del, da, do, d, des, of")
_VARIANTS = {"qty": "quantity", "min": "minimum", "max": "maximum", "costs": "cost"}
_VARIANTS |= dict.fromkeys(("costo", "costos", "costes"), "coste")
# After one of these a slash means "per".
_AMOUNTS = (words.UNITS | TIME_WORDS | words.QUANTITY | words.WORTH | words.HISTORY | {"time", "rate"}) - words.ORDER


class Match(NamedTuple):
    """It is exact if the header has the very words of the name, apart from words such as "No."."""

    role: str
    is_exact: bool


class Names:
    """The role that each name stands for. Roles among `things` hold no figures.

    Any name may follow its table's, have a remark in brackets, and differ in accents, spaces and abbreviations.
    That of a thing may come with "code" or "name". That of a figure may be plural, or be followed by its unit.
    The plural of a thing is no name for it, since "Machines" and "Orders" count them.
    """

    def __init__(self, roles: Mapping[str, str], things: Collection[str]) -> None:
        self._exact = roles
        self._loose = {key: role for name, role in roles.items() if (key := _squeezed(name.split()))}
        self._things = things

    def match(self, header: str) -> Match | None:
        header = header[:_LONGEST]
        field = after_table(header)
        readings = [plain(header), self._after_slash(header)]
        for reading in readings:
            if role := self._exact.get(reading) or self._exact.get(self._unlabelled(reading)):
                return Match(role, is_exact=True)
        for reading in filter(None, [bare(field), bare(header), readings[1]]):
            role = self._thing(reading) or self._figure(reading.split())
            # "Vendor[Item]" holds items.
            is_table = role in self._things and "[" in header and field and reading != bare(field)
            if role and not is_table:
                return Match(role, is_exact=False)
        return None

    def _after_slash(self, header: str) -> str:
        """As in "Kunde / Customer", but not in "Hours / machine" or "Order / line"."""
        before, _slash, after = map(plain, header.rpartition("/"))
        if not before or before.split()[-1] in _AMOUNTS or after in TIME_WORDS or self._numbers_lines(after):
            return ""
        figure = self._figure(after.split())
        # "WH/Stock" is a place.
        if figure and len(before) < _SHORTEST_TABLE:
            return ""
        return after if self._figure(before.split()) in (None, figure) else ""

    def _numbers_lines(self, name: str) -> bool:
        """Alone, "Line" is a production line. Beside other words it numbers the lines of an order."""
        return name in words.ORDER_LINE and self._exact.get(name) == "resource"

    def _unlabelled(self, name: str) -> str:
        """The name of a thing without words such as "code"; empty if it is none."""
        tokens = [token for token in name.split() if token not in _LABELS]
        if not tokens or self._numbers_lines(tokens[0]):
            return ""
        core = " ".join(tokens)
        role = self._exact.get(core) or self._loose.get(_squeezed(tokens))
        return core if role in self._things else ""

    def _thing(self, name: str) -> str | None:
        role = self._loose.get(_squeezed(name.split())) or self._loose.get(_squeezed(self._unlabelled(name).split()))
        return role if role in self._things else None

    def _figure(self, tokens: list[str]) -> str | None:
        if len(tokens) > _MOST_WORDS:
            return None
        role = self._loose.get(_squeezed(tokens)) or self._loose.get(_squeezed([*map(_singular, tokens)]))
        if role is None and len(tokens) > 1 and tokens[-1] in UNIT_WORDS:
            return self._figure(tokens[:-1])
        return None if role in self._things else role


def bare(header: str) -> str:
    """Its plain words, without those in brackets."""
    return plain(BRACKETS.sub(" ", header[:_LONGEST]))


def after_table(header: str) -> str:
    """The field of "Sales[Item]", "Order Lines/Product" or "orders.qty"; empty if no table stands before one."""
    path = _PATH.fullmatch(header[:_LONGEST])
    field = (path[1] or path[2]) if path else ""
    return "" if plain(field) in TIME_WORDS else field


def _squeezed(tokens: list[str]) -> str:
    """One spelling for "Set-up costs" and "setup_cost", or for "Rüstkosten" and "Ruestkosten"."""
    return re.sub("([aou])e", r"\1", "".join(_VARIANTS.get(token, token) for token in tokens if token not in _OF))


def _singular(word: str) -> str:
    return re.sub(r"(?<=\w{3})(?<!s)s$", "", re.sub(r"(?<=\w{3})ies$", "y", word))
