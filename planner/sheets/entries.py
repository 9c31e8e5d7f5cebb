"""Says of each cell with a figure what kind of figure it is and to which period it belongs."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from planner.sheets import words
from planner.sheets.cells import shown, text_of
from planner.sheets.numbers import number_of
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.roles import SERIES_ROLES
from planner.sheets.row_periods import Labels, period_columns, row_meanings
from planner.sheets.rows import texts_of
from planner.sheets.tables import Column, Table
from planner.sheets.timeline import Stamp, Timeline, place_in_time
from planner.sheets.vocabulary import PERIOD_ROLES, Guess, guess_role
from solvers.text import gettext_noop as _

# The kind of figure in each row, where a column tells it; "" for a row to leave out.
Measures = list[str] | None


@dataclass
class Entries:
    """One kind of figure: the marked `rows` of `columns`. In a long table, `stamps` has each row's label number."""

    role: str
    columns: list[Column]
    rows: np.ndarray
    timeline: Timeline | None
    stamps: np.ndarray | None = None
    values: Figures = field(default_factory=lambda: np.zeros((0, 0)))

    def serials(self) -> np.ndarray:
        """Each cell's period, in a shape that broadcasts to rows by columns."""
        serials = np.array(self.timeline.serials if self.timeline else [])
        return serials[None, :] if self.stamps is None else serials[self.stamps][:, None]


def row_measures(table: Table, kind: str, findings: Findings) -> Measures:
    if (column := table.first("measure")) is None or table.shape == "list":
        return None
    figure = "capacity" if table.key == "resource" else "quantity"
    texts = texts_of(column)
    guesses = {text: guess_role(text, kind) if text else Guess(figure, 1) for text in dict.fromkeys(texts)}
    known = {text: guess for text, guess in guesses.items() if guess and guess.role in SERIES_ROLES}
    if not known and len(guesses) == 1:
        return None
    best = min((guess.rank for guess in known.values() if guess.role == "quantity"), default=0)
    roles = {text: guess.role for text, guess in known.items() if guess.role != "quantity" or guess.rank == best}
    if unused := [shown(text) for text in guesses if text not in roles]:
        findings.note(_("Rows for these kinds of figure were left out: {names}."), names=listed(unused))
    if len(demands := [text for text, role in roles.items() if role == "quantity" and text]) > 1:
        findings.note(_("These kinds of figure all count as demand: {names}."), names=listed(demands))
    return [figure if roles.get(text) == "quantity" else roles.get(text, "") for text in texts]


def across_entries(table: Table, measures: Measures, findings: Findings) -> list[Entries]:
    entries = []
    for role in SERIES_ROLES:
        if columns := _without_subtotals([c for c in table.having(role) if c.meanings], findings):
            stamps = [Stamp(column.title, table.place(column=column), column.meanings) for column in columns]
            timeline = place_in_time(stamps, _unit_named(table, columns[0]), _titles(table), findings)
            if timeline:
                _check_repeats(table, columns, timeline, findings)
            entries += _by_measure(Entries(role, columns, np.ones(len(table.rows), bool), timeline), measures)
    return entries


def long_entries(table: Table, measures: Measures, findings: Findings) -> tuple[list[Entries], list[Labels]]:
    periods = period_columns(table)
    for column in table.having(*PERIOD_ROLES):
        column.role = column.role if column in periods else "ignore"
    labels, meanings = row_meanings(periods)
    firsts = dict(zip(reversed(labels), range(len(labels) - 1, -1, -1), strict=True))
    texts = {label: shown(" ".join(map(text_of, label))) for label in meanings}
    for row in (row for row, label in enumerate(labels) if not meanings[label]) if not all(meanings.values()) else ():
        template = _('"{value}" is not a date, week or month') if texts[labels[row]] else _("the period is missing")
        findings.fault(table.place(row, periods[-1]), template, value=texts[labels[row]])
    timeline = None
    if all(meanings.values()):
        stamps = [Stamp(texts[label], table.place(firsts[label], periods[-1]), meanings[label]) for label in meanings]
        unit = next((role for role in ("day", "week", "month") if any(c.role == role for c in periods)), None)
        timeline = place_in_time(stamps, unit, _titles(table), findings)
    numbers = {label: number for number, label in enumerate(meanings)}
    rows, stamp_numbers = np.ones(len(labels), bool), np.array([numbers[label] for label in labels])
    entries = [Entries(column.role, [column], rows, timeline, stamp_numbers) for column in table.having(*SERIES_ROLES)]
    return [each for entry in entries for each in _by_measure(entry, measures)], labels


def _by_measure(entries: Entries, measures: Measures) -> list[Entries]:
    if measures is None or entries.role not in ("quantity", "capacity"):
        return [entries]
    return [replace(entries, role=role, rows=np.array(measures) == role) for role in dict.fromkeys(measures)]


def _titles(table: Table) -> list[str]:
    return [*table.titles, table.grid.name]


def _unit_named(table: Table, column: Column) -> str | None:
    """The unit of bare period numbers, from a "Week" above them or in the corner beside them."""
    corner = [cell for key in table.having(table.key) for cell in key.stack]
    for text in (*map(text_of, [*column.stack, *corner]), *_titles(table)):
        tokens = {token for token in words.plain(text).split() if len(token) > 1}
        for unit, names in (("week", words.WEEK | {"weekly"}), ("month", words.MONTH | {"monthly"})):
            if tokens & (names - words.WEEKDAYS):
                return unit
    return None


def _without_subtotals(columns: list[Column], findings: Findings) -> list[Column]:
    """Ignore month columns that add up the weeks or days beside them."""
    months = [c for c in columns if not c.chosen and next(iter(c.meanings.values())).unit == "month"]
    finer = [column for column in columns if "" in column.meanings and column.meanings[""].unit in ("week", "day")]
    if not months or not finer or abs(_sum(months) - _sum(finer)) > 0.01 * _sum(finer):
        return columns
    for column in months:
        column.role = "ignore"
    findings.note(_("The month columns add up the other columns, and were left out."))
    return [column for column in columns if column not in months]


def _sum(columns: list[Column]) -> float:
    return sum(number.either for column in columns for cell in column.cells[:200] if (number := number_of(cell)))


def _check_repeats(table: Table, columns: list[Column], timeline: Timeline, findings: Findings) -> None:
    periods = (
        [(day, c.header) for day, c in zip(timeline.days, columns, strict=True)] if timeline.days else timeline.serials
    )
    seen: Counter[object] = Counter()
    for column, period in zip(columns, periods, strict=True):
        seen[period] += 1
        if seen[period] == 2 and findings.options.repeats != "sum" and not findings.options.period:
            findings.fault(table.place(column=column), _('the period "{value}" appears twice'), value=column.title)
