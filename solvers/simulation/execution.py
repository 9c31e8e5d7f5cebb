"""What the plant makes on the day, when demand has not followed the forecast."""

from dataclasses import dataclass

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.sampled.shelves import Shelves
from solvers.model.stock import PlannedFlows
from solvers.simulation.week import RouteFacts, WeekRuns


@dataclass(frozen=True)
class Executed:
    """Weeks by paths by products, but `by_route` by routes and `load` by lines.

    `used`, `lost` and `waste` are None where the problem has no components and loses no units.
    """

    made: Floats
    by_route: Floats
    load: Floats
    used: Floats | None
    lost: Floats | None
    waste: Floats | None


class ShopFloor:
    """Carries a plan, routes by weeks, out against many paths of demand at once."""

    def __init__(self, data: Arrays, quantities: Floats, flows: PlannedFlows) -> None:
        self._data = data
        self._flows = flows
        facts = RouteFacts.of(data)
        running_weeks = np.flatnonzero(quantities.any(axis=0)).tolist()
        self._runs = {week: WeekRuns(data, facts, week, quantities[:, week]) for week in running_weeks}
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
        made = np.zeros(demand.shape)
        by_route = made if len(data.routes) == data.products else np.zeros((data.weeks, paths, len(data.routes)))
        load = np.zeros((data.weeks, paths, len(data.lines.names)))
        shelves = Shelves(self._followed_data, paths)
        used, lost, waste = np.zeros((3, *demand.shape)) if len(self._followed) else (None, None, None)
        done = Executed(made, by_route, load, used, lost, waste)
        # How far each product's stock, with what is on its way, has fallen under its plan.
        behind = np.zeros(demand.shape[1:])
        for week in range(data.weeks):
            if runs := self._runs.get(week):
                self._make(done, runs, week, self._wanted(runs, behind, alive[week]), shelves)
                behind[:, runs.made_products] -= made[week][:, runs.made_products] - runs.by_product(runs.planned[None])
            behind += demand[week] - data.mean[:, week]
            if used is not None and lost is not None and waste is not None:
                rows = self._followed
                gone = shelves.pass_week(self._arriving(made, week), used[week].T[rows], demand[week].T[rows])
                lost[week].T[rows], waste[week].T[rows] = gone
                behind += used[week] - lost[week] + waste[week] - self._flows.other_outflow[:, week]
        return done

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
            columns = np.searchsorted(self._followed, runs.components.pools)
            for level in range(runs.level.max(), -1, -1):
                done.made[week][:, runs.made_products] = runs.by_product(wanted)
                runs.fit_components(wanted, shelves.available(self._arriving(done.made, week))[columns].T, level)
            done.used[week][:, runs.components.pools] = runs.components.for_units(wanted)
            load = runs.load(wanted)
        done.made[week][:, runs.made_products] = runs.by_product(wanted)
        if done.by_route is not done.made:
            done.by_route[week][:, runs.routes] = wanted
        done.load[week][:, runs.lines] = load

    def _arriving(self, made: Floats, week: int) -> Floats:
        """Followed products by paths."""
        data = self._followed_data
        made_in = week - data.lead_time
        runs = made[np.maximum(made_in, 0), :, self._followed] * (made_in >= 0)[:, None]
        return runs + data.receipts[:, week, None]
