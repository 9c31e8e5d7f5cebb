"""The checks on a bill of material: known components, no cycle, and a limited depth."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from solvers.formats.errors import Fault
from solvers.formats.product import Product
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_LEVELS = 50
_SHOWN_STEPS = 20

_Path = tuple[str | int, ...]


def find_cycle(components: Mapping[str, Collection[str]]) -> list[str]:
    """A path from a product through its components back to itself, or nothing if there is none.

    >>> find_cycle({"A": ["B"], "B": ["C"], "C": ["A"]})
    ['A', 'B', 'C', 'A']
    """
    try:
        TopologicalSorter(components).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def bill_faults(products: Sequence[Product]) -> Iterator[Fault]:
    """What is wrong with the components of a problem's products, with paths from the top of the problem."""
    row_of = {product.sku: row for row, product in enumerate(products)}
    # For each product, its components on any route, each with the path of a bill that names it.
    components: dict[str, dict[str, _Path]] = {}
    for row, product in enumerate(products):
        for path, parts, in_use in _bills(product, ("products", row)):
            for part in parts:
                if part not in row_of:
                    yield Fault(Message(_("there is no product named {name}"), name=part), (*path, part))
                if in_use:
                    components.setdefault(product.sku, {}).setdefault(part, path)
    if cycle := find_cycle(components):
        shown = cycle if len(cycle) <= _SHOWN_STEPS else [*cycle[:_SHOWN_STEPS], "...", cycle[-1]]
        message = Message(_("is made from itself: {path}"), path=" > ".join(shown))
        yield Fault(message, components[cycle[0]][cycle[1]])
        return
    levels: dict[str, int] = {}
    for sku in TopologicalSorter(components).static_order():
        levels[sku] = 1 + max((levels[part] for part in components.get(sku, ())), default=0)
        if levels[sku] > MAX_LEVELS:
            message = Message(_("may be at most {most} levels deep"), most=MAX_LEVELS)
            yield Fault(message, ("products", row_of[sku], "components"))
            return


def _bills(product: Product, path: _Path) -> Iterator[tuple[_Path, Mapping[str, float], bool]]:
    """The product's own components and those of its routes, each with whether any route takes them."""
    routes = product.routes or ()
    inherited = not routes or any(route.components is None for route in routes)
    yield (*path, "components"), product.components, inherited
    for number, route in enumerate(routes):
        if route.components:
            yield (*path, "routes", number, "components"), route.components, True
