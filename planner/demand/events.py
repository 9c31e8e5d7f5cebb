"""Dated promotions, stock-outs and stock counts, laid over the periods of a history. It needs no Django."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

import numpy as np

from planner.sheets.values.dates import add_months
from planner.workdays import DAYS_A_WEEK, WEEK, WorkCalendar, weeks_between
from solvers.formats.errors import Fault
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import gettext_noop as _
from solvers.interface import Events, Floats, Ints, Likeness

# With this many counts in a period, the share of them that found nothing measures the time without stock.
_FREQUENT_COUNTS = 4
# Promotions are laid out as far as a forecast can reach: its greatest length after its longest gap.
_WEEKS_AHEAD = MAX_WEEKS + 104
_WEEKS_A_MONTH = 4


class Spell(Protocol):
    """The days from `first` to `last`, or only so many `days` of them. `lift` is a promotion's expected one."""

    @property
    def sku(self) -> str: ...
    @property
    def first(self) -> date: ...
    @property
    def last(self) -> date: ...
    @property
    def days(self) -> float | None: ...
    @property
    def lift(self) -> float | None: ...


@dataclass(frozen=True)
class Happenings:
    """What a plant knows beside its sales.

    `counts` are SKU, date and quantity. `like` gives a new product's SKU another one's, and a scale.
    Only the working days of `calendar` count towards a promotion or a stock-out.
    """

    promotions: Sequence[Spell] = ()
    stockouts: Sequence[Spell] = ()
    counts: Sequence[tuple[str, date, float]] = ()
    like: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    calendar: WorkCalendar = field(default_factory=WorkCalendar)


def spell_faults(first: date, last: date, days: float | None) -> Iterator[Fault]:
    """What is wrong with a promotion's or a stock-out's dates."""
    span = (last - first).days + 1
    if span < 1:
        yield Fault(_("the last day must not be before the first"), ("last",))
    elif days is not None and not 0 < days <= span:
        yield Fault(_("the days must be above 0, and no more than there are from the first to the last"), ("days",))


def events_of(happenings: Happenings, skus: Sequence[str], start: date | None, period: str, periods: int) -> Events:
    """Lay the happenings over `periods` from `start`, as tables. Products that are not in `skus` are left out."""
    row_of = {sku: row for row, sku in enumerate(skus)}
    like = {
        row_of[sku]: Likeness(row_of[other], scale)
        for sku, (other, scale) in happenings.like.items()
        if sku in row_of and other in row_of
    }
    if start is None:
        return Events(like=like)
    out_of_stock = promoted = lift = None
    if happenings.stockouts or happenings.counts:
        edges = _edges(start, period, periods)
        stated = _stated_stockouts(happenings.stockouts, row_of, _Days(edges, happenings.calendar))
        out_of_stock = np.where(stated == 0, _counted_stockouts(happenings.counts, row_of, edges), stated)
    if happenings.promotions:
        ahead = _WEEKS_AHEAD if period == "week" else _WEEKS_AHEAD // _WEEKS_A_MONTH
        edges = _edges(start, period, periods + ahead)
        last_day = max(spell.last for spell in happenings.promotions).toordinal()
        days = _Days(edges[: np.searchsorted(edges, last_day) + 2], happenings.calendar)
        promoted, lift = _promotions(happenings.promotions, row_of, days)
    return Events(out_of_stock, promoted, lift, like)


def _edges(start: date, period: str, periods: int) -> Ints:
    """The first day of each period and the day after the last, as ordinals."""
    if period == "week":
        return start.toordinal() + DAYS_A_WEEK * np.arange(periods + 1)
    return np.array([add_months(start, month).toordinal() for month in range(periods + 1)])


