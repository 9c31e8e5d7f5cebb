"""A plan carried out against random demand, with whole lots and real capacity."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.formats.arguments import LARGEST_SEED, check_whole
from solvers.formats.errors import InputError
from solvers.formats.plan import Costs
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import as_quantities
from solvers.model.stock import net_stock, product_totals, share_shipped, stock_floor
from solvers.simulation.execution import Plant, running_total
from solvers.simulation.sampling import Sampler

MAX_PATHS = 1_000_000
# Paths are simulated in batches of about this many product-weeks, which bounds memory.
_BATCH = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class SamplePath:
    """One way the weeks could go. Tables are products by weeks, and `cost` leaves out overtime."""

    demand: Floats
    made: Floats
    on_hand: Floats
    backlog: Floats
    newly_short: Floats
    cost: Floats
    weekly_cost: Floats

    @property
    def total_cost(self) -> float:
        return float(self.weekly_cost.sum())

    @property
    def fill_rate(self) -> float:
        return float(share_shipped(self.newly_short.sum(), self.demand.sum()))


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`total_costs` and `path_fill_rates` have an entry per path, other figures are means, and `path` is the first."""

    seed: int
    total_costs: Floats
    path_fill_rates: Floats
    costs: Costs
    product_costs: Floats
    fill_rate: float
    fill_rates: Floats
    shortage_chance: Floats
    path: SamplePath

    @property
    def mean_cost(self) -> float:
        return float(self.total_costs.mean())

    @property
    def standard_error(self) -> float:
        return _standard_error(self.total_costs)

    @property
    def cost_range(self) -> tuple[float, float]:
        """Nine paths in ten cost between these two."""
        low, high = np.quantile(self.total_costs, [0.05, 0.95])
        return float(low), float(high)

    def __repr__(self) -> str:
        return f"Simulation(mean_cost={self.mean_cost:.2f}, fill_rate={self.fill_rate:.4f})"


@dataclass(frozen=True)
class Difference:
    """How much more one plan costs than another on the same paths."""

    mean: float
    standard_error: float
    within_noise: bool


