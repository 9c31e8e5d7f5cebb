"""The roles that a column can have, and the role that a header suggests."""

import re
from functools import lru_cache
from typing import NamedTuple

from planner.sheets.values import words
from planner.sheets.values.spelling import BRACKETS, TIME_WORDS, UNIT_WORDS, Names, after_table, bare
from planner.sheets.values.words import plain
from solvers.formats.errors import InputError
from solvers.formats.problem import Product, Resource
from solvers.formats.terms import Terms
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

TERM_ROLES = {name: str(field.title) for name, field in Terms.model_fields.items()} | {
    "interest_rate": _("Interest rate a year"),
    "storage_cost": _("Storage cost"),
    "backlog": _("Opening backlog"),
    "rate": _("Units made an hour"),
    "selling_price": _("Selling price"),
    "min_cover": _("Minimum cover"),
}
LINE_ROLES = {name: str(Resource.model_fields[name].title) for name in ("capacity", "overtime_limit", "overtime_cost")}
PERIOD_ROLES = {
    "period": _("Date or period"),
    "year": _("Year"),
    "month": _("Month"),
    "week": _("Week"),
    "day": _("Day"),
}
FIGURE_ROLES = {
    "quantity": _("Demand"),
    "sd": _("Standard deviation"),
    "uncertainty": _("Uncertainty as a share"),
    "receipts": str(Product.model_fields["receipts"].title),
    "locked": str(Product.model_fields["locked"].title),
}
# The general tools: any table may give these roles to its columns.
TOOL_ROLES = {
    "filter": _("Tells which rows to keep"),
    "valid_from": _("Valid from"),
    "valid_to": _("Valid until"),
    "factor": _("Multiply the quantity by it"),
    "divisor": _("Divide the quantity by it"),
    "minus": _("Take it off the quantity"),
    "uom": _("Unit of the quantity"),
}
# What a line has besides its figures.
LINE_TRAITS = {"unit": _("Unit"), "carry_over": _("Keeps its set-up"), "set_up_for": _("Set up for")}
SERIES_ROLES = (*FIGURE_ROLES, "capacity", "overtime_limit")
ROLES = (
    {"ignore": _("Ignore"), "sku": _("SKU"), "name": _("Name"), "resource": _("Line")}
    | PERIOD_ROLES
    | FIGURE_ROLES
    | {"measure": _("Kind of figure"), "delivered": _("Delivered quantity")}
    | TOOL_ROLES
    | TERM_ROLES
    | {"last_week": _("Last week of demand"), "group": _("Product group")}
    | LINE_ROLES
    | LINE_TRAITS
)

PER_HOUR = {"hours": 1.0, "minutes": 60.0, "seconds": 3600.0}

_COUNTS = words.QUANTITY - words.UNITS
_DEMAND = words.QUANTITY | words.FORECAST | words.HISTORY
_GOODS = words.words("unit, parts, output, rate, speed, kg, t, l, m, st, teile, leistung, pièces, piezas, peças, un")
_NOT_READ = words.ORDER | words.LOCATION | words.VARIANT | words.OTHER_THINGS | words.MONEY | words.VERSION
_QUALIFIERS = words.CODE | words.words("""delivery, planning, plan, due, order, ship, shipping, requested, production,
    fiscal, financial, posting, iso, of, de, da, do, la, du, livraison, entrega, szállítási, száma, naptári""")
_COMPOUND = "^(liefer|plan|planungs|bedarfs|kalender|bestell|versand|geschafts|buchungs)(?=woche|monat|jahr|periode)"
_CALENDAR = {"week": words.WEEK, "month": words.MONTH, "year": words.YEAR, "day": words.DAY, "period": words.PERIOD}


class Guess(NamedTuple):
    """Among columns with the same role, the lowest rank wins."""

    role: str
    rank: int = 0


def title_of(role: str) -> Message:
    """For a place inside a sentence, where only a `Message` is translated."""
    return Message(ROLES[role])


def _field_names() -> Names:
    own = ("sd", "uncertainty", "receipts", "locked", "resource", "measure", "last_week", "carry_over", "set_up_for")
    titles = TERM_ROLES | LINE_ROLES | {role: ROLES[role] for role in own}
    names = {name: role for role, title in titles.items() for name in (plain(role), plain(title))}
    names |= {name: role for role, synonyms in words.SYNONYMS.items() for name in words.words(synonyms)}
    # A "Rate" alone is a price.
    del names["rate"]
    return Names(names, things=("resource", "measure"))


_FIELDS = _field_names()


@lru_cache(maxsize=2**16)
def guess_role(header: str, kind: str = "forecast") -> Guess | None:
    if field := after_table(header):
        guess = guess_role(field, kind)
        if guess and (guess.role in ("sku", "name", "period", "resource", *TERM_ROLES) or plain(field) in _COUNTS):
            return guess
    name = bare(header)
    tokens = name.split()
    if not tokens:
        return None
    if role := _field(header):
        return Guess(role)
    if header.startswith("<") and re.search(r"\d", header):
        return Guess("backlog")
    if kind != "lines" and _is_rate(header):
        return Guess("rate")
    if kind == "lines" and name in words.UNIT_HEADERS:
        return Guess("unit")
    if re.fullmatch("(?i)(sales|forecast|demand)[ _]?(week|month|period)", header):
        return Guess(tokens[-1] if tokens[-1] in _CALENDAR else "period", 1)
    return _calendar(name, tokens) or _quantity(header, tokens, kind) or _key(name, tokens)


