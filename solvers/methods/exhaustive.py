"""The proven optimum in whole units, for one product or a few small ones.

A backward dynamic program gives each product's least remaining cost if it had its line to itself. The products of a
line then choose their runs in turn, week by week. A partial plan is dropped only when those remaining costs prove
that it cannot beat a plan already found, or when another reaches the same state for less.
"""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from scipy.ndimage import minimum_filter1d

from solvers.arrays import Arrays, Floats, Ints
from solvers.distributions import Demand, survival
from solvers.errors import Fault, InputError
from solvers.evaluation import evaluate_arrays
from solvers.rules import line_load, run_limits
from solvers.search import Outcome, Search
from solvers.stock import net_stock, stock_floor
from solvers.text import Message
from solvers.text import gettext_noop as _

MAX_PRODUCTS, MAX_ON_A_LINE = 20, 4
_MAX_STATES = 10_000_000
# Limits on the partial plans tried in one step of the search, and in all of it.
_MAX_STEP, _MAX_WORK = 20_000_000, 150_000_000
_BEAM, _BATCH = 100, 500_000


class _StoppedError(Exception):
    """The time is up, or the run is cancelled."""


def plan(data: Arrays, search: Search) -> Outcome:
    _refuse_unfit(data)
    sizes = [_total_packs(data.take([row])) for row in range(data.products)]
    if sum(sizes) * data.weeks * ((data.weeks + 1) / 2 if data.top_up else 1) > _MAX_STATES:
        _refuse(_("Exhaustive search cannot take so many weeks and units. Use optimize."))
    best = np.nan_to_num(data.locked)
    locked_load = line_load(data, best)
    groups = [np.flatnonzero(data.line == line) for line in np.unique(data.line[data.line >= 0])]
    try:
        for rows in groups + list(np.flatnonzero(data.line < 0)[:, None]):
            line = _Line.of(data, data.line[rows[0]], locked_load)
            products = [_Product(data.take([row]), int(sizes[row]), line, search) for row in rows]
            ceiling = np.inf
            for beam in (_BEAM, None) if len(rows) > 1 else (1,):
                if found := _walk(products, line, ceiling, beam, search):
                    ceiling, best[rows] = found
                    search.report(evaluate_arrays(data, best).expected_cost)
    except _StoppedError:
        return Outcome(best, search.reason_to_stop() or "cancelled")
    return Outcome(best, "done", evaluate_arrays(data, best).expected_cost)


def _refuse(reason: str) -> NoReturn:
    raise InputError(Fault(reason, ("method",)))


def _refuse_unfit(data: Arrays) -> None:
    if data.products > MAX_PRODUCTS or np.bincount(data.line + 1)[1:].max(initial=0) > MAX_ON_A_LINE:
        template = _("Exhaustive search takes at most {products} products, and {on_a_line} on one line. Use optimize.")
        _refuse(Message(template, products=MAX_PRODUCTS, on_a_line=MAX_ON_A_LINE))
    for sku in data.sku[data.multiple == 0]:
        _refuse(Message(_("Exhaustive search counts whole units, but {sku} allows fractions."), sku=sku))


def _total_packs(one: Arrays) -> float:
    """One more than the most packs that some best plan makes in all.

    Once every week is free of shortage with a chance of p / (p + h), a pack less costs nothing. So beyond that
    point a best plan adds only smallest runs, which cancel forecast errors, and locked ones.
    """
    first, last = np.triu_indices(one.weeks)
    first = first * one.top_up
    demand = Demand.over(one.distribution, one.mean, one.sd, 0, first, last)
    chance = np.clip(one.shortage_cost / np.maximum(one.shortage_cost + one.holding_cost, 1e-300), 0.5, 1 - 1e-10)
    wanted = np.maximum(demand.quantile(chance) - demand.mean, stock_floor(one)[0, last])
    need = (wanted - net_stock(one, np.zeros(one.mean.shape))[0, last]).max(initial=0)
    smallest, largest = (limit[0] for limit in run_limits(one))
    most = min(need + smallest * one.weeks + np.nansum(one.locked), largest * one.weeks)
    return float(np.ceil(most / one.multiple[0]) + 2)


