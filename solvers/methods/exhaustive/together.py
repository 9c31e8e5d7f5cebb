"""The products of one line choose their runs in turn, week by week.

A partial plan is dropped only when another reaches the same state for less, or when a bound proves that it cannot
beat a plan already found. The bound lets each product finish alone, paying a price for the load that it adds, and
takes off the price of all the capacity left. That is valid at any prices, and tight at good ones.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.methods.exhaustive.alone import Alone, FreeCapacity, check_time
from solvers.methods.search import Search
from solvers.model.arrays import Floats, Ints

# Limits on the partial plans kept in one step of the search, and tried in all of it.
_MAX_KEPT = 1_000_000
_MAX_TRIED = 40_000_000
_BEAM = 500
_BATCH = 500_000
_PRICE_ROUNDS = 60
_PRICED_STATES = 3e7


class CrowdedError(Exception):
    """Too many partial plans could still win."""


@dataclass(frozen=True)
class _Plans:
    """Partial plans. `cost` is spent plus least remaining; `latest` and `made` have a column for each product."""

    cost: Floats
    load: Floats
    latest: Ints
    made: Ints


def better_plans(products: list[Alone], line: FreeCapacity, search: Search) -> Iterator[Floats]:
    """Ever better quantities, of which the last are the best possible."""
    tree = _Tree(products, line, search)
    tree.set_prices(np.zeros(len(line.room)))
    yield from tree.walk(_BEAM if len(products) > 1 else 1)
    if len(products) > 1:
        tree.tune_prices()
        yield from tree.walk(_BEAM)
        yield from tree.walk(None)


class _Tree:
    def __init__(self, products: list[Alone], line: FreeCapacity, search: Search) -> None:
        self._products = products
        self._line = line
        self._search = search
        self._ceiling = np.inf

    def set_prices(self, prices: Floats) -> None:
        self._prices = prices
        self._bound = -float(prices @ self._line.room)
        start = np.zeros(1, dtype=np.int64)
        for product in self._products:
            check_time(self._search)
            product.solve(prices)
            self._bound += float(product.before(0, start, start)[0])

    def tune_prices(self) -> None:
        """Subgradient steps toward the prices with the highest bound."""
        states = sum(table.size for product in self._products for table in product.after.values())
        best_bound = self._bound
        best_prices = self._prices
        pace = 1.0
        for _ in range(min(_PRICE_ROUNDS, int(_PRICED_STATES / states))):
            excess = sum(product.best_load(self._prices) for product in self._products) - self._line.room
            excess *= (self._prices > 0) | (excess > 0)
            if self._bound >= self._ceiling or excess @ excess < 1e-12:
                break
            step = pace * (self._ceiling - self._bound) / (excess @ excess)
            self.set_prices(np.maximum(self._prices + step * excess, 0))
            if self._bound > best_bound:
                best_bound = self._bound
                best_prices = self._prices
            else:
                pace *= 0.9
        self.set_prices(best_prices)

    def walk(self, beam: int | None) -> Iterator[Floats]:
        """The best plan, if it beats the best so far. With a `beam`, only so many go on, and nothing is proven."""
        products = self._products
        weeks = len(self._line.room)
        start = np.zeros((1, len(products)), dtype=np.int64)
        plans = _Plans(np.array([self._bound]), np.zeros(1), start, start)
        trail = []
        tried = 0
        for week in range(weeks):
            for column, product in enumerate(products):
                tried += len(plans.cost) * len(product.choices[week])
                if beam is None and tried > _MAX_TRIED:
                    raise CrowdedError
                parent, packs, cost = self._extend(plans, column, week, beam)
                if not len(cost):
                    return
                latest = plans.latest[parent]
                made = plans.made[parent]
                latest[:, column] = product.error_start(week, packs, latest[:, column])
                made[:, column] += packs
                load = (plans.load[parent] + product.load(week, packs)) * (product is not products[-1])
                keep = _cheapest_by_state(cost, np.vstack([latest.T, made.T, np.round(load, 9)]))[:beam]
                plans = _Plans(cost[keep], load[keep], latest[keep], made[keep])
                trail.append((column, week, parent[keep], packs[keep]))
        quantities = np.zeros((len(products), weeks))
        at = 0
        for column, week, parent, packs in reversed(trail):
            quantities[column, week] = round(packs[at] * products[column].pack, 9)
            at = parent[at]
        self._ceiling = float(plans.cost[0])
        yield quantities

    def _extend(self, plans: _Plans, column: int, week: int, beam: int | None) -> tuple[Ints, Ints, Floats]:
        """Every choice of one product after every partial plan, where it fits and can still win."""
        product = self._products[column]
        line = self._line
        price = self._prices[week]
        packs = product.choices[week]
        found = []
        kept = 0
        added = product.load(week, packs)
        ceiling = self._ceiling - 1e-11 * min(abs(self._ceiling), 1e300)
        for parents in np.array_split(np.arange(len(plans.cost)), len(plans.cost) * len(packs) // _BATCH + 1):
            check_time(self._search)
            latest = plans.latest[parents, column, None]
            made = plans.made[parents, column, None]
            load = plans.load[parents, None]
            new_made = made + packs
            new_load = load + added
            state = product.error_start(week, packs, latest), np.minimum(new_made, product.size - 1)
            cost = plans.cost[parents, None] - product.before(week, latest, made) + product.after[week][state]
            cost += product.setup_cost[week] * (packs > 0) + line.overtime(week, new_load) - line.overtime(week, load)
            # The week's last choice also pays for the capacity left idle, which settles the week's prices to nothing.
            cost += price * (line.room[week] - load if product is self._products[-1] else added)
            useful = (new_made < product.size) & (new_load <= line.room[week]) & (cost < ceiling)
            rows, choices = np.nonzero(useful)
            found.append((parents[rows], packs[choices], cost[useful]))
            kept += len(rows)
            if beam is None and kept > _MAX_KEPT:
                raise CrowdedError
        parent, chosen, cost = (np.concatenate(part) for part in zip(*found, strict=True))
        best = np.argsort(cost, kind="stable")[: 20 * beam] if beam else slice(None)
        return parent[best], chosen[best], cost[best]


def _cheapest_by_state(cost: Floats, states: Floats) -> Ints:
    """The cheapest plan of each state, cheapest first. `states` has a column for each plan."""
    order = np.lexsort((cost, *states))
    first = order[np.append(True, np.diff(states[:, order]).any(axis=0))]
    return first[np.argsort(cost[first], kind="stable")]
