"""The books of a simulation: what batches of paths cost, and how well they served demand."""

from collections import defaultdict

import numpy as np

from solvers.formats.plan import Costs
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.costs import cost_rates
from solvers.model.flow import expired_opening_stock
from solvers.model.stock import share_shipped, stock_floor
from solvers.model.tables import sum_by
from solvers.simulation.execution import Executed, runs_vary_in_cost
from solvers.simulation.results import SamplePath, Simulation

# Less than this is a rounding error, not a shortage.
_DUST = 1e-7


class Ledger:
    """Books batches of paths. Its tables are weeks by paths by products, and its rates weeks by products."""

    def __init__(self, data: Arrays, planned_stock: Floats, counted: Bools) -> None:
        self._data = data
        self._counted = np.ascontiguousarray(counted.T, dtype=float)
        # Each path says for itself whether demand has ended, so no rate is weighted by the chance of that.
        self._cost_rates = cost_rates(data, alive=np.ones((data.products, data.weeks + 1)))
        writes_off = ~np.isnan(data.run_out_week) | data.expires
        rates = {
            "holding": self._cost_rates.holding,
            "shortage": self._cost_rates.shortage,
            "write_off": self._cost_rates.expiry * writes_off[:, None],
            "leftover": self._cost_rates.leftover,
            "below_floor": self._cost_rates.shortage * np.maximum(stock_floor(data) - planned_stock, 0),
        }
        # With routes or families a run's cost varies by path, so its amount is in money and its rate 1.
        rates["setup"] = np.ones(counted.shape) if runs_vary_in_cost(data) else self._cost_rates.setup
        rates["extra_unit"] = np.full(counted.shape, data.routes.extra_unit_cost.any(), dtype=float)
        self._rates = {kind: np.ascontiguousarray((rate * counted).T) for kind, rate in rates.items() if rate.any()}
        self._overtime_rate = _lines_counted(data, counted).T * data.lines.overtime_cost
        self._totals: list[Floats] = []
        self._fill_rates: list[Floats] = []
        self._kinds: dict[str, float] = defaultdict(float, setup=0.0, holding=0.0, shortage=0.0)
        self._product_costs = np.zeros(data.products)
        self._demand = np.zeros(self._counted.shape)
        self._newly_short = np.zeros(self._counted.shape)
        self._times_short = np.zeros(self._counted.shape)
        self._times_alive = np.zeros(self._counted.shape)

    def record(self, demand: Floats, alive: Bools, done: Executed) -> None:
        """Book one batch. `alive` has a row more than there are weeks, as `Sampler.alive` gives it."""
        net, opening = self._stock(demand, done)
        living = alive[1:]
        amounts: dict[str, Floats | Bools] = {"setup": done.made > 0, "below_floor": living, **done.run_costs}
        waste = np.broadcast_to(0.0, net.shape) if done.waste is None else done.waste * living
        if "write_off" in self._rates:
            amounts["write_off"] = np.maximum(opening, 0) * (alive[:-1] & ~living) + waste
        if not living.all():
            net *= living
            opening *= living
            demand = demand * living
        on_hand = np.maximum(net, 0)
        backlog = on_hand - net
        short = backlog if done.lost is None else backlog + done.lost * living
        newly_short = short + np.minimum(opening, 0)
        amounts |= {"holding": on_hand, "leftover": on_hand, "shortage": short}
        overtime = np.maximum(done.load - self._data.lines.capacity.T[:, None], 0) * self._overtime_rate[:, None]

        if not self._totals:
            cost = sum((amounts[kind][:, 0] * rate for kind, rate in self._rates.items()), np.zeros(net[:, 0].shape))
            self._path = SamplePath(
                demand=demand[:, 0].T.copy(),
                made=done.made[:, 0].T.copy(),
                on_hand=on_hand[:, 0].T.copy(),
                backlog=backlog[:, 0].T.copy(),
                newly_short=np.maximum(newly_short[:, 0].T, 0),
                waste=waste[:, 0].T.copy(),
                cost=cost.T,
                weekly_cost=cost.sum(axis=1) + overtime[:, 0].sum(axis=1),
            )
        self._book_costs(amounts, overtime)
        self._fill_rates.append(share_shipped(self._by_path(newly_short), self._by_path(demand)))
        self._demand += demand.sum(axis=1)
        self._newly_short += newly_short.sum(axis=1)
        self._times_short += (short > _DUST).sum(axis=1)
        self._times_alive += living.sum(axis=1)

    def close(self, seed: int) -> Simulation:
        """The result of all batches."""
        totals = np.concatenate(self._totals)
        short = (self._newly_short * self._counted).sum(axis=0)
        demand = (self._demand * self._counted).sum(axis=0)
        return Simulation(
            seed=seed,
            total_costs=totals,
            path_fill_rates=np.concatenate(self._fill_rates),
            costs=Costs(**{kind: float(total) / len(totals) for kind, total in self._kinds.items()}),
            product_costs=self._product_costs / len(totals),
            fill_rate=float(share_shipped(short.sum(), demand.sum())),
            fill_rates=share_shipped(short, demand),
            shortage_chance=(self._times_short / np.maximum(self._times_alive, 1)).T,
            path=self._path,
        )

    def _by_path(self, table: Floats) -> Floats:
        return np.einsum("tpn,tn->p", table, self._counted)

    def _book_costs(self, amounts: dict[str, Floats | Bools], overtime: Floats) -> None:
        totals = overtime.sum(axis=(0, 2))
        self._kinds["overtime"] += totals.sum()
        for kind, rate in self._rates.items():
            costs = np.einsum("tpn,tn->pn", amounts[kind], rate)
            totals = totals + costs.sum(axis=1)
            self._kinds[kind] += costs.sum()
            self._product_costs += costs.sum(axis=0)
        self._totals.append(totals)

    def _stock(self, demand: Floats, done: Executed) -> tuple[Floats, Floats]:
        """Stock less backlog at the end of each week, and before its demand."""
        data = self._data
        change = done.arriving + data.receipts.T[:, None]
        change[0] += data.initial_stock
        if done.used is None or done.lost is None or done.waste is None:
            net = _running_total(change - demand)
            return net, net + demand
        gone = demand - done.lost + done.waste
        net = _running_total(change - done.used - gone)
        opening = net + gone
        opening[0] -= expired_opening_stock(data)
        return net, opening


def _lines_counted(data: Arrays, counted: Bools) -> Bools:
    """The lines that a counted product can use, week by week."""
    routes = data.routes
    weeks = counted[routes.product].astype(float)
    users = sum_by(routes.line, weeks, len(data.lines.names))
    if routes.also_uses is not None:
        users += routes.also_uses.T @ weeks
    return users > 0


def _running_total(table: Floats) -> Floats:
    """Sum down the weeks in place; several times faster than `cumsum` along a first axis."""
    for week in range(1, len(table)):
        table[week] += table[week - 1]
    return table
