"""A steady-flow model's lot sizes, tried under random demand and returns.

Demand and returns are independent gamma processes. A lot is ordered whenever stock on hand and on order, less the
backlog, falls to the lead time's mean demand plus the safety stock. It is a recovery lot if the store holds that many
returns and a new lot if not; a cycle without new lots waits for the returns. After m recovery lots in a row, arrivals
are scrapped for as long as the model scraps them. Unmet demand waits, at no cost: the models put no price on it.

Without randomness and safety stock this repeats the model's own cycle, whatever the lead time.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from solvers.calculators.figures import rounded
from solvers.calculators.protocol import Chart, Result, Series, Simulation
from solvers.calculators.recovery.common.fields import PER_PERIOD, UNITS, CycleResult
from solvers.calculators.recovery.common.stock import READY, RETURNS
from solvers.calculators.recovery.common.store import Store, UnitCosts
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Record, Whole, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats

MAX_LOTS_A_CYCLE = 200
_RUNS = 10
_T_95 = 2.262  # Student's t for the mean of ten runs
_LOTS_A_RUN = 1000
_LEAST_CYCLES = 20
_STEPS_A_LOT = 50
_DRAWN_LOTS = 24
_ROUNDING = 1e-7


class Randomness(Record):
    demand_variation: float = about(
        _("Demand variation"), _("One period's standard deviation over its mean."), "%", default=0.1, ge=0, le=2
    )
    returns_variation: float = about(
        _("Returns variation"), _("One period's standard deviation over its mean."), "%", default=0.1, ge=0, le=2
    )
    lead_time: Amount = about(_("Lead time"), _("From ordering a lot to having it."), _("periods"), default=0.05)
    safety_stock: Amount = about(_("Safety stock"), _("Lots are ordered this much earlier."), UNITS, default=0.0)
    seed: Whole = about(_("Seed"), _("The same seed gives the same random draws."), default=0, ge=0, lt=2**32)


class SimulatedLots(Result):
    deterministic_cost: float = about(_("Cost with steady flows"), _("What the model promises."), PER_PERIOD)
    simulated_cost: float = about(_("Cost with random flows"), _("Shortage is not priced."), PER_PERIOD)
    margin: float = about(_("Margin of error"), _("Of the simulated cost, at 95% confidence."), PER_PERIOD)
    shortage_fraction: float = about(_("Demand that waits"), _("With steady flows none does."), "%")
    mean_backorders: float = about(_("Average backlog"), _("Units waiting, on average over time."), UNITS)
    reuse_fraction: float = about(_("Share of demand reused"), _("Met by recovered items."), "%")


@dataclass(frozen=True)
class _Flow:
    """A running total against time."""

    times: Floats
    totals: Floats

    def by(self, time: float) -> float:
        return float(np.interp(time, self.times, self.totals))

    def reaches(self, total: float) -> float:
        return float(np.interp(total, self.totals, self.times))


@dataclass
class _Orders:
    """One run's lots in order, and the corners of its returns store's path."""

    times: list[float] = field(default_factory=list)
    recovered: list[bool] = field(default_factory=list)
    store: list[tuple[float, float]] = field(default_factory=list)
    scrapped: float = 0.0


def simulate_lots(store: Store, lots: CycleResult, settings: Randomness, unit_costs: UnitCosts) -> Simulation:
    """Cost and shortage over ten long runs, beside the deterministic cost."""
    trial = _Trial(store, lots, settings, unit_costs)
    random = np.random.default_rng(settings.seed)
    measures = []
    charts = list[Chart]()
    for _run in range(_RUNS):
        demand = trial.flow(random, store.demand, settings.demand_variation)
        orders = trial.order(demand, trial.flow(random, store.a * store.demand, settings.returns_variation))
        measures.append(trial.measure(demand, orders))
        charts = charts or [trial.chart(demand, orders)]
    costs, short, backlog, reused = np.array(measures).T
    figures = SimulatedLots(
        deterministic_cost=lots.inventory_cost + unit_costs.per_period(store),
        simulated_cost=costs.mean(),
        margin=_T_95 * (costs - costs[0]).std(ddof=1) / math.sqrt(_RUNS),
        shortage_fraction=round(short.mean(), 9),
        mean_backorders=round(backlog.mean(), 9),
        reuse_fraction=reused.mean(),
    )
    summary = Message(
        _("These lots cost {cost:,} a period, against {steady:,} with steady flows, and {short:,}% of demand waits."),
        cost=rounded(figures.simulated_cost),
        steady=rounded(figures.deterministic_cost),
        short=rounded(round(100 * figures.shortage_fraction, 1)),
    )
    return Simulation(summary, figures, charts)


class _Trial:
    """The steps of one run."""

    def __init__(self, store: Store, lots: CycleResult, settings: Randomness, unit_costs: UnitCosts) -> None:
        self.store = store
        self.lots = lots
        self.settings = settings
        self.unit_costs = unit_costs
        count = lots.recovery_setups + lots.new_setups
        if count > MAX_LOTS_A_CYCLE:
            template = _("A cycle of more than {limit} lots cannot be simulated.")
            raise InputError(Message(template, limit=MAX_LOTS_A_CYCLE))
        cycles = max(_LOTS_A_RUN // count, _LEAST_CYCLES)
        self.horizon = cycles * lots.cycle_time
        self.steps = cycles * count * _STEPS_A_LOT
        self.reorder_level = store.demand * settings.lead_time + settings.safety_stock
        # Each of these must be small beside a run, or the run says nothing about the long term.
        spans = {
            "demand_variation": settings.demand_variation**2,
            "returns_variation": settings.returns_variation**2,
            "lead_time": settings.lead_time,
            "safety_stock": settings.safety_stock / store.demand,
        }
        if large := [name for name, span in spans.items() if span > self.horizon / 10]:
            raise InputError(Fault(_("is too large to simulate with so short a cycle"), (name,)) for name in large)

    def flow(self, random: np.random.Generator, rate: float, variation: float) -> _Flow:
        """Scaled to its mean over the run, so that unit costs add no noise; steady after the run."""
        steps = np.ones(self.steps)
        if variation > _ROUNDING:
            steps = random.gamma(self.horizon / self.steps / variation**2, size=self.steps)
        shares = np.concatenate([[0], np.cumsum(steps) / steps.sum(), [2]])
        times = np.append(np.linspace(0, 1, self.steps + 1), 2)
        return _Flow(times * self.horizon, shares * rate * self.horizon)

    def order(self, demand: _Flow, returns: _Flow) -> _Orders:
        lot = self.lots.recovery_lot
        m = self.lots.recovery_setups
        orders = _Orders()
        in_store = self.store.opening_returns(lot, m)
        now = ordered = scrap_until = 0.0
        in_a_row = 0
        while True:
            due = max(demand.reaches(ordered), now)
            if not self.lots.new_setups and in_store < lot:
                due = max(due, returns.reaches(returns.by(now) + lot - in_store))
            collect_from = min(max(scrap_until, now), due) if m else due
            orders.scrapped += returns.by(collect_from) - returns.by(now)
            orders.store += [(now, in_store), (collect_from, in_store)]
            in_store += returns.by(due) - returns.by(collect_from)
            orders.store.append((due, in_store))
            now = due
            if ordered >= self.store.demand * self.horizon * (1 - _ROUNDING):
                return orders
            recover = not self.lots.new_setups or (m > 0 and in_store >= lot * (1 - _ROUNDING))
            orders.times.append(now)
            orders.recovered.append(recover)
            ordered += lot if recover else self.lots.new_lot
            in_store -= lot if recover else 0
            in_a_row = in_a_row + 1 if recover else 0
            if recover and in_a_row >= m:
                scrap_until = now + (1 - self.store.kept) * self.lots.cycle_time

    def measure(self, demand: _Flow, orders: _Orders) -> tuple[float, float, float, float]:
        """Cost a period, share of demand that waits, mean backlog and share reused. Lots are used in turn."""
        recovered, sizes, arrivals = self._deliveries(orders)
        first_unit = self.reorder_level + np.cumsum(sizes) - sizes
        late = np.clip(np.interp(arrivals, demand.times, demand.totals) - first_unit, 0, sizes)
        waiting = late * (arrivals - _mean_time(demand, first_unit, late))
        held = (sizes - late) * (_mean_time(demand, first_unit + late, sizes - late) - arrivals)
        store = self.store
        prices = self.unit_costs
        if_recovered = store.kr + store.h1 * held + prices.recovery * sizes
        if_new = store.kn + store.h2 * held + prices.new * sizes
        times, levels = np.array(orders.store).T
        returns_cost = store.hr * np.trapezoid(levels, times) + prices.disposal * orders.scrapped
        units = sizes.sum()
        periods = units / store.demand
        cost = (np.where(recovered, if_recovered, if_new).sum() + returns_cost) / periods
        return cost, late.sum() / units, waiting.sum() / periods, sizes[recovered].sum() / units

    def chart(self, demand: _Flow, orders: _Orders) -> Chart:
        _recovered, sizes, arrivals = self._deliveries(orders)
        end = orders.times[min(_DRAWN_LOTS, len(sizes) - 1)]
        jumps = arrivals[arrivals <= end]
        times = np.sort(np.concatenate([np.linspace(0, end, 400), jumps, np.nextafter(jumps, -np.inf)]))
        delivered = np.append(0, np.cumsum(sizes))[np.searchsorted(arrivals, times, side="right")]
        ready = self.reorder_level + delivered - np.interp(times, demand.times, demand.totals)
        store_times, store_levels = zip(*(point for point in orders.store if point[0] <= end), strict=True)
        series = [Series(READY, times.tolist(), ready.tolist()), Series(RETURNS, store_times, store_levels)]
        return Chart(_("Stock at the start of a run"), _("Time (periods)"), _("Stock (units)"), series)

    def _deliveries(self, orders: _Orders) -> tuple[np.ndarray, Floats, Floats]:
        recovered = np.array(orders.recovered)
        sizes = np.where(recovered, self.lots.recovery_lot, self.lots.new_lot)
        return recovered, sizes, np.array(orders.times) + self.settings.lead_time


def _mean_time(demand: _Flow, first_unit: Floats, units: Floats) -> Floats:
    """When each block of units is demanded on average, by the midpoint rule."""
    midpoints = (np.arange(16) + 0.5) / 16
    return np.interp(first_unit[:, None] + units[:, None] * midpoints, demand.totals, demand.times).mean(axis=1)