@dataclass(frozen=True)
class _Line:
    """What locked runs leave of a line: `regular` is free of charge, and `room` includes overtime."""

    regular: Floats
    room: Floats
    overtime_cost: float

    @classmethod
    def of(cls, data: Arrays, line: int, locked_load: Floats) -> "_Line":
        if line < 0:
            return cls(np.full(data.weeks, 1e300), np.full(data.weeks, 1e300), 0.0)
        regular, room = (np.maximum(t[line] - locked_load[line], 0) for t in (data.lines.capacity, data.lines.limit))
        return cls(regular, room + 1e-9, data.lines.overtime_cost[line])

    def overtime(self, week: int, load: Floats) -> Floats:
        return self.overtime_cost * np.maximum(load - self.regular[week], 0)


class _Product:
    """A product's state is its latest run's week and the packs that it has made so far.

    `after[t]` is the least cost from week t on, by the state after that week's choice; `before[t]` includes the choice.
    """

    def __init__(self, one: Arrays, size: int, line: _Line, search: Search) -> None:
        self.one, self.size, self.pack = one, size, one.multiple[0]
        self._alive = survival(one.run_out_week, one.weeks)[0]
        self._idle_stock = net_stock(one, np.zeros(one.mean.shape))[0]
        self.setup_cost = one.setup_cost[0] * self._alive
        self.choices = [self._choices(week, line) for week in range(one.weeks)]
        self.after: dict[int, Floats] = {}
        self._running: dict[int, Floats] = {}
        for week in reversed(range(one.weeks)):
            if search.reason_to_stop():
                raise _StoppedError
            latest = np.arange(week * one.top_up + 1)[:, None]
            later = self.before(week + 1, latest, np.arange(size)) if week + 1 < one.weeks else 0
            self.after[week] = self._stock_cost(week + one.lead_time[0], latest) + later
            self._running[week] = self._best_run(week, line)

    def before(self, week: int, latest: Ints, made: Ints) -> Floats:
        running = self._running[week][made]
        return running if self.choices[week][0] else np.minimum(running, self.after[week][latest, made])

    def load(self, week: int, packs: Ints) -> Floats:
        """A locked run's load is already off the line."""
        one = self.one
        return (one.capacity_use * self.pack * packs + one.setup_time * (packs > 0)) * np.isnan(one.locked[0, week])

    def _choices(self, week: int, line: _Line) -> Ints:
        if not np.isnan(locked := self.one.locked[0, week]):
            return np.array([round(locked / self.pack)])
        smallest, largest = (limit[0] / self.pack for limit in run_limits(self.one))
        packs = np.arange(min(round(smallest), self.size), round(min(largest, self.size - 1)) + 1)
        return np.append(0, packs[self.load(week, packs) <= line.room[week]])

    def _stock_cost(self, week: int, latest: Ints) -> Floats:
        one = self.one
        if week >= one.weeks:
            return np.zeros((len(latest), self.size))
        net = self._idle_stock[week] + self.pack * np.arange(self.size)
        demand = Demand.over(one.distribution, one.mean, one.sd, 0, latest, week)
        backlog, below = demand.shortage(net + demand.mean), np.maximum(stock_floor(one)[0, week] - net, 0)
        holding = one.holding_cost + one.leftover_cost * (week == one.weeks - 1)
        cost = self._alive[week + 1] * (holding * (net + backlog) + one.shortage_cost * (backlog + below))
        if ending := self._alive[week] - self._alive[week + 1]:
            earlier = Demand.over(one.distribution, one.mean, one.sd, 0, latest, week - 1)
            cost += ending * one.write_off_cost * earlier.surplus(net + demand.mean)
        return cost

    def _best_run(self, week: int, line: _Line) -> Floats:
        """The least cost with a run this week. Overtime is linear in the run, so two sliding minimums find it."""
        runs = self.choices[week][self.choices[week] > 0]
        overtime, best = line.overtime(week, self.load(week, runs)), np.full(self.size, np.inf)
        for part in (overtime == 0, overtime > 0):
            if part.any():
                first, count, extra = runs[part][0], int(part.sum()), overtime[part][0]
                ramp = np.arange(self.size) * (line.overtime_cost * self.one.capacity_use * self.pack if extra else 0)
                costs = self.after[week][-1] + ramp
                least = minimum_filter1d(costs, count, mode="constant", cval=np.inf, origin=-(count // 2))
                best[: self.size - first] = np.minimum(best[: self.size - first], (least - ramp + extra)[first:])
        return best + self.setup_cost[week]


@dataclass(frozen=True)
class _Plans:
    """Partial plans. `cost` is spent plus least remaining; `latest` and `made` have a column for each product."""

    cost: Floats
    load: Floats
    latest: Ints
    made: Ints


def _walk(
    products: list[_Product], line: _Line, ceiling: float, beam: int | None, search: Search
) -> tuple[float, Floats] | None:
    """The best plan under `ceiling`, if any. With a `beam`, only that many partial plans go on, and nothing is proven."""
    start, weeks = np.zeros((1, len(products)), dtype=np.int64), len(line.room)
    cost = np.sum([product.before(0, start[:, 0], start[:, 0]) for product in products], axis=0)
    plans, trail, work = _Plans(cost, np.zeros(1), start, start), [], 0
    for week in range(weeks):
        for column, product in enumerate(products):
            step = len(plans.cost) * len(product.choices[week])
            work += step
            if beam is None and (step > _MAX_STEP or work > _MAX_WORK):
                _refuse_crowded()
            if search.reason_to_stop():
                raise _StoppedError
            parent, packs, cost = _extend(plans, product, column, week, line, ceiling, beam)
            if not len(cost):
                return None
            latest, made = plans.latest[parent], plans.made[parent]
            latest[packs > 0, column] = week * product.one.top_up
            made[:, column] += packs
            load = (plans.load[parent] + product.load(week, packs)) * (product is not products[-1])
            keep = _undominated(cost, np.vstack([latest.T, made.T, np.round(load, 9)]))[:beam]
            plans = _Plans(cost[keep], load[keep], latest[keep], made[keep])
            trail.append((column, week, parent[keep], packs[keep]))
    quantities, at = np.zeros((len(products), weeks)), 0
    for column, week, parent, packs in reversed(trail):
        quantities[column, week], at = round(packs[at] * products[column].pack, 9), parent[at]
    return float(plans.cost[0]), quantities


def _extend(
    plans: _Plans, product: _Product, column: int, week: int, line: _Line, ceiling: float, beam: int | None
) -> tuple[Ints, Ints, Floats]:
    """Every choice of one product after every partial plan, where it fits and can still win."""
    packs, found, count = product.choices[week], [], 0
    for parents in np.array_split(np.arange(len(plans.cost)), len(plans.cost) * len(packs) // _BATCH + 1):
        latest, made, load = (
            plans.latest[parents, column, None],
            plans.made[parents, column, None],
            plans.load[parents, None],
        )
        new_made, new_load = made + packs, load + product.load(week, packs)
        state = np.where(packs > 0, week * product.one.top_up, latest), np.minimum(new_made, product.size - 1)
        cost = plans.cost[parents, None] - product.before(week, latest, made) + product.after[week][state]
        cost += product.setup_cost[week] * (packs > 0) + line.overtime(week, new_load) - line.overtime(week, load)
        useful = (new_made < product.size) & (new_load <= line.room[week]) & (cost < ceiling * (1 - 1e-11))
        rows, choices = np.nonzero(useful)
        found.append((parents[rows], packs[choices], cost[useful]))
        count += len(rows)
        if beam is None and count > _MAX_STEP // 10:
            _refuse_crowded()
    parent, chosen, cost = (np.concatenate(part) for part in zip(*found, strict=True))
    best = np.argsort(cost, kind="stable")[: 20 * beam] if beam else slice(None)
    return parent[best], chosen[best], cost[best]


def _undominated(cost: Floats, states: Floats) -> Ints:
    """The cheapest plan of each state, cheapest first. `states` has a column for each plan."""
    order = np.lexsort((cost, *states))
    first = order[np.append(True, np.diff(states[:, order]).any(axis=0))]
    return first[np.argsort(cost[first], kind="stable")]


def _refuse_crowded() -> NoReturn:
    _refuse(_("Exhaustive search finds too many ways to share the line among these products. Use optimize."))
