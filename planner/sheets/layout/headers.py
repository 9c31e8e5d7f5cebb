"""Finds the header among title rows, and joins a header that spans several rows."""

import re
from functools import lru_cache
from itertools import islice, pairwise

from planner.sheets.files.cells import Cell, Grid, text_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.values import words
from planner.sheets.values.numbers import NOT_AVAILABLE, is_blank, number_of
from planner.sheets.values.periods import Meanings, is_bare, meanings_of, year_of
from planner.sheets.values.vocabulary import FIGURE_ROLES, LINE_ROLES, PERIOD_ROLES, Guess, guess_role, is_unit

_SEARCHED_ROWS = 60


def find_table(grid: Grid, header_row: int | None = None) -> Table | None:
    """`header_row` counts from 0. None for a sheet with nothing in or below that row."""
    filled = [index for index, row in enumerate(grid.rows) if row.count("") < len(row)]
    if not filled or (header_row is not None and header_row not in filled):
        return None
    main = _header_row(grid, filled) if header_row is None else header_row
    is_moved = header_row is None and _names_figures(grid, filled, main)
    main += is_moved
    top = bottom = main
    while (
        main - top < 2 * (not is_moved)
        and top - 1 in filled[:_SEARCHED_ROWS]
        and _groups(grid.rows[top - 1], grid.rows[top])
    ):
        top -= 1
    while bottom - main < 2 and bottom + 1 < len(grid.rows) and _continues(grid.rows[bottom + 1], grid.rows[main]):
        bottom += 1
    header = grid.rows[top : bottom + 1]
    rows = [index for index in filled if index > bottom and grid.rows[index] not in header]
    cells = list(zip(*(grid.rows[index] for index in rows), strict=True)) or [()] * len(header[0])
    columns = [
        Column(index, _title(own), cells[index], stack)
        for index, (own, stack) in enumerate(zip(zip(*header, strict=True), _stacks(header), strict=True))
        if own.count("") < len(own) or cells[index].count("") < len(rows)
    ]
    titles = [text_of(cell) for index in filled if index < top for cell in grid.rows[index] if cell != ""]
    return Table(grid, main, columns, rows, titles)


@lru_cache(maxsize=2**16)
def split_figure(text: str, kind: str = "forecast") -> tuple[Guess | None, str]:
    """Take the kind of figure off either end of a header: "sd W1" is the sd of "W1"."""
    cuts = list(islice(re.finditer(r"[\s_:(\[)\]]+|(?<=[a-zA-Z]{2})(?=\d)", text), 12))
    splits = [(text[: cut.start()], text[cut.end() :]) for cut in reversed(cuts)]
    for name, rest in splits + [(after, before) for before, after in reversed(splits)]:
        guess = None if re.search(r"\d", name) else guess_role(name, kind)
        if guess and guess.role in FIGURE_ROLES | LINE_ROLES and rest.strip(" -()"):
            return guess, rest.strip(" -()")
    return None, text


def period_in(cell: Cell) -> Meanings:
    """The period in a header cell, which may also name a kind of figure or a unit."""
    if (meanings := meanings_of(cell)) or not isinstance(cell, str) or len(cell) > 80 or number_of(cell):
        return meanings
    rest = split_figure(text_of(cell))[1]
    unit = re.search(r"\s*[(\[]([^()\[\]]*)[)\]]?$", rest)
    return meanings_of(rest[: unit.start()] if unit and (is_unit(unit[1]) or unit[1] in ("A", "F")) else rest)


def counts_periods(cells: list[Cell]) -> bool:
    """Whether bare numbers are period labels: 1, 2, 3, or 51, 52, 1, or dates as serial numbers."""
    labels = [next(iter(meanings_of(cell).values()), None) for cell in cells]
    if len(cells) < 2 or None in labels:
        return False
    if all(label and label.year for label in labels):
        return True
    numbers = [label.number for label in labels if label]
    steps = [b - a == 1 or (b == 1 and a in (12, 52, 53)) for a, b in pairwise(numbers)]
    return sum(steps) > 0.6 * len(steps) or all(a - b == 1 for a, b in pairwise(numbers))


