"""The weeks in which compared plans run a line's products in another order."""

from collections.abc import Iterator
from dataclasses import dataclass

from planner.common.weeks import Week
from planner.decisions.compare.comparison import ComparedPlan, Comparison
from solvers.interface import order_changes


@dataclass(frozen=True)
class ReorderedWeek:
    """`orders` has each plan's SKUs, and `is_changed` whether that plan's order is another than the first plan's."""

    line: str
    week: Week
    orders: list[list[str]]
    is_changed: list[bool]

    @property
    def cells(self) -> Iterator[tuple[str, bool]]:
        return zip((" → ".join(order) for order in self.orders), self.is_changed, strict=True)


def changed_orders(comparison: Comparison) -> list[ReorderedWeek]:
    """Earliest first. A run that was only added or dropped leaves the order as it was."""
    sides = comparison.sides
    by_plan = [set(), *(_reordered(sides[0], side) for side in sides[1:])]
    found = []
    for week, line in sorted(set().union(*by_plan)):
        if 0 <= week < len(comparison.weeks):
            orders = [_order(side, line, week) for side in sides]
            found.append(
                ReorderedWeek(line, comparison.weeks[week], orders, [(week, line) in each for each in by_plan])
            )
    return found


def _reordered(one: ComparedPlan, other: ComparedPlan) -> set[tuple[int, str]]:
    """The weeks, counted from the first that all plans share, and the lines in which two plans differ."""
    newer, older = sorted((one, other), key=lambda side: side.weeks.start)
    passed = older.weeks.start - newer.weeks.start
    old = older.reading
    new = newer.reading
    changes = order_changes(old.data, old.evaluation.runs, new.data, new.evaluation.runs, passed, new.data.weeks)
    return {(change.week - newer.weeks.start, change.line) for change in changes}


def _order(side: ComparedPlan, line: str, week: int) -> list[str]:
    sequence = side.reading.evaluation.sequences.get(line)
    return sequence[side.weeks.start + week] if sequence else []
