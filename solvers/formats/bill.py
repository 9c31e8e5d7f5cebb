"""The checks on a bill of material: known components, no cycle, and a limited depth."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from solvers.formats.errors import Fault
from solvers.formats.product import Product
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_LEVELS = 50
_SHOWN_STEPS = 20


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
    components = {product.sku: product.components for product in products if product.components}
    if not components:
        return
    row_of = {product.sku: row for row, product in enumerate(products)}
    for sku, parts in components.items():
        for part in parts:
            if part not in row_of:
                message = Message(_("there is no product named {name}"), name=part)
                yield Fault(message, ("products", row_of[sku], "components", part))
    if cycle := find_cycle(components):
        shown = cycle if len(cycle) <= _SHOWN_STEPS else [*cycle[:_SHOWN_STEPS], "...", cycle[-1]]
        message = Message(_("is made from itself: {path}"), path=" > ".join(shown))
        yield Fault(message, ("products", row_of[cycle[0]], "components"))
        return
    levels: dict[str, int] = {}
    for sku in TopologicalSorter(components).static_order():
        levels[sku] = 1 + max((levels[part] for part in components.get(sku, ())), default=0)
        if levels[sku] > MAX_LEVELS:
            message = Message(_("may be at most {most} levels deep"), most=MAX_LEVELS)
            yield Fault(message, ("products", row_of[sku], "components"))
            return
