"""What each line is set up for as a week begins, and the orders that planners have kept."""

from collections.abc import Iterable, Sequence
from datetime import date

from planner.catalog.models import KeptOrder, Line
from planner.facts.baseline import Baseline
from planner.workdays import WEEK, weeks_between

# The SKUs in the order that a planner gave them, by the line's name and the week's Monday.
KeptOrders = dict[tuple[str, date], list[str]]


def kept_orders(plant_id: int, start: date) -> KeptOrders:
    """Those from the week of `start` on."""
    kept = KeptOrder.objects.filter(plant_id=plant_id, week__gte=start).values_list("line__name", "week", "skus")
    return {(line, week): skus for line, week, skus in kept}


def in_kept_order(skus: Sequence[str], kept: Sequence[str]) -> list[str]:
    """The products that `kept` names take their places in its order, and the others stay where they are."""
    present = set(skus)
    named = set(kept)
    reordered = (sku for sku in kept if sku in present)
    return [next(reordered) if sku in named else sku for sku in skus]


def opening_set_ups(lines: Iterable[Line], baseline: Baseline | None, week: date) -> dict[str, str]:
    """The SKU, or "", for each of these lines that keeps its set-up, by its name.

    It is the last run of the plan in force before `week`, unless a planner has said otherwise since that run.
    """
    keeping = [line for line in lines if line.carry_over]
    if baseline is None or not keeping:
        return {line.name: line.set_up_for for line in keeping}
    kept = kept_orders(keeping[0].plant_id, baseline.start)
    return {line.name: _last_run(line, baseline, week, kept) for line in keeping}


def _last_run(line: Line, baseline: Baseline, week: date, kept: KeptOrders) -> str:
    sku = line.set_up_for
    since = line.set_up_week
    if since is None or since < baseline.start:
        sku = baseline.set_ups.get(line.name, sku)
        since = baseline.start
    for column, order in enumerate(baseline.sequences.get(line.name, ())):
        if order and weeks_between(baseline.start, since) <= column < weeks_between(baseline.start, week):
            sku = in_kept_order(order, kept.get((line.name, baseline.start + WEEK * column), ()))[-1]
    return sku
