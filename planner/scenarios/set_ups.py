"""What each line is set up for as a week begins, and the orders that planners have kept."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from solvers.model.runs import Runs

from planner.catalog.models import KeptOrder, Line
from planner.facts.baseline import Baseline
from planner.workdays import weeks_between
from solvers.model.arrays import Arrays

# The SKUs in the order that a planner gave them, by the line's name and then by the week, counted from 0.
KeptOrders = Mapping[str, Mapping[int, Sequence[str]]]


def kept_orders(plant_id: int, start: date) -> dict[str, dict[int, list[str]]]:
    """The plant's kept orders, with the week of `start` as week 0."""
    kept: dict[str, dict[int, list[str]]] = {}
    stored = KeptOrder.objects.filter(plant_id=plant_id, week__gte=start)
    for line, week, skus in stored.values_list("line__name", "week", "skus"):
        kept.setdefault(line, {})[weeks_between(start, week)] = skus
    return kept


def in_kept_order(data: Arrays, routes: Sequence[int], kept: Sequence[str]) -> list[int]:
    """The routes whose products `kept` names take their places in its order. The others stay where they are."""
    places = {sku: place for place, sku in enumerate(kept)}
    skus = {route: data.sku[data.routes.product[route]] for route in routes}
    named = iter(sorted((route for route in routes if skus[route] in places), key=lambda route: places[skus[route]]))
    return [next(named) if skus[route] in places else route for route in routes]


def with_kept_orders(data: Arrays, runs: Runs, kept: KeptOrders) -> Runs:
    """The same quantities, with the sequenced lines in the kept orders.

    A set-up for a later week stays at the end of its week, and is for whatever now runs next.
    """
    for name in kept.keys() & data.lines.changeovers.keys():
        line = data.lines.names.index(name)
        orders = {}
        runs_next = None
        for week, planned in reversed(list(enumerate(runs.orders(data, line)))):
            made = [route for route in planned if runs.quantities[route, week] > 0]
            order = in_kept_order(data, made, kept[name].get(week, ()))
            if len(made) < len(planned) and runs_next is not None and runs_next not in order:
                order.append(runs_next)
            if order:
                runs_next = order[0] if made else None
            orders[week] = order
        runs = runs.reordered(data, line, orders)
    return runs


def opening_set_ups(lines: Iterable[Line], baseline: Baseline | None, week: date) -> dict[str, str]:
    """The SKU, or "", for each of these lines that keeps its set-up, by its name.

    It is the last run of the plan in force before `week`, unless a planner has said otherwise since that run.
    """
    keeping = [line for line in lines if line.carry_over]
    if baseline is None or not keeping:
        return {line.name: line.set_up_for for line in keeping}
    runs = with_kept_orders(baseline.data, baseline.runs, kept_orders(keeping[0].plant_id, baseline.start))
    sequences = runs.sequences(baseline.data)
    return {line.name: _last_run(line, baseline, sequences.get(line.name), week) for line in keeping}


def _last_run(line: Line, baseline: Baseline, sequence: list[list[str]] | None, week: date) -> str:
    if sequence is None:
        return line.set_up_for
    if line.set_up_week is None or line.set_up_week < baseline.start:
        sku = baseline.data.lines.changeovers[line.name].set_up_for or ""
        first = 0
    else:
        sku = line.set_up_for
        first = weeks_between(baseline.start, line.set_up_week)
    passed = max(weeks_between(baseline.start, week), 0)
    return next((order[-1] for order in reversed(sequence[first:passed]) if order), sku)
