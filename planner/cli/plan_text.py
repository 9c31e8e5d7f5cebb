"""A plan as text, for a person or for another program."""

from collections.abc import Iterable, Iterator

from planner.sheets.values.dates import period_labels
from planner.sheets.writing import Table, to_csv
from solvers.formats.plan import Plan, RoutePlan
from solvers.formats.problem import Problem

# Less than this would print as nothing.
_LEAST_WASTE = 0.05
_ENDINGS = {
    "gap": "reached its target gap",
    "time_limit": "reached its time limit",
    "cancelled": "was interrupted; this is its best plan so far",
    "done": "finished",
}
_UNFINISHED = {
    "still_gaining": "the search was still finding cheaper ones",
    "idle_line": "a product runs short while a line that could make it has room",
    "compiling": "the search was not compiled yet",
}


def summary(plan: Plan) -> str:
    ending = f"After {plan.seconds:.1f} s, {plan.method} {_ENDINGS[plan.stopped_by]}."
    if plan.unfinished:
        return f"{ending} The plan is unfinished: {_UNFINISHED[plan.unfinished]}. Give it more time."
    return ending


def as_csv(problem: Problem, plan: Plan) -> str:
    """One row for each product and week."""
    weeks = period_labels(problem.start, problem.weeks) if problem.start else range(1, problem.weeks + 1)
    rows = (
        (product.sku, week, quantity)
        for product in plan.products
        for week, quantity in zip(weeks, product.quantity, strict=True)
    )
    text = to_csv(Table("plan", ["sku", "week", "quantity"], rows), byte_order_mark=False).decode()
    return text.replace("\r\n", "\n")


def as_table(problem: Problem, plan: Plan) -> str:
    rows = [["SKU", *period_labels(problem.start, problem.weeks), "Fill rate"]]
    for product in plan.products:
        rows.append([product.sku, *_figures(product.quantity), f"{product.fill_rate:.1%}"])
        for route in product.routes or ():
            rows.append([f"  {_place(route)}", *_figures(route.quantity), ""])
        if product.waste and max(product.waste) >= _LEAST_WASTE:
            rows.append(["  expires", *_figures(round(units, 1) for units in product.waste), ""])
    for line, used in zip(problem.resources, plan.resources, strict=True):
        capacity = line.capacity if isinstance(line.capacity, list) else [line.capacity] * problem.weeks
        rows += [[f"Load of {line.name}", *_figures(used.load), ""], ["  capacity", *_figures(capacity), ""]]
    for row in rows:
        row[0] = _printable(row[0])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]
    return "\n".join([*lines, "", *map(_printable, _orders(problem, plan)), *_headline(plan), ""])


def _printable(text: str) -> str:
    """A name must not move the cursor or color the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _place(route: RoutePlan) -> str:
    if route.resource:
        return f"on {route.resource}"
    return f"from {route.supplier}" if route.supplier else "bought"


def _orders(problem: Problem, plan: Plan) -> Iterator[str]:
    weeks = period_labels(problem.start, problem.weeks)
    for line in plan.resources:
        if line.sequence is not None:
            yield f"Order of runs on {line.name}"
            yield from (f"  {week}  {', '.join(skus)}" for week, skus in zip(weeks, line.sequence, strict=True) if skus)
            yield ""


def _figures(values: Iterable[float]) -> list[str]:
    return [f"{value:,.2f}".rstrip("0").rstrip(".") if value else "-" for value in values]


def _headline(plan: Plan) -> list[str]:
    parts = ", ".join(f"{name.replace('_', ' ')} {cost:,.2f}" for name, cost in plan.costs if cost)
    lines = [f"Expected cost   {plan.expected_cost:,.2f}" + (f" ({parts})" if parts else "")]
    if plan.lower_bound is not None and plan.gap is not None:
        lines.append(f"Lower bound     {plan.lower_bound:,.2f} (at most {plan.gap:.2%} above the best possible)")
    if plan.simulated_cost is not None:
        lines.append(f"Simulated cost  {plan.simulated_cost:,.2f}")
    if plan.fill_rate is not None:
        lines.append(f"Fill rate       {plan.fill_rate:.1%}")
    return lines
