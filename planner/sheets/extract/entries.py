"""Says of each cell with a figure what kind of figure it is and to which period it belongs."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from planner.sheets.extract.measures import Measures
from planner.sheets.files.cells import shown, text_of
from planner.sheets.layout.columns import is_numeric
from planner.sheets.layout.doubts import amounts_of
from planner.sheets.layout.row_periods import Labels, days_of, period_columns, row_meanings
from planner.sheets.layout.sums.arithmetic import same
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, choices_of, listed
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.labels import Stamp
from planner.sheets.values.timeline import Context, Timeline, place_in_time
from planner.sheets.values.vocabulary import PERIOD_ROLES, SERIES_ROLES, has_mark, mentions
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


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


def across_entries(table: Table, measures: Measures, findings: Findings) -> list[Entries]:
    entries = []
    for role in SERIES_ROLES:
        if columns := _without_subtotals([c for c in table.having(role) if c.meanings], findings):
            stamps = [Stamp(column.title, table.place(column=column), column.meanings) for column in columns]
            headers = [text_of(cell) for column in (*table.having(table.key), columns[0]) for cell in column.stack]
            context = Context(_unit_named(table, columns[0]), headers, _titles(table))
            timeline = place_in_time(stamps, context, findings)
            if timeline:
                _check_repeats(table, columns, timeline, findings)
            entries += _by_measure(Entries(role, columns, np.ones(len(table.rows), bool), timeline), measures)
    return entries


def long_entries(table: Table, measures: Measures, findings: Findings) -> tuple[list[Entries], list[Labels]]:
    periods = period_columns(table, findings)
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
        unit = unit or _unit_in([periods[-1].header])
        orders = any(_numbers_orders(column) for column in table.having("ignore"))
        orders = orders or (unit is None and _are_single_orders(table, periods, labels, findings))
        headers = [column.header for column in periods]
        context = Context(unit, headers, _titles(table), periods[-1].known or not periods[-1].header, orders)
        timeline = place_in_time(stamps, context, findings)
        if timeline and timeline.period == "week":
            _check_spans(table, periods[-1], findings)
    numbers = {label: number for number, label in enumerate(meanings)}
    rows = np.ones(len(labels), bool)
    stamp_numbers = np.array([numbers[label] for label in labels])
    entries = [Entries(column.role, [column], rows, timeline, stamp_numbers) for column in table.having(*SERIES_ROLES)]
    return [each for entry in entries for each in _by_measure(entry, measures)], labels


def _are_single_orders(table: Table, periods: list[Column], labels: list[Labels], findings: Findings) -> bool:
    """Whether dates that are all the first of a month are days all the same. Monthly totals leave few months out."""
    key = table.first(table.key)
    firsts = [days_of(label[-1]) for label in set(labels)]
    if key is None or len(firsts) < 2 or not all(any(day.day == 1 for day in days) for days in firsts):
        return False
    if has_mark(periods[-1].header, words.DUE):
        return True
    for party in (column for column in table.having("ignore") if not is_numeric(column) and not column.chosen):
        owners = set(zip(key.cells, party.cells, strict=True))
        is_sparse = len(set(zip(key.cells, party.cells, labels, strict=True))) < 0.7 * len(owners) * len(firsts)
        if is_sparse and len(owners) > len(set(key.cells)) and not findings.options.period:
            message = _("Every date is the first of a month. Does it stand for that day, or for the whole month?")
            findings.ask("period", table.place(column=periods[-1]), message, choices_of("period", "day", "month"))
    return False


def _numbers_orders(column: Column) -> bool:
    return " ".join(token for token in words.plain(column.header).split() if token not in words.CODE) in words.DOCUMENT


def _check_spans(table: Table, start: Column, findings: Findings) -> None:
    """A quantity from one date to another must not land in the first of its weeks."""
    ends = [c for c in table.having("ignore") if not c.chosen and mentions(c.header, words.END)]
    for end in ends if mentions(start.header, words.START) else ():
        for row, pair in enumerate(zip(start.cells[:1000], end.cells, strict=False)):
            first, last = (days_of(cell) for cell in pair)
            if (
                first
                and last
                and all((b - a).days > 7 for a in first for b in last if b >= a)
                and max(last) > min(first)
            ):
                template = _("this row spans several weeks; give a row for each week or month, or ignore this column")
                findings.fault(table.place(row, end), template)
                return


def _by_measure(entries: Entries, measures: Measures) -> list[Entries]:
    if measures is None or entries.role not in ("quantity", "capacity"):
        return [entries]
    return [replace(entries, role=role, rows=np.array(measures) == role) for role in dict.fromkeys(measures)]


def _titles(table: Table) -> list[str]:
    return [*table.titles, table.grid.name]


def _unit_named(table: Table, column: Column) -> str | None:
    """The unit of bare period numbers, from a "Week" above them or in the corner beside them."""
    corner = [cell for key in table.having(table.key) for cell in key.stack]
    return _unit_in([*map(text_of, [*column.stack, *corner]), *_titles(table)])


def _unit_in(texts: list[str]) -> str | None:
    for text in texts:
        tokens = {token for token in words.plain(text).split() if len(token) > 1}
        for unit, names in (("week", words.WEEK | {"weekly"}), ("month", words.MONTH | {"monthly"})):
            if tokens & (names - words.WEEKDAYS):
                return unit
    return None


def _without_subtotals(columns: list[Column], findings: Findings) -> list[Column]:
    """Ignore columns that add up others: a month beside its weeks, or a total that has no label of its own."""
    units = {column: next(iter(column.meanings.values())).unit for column in columns}
    sums = []
    for coarse, fine in (("month", "week"), ("month", "day"), ("week", "day")):
        parts = [column for column in columns if units[column] == fine and column not in sums]
        wholes = [column for column in columns if units[column] == coarse and not column.chosen and column not in sums]
        # Beside 4-Jan and 11-Jan, 18-Jan is a day, whatever it adds up to.
        if not parts or not wholes or any("day" in column.meanings for column in parts):
            continue
        # The months of a schedule come after its weeks, and may equal them by chance.
        follow = _all_later(wholes, parts)
        if not follow and abs(_sum(wholes) - _sum(parts)) <= 0.01 * _sum(parts):
            sums += wholes
    for total, *rest in (columns[::-1], columns) if columns else ():
        # A merged header is carried on over the total that follows it.
        repeated = len(total.stack) > 1 and any(other.meanings == total.meanings for other in rest)
        if not repeated:
            continue
        others = np.sum([amounts_of(column) for column in rest if column not in sums], axis=0)
        # A pivot's total may also cover periods that are not in the sheet.
        is_larger = len(rest) > 1 and not total.chosen and (amounts_of(total) >= others).all()
        if same(others, amounts_of(total)) or is_larger:
            sums.append(total)
            break
    for column in sums:
        column.role = "ignore"
    if sums:
        names = listed(column.title for column in sums)
        findings.note(_("These columns add up other columns, and were left out: {names}."), names=names)
    return [column for column in columns if column not in sums]


def _all_later(wholes: list[Column], parts: list[Column]) -> bool:
    first = [next(iter(column.meanings.values())) for column in (wholes[0], parts[-1])]
    try:
        return wholes[0].index > parts[-1].index and first[0].first_day() > first[1].first_day()
    except ValueError:
        return False


def _sum(columns: list[Column]) -> float:
    return float(sum(amounts_of(column).sum() for column in columns))


def _check_repeats(table: Table, columns: list[Column], timeline: Timeline, findings: Findings) -> None:
    periods = (
        [(day, c.header) for day, c in zip(timeline.days, columns, strict=True)] if timeline.days else timeline.serials
    )
    seen: Counter[object] = Counter()
    for column, period in zip(columns, periods, strict=True):
        seen[period] += 1
        if (
            seen[period] == 2
            and period not in timeline.shared
            and findings.options.repeats != "sum"
            and not findings.options.period
        ):
            message = Message(_('the period "{value}" appears twice'), value=column.title)
            choices = {"ignore": _("Leave this column out")}
            findings.ask("columns", table.place(column=column), message, choices, about=table.address(column))
