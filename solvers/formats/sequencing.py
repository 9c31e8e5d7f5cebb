"""The checks that hold a problem's sequenced lines against its products and families."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from solvers.formats.errors import Fault
from solvers.formats.line import MAX_SEQUENCED_PRODUCTS, ORDER_KEYS, Resource
from solvers.formats.product import Product, Route
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# The model keeps a table of every pair of products on a sequenced line.
MAX_ALL_SEQUENCED_ROUTES = 10_000

_NO_PRODUCT = _("there is no product named {name}")


def sequencing_faults(
    lines: Sequence[Resource], products: Sequence[Product], families: Collection[str]
) -> Iterator[Fault]:
    """What is wrong with the sequenced lines, with paths from the top of the problem."""
    sequenced = {line.name: row for row, line in enumerate(lines) if line.sequenced}
    if not sequenced:
        return
    skus = {product.sku for product in products}
    for row in sequenced.values():
        for fault in (*_changeover_faults(lines[row], skus, families), *_unknown_products(lines[row], skus)):
            yield Fault(fault.message, ("resources", row, *fault.path))
    yield from _route_faults(products, sequenced)


def _changeover_faults(line: Resource, skus: Collection[str], families: Collection[str]) -> Iterator[Fault]:
    for number, entry in enumerate(line.changeovers):
        for key, name in (("from", entry.before), ("to", entry.after)):
            if name in skus and name in families:
                message = Message(_("{name} is both a product and a family; rename one of them"), name=name)
                yield Fault(message, ("changeovers", number, key))
            elif name not in skus and name not in families:
                message = Message(_("there is no product or family named {name}"), name=name)
                yield Fault(message, ("changeovers", number, key))


def _unknown_products(line: Resource, skus: Collection[str]) -> Iterator[Fault]:
    if line.set_up_for is not None and line.set_up_for not in skus:
        yield Fault(Message(_NO_PRODUCT, name=line.set_up_for), ("set_up_for",))
    for key in ORDER_KEYS:
        for week, order in enumerate(getattr(line, key) or ()):
            for sku in order or ():
                if sku not in skus:
                    yield Fault(Message(_NO_PRODUCT, name=sku), (key, week))


def _route_faults(products: Sequence[Product], sequenced: dict[str, int]) -> Iterator[Fault]:
    """A sequence lists SKUs, so it could not tell two routes of one product apart."""
    made_on: Counter[str] = Counter()
    for row, product in enumerate(products):
        seen = set()
        ways: Sequence[Product | Route] = product.routes or [product]
        for number, way in enumerate(ways):
            if way.resource is None or way.resource not in sequenced:
                continue
            if way.resource in seen:
                message = Message(_("{name} is sequenced, so a product may have one route on it"), name=way.resource)
                yield Fault(message, ("products", row, "routes", number, "resource"))
            seen.add(way.resource)
        made_on.update(seen)
    for name, count in made_on.items():
        if count > MAX_SEQUENCED_PRODUCTS:
            message = Message(_("is sequenced, so it may make at most {most:,} products"), most=MAX_SEQUENCED_PRODUCTS)
            yield Fault(message, ("resources", sequenced[name]))
    if made_on.total() > MAX_ALL_SEQUENCED_ROUTES:
        message = Message(_("may have at most {most:,} routes on sequenced lines"), most=MAX_ALL_SEQUENCED_ROUTES)
        yield Fault(message, ("products",))