def paths_for(data: Arrays, cells: float = 5e6, most: int = 1000) -> int:
    """As many paths as `cells` simulated product-weeks allow. The total of many products needs few."""
    return int(np.clip(cells // data.mean.size, min(8, most), most))


def paired_difference(first_costs: ArrayLike, second_costs: ArrayLike) -> Difference:
    """Second less first, from the `total_costs` of two simulations with one seed. Noise is two standard errors."""
    first, second = np.asarray(first_costs, dtype=float), np.asarray(second_costs, dtype=float)
    shared = min(len(first), len(second))
    if shared < 2:
        raise InputError(_("a comparison needs at least two simulated paths"))
    change = second[:shared] - first[:shared]
    mean, error = float(change.mean()), _standard_error(change)
    return Difference(mean, error, abs(mean) <= 2 * error + 1e-9 * abs(float(first.mean())))


def simulate_arrays(
    data: Arrays,
    quantities: ArrayLike,
    paths: int = 1000,
    seed: int = 0,
    start: date | None = None,
    counted: NDArray[np.bool_] | None = None,
) -> Simulation:
    """With `counted`, a products-by-weeks mask, costs and fill rates cover only those cells and their lines."""
    check_whole("paths", paths, 1, MAX_PATHS)
    check_whole("seed", seed, 0, LARGEST_SEED)
    planned = product_totals(data, as_quantities(data, quantities))
    sampler, plant = Sampler(data, seed, start.toordinal() // 7 if start else 0), Plant(data, planned)
    ledger = _Ledger(data, planned, np.ones(planned.shape, dtype=bool) if counted is None else counted)
    size = max(_BATCH // planned.size, 1)
    for first in range(0, paths, size):
        batch = range(first, min(first + size, paths))
        demand, alive = sampler.demand(batch), sampler.alive(batch)
        ledger.record(demand, alive, *plant.carry_out(demand, alive))
    return ledger.close(seed)


class _Ledger:
    """Books batches of paths. Its tables are weeks by paths by products, and its rates weeks by products."""

    def __init__(self, data: Arrays, planned: Floats, counted: NDArray[np.bool_]) -> None:
        self._data, self._counted = data, np.ascontiguousarray(counted.T, dtype=float)
        last_week = (np.arange(data.weeks) == data.weeks - 1)[:, None]
        rates = {
            "setup": data.setup_cost,
            "holding": data.holding_cost,
            "shortage": data.shortage_cost,
            "write_off": data.write_off_cost * ~np.isnan(data.run_out_week),
            "leftover": data.leftover_cost * last_week,
            "below_floor": data.shortage_cost * np.maximum(stock_floor(data) - net_stock(data, planned), 0).T,
        }
        self._rates = {kind: np.ascontiguousarray(rate * counted.T) for kind, rate in rates.items() if rate.any()}
        lines_counted = np.zeros((len(data.lines.names) + 1, data.weeks), dtype=bool)
        np.logical_or.at(lines_counted, data.line, counted)
        self._overtime_rate = lines_counted[:-1].T * data.lines.overtime_cost
        self._totals: list[Floats] = []
        self._fill_rates: list[Floats] = []
        self._kinds: dict[str, float] = defaultdict(float, setup=0.0, holding=0.0, shortage=0.0)
        self._product_costs = np.zeros(data.products)
        self._demand, self._newly_short, self._times_short, self._times_alive = np.zeros((4, *counted.T.shape))

    def record(self, demand: Floats, alive: NDArray[np.bool_], made: Floats, load: Floats) -> None:
        net = running_total(self._supply(made) - demand)
        opening, living = net + demand, alive[1:]
        amounts = {"setup": made > 0, "below_floor": living}
        if "write_off" in self._rates:
            amounts["write_off"] = np.maximum(opening, 0) * (alive[:-1] & ~living)
        if not living.all():
            net, opening, demand = net * living, opening * living, demand * living
        on_hand = np.maximum(net, 0)
        backlog = on_hand - net
        newly_short = backlog + np.minimum(opening, 0)
        amounts |= {"holding": on_hand, "leftover": on_hand, "shortage": backlog}
        overtime = np.maximum(load - self._data.lines.capacity.T[:, None], 0) * self._overtime_rate[:, None]

        totals = overtime.sum(axis=(0, 2))
        self._kinds["overtime"] += totals.sum()
        for kind, rate in self._rates.items():
            costs = np.einsum("tpn,tn->pn", amounts[kind], rate)
            totals = totals + costs.sum(axis=1)
            self._kinds[kind] += costs.sum()
            self._product_costs += costs.sum(axis=0)
        if not self._totals:
            cost = sum((amounts[kind][:, 0] * rate for kind, rate in self._rates.items()), np.zeros(net[:, 0].shape))
            self._path = SamplePath(
                demand=demand[:, 0].T.copy(),
                made=made[:, 0].T.copy(),
                on_hand=on_hand[:, 0].T.copy(),
                backlog=backlog[:, 0].T.copy(),
                newly_short=np.maximum(newly_short[:, 0].T, 0),
                cost=cost.T,
                weekly_cost=cost.sum(axis=1) + overtime[:, 0].sum(axis=1),
            )
        self._totals.append(totals)
        short, asked = (np.einsum("tpn,tn->p", table, self._counted) for table in (newly_short, demand))
        self._fill_rates.append(share_shipped(short, asked))
        self._demand += demand.sum(axis=1)
        self._newly_short += newly_short.sum(axis=1)
        self._times_short += (backlog > 1e-7).sum(axis=1)
        self._times_alive += living.sum(axis=1)

    def close(self, seed: int) -> Simulation:
        totals = np.concatenate(self._totals)
        short, demand = ((table * self._counted).sum(axis=0) for table in (self._newly_short, self._demand))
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

    def _supply(self, made: Floats) -> Floats:
        data = self._data
        supply = made * (data.lead_time == 0) + data.receipts.T[:, None]
        supply[0] += data.initial_stock
        for lead_time in set(data.lead_time.tolist()) - {0}:
            products = np.flatnonzero(data.lead_time == lead_time)
            supply[lead_time:, :, products] += made[:-lead_time, :, products]
        return supply


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else float("inf")
