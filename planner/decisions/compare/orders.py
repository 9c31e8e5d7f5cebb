"""The weeks in which compared plans run a line's products in another order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planner.common.weeks import Week
from planner.decisions.compare.comparison import Comparison


@dataclass(frozen=True)
class ChangedOrder:
    """`orders` has each plan's SKUs, and `is_changed` whether that plan's order is another than the first plan's."""

    line: str
    week: Week
    orders: list[list[str]]
    is_changed: list[bool]

    @property
    def cells(self) -> Iterator[tuple[str, bool]]:
        return zip((" → ".join(order) for order in self.orders), self.is_changed, strict=True)


def changed_orders(comparison: Comparison) -> list[ChangedOrder]:
    """Earliest first. A run that was only added or dropped leaves the order as it was."""
    by_plan = [side.reading.evaluation.sequences for side in comparison.sides]
    lines = [name for name in by_plan[0] if all(name in sequences for sequences in by_plan)]
    found = []
    for index, week in enumerate(comparison.weeks):
        for name in lines:
            orders = [
                each[name][side.weeks.start + index] for each, side in zip(by_plan, comparison.sides, strict=True)
            ]
            is_changed = [_is_reordered(orders[0], order) for order in orders]
            if any(is_changed):
                found.append(ChangedOrder(name, week, orders, is_changed))
    return found


def _is_reordered(one: Sequence[str], other: Sequence[str]) -> bool:
    shared = set(one) & set(other)
    return [sku for sku in one if sku in shared] != [sku for sku in other if sku in shared]
