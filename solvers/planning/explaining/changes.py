"""How the runs of the coming weeks differ between two plans. `causes` says why."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.ordering import as_runs
from solvers.model.rules import SLACK
from solvers.model.runs import UNLISTED, Runs
from solvers.planning.explaining.causes import Cause, News

Kind = Literal["added", "dropped", "moved", "resized", "rerouted"]

COMING_WEEKS = 4
# A run that turns up further away than this is another run.
_FURTHEST_MOVE = 3


@dataclass(frozen=True)
class RunChange:
    """Weeks count from 0 in the newer plan. An added run has no old week, and a dropped one no new week.

    A rerouted one keeps its week and its total, but is shared otherwise among its lines.
    """

    sku: str
    kind: Kind
    old_week: int | None
    new_week: int | None
    old_quantity: float
    new_quantity: float
    cause: Cause

    @property
    def week(self) -> int:
        """The first week that the change touches."""
        return min(week for week in (self.old_week, self.new_week) if week is not None)


@dataclass(frozen=True)
class OrderChange:
    """A week of a sequenced line in which runs that both plans have come in another order. The lists are of SKUs."""

    line: str
    week: int
    old_order: list[str]
    new_order: list[str]


def order_changes(
    old: Arrays, old_runs: Runs, new: Arrays, new_runs: Runs, passed: int, weeks: int = COMING_WEEKS
) -> list[OrderChange]:
    """The changed orders in the first `weeks` of the newer plan. A run that is added or dropped changes no order."""
    old_sequences = _made_in_order(old, old_runs)
    changes = []
    for line, sequence in _made_in_order(new, new_runs).items():
        both = zip(old_sequences.get(line, [])[passed:], sequence[:weeks], strict=False)
        for week, (before, after) in enumerate(both):
            if [sku for sku in before if sku in after] != [sku for sku in after if sku in before]:
                changes.append(OrderChange(line, week, before, after))
    return sorted(changes, key=lambda change: change.week)


def _made_in_order(data: Arrays, runs: Runs) -> dict[str, list[list[str]]]:
    return Runs(runs.quantities, np.where(runs.quantities > 0, runs.position, UNLISTED)).sequences(data)


def run_changes(
    old: Arrays, old_plan: Runs | Floats, new: Arrays, new_plan: Runs | Floats, passed: int, weeks: int = COMING_WEEKS
) -> list[RunChange]:
    """The changes in the first `weeks` of the newer plan, which starts `passed` weeks after the older one.

    Weeks that the older plan did not reach hold no changes.
    """
    shared = min(old.weeks - passed, new.weeks)
    if shared <= 0:
        return []
    old_runs = as_runs(old, old_plan)
    new_runs = as_runs(new, new_plan)
    news = News(old, old_runs, new, new_runs, passed)
    old_made = old.routes.totals(old_runs.quantities)
    new_made = new.routes.totals(new_runs.quantities)
    coming = min(weeks, shared)
    changes = []
    for sku in dict.fromkeys([*new.sku, *old.sku]):
        before = old_made[news.old_rows[sku], passed:][:shared] if sku in news.old_rows else np.zeros(shared)
        after = new_made[news.new_rows[sku], :shared] if sku in news.new_rows else np.zeros(shared)
        if (np.abs(before - after)[:coming] > SLACK).any():
            changes += _of_product(sku, before.tolist(), after.tolist(), coming, news)
        if sku in news.old_rows and sku in news.new_rows and new.routes.counts[news.new_rows[sku]] > 1:
            is_rerouted = (np.abs(news.gains(sku)).max(axis=0) > SLACK) & (np.abs(before - after) <= SLACK)
            for week in np.flatnonzero(is_rerouted[:coming]).tolist():
                units = float(after[week])
                changes.append(RunChange(sku, "rerouted", week, week, units, units, news.cause(sku, [week], False, 0)))
    return sorted(changes, key=lambda change: change.week)


def _of_product(sku: str, before: list[float], after: list[float], coming: int, news: News) -> list[RunChange]:
    changes = []
    for old_week, new_week in _pairs(before, after, coming + _FURTHEST_MOVE):
        touched = [week for week in (old_week, new_week) if week is not None]
        old_quantity = 0.0 if old_week is None else before[old_week]
        new_quantity = 0.0 if new_week is None else after[new_week]
        if min(touched) >= coming or (old_week == new_week and abs(new_quantity - old_quantity) <= SLACK):
            continue
        kind: Kind
        if old_week is None or new_week is None:
            kind = "added" if old_week is None else "dropped"
        else:
            kind = "resized" if old_week == new_week else "moved"
        is_more = new_week == min(touched) if kind == "moved" else new_quantity > old_quantity
        cause = news.cause(sku, touched, is_more, abs(new_quantity - old_quantity) if kind == "resized" else 0.0)
        changes.append(RunChange(sku, kind, old_week, new_week, old_quantity, new_quantity, cause))
    return changes


def _pairs(before: list[float], after: list[float], weeks: int) -> list[tuple[int | None, int | None]]:
    """Each old run with the new run that it has become: the one in its week, or else the nearest that is left."""
    old_weeks = {week for week, quantity in enumerate(before[:weeks]) if quantity > 0}
    new_weeks = {week for week, quantity in enumerate(after[:weeks]) if quantity > 0}
    pairs: list[tuple[int | None, int | None]] = []
    for _distance, old, new in sorted((abs(new - old), old, new) for old in old_weeks for new in new_weeks):
        if abs(new - old) <= _FURTHEST_MOVE and old in old_weeks and new in new_weeks:
            pairs.append((old, new))
            old_weeks.remove(old)
            new_weeks.remove(new)
    return [*pairs, *((week, None) for week in sorted(old_weeks)), *((None, week) for week in sorted(new_weeks))]
