"""Figures of a problem that can hardly be meant, such as a smallest run that lasts for years."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import islice

from solvers.formats.problem import Problem
from solvers.formats.product import Product, Route
from solvers.formats.text import Message, figure
from solvers.formats.text import gettext_noop as _

_MOST_NAMED = 20
# A run is suspect if it is so many times the whole need, and lasts for so many weeks too.
_OVERSIZED = 10
_LASTING_WEEKS = 104
# An overloaded line is asked for twice its capacity. A mix-up of hours and pieces, or of units and cases, gives more.
_OVERLOADED = 5


def screen(problem: Problem) -> list[Message]:
    """A warning for each, which names the product or the line."""
    needs = _needs(problem)
    found = [*_lines(problem, needs)]
    for product in problem.products:
        found += islice(_product(product, needs[product.sku], problem.weeks), 1)
    if len(found) > _MOST_NAMED:
        found[_MOST_NAMED:] = [Message(_("Odd figures not listed here: {count}."), count=len(found) - _MOST_NAMED)]
    return found


def _needs(problem: Problem) -> dict[str, float]:
    """Each product's demand over all weeks, with what its parents take."""
    needs = {
        product.sku: max(sum(product.mean), sum(product.orders or ())) + max(-product.initial_stock, 0)
        for product in problem.products
    }
    # Of several routes the first is taken to be the usual one.
    bill = {product.sku: _first_components(product) for product in problem.products}
    bill = {sku: components for sku, components in bill.items() if components}
    for parent in reversed(list(TopologicalSorter(bill).static_order())):
        for component, use in bill.get(parent, {}).items():
            needs[component] += use * needs[parent]
    return needs


def _first_components(product: Product) -> dict[str, float]:
    own = product.routes[0].components if product.routes else None
    return product.components if own is None else own


def _smallest_run(product: Product, way: Product | Route) -> float:
    least = product.min_quantity if way.min_quantity is None else way.min_quantity
    return max(least, product.multiple if way.multiple is None else way.multiple)


def _product(product: Product, need: float, weeks: int) -> Iterator[Message]:
    smallest = min(_smallest_run(product, way) for way in product.routes or (product,))
    wanted = need + max(product.min_stock or 0, product.closing_stock or 0)
    if need >= 1 and need > product.initial_stock and smallest > wanted * max(_OVERSIZED, _LASTING_WEEKS / weeks):
        template = _("{sku}: its smallest run of {run:,} is {times:,} times all its demand in the plan. Is that meant?")
        yield Message(template, sku=product.sku, run=figure(smallest), times=round(smallest / need))
    to_make = need - product.initial_stock - sum(product.receipts or ())
    if product.max_quantity and not product.routes and to_make > _OVERLOADED * weeks * product.max_quantity:
        template = _("{sku}: a largest run of {run:,} every week makes a small part of the {need:,} that are needed.")
        yield Message(template, sku=product.sku, run=figure(product.max_quantity), need=figure(to_make, 0))
    if 0 < (product.unit_cost or 0) < product.holding_cost:
        template = _("{sku}: holding a unit for a week costs more than the unit itself. Is that cost for a year?")
        yield Message(template, sku=product.sku)
    if sum(product.mean) >= weeks and sum(product.sd) > 2 * _OVERSIZED * sum(product.mean):
        yield Message(_("{sku}: its standard deviation is many times its forecast. Is it a variance?"), sku=product.sku)


def _lines(problem: Problem, needs: dict[str, float]) -> Iterator[Message]:
    """Only the work that no other line can take counts."""
    work: dict[str | None, float] = defaultdict(float)
    longest: dict[str | None, tuple[float, str]] = defaultdict(lambda: (0.0, ""))
    for product in problem.products:
        to_make = needs[product.sku] - max(product.initial_stock, 0) - sum(product.receipts or ())
        if to_make > 0 and len(product.routes or ()) < 2:
            way = product.routes[0] if product.routes else product
            work[way.resource] += to_make * way.capacity_use
            longest[way.resource] = max(longest[way.resource], (way.setup_time, product.sku))
    for line in problem.resources:
        limits = [each if isinstance(each, list) else [each] for each in (line.capacity, line.overtime_limit)]
        most = sum(map(max, limits))
        setup_time, sku = longest[line.name]
        if 0 < most * problem.weeks * _OVERLOADED < work[line.name]:
            template = _("{line} is asked for {times:,} times its capacity. Do its capacity and its use have one unit?")
            yield Message(template, line=line.name, times=round(min(work[line.name] / most / problem.weeks, 1e15)))
        elif 0 < most < setup_time:
            template = _("{sku}: its set-up takes longer than a whole week of {line}. Do the two have one unit?")
            yield Message(template, sku=sku, line=line.name)