def _header_row(grid: Grid, filled: list[int]) -> int:
    rows = {index: [cell for cell in grid.rows[index] if cell != ""] for index in filled[:_SEARCHED_ROWS]}
    widths = sorted(map(len, rows.values()))
    wide = max(min(2, widths[-1]), widths[len(widths) * 3 // 4] * 0.6)
    best = None
    best_score = 0.0
    first_wide = None
    for index, cells in rows.items():
        score = _score(cells[:300], may_count=first_wide is None or grid.rows[index][0] == "")
        if len(cells) < wide:
            score = min(score, 2.5) if len(cells) > 1 else 0
        elif first_wide is None and not text_of(cells[0]).endswith(":"):
            first_wide = index
        if score > best_score:
            best = index
            best_score = score
        elif best_score > 2.5 and any(map(number_of, cells)) and not score:
            break
    if best is None or (first_wide is not None and best_score <= 2.5 and len(rows[best]) < wide):
        return filled[0] if first_wide is None else first_wide
    return best


def _names_figures(grid: Grid, filled: list[int], header: int) -> bool:
    """Whether the row under a header of unknown words is the true one: different words over columns of figures."""
    below = [grid.rows[index] for index in filled[:_SEARCHED_ROWS] if index > header]
    if len(below) < 3 or header + 1 not in filled[:_SEARCHED_ROWS] or _continues(below[0], grid.rows[header]):
        return False
    numeric = [index for index in range(1, len(below[0])) if all(number_of(row[index]) for row in below[1:])]
    names = {text_of(below[0][index]) for index in numeric}
    are_names = not any(is_blank(name) or number_of(name) or words.plain(name) in NOT_AVAILABLE for name in names)
    above = [text_of(grid.rows[header][index]) for index in numeric]
    is_known = any(period_in(text) or guess_role(text) for text in above) and len(set(above)) == len(above)
    corner = guess_role(text_of(grid.rows[header][0]))
    is_known = is_known or (corner is not None and corner.role in ("sku", *PERIOD_ROLES) and not corner.rank)
    return len(names) == len(numeric) > 1 and are_names and not is_known


def _score(cells: list[Cell], may_count: bool) -> float:
    """How much of a row reads as a header; 0 for a row of data."""
    texts = [text_of(cell) for cell in cells if isinstance(cell, str) and not cell.endswith(":")]
    roles = [guess.role for text in texts if len(text) > 1 and (guess := guess_role(text))]
    known = sum(0.5 if role == "ignore" else 2 for role in roles)
    figures = [cell for cell in cells if number_of(cell) and (is_bare(cell) or not period_in(cell))]
    labels = sum(bool(period_in(cell)) for cell in cells if not is_bare(cell))
    # Before dates, a code such as OUT or MAR is no month.
    if labels > 1 and period_in(cells[0]) and text_of(cells[0]).isalpha() and re.search(r"\d", text_of(cells[1])):
        labels -= 1
    numbers = [cell for cell in figures if not year_of(cell)]
    if counts_periods(numbers) and not labels:
        return known + len(numbers) if may_count or known >= 2 else 0
    if not figures or (labels > max(len(figures), 1) and (known >= 2 or not numbers)):
        return known + (labels if labels > 1 or known >= 2 else 0)
    # Product codes across the top may be numbers.
    first = guess_role(text_of(cells[0]))
    return known + 1 if first and first.role in PERIOD_ROLES and len(cells) > 2 and not labels else 0


def _groups(row: list[Cell], below: list[Cell]) -> bool:
    """Whether a row names groups of the columns below it, rather than being a title or a report's details."""
    cells = [cell for cell in row if cell != ""]
    corner = text_of(row[0])
    if corner and (len(cells) == 1 or corner.endswith(":")):
        return False
    if any(number_of(cell) and not (year_of(cell) or period_in(cell)) for cell in cells):
        return False
    dates = sum(any(label.unit == "day" and label.year for label in period_in(cell).values()) for cell in cells)
    # One date alone tells when the report was made.
    lone_date = dates == 1 and sum(bool(period_in(cell)) for cell in cells) == 1
    return not lone_date and (not corner or guess_role(corner) is not None or (below[0] == "" and len(cells) > 2))


def _continues(row: list[Cell], header: list[Cell]) -> bool:
    """Whether the row below the header is more header: units, kinds of figure or finer periods."""
    cells = [cell for cell in row if cell != ""]
    if not cells or row == header:
        return False
    # A matrix has the same names down its side as along its top.
    if header[0] == "" and row[0] != "" and row[0] in header and guess_role(text_of(row[0])) is None:
        return False
    figures = [cell for cell in cells if number_of(cell) and (is_bare(cell) or not period_in(cell))]
    keyless = next(cell for cell, title in zip(row, header, strict=True) if title != "") == ""
    corner = guess_role(text_of(cells[0]))
    if figures:
        labelled = keyless or (corner is not None and corner.role in PERIOD_ROLES and len(text_of(cells[0])) > 1)
        weekly = any(label.unit == "week" for cell in header for label in period_in(cell).values())
        return labelled and counts_periods(figures) and not (weekly and keyless)
    texts = [text_of(cell) for cell in cells]
    fitting = [
        bool(period_in(cell) or guess_role(text) or is_unit(text) or words.plain(text) in words.WEEKDAYS)
        for cell, text in zip(cells, texts, strict=True)
    ]
    if keyless:
        return sum(fitting) * 2 >= len(cells)
    # "BOX" with a first and a last day is a record, although it reads like a unit with periods.
    days = [any(label.unit == "day" and label.year for label in period_in(cell).values()) for cell in cells[1:]]
    if corner is None and days in ([True], [True, True]) and not is_blank(cells[0]):
        return False
    spoken = [fits for fits, cell in zip(fitting, cells, strict=True) if not is_blank(cell)]
    leading = (
        corner is not None or (is_unit(texts[0]) and len(texts[0]) > 1) or is_blank(cells[0]) or texts[0] == "text"
    )
    return len(spoken) > 1 and all(spoken[1:]) and (leading or all(map(is_unit, texts[1:])))


def _stacks(header: list[list[Cell]]) -> list[list[Cell]]:
    """Each column's header cells. An upper cell also stands for the blanks to its right, as a merged cell does."""
    stacks: list[list[Cell]] = [[] for _cell in header[0]]
    for level, row in enumerate(header):
        carried: Cell = ""
        for index, cell in enumerate(row):
            lower = [text_of(below[index]) for below in header[level + 1 :] if below[index] != ""]
            if cell != "":
                carried = cell
            if cell != "" or (carried != "" and lower):
                stacks[index].append(carried)
    return stacks


def _title(cells: tuple[Cell, ...]) -> str:
    return " ".join(dict.fromkeys(text for cell in cells if (text := text_of(cell))))
