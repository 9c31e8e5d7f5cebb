"""What each line is set up for as a week begins, and the orders that planners have kept."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date

from planner.catalog.models import KeptOrder, Line
from planner.facts.baseline import Baseline
from planner.workdays import weeks_between

# The SKUs in the order that a planner gave them, by the line's name and then by the week, counted from 0.
KeptOrders = Mapping[str, Mapping[int, Sequence[str]]]


def kept_orders(plant_id: int, start: date) -> dict[str, dict[int, list[str]]]:
    """The plant's kept orders, with the week of `start` as week 0."""
    kept: dict[str, dict[int, list[str]]] = {}
    stored = KeptOrder.objects.filter(plant_id=plant_id, week__gte=start)
    for line, week, skus in stored.values_list("line__name", "week", "skus"):
        kept.setdefault(line, {})[weeks_between(start, week)] = skus
    return kept


def in_kept_order(skus: Sequence[str], kept: Sequence[str]) -> list[str]:
    """The products that `kept` names take their places in its order. The others stay where they are."""
    places = {sku: place for place, sku in enumerate(kept)}
    named = iter(sorted(places.keys() & skus, key=places.__getitem__))
    return [next(named) if sku in places else sku for sku in skus]


def with_kept_orders(
    sequence: Sequence[Sequence[str]], kept: Mapping[int, Sequence[str]], is_made: Callable[[str, int], bool]
) -> list[list[str]]:
    """A sequenced line's SKUs week by week, in the kept orders.

    An entry that is not made in its week is a set-up for later. It stays last, and is for whatever now runs next.
    """
    orders = []
    runs_next = None
    for week in reversed(range(len(sequence))):
        made = [sku for sku in sequence[week] if is_made(sku, week)]
        order = in_kept_order(made, kept.get(week, ()))
        if len(made) < len(sequence[week]) and runs_next is not None and runs_next not in order:
            order.append(runs_next)
        if order:
            runs_next = order[0] if made else None
        orders.append(order)
    return orders[::-1]


def opening_set_ups(lines: Iterable[Line], baseline: Baseline | None, week: date) -> dict[str, str]:
    """The SKU, or "", for each of these lines that keeps its set-up, by its name.

    It is the last run of the plan in force before `week`, unless a planner has said otherwise since that run.
    """
    keeping = [line for line in lines if line.carry_over]
    if baseline is None or not keeping:
        return {line.name: line.set_up_for for line in keeping}
    kept = kept_orders(baseline.plant_id, baseline.start)
    return {line.name: _last_run(line, baseline, kept.get(line.name), week) for line in keeping}


def _last_run(line: Line, baseline: Baseline, kept: Mapping[int, Sequence[str]] | None, week: date) -> str:
    def is_made(sku: str, column: int) -> bool:
        return bool(baseline.tables.quantities[baseline.routes_of(sku), column].any())

    sequence = baseline.sequences.get(line.name)
    if sequence is None:
        return line.set_up_for
    if kept:
        sequence = with_kept_orders(sequence, kept, is_made)
    if line.set_up_week is None or line.set_up_week < baseline.start:
        sku = baseline.set_ups.get(line.name, "")
        first = 0
    else:
        sku = line.set_up_for
        first = weeks_between(baseline.start, line.set_up_week)
    passed = max(weeks_between(baseline.start, week), 0)
    return next((order[-1] for order in reversed(sequence[first:passed]) if order), sku)
