"""Groups of products that can be planned apart, because they share no line, family or component."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.flow import parents_use


@dataclass(frozen=True)
class Group:
    """A problem of its own. `products`, `routes` and `lines` are its rows in the whole problem's tables."""

    data: Arrays
    products: Ints
    routes: Ints
    lines: Ints


def group_labels(data: Arrays) -> Ints:
    """A number for each product, which those of one group have in common."""
    first_line = data.products
    first_family = first_line + len(data.lines.names)
    users, lines = lines_used(data)
    members = np.flatnonzero(data.family >= 0)
    links = [(users, first_line + lines), (members, first_family + data.family[members])]
    if data.bill is not None:
        links.append(data.bill.nonzero())
    starts, ends = np.concatenate(links, axis=1)
    nodes = first_family + len(data.families.names)
    graph = coo_array((np.ones(len(starts)), (starts, ends)), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1][: data.products].astype(np.int64)


def independent_groups(data: Arrays) -> list[Ints]:
    """The products of each group. One that shares nothing is a group of its own."""
    labels = group_labels(data)
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def networked(data: Arrays) -> Bools:
    """The products of every group that has more to it than one line: routes, a family, components or an order."""
    linked = data.family >= 0
    if data.listed_routes is not None:
        routes = data.routes
        linked |= (routes.counts > 1) | routes.on_any(routes.sequenced)
        linked[routes.product[routes.extra_unit_cost > 0]] = True
        if routes.also_uses is not None:
            linked[routes.product[routes.also_uses.nonzero()[0]]] = True
    if data.bill is not None:
        linked[data.bill.nonzero()[0]] = True
    return with_their_groups(data, linked)


def with_their_groups(data: Arrays, chosen: Bools) -> Bools:
    """The chosen products, and all that are in a group with one of them."""
    if not chosen.any():
        return chosen
    labels = group_labels(data)
    return np.isin(labels, labels[chosen])


def take_group(data: Arrays, products: Ints) -> Group:
    """One or more whole groups as a problem of their own, with only the lines that they use."""
    part = data.take(products)
    used = np.unique(lines_used(part)[1])
    # The last entry keeps -1, which stands for no line.
    renumbered = np.full(len(data.lines.names) + 1, -1)
    renumbered[used] = np.arange(len(used))
    routes = part.listed_routes
    if routes is not None:
        also_uses = None if routes.also_uses is None else routes.also_uses[:, used]
        routes = replace(routes, line=renumbered[routes.line], also_uses=also_uses)
    alone = replace(part, lines=data.lines.take(used), line=renumbered[part.line], listed_routes=routes)
    return Group(alone, products, data.routes.rows_of(products), used)


def alone(data: Arrays, quantities: Floats, rows: Ints) -> Arrays:
    """Products, which may be repeated, each by itself. What its parents use of one stays, as receipts below zero."""
    taken = replace(data.without_sequencing(), bill=None).take(rows)
    receipts = taken.receipts - parents_use(data, quantities)[rows]
    return replace(taken, receipts=receipts, family=np.full(len(rows), -1))


def bill_levels(data: Arrays) -> Ints:
    """0 for a product that is nobody's component, and otherwise one more than the level of its deepest parent."""
    levels = np.zeros(data.products, dtype=np.int64)
    if data.bill is None:
        return levels
    parents, components = data.bill.nonzero()
    while (levels[components] <= levels[parents]).any():
        np.maximum.at(levels, components, levels[parents] + 1)
    return levels


def lines_used(data: Arrays) -> tuple[Ints, Ints]:
    """Pairs of a product and a line that one of its routes takes capacity from."""
    routes = data.routes
    rows = np.flatnonzero(routes.line >= 0)
    lines = routes.line[rows]
    if routes.also_uses is not None:
        more_rows, more_lines = routes.also_uses.nonzero()
        rows = np.concatenate([rows, more_rows])
        lines = np.concatenate([lines, more_lines])
    return routes.product[rows], lines