class _Days:
    """The days of consecutive periods, of which only the working ones count."""

    def __init__(self, edges: Ints, calendar: WorkCalendar) -> None:
        self.periods = len(edges) - 1
        self._edges = edges
        first = date.fromordinal(int(edges[0]))
        weeks = range(weeks_between(first, date.fromordinal(int(edges[-1]))) + 1)
        counted = [day.toordinal() for week in weeks for day in calendar.spread_days(first + WEEK * week)]
        self._works = np.isin(np.arange(edges[0], edges[-1]), counted)

    def shares(self, spells: Iterable[Spell]) -> Floats:
        """The share of each period that the spells take. A day on which several overlap counts once."""
        taken = np.zeros(len(self._works))
        for spell in spells:
            span = slice(*(np.clip(_ordinals(spell), self._edges[0], self._edges[-1]) - self._edges[0]))
            taken[span] = np.maximum(taken[span], self._density(spell, span))
        starts = self._edges[:-1] - self._edges[0]
        return np.add.reduceat(taken * self._works, starts) / np.add.reduceat(self._works, starts, dtype=float)

    def touched_by(self, spell: Spell) -> slice:
        """The periods in which it has a day."""
        first, end = _ordinals(spell)
        return slice(max(np.searchsorted(self._edges, first, side="right") - 1, 0), np.searchsorted(self._edges, end))

    def _density(self, spell: Spell, span: slice) -> float:
        """The share of its working days that a spell takes. Some of them may lie outside these periods."""
        inside = self._works[span]
        if spell.days is None or not inside.any():
            return 1.0
        first, end = _ordinals(spell)
        return min(spell.days / (float(inside.mean()) * (end - first)), 1.0)


def _ordinals(spell: Spell) -> tuple[int, int]:
    """Its first day, and the day after its last."""
    return spell.first.toordinal(), spell.last.toordinal() + 1


def _by_row(spells: Iterable[Spell], row_of: Mapping[str, int]) -> dict[int, list[Spell]]:
    rows = defaultdict(list)
    for spell in spells:
        if spell.sku in row_of:
            rows[row_of[spell.sku]].append(spell)
    return rows


def _promotions(spells: Iterable[Spell], row_of: Mapping[str, int], days: _Days) -> tuple[Floats, Floats]:
    """Each period's share on promotion, and its stated lift. Where promotions overlap, the greater lift holds."""
    promoted = np.zeros((len(row_of), days.periods))
    lift = np.full(promoted.shape, np.nan)
    for row, own in _by_row(spells, row_of).items():
        promoted[row] = days.shares(own)
        for spell in own:
            if spell.lift is not None:
                periods = days.touched_by(spell)
                lift[row, periods] = np.fmax(lift[row, periods], spell.lift)
    return promoted, lift


def _stated_stockouts(spells: Iterable[Spell], row_of: Mapping[str, int], days: _Days) -> Floats:
    """Each period's share without stock. A whole period without a number of days is a mere flag, and so NaN."""
    share = np.zeros((len(row_of), days.periods))
    for row, own in _by_row(spells, row_of).items():
        flagged = days.shares(spell for spell in own if spell.days is None) > 1 - 1e-9
        share[row] = np.where(flagged, np.nan, days.shares(own))
    return share


def _counted_stockouts(counts: Sequence[tuple[str, date, float]], row_of: Mapping[str, int], edges: Ints) -> Floats:
    """The stock-outs that counts show. A count of 0 says that stock ran out before, but not when it came back."""
    shape = (len(row_of), len(edges) - 1)
    known = [(row_of[sku], day.toordinal(), quantity <= 0) for sku, day, quantity in counts if sku in row_of]
    rows, days, empty = np.array(known, dtype=np.int64).reshape(-1, 3).T

    def tally(counted_days: Ints, amounts: Ints | int) -> Floats:
        """Add up the amounts by product and period. Two spare columns take the days outside the history."""
        table = np.zeros((shape[0], shape[1] + 2))
        np.add.at(table, (rows, np.searchsorted(edges, counted_days, side="right")), amounts)
        return table[:, 1:-1]

    all_counts = tally(days, 1)
    empty_counts = tally(days, empty)
    ran_out = tally(days - 1, empty) > 0
    rarely_counted = np.where(ran_out, np.nan, np.sign(empty_counts))
    return np.where(all_counts >= _FREQUENT_COUNTS, empty_counts / np.maximum(all_counts, 1), rarely_counted)
