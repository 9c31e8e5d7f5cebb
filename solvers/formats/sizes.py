"""The limits on a whole problem. They are counted before any record is read, so a huge file is refused at once."""

from collections.abc import Iterable, Iterator
from typing import Any

from solvers.formats.errors import Fault
from solvers.formats.line import ORDER_KEYS
from solvers.formats.terms import MAX_PRODUCTS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_RESOURCES = 500
MAX_FAMILIES = 10_000
MAX_ALL_ROUTES = 200_000
MAX_ALL_COMPONENTS = 500_000
MAX_ALL_CHANGEOVERS = 250_000
MAX_ALL_ORDERED_RUNS = 1_000_000


def size_faults(problem: dict[str, Any]) -> Iterator[Fault]:
    """The limits that a parsed problem file exceeds. The file may be wrong in any other way too."""
    for table, most in (("products", MAX_PRODUCTS), ("resources", MAX_RESOURCES), ("families", MAX_FAMILIES)):
        if _count([problem], table) > most:
            yield Fault(Message(_("may have at most {max_length} entries"), max_length=most), (table,))
            return
    products = _entries(problem, "products")
    lines = _entries(problem, "resources")
    if _count(products, "routes") > MAX_ALL_ROUTES:
        yield Fault(Message(_("may have at most {most:,} routes in all"), most=MAX_ALL_ROUTES), ("products",))
        return
    routes = [route for product in products for route in _entries(product, "routes")]
    if _count([*products, *routes], "components") > MAX_ALL_COMPONENTS:
        yield Fault(Message(_("may have at most {most:,} components in all"), most=MAX_ALL_COMPONENTS), ("products",))
    if _count(lines, "changeovers") > MAX_ALL_CHANGEOVERS:
        message = Message(_("may have at most {most:,} changeovers in all"), most=MAX_ALL_CHANGEOVERS)
        yield Fault(message, ("resources",))
    orders = (order for line in lines for key in ORDER_KEYS for order in _entries(line, key))
    if sum(len(order) for order in orders if isinstance(order, list)) > MAX_ALL_ORDERED_RUNS:
        message = Message(_("may have at most {most:,} runs in all their sequences"), most=MAX_ALL_ORDERED_RUNS)
        yield Fault(message, ("resources",))


def _entries(record: object, key: str) -> list[Any] | dict[Any, Any]:
    """What a record, parsed or already read, lists under `key`."""
    entries = record.get(key) if isinstance(record, dict) else getattr(record, key, None)
    return entries if isinstance(entries, list | dict) else []


def _count(records: Iterable[object], key: str) -> int:
    return sum(len(_entries(record, key)) for record in records)
