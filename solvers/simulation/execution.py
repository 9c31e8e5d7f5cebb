"""What the plant makes on the day, when demand has not followed the forecast."""

from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.flow import Shelves
from solvers.model.runs import Runs
from solvers.model.stock import PlannedFlows
from solvers.simulation.week import RouteFacts, WeekRuns


@dataclass(frozen=True)
class Executed:
    """Weeks by paths by products, but `load` by lines. `arriving` is what is `made`, by the week of its arrival.

    `run_costs` has the set-up and extra unit costs, or nothing where every run of a product costs the same.
    `used`, `lost` and `waste` are None where the problem has no components and loses no units.
    """

    made: Floats
    arriving: Floats
    load: Floats
    run_costs: dict[str, Floats]
    used: Floats | None
    lost: Floats | None
    waste: Floats | None


def runs_vary_in_cost(data: Arrays) -> bool:
    """Whether the cost of a product's run depends on its route or on the runs around it."""
    return data.listed_routes is not None or bool(data.families.names)


class ShopFloor:
    """Carries a plan out against many paths of demand at once."""

    def __init__(self, data: Arrays, runs: Runs, flows: PlannedFlows) -> None:
        self._data = data
        self._flows = flows
        facts = RouteFacts.of(data, runs)
        self._setups = facts.setups
        running_weeks = np.flatnonzero(runs.active.any(axis=0)).tolist()
        self._runs = {week: WeekRuns(data, facts, week, runs) for week in running_weeks}
        # Only the stock of these products has a say in what is made, so only theirs is followed week by week.
        followed = data.loses_units
        if data.bill is not None:
            followed[data.bill.indices] = True
        self._followed = np.flatnonzero(followed)
        self._followed_data = data.take(self._followed)

    def carry_out(self, demand: Floats, alive: Bools) -> Executed:
        """`demand` and `alive` are weeks by paths by products. A product whose demand has ended is no longer made."""
        data = self._data
        paths = demand.shape[1]
        done = self._nothing_done(paths)
        shelves = Shelves(self._followed_data, paths)
        self._setups.begin(paths)
        # How far each product's stock, with what is on its way, has fallen under its plan.
        behind = np.zeros(demand.shape[1:])
        for week in range(data.weeks):
            if runs := self._runs.get(week):
                self._make(done, runs, week, self._wanted(runs, behind, alive[week]), shelves)
                products = runs.made_products
                behind[:, products] -= done.made[week][:, products] - runs.by_product(runs.planned[None])
            behind += demand[week] - data.mean[:, week]
            if done.used is not None and done.lost is not None and done.waste is not None:
                rows = self._followed
                gone = shelves.pass_week(self._inflow(done, week), done.used[week].T[rows], demand[week].T[rows])
                done.lost[week].T[rows], done.waste[week].T[rows] = gone
                behind += done.used[week] - done.lost[week] + done.waste[week] - self._flows.other_outflow[:, week]
        return done

    def _nothing_done(self, paths: int) -> Executed:
        data = self._data
        shape = (data.weeks, paths, data.products)
        made = np.zeros(shape)
        arriving = np.zeros(shape) if data.routes.lead_time.any() else made
        load = np.zeros((data.weeks, paths, len(data.lines.names)))
        run_costs = {kind: np.zeros(shape) for kind in ("setup", "extra_unit") if runs_vary_in_cost(data)}
        used, lost, waste = np.zeros((3, *shape)) if len(self._followed) else (None, None, None)
        return Executed(made, arriving, load, run_costs, used, lost, waste)

    def _wanted(self, runs: WeekRuns, behind: Floats, alive: Bools) -> Floats:
        """Parents are sized first, so that a component's top-up can cover theirs."""
        living = alive[:, runs.products]
        if not self._data.top_up:
            return runs.planned * living
        wanted = runs.topped_up(behind[:, runs.products]) * living
        if runs.components is not None:
            for _ in range(runs.level.max()):
                with_parents = behind.copy()
                with_parents[:, runs.components.pools] += runs.components.for_units(wanted - runs.planned)
                wanted = runs.topped_up(with_parents[:, runs.products]) * living
        return wanted

    def _make(self, done: Executed, runs: WeekRuns, week: int, wanted: Floats, shelves: Shelves) -> None:
        load = runs.fit_lines(wanted)
        if runs.components is not None and done.used is not None:
            self._fit_components(runs, wanted, shelves.available(self._inflow(done, week)))
            done.used[week][:, runs.components.pools] = runs.components.for_units(wanted)
            load = runs.load(wanted)
        products = runs.made_products
        done.made[week][:, products] = runs.by_product(wanted)
        done.load[week][:, runs.lines] = load
        if done.arriving is not done.made:
            for arrival, arrives in runs.arriving.items():
                done.arriving[arrival][:, products] += runs.by_product(wanted * arrives)
        if done.run_costs:
            routes = self._data.routes
            setups = runs.setups(wanted)
            own_cost = routes.setup_cost[runs.routes] + self._data.setup_charge[runs.products, week]
            done.run_costs["setup"][week][:, products] = runs.by_product(setups.own.T * own_cost + setups.shared_cost.T)
            done.run_costs["extra_unit"][week][:, products] = runs.by_product(
                wanted * routes.extra_unit_cost[runs.routes]
            )
        runs.finish(wanted)

    def _fit_components(self, runs: WeekRuns, wanted: Floats, at_hand: Floats) -> None:
        """Shrink runs in place to the components `at_hand`, followed products by paths, and to those made at once."""
        assert runs.components is not None
        parts = runs.components.pools
        from_stock = at_hand[np.searchsorted(self._followed, parts)].T
        fresh = np.zeros((len(wanted), self._data.products))
        for level in range(runs.level.max(), -1, -1):
            fresh[:, runs.made_products] = runs.by_product(wanted * runs.at_once)
            runs.fit_components(wanted, from_stock + fresh[:, parts], level)

    def _inflow(self, done: Executed, week: int) -> Floats:
        """Followed products by paths: the receipts, and what the runs so far deliver this week."""
        return done.arriving[week].T[self._followed] + self._followed_data.receipts[:, week, None]
