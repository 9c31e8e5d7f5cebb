"""Screens a sales history for what would mislead a forecast. It takes figures, so they may come from anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from planner.sheets.options import listed
from planner.sheets.results import Figures
from planner.sheets.values.dates import period_labels, periods_between
from solvers.formats.text import Message, figure
from solvers.formats.text import gettext_noop as _

# Fewer periods with sales do not show what is usual.
_LEAST_PERIODS = 8
# So many empty periods in a row do not happen where nearly every period has sales.
_LONG_GAP = 4
_STEADY = 0.9
# The last period is only part over if it has less than this share of the usual: any, or the one that is running now.
_PART = 0.65
_RUNNING_PART = {"week": 0.75, "month": 0.9}
# A promotion multiplies sales by less, and comes again.
_ONE_OFF = 10
_MOST_NAMED = 10
_A_YEAR = {"week": 52, "month": 12}


@dataclass
class Screened:
    """Only the first `periods` are history. `part` has those of them that are not over."""

    periods: int
    part: list[int] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


def screen_history(sales: Figures, skus: Sequence[str], start: date | None, period: str, today: date) -> Screened:
    """`sales` is products by periods, with NaN where a figure is missing."""
    labels = period_labels(start, sales.shape[1], period)
    now = None if start is None else periods_between(start, today, period)
    screened = Screened(sales.shape[1])
    _cut_future(screened, sales, labels, now)
    past = sales[:, : screened.periods]
    if _ends_in_part(past, period, running=now == screened.periods - 1):
        last = labels[screened.periods - 1]
        if period == "month" or now == screened.periods - 1:
            screened.part.append(screened.periods - 1)
            template = _("{period} seems to be only part over, so it counts as missing.")
        else:
            template = _("Nearly every product sold far less than usual in {period}. Is that week complete?")
        screened.warnings.append(Message(template, period=last))
    screened.warnings += _one_offs(past, skus, labels)
    return screened


def _runs_on(totals: Figures, now: int) -> bool:
    """Whether sales go on after today as they did before. Orders that were taken ahead are fewer, and have gaps."""
    ahead = np.trim_zeros(totals[max(now + 1, 0) :], "b")
    before = totals[: max(now + 1, 0)]
    is_mostly_ahead = np.count_nonzero(ahead) >= np.count_nonzero(before)
    return bool(len(ahead) and (is_mostly_ahead or ahead.min() >= _PART * np.median(before[before > 0])))


def _cut_future(screened: Screened, sales: Figures, labels: list[str], now: int | None) -> None:
    totals = np.nansum(sales, axis=0)
    selling = np.flatnonzero(totals > 0).tolist()
    if not selling:
        return
    if now is not None and _runs_on(totals, now):
        template = _("There are sales up to {period}, which has not happened yet. Are they a forecast?")
        screened.warnings.append(Message(template, period=labels[selling[-1]]))
        now = None
    begun = selling if now is None else [index for index in selling if index <= now]
    for strays in (1, 2):
        if _is_steady(begun[:-strays]) and begun[-strays] - begun[-strays - 1] > 2 * _LONG_GAP:
            begun = begun[:-strays]
            break
    end = begun[-1] + 1
    if ahead := [labels[index] for index in selling if index >= end]:
        template = _("Sales in {periods} lie beyond the end of the history, {last}, and were left out.")
        screened.warnings.append(Message(template, periods=listed(ahead), last=labels[end - 1]))
    empty = len(labels) - end
    zeros = bool((sales[:, end:] == 0).any())
    stopped = zeros and _is_steady(begun) and empty >= _LONG_GAP
    if now is not None and len(labels) > now and not stopped:
        # Slow movers may really have sold nothing up to now.
        end = max(end, now) if not _is_steady(begun) or not (ahead or empty > 1) else end
    elif not ahead and not (stopped and (len(sales) > 1 or (now is not None and len(labels) > now))):
        end = len(labels)
        if stopped:
            template = _("Nothing was sold after {period}. If the later periods had not happened yet, delete them.")
            screened.warnings.append(Message(template, period=labels[begun[-1]]))
    if end < len(labels) and not ahead:
        template = _("The periods from {period} on have no sales at all, and were left out as not yet past.")
        screened.warnings.append(Message(template, period=labels[end]))
    screened.periods = end


def _is_steady(selling: list[int]) -> bool:
    return len(selling) >= _LEAST_PERIODS and len(selling) >= _STEADY * (selling[-1] - selling[0] + 1)


def _ends_in_part(sales: Figures, period: str, running: bool) -> bool:
    """Whether nearly all steady sellers fall in the last period, and did not at this time last year."""
    if sales.shape[1] < 4:
        return False
    recent = sales[:, -_LEAST_PERIODS - 1 : -1]
    steady = (recent > 0).all(axis=1) & ~np.isnan(sales[:, -1])
    if not steady.any():
        return False
    usual = np.median(recent[steady], axis=1)
    if sales.shape[1] > _A_YEAR[period]:
        usual = np.fmin(usual, sales[steady, -1 - _A_YEAR[period]])
    if not running:
        usual = np.minimum(usual, recent[steady].min(axis=1))
    low = sales[steady, -1] < usual * (_RUNNING_PART[period] if running else _PART)
    return bool(low.mean() >= 0.75)


def _one_offs(sales: Figures, skus: Sequence[str], labels: list[str]) -> list[Message]:
    if sales.shape[1] < _LEAST_PERIODS:
        return []
    known = np.nan_to_num(sales)
    ordered = np.sort(known, axis=1)
    counts = (known > 0).sum(axis=1)
    # The third largest, so that two one-off sales do not hide each other.
    rows = np.flatnonzero((counts >= _LEAST_PERIODS) & (ordered[:, -1] > _ONE_OFF * ordered[:, -3]))
    template = _("{sku} sold {units:,} in {period}, {times:,} times its usual. If that will not recur, correct it.")
    warnings = []
    for row in rows[np.argsort(-ordered[rows, -1])][:_MOST_NAMED].tolist():
        units = ordered[row, -1]
        times = round(units / np.median(ordered[row, -counts[row] :]))
        week = labels[int(known[row].argmax())]
        warnings.append(Message(template, sku=skus[row], units=figure(units), period=week, times=times))
    if len(rows) > _MOST_NAMED:
        warnings.append(Message(_("One-off sales not listed here: {count}."), count=len(rows) - _MOST_NAMED))
    return warnings
