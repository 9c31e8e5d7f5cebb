"""Dated promotions, stock-outs and stock counts, laid over the periods of a history. It needs no Django."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

import numpy as np

from planner.sheets.values.dates import add_months
from solvers.forecast.events import Events, Likeness
from solvers.formats.errors import Fault
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats, Ints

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
    """`counts` are SKU, date and quantity. `like` gives a new product's SKU another one's, and a scale."""

    promotions: Sequence[Spell] = ()
    stockouts: Sequence[Spell] = ()
    counts: Sequence[tuple[str, date, float]] = ()
    like: Mapping[str, tuple[str, float]] = field(default_factory=dict)


def spell_faults(first: date, last: date, days: float | None) -> Iterator[Fault]:
    """What is wrong with a promotion's or a stock-out's dates."""
    span = (last - first).days + 1
    if span < 1:
        yield Fault(_("the last day must not be before the first"), ("last",))
    elif days is not None and not 0 < days <= span:
        yield Fault(_("the days must be above 0, and no more than there are from the first to the last"), ("days",))


def events_of(happenings: Happenings, skus: Sequence[str], start: date | None, period: str, periods: int) -> Events:
    """For a history of `periods` from `start`. What names a product that is not in `skus` is left out."""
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
        stated = _stated_stockouts(happenings.stockouts, row_of, edges)
        out_of_stock = np.where(stated == 0, _counted_stockouts(happenings.counts, row_of, edges), stated)
    if happenings.promotions:
        ahead = _WEEKS_AHEAD if period == "week" else _WEEKS_AHEAD // _WEEKS_A_MONTH
        edges = _edges(start, period, periods + ahead)
        last_day = max(spell.last for spell in happenings.promotions).toordinal()
        promoted, lift = _promotions(happenings.promotions, row_of, edges[: np.searchsorted(edges, last_day) + 2])
    return Events(out_of_stock, promoted, lift, like)


def _edges(start: date, period: str, periods: int) -> Ints:
    """The first day of each period and the day after the last, as ordinals."""
    if period == "week":
        return start.toordinal() + 7 * np.arange(periods + 1)
    return np.array([add_months(start, month).toordinal() for month in range(periods + 1)])


def _shares(spells: Iterable[Spell], row_of: Mapping[str, int], edges: Ints) -> Iterator[tuple[Spell, int, Floats]]:
    """Each spell with its product's row, and the share of each period that it takes."""
    lengths = np.diff(edges)
    for spell in spells:
        if spell.sku in row_of:
            first = spell.first.toordinal()
            end = spell.last.toordinal() + 1
            days = np.diff(np.clip(edges, first, end))
            taken = 1.0 if spell.days is None else min(spell.days / (end - first), 1.0)
            yield spell, row_of[spell.sku], taken * days / lengths


def _promotions(spells: Iterable[Spell], row_of: Mapping[str, int], edges: Ints) -> tuple[Floats, Floats]:
    """Where promotions overlap, the greater stated lift holds."""
    promoted = np.zeros((len(row_of), len(edges) - 1))
    lift = np.full(promoted.shape, np.nan)
    for spell, row, shares in _shares(spells, row_of, edges):
        promoted[row] += shares
        if spell.lift is not None:
            lift[row, shares > 0] = np.fmax(lift[row, shares > 0], spell.lift)
    return np.minimum(promoted, 1), lift


def _stated_stockouts(spells: Iterable[Spell], row_of: Mapping[str, int], edges: Ints) -> Floats:
    """A whole period without a number of days is a flag: stock ran out, nobody knows when."""
    share = np.zeros((len(row_of), len(edges) - 1))
    flagged = np.zeros(share.shape)
    for spell, row, shares in _shares(spells, row_of, edges):
        share[row] += shares
        if spell.days is None:
            flagged[row] += shares
    return np.where(flagged > 1 - 1e-9, np.nan, np.minimum(share, 1))


def _counted_stockouts(counts: Sequence[tuple[str, date, float]], row_of: Mapping[str, int], edges: Ints) -> Floats:
    """A count of nothing shows that stock ran out before its day, and leaves open when it came back."""
    shape = (len(row_of), len(edges) - 1)
    known = [(row_of[sku], day.toordinal(), quantity <= 0) for sku, day, quantity in counts if sku in row_of]
    rows, days, empty = np.array(known, dtype=np.int64).reshape(-1, 3).T

    def tally(counted_days: Ints, amounts: Ints | int) -> Floats:
        """The two outer columns take what lies before and after the history."""
        table = np.zeros((shape[0], shape[1] + 2))
        np.add.at(table, (rows, np.searchsorted(edges, counted_days, side="right")), amounts)
        return table[:, 1:-1]

    all_counts = tally(days, 1)
    empty_counts = tally(days, empty)
    ran_out = tally(days - 1, empty) > 0
    rarely_counted = np.where(ran_out, np.nan, np.sign(empty_counts))
    return np.where(all_counts >= _FREQUENT_COUNTS, empty_counts / np.maximum(all_counts, 1), rarely_counted)
