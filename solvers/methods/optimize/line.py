"""The products of one line: price its capacity, turn the priced plans into one that fits, and improve on that."""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.methods.optimize.crew import Crew
from solvers.methods.optimize.fallback import fitted
from solvers.methods.optimize.model import describe, locked_quantities, to_packs, to_units
from solvers.methods.optimize.part import Part, exact_costs
from solvers.methods.optimize.polish import Effort, polish
from solvers.methods.optimize.prices import PriceSearch, product_loads
from solvers.methods.optimize.shelf import Shelf, lower_bounds
from solvers.methods.optimize.supply import Supply
from solvers.rules import line_load


class LineSearch:
    def __init__(self, part: Part, crew: Crew, most_bytes: float) -> None:
        self._part, self._crew, self._most_bytes = part, crew, most_bytes
        self._data = data = part.data
        self._products = describe(data)[0]
        limit = data.lines.limit[0]
        whole = Supply(np.minimum(data.lines.capacity[0], limit), limit, float(data.lines.overtime_cost[0]))
        self._supply = whole.less(line_load(data, locked_quantities(data))[0])
        self._random = np.random.default_rng(crew.search.seed)

    def steps(self) -> Iterator[None]:
        part, data = self._part, self._data
        self._shelf = Shelf(data, 1e-3, self._crew, self._most_bytes)
        prices = PriceSearch(self._shelf, self._products, self._supply, self._supply.limit, self._crew)
        while prices.step() and prices.gap > 1e-4:
            pass
        part.price = prices.price
        packs, mixed = prices.rounded()
        chunks = np.array_split(self._random.permutation(data.products), -(-data.products // 100))
        for rows in chunks:
            supply = self._supply.share(mixed[rows].sum(axis=0), mixed.sum(axis=0), len(rows) / data.products)
            packs[rows] = self._crew.map(
                lambda e: polish(self._shelf.tables(rows), supply, packs[rows], part.price, e, self._crew.halt),
                [Effort()],
            )[0]
        quantities = fitted(data, to_units(data, self._products, packs))
        part.offer(np.arange(data.products), quantities, exact_costs(data, quantities))
        yield
        part.bound = max(
            float(lower_bounds(data, part.price, self._supply.limit, 1e-3, self._crew).sum())
            - self._supply.value(part.price),
            0.0,
        )
        yield
        stalled = 0
        while stalled < 10:
            before = part.cost
            self._round()
            stalled = 0 if part.cost < before * (1 - 1e-6) else stalled + 1
            yield

    def _round(self) -> None:
        part, data = self._part, self._data
        packs = to_packs(data, self._products, part.quantities)
        loads = product_loads(self._products, packs)
        order = self._random.permutation(data.products)
        groups = [order, order] if data.products <= 40 else np.array_split(order[:60], 2)
        heat = 0.02 * part.cost / max((packs > 0).sum(), 1) + 1e-12

        def job(task: tuple[Ints, int]) -> tuple[Ints, Floats, Floats]:
            rows, seed = task
            supply = self._supply.share(loads[rows].sum(axis=0), loads.sum(axis=0), 1.0 if data.products <= 40 else 0.5)
            effort = Effort(10 * packs[rows].size, heat, 3 * len(rows), seed)
            found = polish(self._shelf.tables(rows), supply, packs[rows], part.price, effort, self._crew.halt)
            quantities = to_units(data.take(rows), self._products[rows], found)
            return rows, quantities, exact_costs(data.take(rows), quantities)

        for result in filter(
            None, self._crew.attempt(job, [(rows, int(self._random.integers(2**31))) for rows in groups])
        ):
            part.offer(*result)
