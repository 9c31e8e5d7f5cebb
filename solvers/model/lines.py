"""The lines of a problem as arrays: their capacity, and what a sequenced line says about the order of its runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from solvers.formats.problem import Problem, Product, Resource
from solvers.model.tables import Floats, Ints


@dataclass(frozen=True)
class Changeovers:
    """A sequenced line's own keys. Each product that the line can make has a slot, in the problem's order.

    `cost` and `time` are those of the changeover from a row's slot to a column's. Their extra last row is from the
    product `set_up_for`, whose family is `opening_family`; it is all 0 without one. `opening_slot` is that product's
    slot, or -1. `locked` and `previous` are slots by weeks: the place in the week's list, or -1.
    """

    carry_over: bool
    cost: Floats
    time: Floats
    set_up_for: str | None
    opening_slot: int
    opening_family: int
    locked: Ints
    previous: Ints


@dataclass(frozen=True)
class Lines:
    """`capacity` and `overtime_limit` are lines by weeks. `changeovers` has each sequenced line under its name."""

    names: list[str]
    capacity: Floats
    overtime_limit: Floats
    overtime_cost: Floats
    reserve: float
    changeovers: Mapping[str, Changeovers] = field(default_factory=dict)

    @property
    def limit(self) -> Floats:
        """The most that may be planned on each line in each week."""
        return (self.capacity + self.overtime_limit) * (1 - self.reserve)

    @property
    def free_limit(self) -> Floats:
        """What can be planned without paying for overtime."""
        return np.where(self.overtime_cost[:, None] > 0, np.minimum(self.limit, self.capacity), self.limit)

    def take(self, rows: Ints) -> Self:
        """Some of the lines."""
        names = [self.names[row] for row in rows]
        return replace(
            self,
            names=names,
            capacity=self.capacity[rows],
            overtime_limit=self.overtime_limit[rows],
            overtime_cost=self.overtime_cost[rows],
            changeovers={name: self.changeovers[name] for name in names if name in self.changeovers},
        )


def read_lines(problem: Problem) -> Lines:
    """The lines of a problem. An `auto` reserve starts at 0."""

    def weekly(name: str) -> Floats:
        rows = [np.broadcast_to(getattr(resource, name), problem.weeks) for resource in problem.resources]
        return np.array(rows, dtype=float).reshape(len(rows), problem.weeks)

    return Lines(
        names=[resource.name for resource in problem.resources],
        capacity=weekly("capacity"),
        overtime_limit=weekly("overtime_limit"),
        overtime_cost=np.array([resource.overtime_cost for resource in problem.resources], dtype=float),
        reserve=0.0 if isinstance(problem.capacity_reserve, str) else problem.capacity_reserve,
        changeovers=_read_changeovers(problem),
    )


def _read_changeovers(problem: Problem) -> dict[str, Changeovers]:
    made_on: dict[str | None, list[Product]] = {line.name: [] for line in problem.resources if line.sequenced}
    if not made_on:
        return {}
    for product in problem.products:
        for way in product.routes or (product,):
            if way.resource in made_on:
                made_on[way.resource].append(product)
    named = {product.sku: product for product in problem.products}
    family_of = {family.name: row for row, family in enumerate(problem.families)}
    read = {}
    for line in problem.resources:
        if not line.sequenced:
            continue
        products = made_on[line.name]
        slot_of = {product.sku: slot for slot, product in enumerate(products)}
        opening = named.get(line.set_up_for or "")
        cost, time = _changeover_tables(line, [*products, opening], products)
        read[line.name] = Changeovers(
            carry_over=line.carry_over,
            cost=cost,
            time=time,
            set_up_for=line.set_up_for,
            opening_slot=slot_of.get(line.set_up_for or "", -1),
            opening_family=family_of.get(opening.family or "", -1) if opening else -1,
            locked=_places(line.locked_sequence, slot_of, problem.weeks),
            previous=_places(line.previous_sequence, slot_of, problem.weeks),
        )
    return read


def _changeover_tables(line: Resource, before: Sequence[Product | None], after: Sequence[Product]) -> Floats:
    """The cost and the time of each pair, from the entry that names the pair most closely."""
    tables = np.zeros((2, len(before), len(after)))
    # Closer entries come later, and overwrite the others.
    for after_key in ("family", "sku"):
        columns = _slots_by(after_key, after)
        for before_key in ("family", "sku"):
            rows = _slots_by(before_key, before)
            for entry in line.changeovers:
                if entry.before in rows and entry.after in columns:
                    cells = (rows[entry.before][:, None], columns[entry.after])
                    tables[0][cells] = entry.cost
                    tables[1][cells] = entry.time
    return tables


def _slots_by(key: str, products: Sequence[Product | None]) -> dict[str | None, Ints]:
    slots: dict[str | None, list[int]] = {}
    for slot, product in enumerate(products):
        slots.setdefault(getattr(product, key, None), []).append(slot)
    return {name: np.array(members) for name, members in slots.items()}


def _places(orders: Sequence[Sequence[str] | None] | None, slot_of: Mapping[str, int], weeks: int) -> Ints:
    places = np.full((len(slot_of), weeks), -1)
    for week, order in enumerate(orders or ()):
        slots = [slot_of[sku] for sku in order or () if sku in slot_of]
        places[slots, week] = np.arange(len(slots))
    return places
