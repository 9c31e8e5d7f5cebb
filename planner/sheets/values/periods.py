"""What one label such as "KW 5", "Jan-27" or "03/04/2027" can mean. The other labels decide between its meanings."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from planner.sheets.files.cells import Cell, text_of
from planner.sheets.values import words

_CLOCK = re.compile(r"[T ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([AP]M)?\s*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?$", re.IGNORECASE)
_PARTS = re.compile(r"\s*[(\[]|\s+[-–]\s+|\s*–\s*|\s+(?:to|bis|au|al)\s+|(?<=\d{4}-\d\d-\d\d)/")
_DAY_RANGES = (
    re.compile(r"(?P<start>\d\d?[./]\d\d?(?:[./]\d{2,4}|\.)?)-(?P<end>\d\d?[./]\d\d?(?:[./]\d{2,4}|\.)?)"),
    re.compile(r"(?P<start>\d\d?\.? ?[^\W\d]{3,}\.?|[^\W\d]{3,}\.? ?\d\d?)-(?P<end>.*[^\W\d]{3}.*)"),
)
# "4-10 Jan 2027" and "Jan 4-10, 2027"
_LAST_DAY = re.compile(r"(\d\d?)\.? ?[-–] ?(\d\d?)(?=\.? [^\W\d]{3}|,? \d{4}$)")
_NOISE = words.WEEKDAYS | words.words("""st, nd, rd, th, er, o, a, of, de, del, du, n, no, nr, c, e, wc, we, iso, fy,
    gj, fiscal, cy, calendar, commencing, starting, beginning, ending, vom, ab, x, y, year, jahr, év,
    évi, ère, ème, re""")
_BEFORE_YEAR_AND_WEEK = words.words("w, wk, cw, kw, ww")
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIALS = range(25_569, 73_051)
YEARS = range(1900, 2201)


@dataclass(frozen=True, slots=True)
class Label:
    """A day, week or month, or a "number" of unknown unit. A day has `month`, and `number` is its day."""

    unit: str
    number: int
    year: int | None = None
    month: int = 0

    def first_day(self) -> date:
        """Raises ValueError where its year has no such period."""
        year = self.year or 0
        if not 1900 <= year <= 2400:
            raise ValueError
        if self.unit == "week":
            return date.fromisocalendar(year, self.number, 1)
        return date(year, self.month, self.number) if self.unit == "day" else date(year, self.number, 1)


# A label's possible meanings by name: "" where it is certain, "dmy", "mdy" or "ymd" for a date, or a unit.
Meanings = dict[str, Label]


def day_label(day: date) -> Label:
    return Label("day", day.day, day.year, day.month)


@lru_cache(maxsize=2**16)
def meanings_of(cell: Cell) -> Meanings:
    """Empty for a cell that is no period."""
    if isinstance(cell, date):
        return {"": day_label(cell)} if cell.year in YEARS else {}
    text = unicodedata.normalize("NFKC", text_of(cell))
    if not text or len(text) > 60 or re.search(r"^[-+<>]|[%$€£]", text) or _CLOCK.fullmatch(f" {text}"):
        return {}
    if re.fullmatch(r"\d+(\.0)?|\d{5}\.\d{5,}|\d{5}\.\d\d?", text, re.ASCII):
        return _whole_number(text.partition(".")[0])
    # "W05 (01/02/2027)", "W05 01/02/2027" and "4 Jan - 10 Jan 2027" name one period twice.
    week = re.fullmatch(r"([^\W\d]+\.? ?\d\d?)[ :]+(.+)", text)
    if week and (meanings := _twice(_spelled(week[1]), _spelled(week[2]) or _day_range(week[2]))):
        return meanings
    parts = _PARTS.split(text.rstrip(")]"), maxsplit=1)
    return _spelled(text) or (_twice(*map(_spelled, parts)) if len(parts) == 2 else {}) or _day_range(text)


def year_of(cell: Cell) -> int | None:
    match = re.fullmatch(r"(?:(?:fy|cy|year|jahr) ?)?(\d{4})(?: 0| ev)?", words.plain(text_of(cell)))
    return int(match[1]) if match and int(match[1]) in YEARS else None


def is_bare(cell: Cell) -> bool:
    """Whether a cell could just as well be a figure."""
    return not isinstance(cell, date) and re.fullmatch(r"\d+([.,]\d+)?", text_of(cell)) is not None


def combined(parts: Iterable[Meanings], year: int | None) -> Meanings:
    """The finest of the labels that stand together, with the year that another one gives."""
    known = [part for part in parts if part]
    if not known:
        return {}
    finest = min(known, key=_coarseness)
    others = [label for part in known if part is not finest for label in part.values()]
    if year is None and len(years := {label.year for label in others} - {None}) == 1:
        year = years.pop()
    return {key: _dated(label, year, others) for key, label in finest.items()}


def _dated(label: Label, year: int | None, others: list[Label]) -> Label:
    if label.year is not None or year is None:
        return label
    # Week 53 can stand under January, and week 1 under December.
    months = {other.month or other.number for other in others if other.unit in ("month", "day") and other.year}
    if label.unit == "week":
        year += (label.number == 1 and months == {12}) - (label.number >= 52 and months == {1})
    return replace(label, year=year)


def _coarseness(meanings: Meanings) -> tuple[bool, int]:
    label = next(iter(meanings.values()))
    if label.unit == "day":
        return False, (1 if label.year else 3)
    return label.unit == "month", (0 if label.unit == "week" and label.year else 2)


def _twice(first: Meanings, second: Meanings) -> Meanings:
    if not first or not second:
        return {}
    if "day" in second:
        second = {"day": second["day"]}
        first = {"day": first["day"]} if "day" in first else first
    elif "day" in first and "" in second and second[""].unit == "day":
        first = {"": first["day"]}
    one = next(iter(first.values()))
    other = next(iter(second.values()))
    if one.unit == other.unit == "day":
        return {
            key: replace(label, year=label.year or _year_before(label, second.get(key, other)))
            for key, label in first.items()
        }
    return combined([first, second], None) if {one.unit, other.unit} == {"week", "day"} else {}


def _day_range(text: str) -> Meanings:
    """The first day of a range that is written without spaces, or with its month only once."""
    text = re.sub(r" ?[-–] ?", "-", text.strip("()[]"))
    for pattern in _DAY_RANGES:
        if (days := pattern.fullmatch(text)) and (meanings := _twice(_spelled(days["start"]), _spelled(days["end"]))):
            return meanings
    days = _LAST_DAY.search(text)
    if not days or not (meanings := _spelled(text.replace(days[0], days[1], 1))):
        return {}
    label = meanings.get("") or meanings.get("day")
    if label is None or label.unit != "day":
        return {}
    # In "28-3 Feb" the month is that of the last day.
    if int(days[1]) > int(days[2]) and days.start() == 0:
        return _days({"": (label.year and label.year - (label.month == 1), (label.month - 2) % 12 + 1, label.number)})
    return {"": label}


def _year_before(start: Label, end: Label) -> int | None:
    return end.year and end.year - (start.month > end.month)


def _whole_number(digits: str) -> Meanings:
    value = int(digits)
    if len(digits) <= 3:
        return {"": Label("number", value)}
    if len(digits) == 5 and value in _SERIALS:
        return {"": day_label(_EXCEL_EPOCH + timedelta(days=value))}
    if len(digits) == 6 and value // 100 in YEARS:
        return _week_or_month(value % 100, value // 100)
    if len(digits) == 8 and value // 10_000 in YEARS:
        return _days({"": (value // 10_000, value // 100 % 100, value % 100)})
    return {}


def _spelled(text: str) -> Meanings:
    tokens = re.findall(r"\d+|[^\W\d]+", words.plain(_CLOCK.sub("", text)))
    numbers = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal()]
    if any(len(number) > 6 for number in numbers):
        return {}
    if len(names) > 1 or len(numbers) > 1:
        names = [name for name in names if name not in _NOISE]
    months = [words.MONTHS[name] for name in names if name in words.MONTHS]
    rest = " ".join(name for name in names if name not in words.MONTHS)
    if len(months) > 1 or (rest and rest not in words.WEEK | words.MONTH | words.PERIOD | words.DAY):
        return {}
    if months:
        return _named_month(months[0], numbers, text, is_day=rest in words.WEEK)
    if len(numbers) == 3 and not (rest == "w" and re.fullmatch(r"\d{4}-?W\d\d-\d", text)):
        return _numeric_date(numbers, dotted="." in text)
    if rest in words.WEEK and len(numbers) == 2 and len(re.findall(r"[^\W\d]", text)) > 1 and _day_and_month(text):
        return _numeric_pair(numbers, text)
    if not rest:
        return _numeric_pair(numbers, text) if len(numbers) == 2 else {}
    if rest in words.DAY or len(numbers) > 3:
        return {}
    if rest in _BEFORE_YEAR_AND_WEEK and len(numbers) == 1 and re.fullmatch(r"[1-4]\d[0-5]\d", numbers[0]):
        return _numbered("week", [numbers[0][:2], numbers[0][2:]], year_first=True)
    unit = "week" if rest in words.WEEK else "month" if rest in words.MONTH else "number"
    # In "27W01" and "FY27 W01" the number before the unit is the year.
    return _numbered(unit, numbers[:2], tokens[-1].isdecimal() and tokens[-2] in rest.split())


def _day_and_month(text: str) -> bool:
    return (
        re.search(r"\b(of|commencing|starting|ending|beginning|w/[ce]|vom|du|del)\b", text, re.IGNORECASE) is not None
    )


def _full_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 2000 if int(digits) < 70 else 1900)


def _numbered(unit: str, numbers: list[str], year_first: bool) -> Meanings:
    match numbers:
        case [number] if len(number) <= 3:
            return {"": Label(unit, int(number))}
        case [number] if len(number) == 6 and int(number[:4]) in YEARS:
            return {"": Label(unit, int(number[4:]), int(number[:4]))}
        case [first, second]:
            year, number = (first, second) if len(first) == 4 or (year_first and len(second) < 4) else (second, first)
            if len(year) in (2, 4) and len(number) <= 2 and _full_year(year) in YEARS:
                return {"": Label(unit, int(number), _full_year(year))}
    return {}


def _named_month(month: int, numbers: list[str], text: str, is_day: bool) -> Meanings:
    match numbers:
        case []:
            return {"": Label("month", month)}
        case [year] if len(year) == 4:
            return {"": Label("month", month, int(year))} if int(year) in YEARS else {}
        case [number] if len(number) <= 2:
            # "Jan-27" is a month of 2027 or the 27th of January.
            as_day = {} if re.search("['’]", text) else _days({"day": (None, month, int(number))})
            as_month = len(number) == 2 and not is_day and not (text[0].isdigit() and int(number) <= 12)
            return ({"month": Label("month", month, _full_year(number))} if as_month else {}) | as_day
        case [first, second]:
            year, day = (first, second) if len(first) == 4 else (second, first)
            return _days({"": (_full_year(year), month, int(day))}) if len(year) in (2, 4) else {}
    return {}


def _numeric_date(numbers: list[str], dotted: bool) -> Meanings:
    first, second, third = numbers
    a = int(first)
    b = int(second)
    c = int(third)
    if len(first) == 4:
        return _days({"": (a, b, c)})
    if len(third) not in (2, 4):
        return {}
    orders = {"dmy": (_full_year(third), b, a), "mdy": (_full_year(third), a, b)}
    if len(first) == len(second) == len(third) == 2:
        orders["ymd"] = (_full_year(first), b, c)
    # Nobody who writes dates with dots puts the month first, unless nothing else fits.
    usual = _days({order: parts for order, parts in orders.items() if not dotted or order != "mdy"})
    return usual or _days(orders)


def _numeric_pair(numbers: list[str], text: str) -> Meanings:
    first, second = numbers
    if 4 in (len(first), len(second)):
        year, number = (first, second) if len(first) == 4 else (second, first)
        return _week_or_month(int(number), int(year)) if int(year) in YEARS and len(number) <= 3 else {}
    if max(len(first), len(second)) > 2 or not re.search(r"[/-]|\.\d+\.|^\d\d\.\d\d$", text):
        return {}
    a = int(first)
    b = int(second)
    days = _days({"dmy": (None, b, a)} | ({} if "." in text else {"mdy": (None, a, b)}))
    return days | (_week_or_month(a, _full_year(second)) if len(second) == 2 and b >= 13 else {})


def _week_or_month(number: int, year: int) -> Meanings:
    return {unit: Label(unit, number, year) for unit, last in (("month", 12), ("week", 53)) if 1 <= number <= last}


def _days(orders: Mapping[str, tuple[int | None, int, int]]) -> Meanings:
    meanings = {}
    for order, (year, month, day) in orders.items():
        try:
            if date(year or 2000, month, day).year in YEARS:
                meanings[order] = Label("day", day, year, month)
        except ValueError:
            continue
    return meanings