def _field(header: str) -> str | None:
    """A field of a product or line, perhaps with what it is of: "Annual holding cost", "Demand SD"."""
    if match := _FIELDS.match(header):
        return match.role
    tokens = bare(header).split()
    if len(tokens) > 1 and tokens[0] in TIME_WORDS - {"min"}:
        return role if (role := _field(" ".join(tokens[1:]))) in TERM_ROLES | LINE_ROLES else None
    if len(tokens) > 1 and tokens[-1] in UNIT_WORDS:
        return role if (role := _field(" ".join(tokens[:-1]))) == "sd" else None
    rest = [token for token in tokens if token not in _DEMAND]
    return "sd" if rest and rest != tokens and _field(" ".join(rest)) == "sd" else None


def _is_rate(header: str) -> bool:
    """Goods by time, such as "Units per hour" or "Stk/h"."""
    parts = re.split(r"(?i)/|[ _](?:per|pro|par|por|je|an)[ _]", header[:200])
    goods = len(parts) == 2 and mentions(parts[0], _DEMAND | _GOODS) and time_unit(parts[0]) is None
    return goods and time_unit(parts[1]) in ("hours", "minutes", "seconds")


def _calendar(name: str, tokens: list[str]) -> Guess | None:
    core = " ".join(token for token in tokens if token not in words.CODE | words.START | {"name", "cal", "calendar"})
    for role, names in _CALENDAR.items():
        if name in names or (core in names and len(core) > 1):
            return Guess(role)
    # "Delivery week", "Nº da semana", "Jahr/KW"
    rest = [re.sub(_COMPOUND, "", token) for token in tokens if token not in _QUALIFIERS]
    for role in ("week", "month", "period", "year"):
        named = [token for token in rest if role == "year" or token not in words.YEAR]
        if len(named) == 1 and len(named[0]) > 1 and named[0] in _CALENDAR[role]:
            return Guess(role, 1)
    if any(re.search(r"\w(datum|termin|datuma)$", token) for token in tokens):
        return Guess("period")
    if not words.DATE.isdisjoint(tokens) or (len(tokens) > 1 and tokens[0] in words.WEEK and tokens[1] in words.END):
        return Guess("period", 2 if words.RECORDED.intersection(tokens) else int(not words.END.isdisjoint(tokens)))
    return None


def _quantity(header: str, tokens: list[str], kind: str) -> Guess | None:
    core = set(tokens) - words.FILLER
    if core and core <= _DEMAND | words.UNITS | TIME_WORDS and core & _DEMAND:
        wanted, other = (words.HISTORY, words.FORECAST) if kind == "history" else (words.FORECAST, words.HISTORY)
        if re.search(r"[$€£]|\b(eur|usd|gbp|huf|chf)\b", header, re.IGNORECASE):
            return Guess("ignore")
        # "Sales" beside "Quantity" is money.
        if core & words.FORECAST and core & words.HISTORY:
            return Guess("quantity", 3 if kind == "history" else 0)
        if core & wanted:
            return Guess("quantity", 0 if core & words.QUANTITY or kind != "history" else 2)
        return Guess("quantity", 3 if core & other else 1)
    return Guess("quantity", 4) if " ".join(tokens) in words.VAGUE_QUANTITY else None


def _key(name: str, tokens: list[str]) -> Guess | None:
    core = set(tokens) - (words.FILLER - words.ORDER)
    if not core:
        return None
    if name in words.SKU or (core & words.PRODUCT and core <= words.PRODUCT | words.CODE):
        return Guess("sku", 0 if name in words.SKU or core & words.CODE else 1)
    if core & _NOT_READ or name in words.STATUS | words.UNIT_HEADERS:
        return Guess("ignore") if len(core) <= 3 and not any(map(str.isdigit, core)) else None
    if core & words.NAME:
        return Guess("name", 0 if core <= words.NAME | words.PRODUCT else 1)
    if name in words.BARCODE or (len(tokens) == 2 and core & words.BARCODE and tokens[1].isalpha()):
        return Guess("sku", 2)
    return None


def time_unit(header: str) -> str | None:
    """The unit of time that a header or cell names: "days", "weeks", "months", "years", "hours" and so on."""
    tokens = plain(re.sub(r"\bp\.\s?a\b", "pa", header)).split()
    # "d" opens a French "d'..." more often than it means days, so it counts only at the end.
    tokens = [token for token in tokens[:-1] if len(token) > 1] + tokens[-1:]
    return next((unit for unit, names in words.TIME_UNITS.items() if not names.isdisjoint(tokens)), None)


def clock_in(text: str) -> str | None:
    """Hours, minutes or seconds, if a word of the text says so, as in "Hours per week"."""
    return next((unit for word in plain(text).split() if (unit := time_unit(word)) in PER_HOUR), None)


def from_hours(hours: float, line: str, unit: str) -> float:
    """A time in the `unit` of a line, which is hours if it has none. Raises `InputError` if that is no unit of time."""
    clock = time_unit(unit) if unit else "hours"
    if clock not in PER_HOUR:
        template = _("{name} counts its capacity in {unit}, so it cannot be given a time or an hourly rate")
        raise InputError(Message(template, name=line, unit=unit))
    return float(f"{hours * PER_HOUR[clock]:.12g}")


def is_unit(text: str) -> bool:
    return UNIT_WORDS.issuperset(plain(text).split()) or BRACKETS.fullmatch(text) is not None


def mentions(text: str, names: frozenset[str]) -> bool:
    return plain(text) in names or not names.isdisjoint(plain(text).split())


def has_mark(text: str, marks: frozenset[str]) -> bool:
    """Whether a word of the text begins with one of the marks, as "Restmenge" does. A short mark must be the word."""
    spaced = f" {plain(text)} "
    return any(f" {mark}{' ' * (len(mark) < 4)}" in spaced for mark in marks)


def is_past_due(text: str) -> bool:
    return (guess := guess_role(text)) is not None and guess.role == "backlog"
