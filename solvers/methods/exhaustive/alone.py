"""A backward dynamic program for one product, over every whole number of packs."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from solvers.methods.search import Search
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.costs import cost_rates
from solvers.model.distributions import Demand
from solvers.model.load import run_load
from solvers.model.run_sizes import run_limits
from solvers.model.stock import net_stock, stock_floor


class StoppedError(Exception):
    """The time is up, or the run is cancelled."""


def check_time(search: Search) -> None:
    if search.reason_to_stop():
        raise StoppedError


def total_packs(one: Arrays) -> float:
    """One more than the most packs that some best plan makes in all.

    Once every week is free of shortage with a chance of p / (p + h), a pack less costs nothing. So beyond that
    point a best plan adds only smallest runs, which cancel forecast errors, and locked ones.
    """
    first, last = np.triu_indices(one.weeks)
    first = first * one.top_up
    demand = Demand.of(one, 0, first, last)
    chance = np.clip(one.shortage_cost / np.maximum(one.shortage_cost + one.holding_cost, 1e-300), 0.5, 1 - 1e-10)
    wanted = np.maximum(demand.quantile(chance) - demand.mean, stock_floor(one)[0, last])
    need = (wanted - net_stock(one, np.zeros(one.mean.shape))[0, last]).max(initial=0)
    smallest, largest = (limit[0] for limit in run_limits(one))
    most = min(need + smallest * one.weeks + np.nansum(one.locked), largest * one.weeks)
    return float(np.ceil(most / one.multiple[0]) + 2)


@dataclass(frozen=True)
class FreeCapacity:
    """What locked runs leave of a line: `regular` is free of charge, and `room` includes overtime."""

    regular: Floats
    room: Floats
    overtime_cost: float

    @classmethod
    def of(cls, data: Arrays, line: int, locked_load: Floats) -> "FreeCapacity":
        if line < 0:
            return cls(np.full(data.weeks, 1e300), np.full(data.weeks, 1e300), 0.0)
        regular, room = (np.maximum(t[line] - locked_load[line], 0) for t in (data.lines.capacity, data.lines.limit))
        return cls(regular, room + 1e-9, data.lines.overtime_cost[line])

    def overtime(self, week: int, load: Floats) -> Floats:
        return self.overtime_cost * np.maximum(load - self.regular[week], 0)


class Alone:
    """One product with its line to itself. Its state is the week of its latest top-up and the packs made so far.

    `after[t]` is the least cost from week t on, by the state after that week's choice; `before` includes the choice.
    """

    def __init__(self, one: Arrays, size: int, line: FreeCapacity, search: Search) -> None:
        self.one = one
        self.size = size
        self.pack = one.multiple[0]
        self._line = line
        self._rates = cost_rates(one)
        self._idle_stock = net_stock(one, np.zeros(one.mean.shape))[0]
        self.setup_cost = self._rates.setup[0]
        self.choices = [self._choices(week) for week in range(one.weeks)]
        self._stock_costs = []
        for week in range(one.weeks):
            check_time(search)
            self._stock_costs.append(self._stock_cost(week + one.lead_time[0], self._latest(week)))
        self.after: dict[int, Floats] = {}
        self._running: dict[int, Floats] = {}

    def solve(self, prices: Floats) -> None:
        """Fill `after` and `before`, with each week's load charged at its price."""
        for week in reversed(range(self.one.weeks)):
            later = self.before(week + 1, self._latest(week), np.arange(self.size)) if week + 1 < self.one.weeks else 0
            self.after[week] = self._stock_costs[week] + later
            self._running[week] = self._best_run(week, prices[week])

    def before(self, week: int, latest: Ints, made: Ints) -> Floats:
        if self.one.firm[0, week]:
            return self._firm_run(week, latest, made)
        running = self._running[week][made]
        return running if self.choices[week][0] else np.minimum(running, self.after[week][latest, made])

    def error_start(self, week: int, packs: Ints, latest: Ints | int) -> Ints:
        """The week of the latest top-up, once `packs` are made in `week`."""
        resized = self.one.top_up and not self.one.firm[0, week]
        return np.where((packs > 0) & resized, week, latest)

    def load(self, week: int, packs: Ints) -> Floats:
        """A locked run's load is already off the line."""
        one = self.one
        return run_load(self.pack * packs, one.capacity_use, one.setup_time) * np.isnan(one.locked[0, week])

    def best_load(self, prices: Floats) -> Floats:
        """The weekly load of the best plan at the prices last solved for."""
        loads = []
        latest = 0
        made = 0
        for week, choices in enumerate(self.choices):
            packs = choices[made + choices < self.size]
            load = self.load(week, packs)
            run_week = self.error_start(week, packs, latest)
            charge = self.setup_cost[week] * (packs > 0) + self._line.overtime(week, load) + prices[week] * load
            best = np.argmin(charge + self.after[week][run_week, made + packs])
            latest = run_week[best]
            made = made + packs[best]
            loads.append(load[best])
        return np.array(loads)

    def _firm_run(self, week: int, latest: Ints, made: Ints) -> Floats:
        packs = self.choices[week][0]
        later = self.after[week][latest, np.minimum(made + packs, self.size - 1)]
        return np.where(made + packs < self.size, later + self.setup_cost[week] * (packs > 0), np.inf)

    def _latest(self, week: int) -> Ints:
        return np.arange(week * self.one.top_up + 1)[:, None]

    def _choices(self, week: int) -> Ints:
        if not np.isnan(locked := self.one.locked[0, week]):
            return np.array([round(locked / self.pack)])
        smallest, largest = (limit[0] / self.pack for limit in run_limits(self.one))
        packs = np.arange(min(round(smallest), self.size), round(min(largest, self.size - 1)) + 1)
        return np.append(0, packs[self.load(week, packs) <= self._line.room[week]])

    def _stock_cost(self, week: int, latest: Ints) -> Floats:
        one = self.one
        if week >= one.weeks:
            return np.zeros((len(latest), self.size))
        net = self._idle_stock[week] + self.pack * np.arange(self.size)
        demand = Demand.of(one, 0, latest, week)
        rates = self._rates
        backlog = demand.shortage(net + demand.mean)
        below = np.maximum(stock_floor(one)[0, week] - net, 0)
        holding = rates.holding[0, week] + rates.leftover[0, week]
        cost = holding * (net + backlog) + rates.shortage[0, week] * (backlog + below)
        if write_off := rates.write_off[0, week]:
            cost += write_off * Demand.of(one, 0, latest, week - 1).surplus(net + demand.mean)
        return cost

    def _best_run(self, week: int, price: float) -> Floats:
        """The least cost with a run this week. Its charge is linear up to overtime and beyond: two sliding minimums."""
        runs = self.choices[week][self.choices[week] > 0]
        load = self.load(week, runs)
        overtime = self._line.overtime(week, load)
        best = np.full(self.size, np.inf)
        for part in (overtime == 0, overtime > 0):
            if count := int(part.sum()):
                first = runs[part][0]
                charge = (overtime + price * load)[part]
                ramp = np.arange(self.size) * (charge[-1] - charge[0]) / max(count - 1, 1)
                costs = self.after[week][-1] + ramp
                least = minimum_filter1d(costs, count, mode="constant", cval=np.inf, origin=-(count // 2))
                best[: self.size - first] = np.minimum(best[: self.size - first], (least - ramp + charge[0])[first:])
        return best + self.setup_cost[week]
